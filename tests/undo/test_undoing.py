"""What an undo takes back. The state machine tries every kind of write; these are the stories."""

import io

import pytest
from django.db import connection

from carw.tables.problems import Forbidden, Missing
from orders.desk.models import LogEntry
from orders.models import DelayReport, Order
from orders.operations.start import start_plant
from orders.planning.brief import Brief
from orders.planning.operations import plan
from orders.undo.operations import undo
from records.models import Circuit, LineCircuit, Network, Pair, Station, Unit
from records.proof.models import DryRun, Failing, Fault
from records.store import saving
from records.store.ledger import Actor
from records.store.models import Change, ChangeSet
from records.store.trial import Harmful, Outdated, Trial
from tests.helpers import BY, SAMPLE, exports, load
from tests.proof.machine.reading import stored_rows
from tests.undo.conftest import latest, refused, take_back

PLACES = b"name,latitude,longitude\nElm Hospital,47.01,-122\nOak School,47.02,-122\n"


def plan_two_places():
    brief = Brief(network="Town", defaults={"call_number": "MA 5-0102", "access": "Porter"})
    plan(file="places.csv", stream=io.BytesIO(PLACES), brief=brief, by=BY, apply=True)
    return latest()


def test_a_load_is_one_change_set_and_its_undo_leaves_nothing(db):
    empty = exports()
    loaded = load({path.name: path.read_bytes() for path in SAMPLE.glob("plant/*.csv")})
    whole, rows = exports(), stored_rows()
    assert [each.pk for each in ChangeSet.objects.all()] == [loaded.changeset]
    assert not Change.objects.exclude(changeset=loaded.changeset).exists()
    working = Station.objects.filter(status="working", kind__in=["BL", "BS", "box"]).count()

    undone = take_back(loaded.changeset)
    connection.check_constraints()
    assert exports() == empty
    assert not any(stored_rows().values())
    assert not Failing.objects.exists()
    assert len(undone["impact"]["lose"]) == working

    take_back(undone["changeset"])
    assert (exports(), stored_rows()) == (whole, rows)


def test_a_load_that_changes_nothing_is_no_change_set(town):
    town.station(1, line=1)
    before = latest()
    assert load({"stations.csv": exports()["stations"]}).changeset is None
    assert latest() == before


def test_writes_within_a_write_are_one_change_set(db):
    cells = {
        "network": "Town", "office": "TWN.MA", "trouble_phone": "MA 5-0100", "customer": "School",
        "call_number": "MA 5-0150", "makeup": "1000 ft 24 ga", "key_holder": "Chief",
        "dial_phone": "MA 5-0151",
    }  # fmt: skip
    start_plant(cells=cells, by=BY)
    assert ChangeSet.objects.count() == 1
    assert Order.objects.filter(status="assigned").count() == 3
    take_back(latest())
    assert not any(stored_rows().values())


def test_the_undo_of_a_repair_says_whom_it_silences_and_strict_refuses_it(town):
    station = town.station(1, line=1, loop_ohms=2500)
    town.edit(station, loop_ohms=500)
    repair = latest()
    with pytest.raises(Harmful):
        undo(changeset=repair, by=Actor("tester", trial=Trial(strict=True)))
    lost = take_back(repair)["impact"]["lose"]
    assert [(each["station"], each["code"]) for each in lost] == [("BL-0001 TWN.MA", "over_limit")]
    assert town.dry_run()["verdict"] == "fail"


def test_a_preview_writes_nothing_and_shows_what_the_undo_then_does(town):
    town.station(1, line=1)
    added, rows = latest(), stored_rows()
    preview = take_back(added, preview=True)
    assert (preview["written"], preview["changeset"]) == (False, None)
    assert (stored_rows(), latest()) == (rows, added)
    done = take_back(added, fingerprint=preview["fingerprint"])
    assert (done["changes"], done["impact"]) == (preview["changes"], preview["impact"])


def test_an_undo_that_would_now_do_more_than_its_preview_is_refused(town):
    office = Unit.objects.get().office
    town.edit(town.edit(office, ac_volts=50), ac_volts=80)
    raised = latest()
    preview = take_back(raised, preview=True)
    assert preview["impact"]["lose"] == []
    town.station(1, line=1)
    with pytest.raises(Outdated):
        take_back(raised, fingerprint=preview["fingerprint"])


