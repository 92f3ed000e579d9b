"""An undo is a new write: the record keeps what has happened, but no time that was misstated."""

from orders.undo.operations import undo
from records.models import Network
from records.outages.models import Ending, FormerName, InService, Outage
from records.proof.models import Failing, Fault
from records.store.ledger import Actor
from records.store.models import ChangeSet
from records.store.trial import Trial
from tests.helpers import load
from tests.record.conftest import minute_of, time


def undo_last(minute):
    return undo(changeset=ChangeSet.objects.first().pk, by=Actor("tester", time(minute), Trial()))


def test_undoing_the_entry_of_a_fault_takes_its_stated_beginning_back(town):
    town.at(30).fault("open", "1", began=time(10))
    undo_last(40)
    assert town.out(1) == [(30, 40)]
    undo_last(50)
    assert town.out(1) == [(10, 40), (50, None)]


def test_undoing_a_repair_takes_its_stated_end_back(town):
    fault = town.at(10).fault("open", "1", began=time(5))
    town.at(30).repair(fault, time(20))
    undo_last(40)
    assert (town.out(1), Fault.objects.get().ended) == ([(5, 30), (40, None)], None)
    undo_last(50)
    assert town.out(1) == [(5, 20)]


def test_a_fault_that_came_and_went_in_one_row_is_taken_back_and_given_again(town):
    town.at(30)
    row = {"fault": "open", "subject": "1", "began": time(10).isoformat()}
    assert load({"faults.csv": [row | {"ended": time(20).isoformat()}]}).problems == []
    assert town.out(1) == [(10, 20)]
    undo_last(40)
    assert town.out(1) == []
    undo_last(50)
    assert town.out(1) == [(10, 20)]


def test_the_record_outlives_a_load_that_is_undone_and_goes_on_when_that_is_undone(town):
    office = {"office": "NEW.MA", "exchange": "Town", "network": "New", "switchroom_phone": "1"}
    station = {"item": "CARW BL REC", "customer": "Mill", "office": "NEW.MA", "loop_ohms": 500}
    town.at(10)
    files = {
        "networks.csv": [{"network": "New"}],
        "offices.csv": [office | {"ac_volts": 75, "earth_volts": 5}],
        "units.csv": [{"office": "NEW.MA", "unit": 1, "type": 200, "lines": 100}],
        "stations.csv": [
            station | {"station": 4998, "item": "CARW BL CONT D"},
            *(station | {"station": n, "unit": 1, "line": n, "options": "N Q"} for n in (8, 9)),
        ],
        "faults.csv": [{"fault": "open", "subject": "8"}],
    }
    assert load(files).problems == []
    assert [effect["station"] for effect in undo_last(20)["impact"]["lose"]] == ["BL-0009 NEW.MA"]
    assert (Network.objects.count(), Failing.objects.count()) == (1, 0)
    assert Outage.objects.get().ending == Ending.LEFT
    assert FormerName.objects.get(model="network").name == "New"
    undo_last(30)
    assert town.out(8) == [(10, 20), (30, None)]
    periods = InService.objects.filter(station=town.rows(8)[0].station).order_by("began")
    assert [(minute_of(p.began), minute_of(p.ended)) for p in periods] == [(10, 20), (30, None)]
