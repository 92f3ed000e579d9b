"""What the record of outages holds after each sort of write."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from carw.tables.problems import Conflict
from orders.desk.models import LogEntry
from orders.desk.operations import troubles
from orders.desk.operations.log import add_entry
from records.callboxes.models import Concentrator
from records.models import Circuit, LineCircuit, Link, Network, Office, Station, Unit
from records.models.stations import CIRCUIT_RELATED
from records.outages.models import (
    Ending,
    FormerName,
    InService,
    Loss,
    Outage,
    RecordStart,
    signals_of,
)
from records.proof.models import Failing, Fault, WithoutWork
from records.store import bulk
from records.store.ledger import Actor, writing
from records.store.models import ChangeSet
from records.store.trial import Trial
from tests.helpers import DIAL
from tests.record.conftest import minute_of, time

SILENT = dict.fromkeys("1234", "nothing")
NEAR, FAR = "TWN.MA:TWN.EA", "TWN.EA:TWN.FA"


def log():
    return list(LogEntry.objects.values_list("text", flat=True))


def service(station):
    periods = InService.objects.filter(station=station.pk).order_by("began")
    return [(minute_of(each.began), minute_of(each.ended), each.office) for each in periods]


def test_an_outage_has_its_signals_cause_and_change_sets(town):
    fault = town.at(10).fault("tube", "3", value=2)
    entered = ChangeSet.objects.first()
    town.at(25).repair(fault)
    assert town.out(3, "loss", "planned", "ending") == [
        (10, 25, Loss.TOTAL, False, Ending.RESTORED)
    ]
    row = Outage.objects.get()
    assert (signals_of(row.signals), row.cause.fault) == ([2], fault.pk)
    assert "a tube is dead" in row.cause.text
    assert (row.cause.changeset, row.ended_by) == (entered, ChangeSet.objects.first())


def test_overlapping_cuts_count_each_station_once_and_each_trouble_all_of_its_own(town):
    def cut(minute, station, link):
        trouble = troubles.report(station=station, seen=SILENT, by=town.at(minute).by)
        troubles.confirm(troubles=[trouble.pk], fault=f"cut:{link}", by=town.by)
        return trouble

    far, near = cut(10, "5", FAR), cut(20, "3", NEAR)
    troubles.clear(trouble=far.pk, cause="backbone", by=town.at(30).by)
    troubles.clear(trouble=near.pk, cause="backbone", by=town.at(50).by)
    assert town.out(4) == [(20, 50)]
    assert town.out(6, "ending") == [(10, 20, Ending.CONTINUED), (20, 50, Ending.RESTORED)]
    assert {minute_of(row.onset) for row in town.rows(6)} == {10}
    far.refresh_from_db(), near.refresh_from_db()
    assert (far.stations_lost, near.stations_lost) == (2, 4)
    assert any(text.endswith("link cut. 4 stations without warning.") for text in log())


def test_a_fault_that_another_hid_is_counted_once_it_shows(town):
    near = town.at(10).fault("cut", NEAR)
    far = town.at(20).fault("cut", FAR)
    town.at(30).repair(near)
    town.at(40).repair(far)
    assert [row.cause.fault for row in town.rows(6)] == [near.pk, far.pk]
    assert [text.partition("” ")[2] for text in log()] == [
        "is entered. 4 stations without warning.",
        "is entered.",
        "is removed. It left 4 stations without warning.",
        "is removed. It left 2 stations without warning.",
    ]


@pytest.mark.parametrize(
    ("kind", "subject", "value"),
    [
        ("strap", "1", "Q"), ("reversed", "1", ""), ("short", "1", ""), ("loop", "1", "9000"),
        ("ringer", "1", ""), ("open", "4999 dial", ""), ("ac-volts", "TWN.MA", "40"),
        ("dc-volts", "TWN.MA", "20"), ("no-battery", "TWN.MA", ""), ("dead", "TWN.EA", ""),
        ("rco", "TWN.MA/1", ""), ("cadence", "TWN.MA/1", ""), ("lost-pulse", NEAR, ""),
        ("cut", FAR, ""), ("cable-cut", "TWN.MA/7", ""), ("supply", "TWN.MA", "1"),
    ],
)  # fmt: skip
def test_each_stretch_is_laid_to_its_fault(town, kind, subject, value):
    town.terminal()
    town.station(7, line=7, terminal="T1", pairs=1)
    town.fault("open", "TWN.MA/7 pair 9")  # it harms nobody
    fault = town.at(10).fault(kind, subject, value=value)
    assert set(Outage.objects.values_list("cause__fault", flat=True)) == {fault.pk}


def test_a_fault_during_planned_work_is_a_failure(town):
    work = town.at(10).begin("link", NEAR)
    fault = town.at(20).fault("open", "3")
    town.at(25).station(7, office="TWN.FA", line=7)
    town.at(30).repair(fault)
    town.at(40).restore(work)
    assert town.out(4, "planned") == [(10, 40, True)]
    assert town.out(3, "planned", "ending") == [
        (10, 20, True, Ending.CONTINUED),
        (20, 30, False, Ending.RESTORED),
        (30, 40, True, Ending.RESTORED),
    ]
    causes = [(row.cause.fault, row.cause.authorization) for row in town.rows(3)]
    assert causes == [(None, work.pk), (fault.pk, None), (None, work.pk)]
    assert [name[6] for name in work.lost] == list("34567")
    assert log()[-1].endswith("restored to normal. It left 5 stations without warning.")


def test_work_that_takes_more_than_a_fault_does_counts_the_station_too(town):
    town.at(5).fault("tube", "5", value=2)
    work = town.at(10).begin("unit", "TWN.FA/1")
    town.at(20).restore(work)
    assert town.out(5, "planned") == [(5, 10, False), (10, 20, False), (20, None, False)]
    assert [name[6] for name in work.lost] == list("56")


def test_an_order_s_own_work_is_planned_until_a_fault_would_silence_it_anyway(town):
    order = town.alter("disconnect", 3, office="TWN.EA")
    town.assign(order)
    town.post(order, "jumper", by=town.at(10).by)
    fault = town.at(20).fault("cut", NEAR)
    town.at(30).repair(fault)
    town.at(40).complete(order)
    assert town.out(3, "planned") == [(10, 20, True), (20, 30, False), (30, 40, True)]
    assert town.rows(3)[-1].ending == Ending.LEFT
    station = Station.objects.get(number=3)
    assert service(station) == [(0, 40, station.office_id)]


def test_work_that_is_posted_wrongly_is_a_failure(town):
    order = town.alter("change", 1, item="CARW BL REC (Restrict 1)")
    town.assign(order)
    town.post(order, *order_steps(order), by=town.at(10).by, options="N")
    assert town.out(1, "planned") == [(10, None, False)]


def order_steps(order):
    order.refresh_from_db()
    steps = order.assignment["steps"]
    return steps[: steps.index("options") + 1]


def test_the_loss_of_the_primary_dial_is_told_from_that_of_an_alternate(town):
    alternate = DIAL | {"item": "CARW BL CONT D ALT", "unit": "", "line": "", "options": ""}
    town.station(4998, office="TWN.FA", **alternate)
    town.at(10).fault("cut", NEAR)
    town.at(20).fault("cut", FAR)
    assert town.out(1, "loss")[0][::2] == (10, Loss.ALTERNATE)
    assert town.out(3, "loss") == [(10, 20, Loss.PRIMARY), (20, None, Loss.TOTAL)]


def test_a_restricted_lamp_that_lights_is_not_a_loss_of_warning(town):
    town.at(10).station(7, line=7, item="CARW BL REC (Restrict 1)")
    (row,) = town.rows(7)
    assert (row.loss, signals_of(row.signals)) == (Loss.FLAWED, [1])


def test_a_report_counts_while_it_stands(town):
    troubles.report(station="1", seen={"2": "nothing"}, by=town.at(10).by)
    troubles.routine_test(station="1", seen={n: n for n in "1234"}, by=town.at(30).by)
    assert town.out(1) == [(10, 30)]
    assert town.rows(1)[0].cause.code == "failed_in_field"


def with_a_box(town):
    town.add("headquarters", headquarters="Fire", service="fire")
    town.concentrator("C1", fire_headquarters="Fire")
    return town.add("boxes", box=101, concentrator="C1", line=1, loop_ohms=300, customer="Corner")


def test_a_call_box_has_its_outages_too(town):
    box = with_a_box(town)
    fault = town.at(10).fault("open", str(box), began=time(4))
    town.at(20).repair(fault)
    assert town.out(101, "box", "loss") == [(4, 20, True, Loss.TOTAL)]
    (row,) = town.rows(101)
    assert (signals_of(row.signals), row.cause.fault) == (["fire"], fault.pk)


def test_an_outage_follows_its_station_to_another_office(town):
    town.at(10).fault("cut", NEAR)
    station = Station.objects.get(number=3)
    was = station.office_id
    town.at(20).edit(station, office="TWN.FA")
    now = Office.objects.get(code="TWN.FA").pk
    assert service(station) == [(0, 20, was), (20, None, now)]
    assert town.out(3, "office", "ending") == [
        (10, 20, was, Ending.CONTINUED),
        (20, None, now, None),
    ]


def test_one_write_may_remove_stations_with_their_offices_and_network(town):
    with_a_box(town)
    town.at(10).fault("cut", FAR)
    town.fault("open", "Box 0101 C1")
    Fault.objects.all().delete()  # so that the kept verdicts alone must be put right
    names = {station.pk: str(station) for station in Station.objects.all()}
    by = Actor("tester", time(20), Trial())
    with writing(by, whole_plant=True) as ledger:
        tables = (Circuit, Station, LineCircuit, Concentrator, Unit, Link, Office, Network)
        every = [list(model.objects.select_related(*keys(model))) for model in tables]
        for records in every:
            ledger.note_removal(records)
        for model, records in zip(tables, every, strict=True):
            bulk.delete(model, [record.pk for record in records])
        bulk.delete(LogEntry, list(LogEntry.objects.values_list("pk", flat=True)))
    assert [effect.station[6] for effect in by.trial.impact.lose] == list("1234")
    assert not Failing.objects.exists() and not WithoutWork.objects.exists()
    assert [(minute_of(row.ended), row.ending) for row in Outage.objects.all()] == [
        (20, Ending.LEFT)
    ] * 3
    assert not InService.objects.filter(ended=None).exists()
    former = FormerName.objects.values_list("record", "name")
    assert dict(former.filter(model="station")) == names
    assert list(former.filter(model="network")) == [(town.network.pk, "Town")]


def keys(model):
    """All that names a record, as an undo reads it before anything goes."""
    return {
        Circuit: ["station__office__network", "station__concentrator", *CIRCUIT_RELATED],
        Station: ["office__network", "exchange", "concentrator", "headquarters"],
        LineCircuit: ["unit__office", "concentrator"],
        Link: ["source", "target"],
        Office: ["network", "exchange"],
    }.get(model, [])


def test_a_log_of_faults_alone_does_not_keep_a_network(plant):
    network = plant.add("networks", network="Town")
    plant.add("exchanges", exchange="Town", trouble_phone="MA 5-0100")
    office = plant.office("TWN.MA", unit=False)
    plant.remove(plant.add("faults", fault="dead", subject="TWN.MA"))
    plant.remove(office)
    plant.remove(network)
    other = plant.add("networks", network="Other")
    add_entry(network=other, text="Quiet night.", by=Actor("desk"))
    with pytest.raises(Conflict, match="still needed"):
        plant.remove(other)


def test_a_write_with_an_earlier_time_makes_nothing_negative(town):
    first = town.at(10).fault("open", "1")
    town.at(20).repair(first)
    second = town.at(19).fault("short", "1")
    assert town.out(1) == [(10, 20), (20, None)]
    town.at(18).repair(second)
    assert town.out(1) == [(10, 20)]


def test_a_dry_run_that_corrects_the_verdicts_corrects_the_record(town):
    Circuit.objects.filter(station__number=1).update(reversed=True)  # past the ledger
    town.dry_run()
    (row,) = Outage.objects.all()
    assert row.ended is None
    Circuit.objects.update(reversed=False)
    town.dry_run()
    assert not Outage.objects.filter(ended=None).exists()
    assert not RecordStart.objects.get().upgraded


def test_a_write_that_changes_no_verdict_does_not_read_the_record(town):
    town.at(10).fault("open", "1")
    with CaptureQueriesContext(connection) as queries:
        town.at(20).edit(Station.objects.get(number=2), loop_ohms=600)
    tables = ("outage", "inservice", "spell", "recordstart", "formername")
    assert [q["sql"] for q in queries if any(f"records_{t}" in q["sql"] for t in tables)] == []