def test_a_bulk_edit_gives_each_record_its_own_value_back(town):
    stations = [town.station(n, line=n, access=f"Door {n}") for n in (1, 2, 3)]
    pks, before = [each.pk for each in stations], exports()
    saving.edit_many(kind=town.kind("stations"), pks=pks, cells={"access": "Porter"}, by=BY)
    take_back(latest())
    assert exports() == before


def test_a_removed_unit_comes_back_with_its_lines_marks_and_faults(town):
    unit = town.unit(unit="2", lines=50)
    town.edit(unit.line_circuits.get(number=7), defective="yes", remarks="Burnt")
    town.add("faults", fault="strap", subject="TWN.MA/2 BL line 3", value="Q")
    before = stored_rows()
    town.remove(unit)
    assert not Fault.objects.exists()
    take_back(latest())
    assert stored_rows() == before
    assert LineCircuit.objects.get(unit=unit, defective=True).remarks == "Burnt"


def test_a_removed_station_comes_back_with_its_pairs_faults_and_history(town):
    town.terminal()
    station = town.station(1, line=1, terminal="T1", pairs="3")
    town.add("faults", fault="ringer", subject="BL-0001")
    before, pk = stored_rows(), station.pk
    town.remove(station)
    take_back(latest())
    assert stored_rows() == before
    assert town.dry_run()["verdict"] == "fail"
    actions = Change.objects.filter(model="station", record=pk).values_list("action", flat=True)
    assert list(actions) == ["added", "removed", "added"]


def test_a_removed_concentrator_gets_its_dry_runs_back(town):
    concentrator = town.concentrator("C1")
    town.dry_run("C1")
    town.remove(concentrator)
    take_back(latest())
    assert DryRun.objects.get().concentrator.name == "C1"


def test_a_later_change_to_another_field_stands(town):
    station = town.station(1, line=1, customer="Elm School")
    town.edit(station, customer="Wrong name")
    mistake = latest()
    town.edit(station, address="9 Ridge Road")
    take_back(mistake)
    station.refresh_from_db()
    assert (station.customer, station.address) == ("Elm School", "9 Ridge Road")
    assert ("elm" in station.words, "ridge" in station.words) == (True, True)
    assert "wrong" not in station.words


def test_own_fields_are_put_back_one_by_one(town):
    station = town.station(1, line=1, **{"own:Beds": "10", "own:Wing": "East"})
    town.edit(station, **{"own:Beds": "99"})
    mistake = latest()
    town.edit(station, **{"own:Wing": "West"})
    take_back(mistake)
    assert Station.objects.get(pk=station.pk).own == {"Beds": "10", "Wing": "West"}


def test_changes_are_undone_newest_first_to_any_depth(town):
    before, made = stored_rows(), []
    station = town.station(1, line=1)
    made.append(latest())
    for cells in ({"line": 2}, {"customer": "Clinic"}, {"line": 3, "customer": "Mill"}):
        town.edit(station, **cells)
        made.append(latest())
    for changeset in reversed(made):
        take_back(changeset)
    assert stored_rows() == before


def test_what_is_left_of_a_load_is_undone(town):
    before = exports()
    rows = "station,item,customer,office,unit,line,options,loop_ohms\n" + "".join(
        f"{n},CARW BL REC,School,TWN.MA,1,{n},N Q,300\n" for n in (1, 2, 3)
    )
    loaded = load({"stations.csv": rows})
    town.remove(Station.objects.get(number=2))
    take_back(loaded.changeset)
    assert exports() == before


def test_an_order_entered_since_gets_the_name_that_is_put_back(town):
    station = town.station(1, line=1, customer="Elm School")
    town.edit(station, customer="Wrong name")
    mistake = latest()
    order = town.alter("change", "BL-0001", extension="ringer")
    take_back(mistake)
    town.carry_out(order)
    assert Station.objects.get(pk=station.pk).customer == "Elm School"


def test_a_station_added_since_follows_its_office_back_to_its_numbering_area(town):
    town.edit(Unit.objects.get().office, numbering_area="North")
    mistake = latest()
    station = town.station(1, line=1)
    take_back(mistake)
    assert Station.objects.get(pk=station.pk).numbering_area == ""


def test_a_plan_is_undone_with_the_assignments_made_since(town):
    town.edit(Unit.objects.get().office, latitude=47, longitude=-122)
    before = stored_rows()
    planned = plan_two_places()
    other = town.order()
    town.assign()
    result = take_back(planned)
    assert [order.pk for order in Order.objects.all()] == [other.pk]
    assert Circuit.objects.filter(state="reserved").count() == 1
    assert "2 orders had been assigned since" in result["notices"][0]
    take_back(result["changeset"])
    assert Order.objects.filter(status="assigned").count() == 3
    assert stored_rows() != before


def test_a_held_order_goes_with_its_p102_and_an_assigned_one_frees_its_pair(town):
    town.terminal()
    rows = "order,item,customer,office,call_number,terminal,loop_ohms\n"
    rows += "A,CARW BL REC,School,TWN.MA,5-0150,T1,\nB,CARW BL REC,Mill,TWN.MA,5-0150,,2900\n"
    loaded = load({"orders.csv": rows})
    assert [each["status"] for each in town.assign()] == ["assigned", "held"]
    take_back(loaded.changeset)
    connection.check_constraints()
    assert not (Order.objects.exists() or DelayReport.objects.exists())
    assert not Pair.objects.exclude(station=None).exists()


def test_a_plan_with_posted_work_stays_and_the_reversing_orders_are_offered(town):
    town.edit(Unit.objects.get().office, latitude=47, longitude=-122)
    planned = plan_two_places()
    town.assign()
    first, second = Order.objects.all()
    town.complete(first)
    town.post(second, "jumper")
    said = str(refused(planned))
    assert "Posted work is a fact." in said
    assert f"To reverse {first}, enter a disconnect order for {first.station_name}." in said
    assert f"To reverse the work on {second}, cancel it" in said


def test_the_daily_log_keeps_its_entries_through_an_undo(town):
    town.station(1, line=1)
    town.add("faults", fault="open", subject="BL-0001")
    mistake, entries = latest(), set(LogEntry.objects.values_list("pk", flat=True))
    take_back(mistake)
    assert entries < set(LogEntry.objects.values_list("pk", flat=True))


@pytest.mark.parametrize(
    ("role", "may"), [("assignment", True), ("central-office", False), ("commercial", False)]
)
def test_only_a_role_that_could_make_the_changes_may_undo_them(town, role, may):
    unit = "office,unit,type,lines\nTWN.MA,2,200,50\n"
    loaded = load({"units.csv": unit, "cables.csv": "office,cable\nTWN.MA,9\n"})
    if may:
        take_back(loaded.changeset, roles=[role])
    else:
        with pytest.raises(Forbidden, match="Ask Assignment or an administrator"):
            take_back(loaded.changeset, roles=[role])
    assert Unit.objects.count() == (1 if may else 2)


def test_commercial_may_undo_its_order_only_until_it_is_assigned(town):
    order = town.order()
    entered = latest()
    assert take_back(entered, roles=["commercial"], preview=True)["counts"]["order"]
    town.assign(order)
    with pytest.raises(Forbidden):
        take_back(entered, roles=["commercial"])


def test_a_change_set_that_does_not_exist(db):
    with pytest.raises(Missing, match="no change set 7"):
        take_back(7)
    assert not Network.objects.exists()


def test_a_plan_that_only_puts_stations_on_another_list_is_undone(town):
    town.edit(Unit.objects.get().office, latitude=47, longitude=-122)
    plan_two_places()
    before = stored_rows()
    brief = Brief(network="Town", another_list=True)
    applied = plan(file="wrong.csv", stream=io.BytesIO(PLACES), brief=brief, by=BY, apply=True)
    assert stored_rows() != before
    the_undo = take_back(applied["changeset"])["changeset"]
    assert stored_rows() == before
    take_back(the_undo)
    assert stored_rows() != before
