"""Orders for units, supplies, terminals and pairs: ordered is not built."""

import pytest

from carw.tables.problems import Conflict, Refusal
from orders.plant.changes import differences
from orders.plant.models import EquipmentOrder
from orders.plant.operations import cancel_plant_order, complete_plant_order, post_plant_step
from orders.queries.orders import queues
from orders.undo.offers import offers_for
from records.models import Office, Pair, Terminal, Unit
from records.store import saving
from records.store.ledger import Actor
from records.store.models import ChangeSet
from records.store.trial import Trial
from tests.helpers import BY, exports, load, loaded_and_undone, town_tables
from tests.undo.conftest import latest, take_back

NEW_UNIT = {"unit": "2", "type": 200, "lines": 50}
NEW_TERMINAL = {
    "terminal": "T2", "cable": "7", "first_pair": 11, "last_pair": 20, "makeup": "900 ft 24 ga",
}  # fmt: skip


@pytest.fixture
def town(plant):
    plant.start().terminal()
    plant.station(1, line=1)
    return plant


def order(plant, part, **cells):
    return plant.add("plant_orders", **{"part": part, "office": "TWN.MA"} | cells)


def post(order, *steps):
    return [post_plant_step(order=order, step=s, initials="AB", by=BY) for s in steps][-1]


def build(order):
    done = complete_plant_order(order=order, initials="AB", by=BY)
    assert (done["status"], done["test"]) == ("completed", [])
    return done


def fresh(record):
    return type(record).objects.get(pk=record.pk)


def named_by(write):
    """The orders that a write's impact names."""
    by = Actor("tester", trial=Trial())
    write(by)
    return by.trial.impact.as_json()["orders"]


def adding(plant, kind, **cells):
    return lambda by: saving.add(kind=plant.kind(kind), rows=[cells], by=by)


def editing(plant, record, **cells):
    return lambda by: saving.edit(kind=plant.kind(record.section), pk=record.pk, cells=cells, by=by)


def plant_on_record():
    return {name: text for name, text in exports().items() if name != "plant_orders"}


def every_sort(town):
    town.unit(unit="3")
    town.add("pairs", office="TWN.MA", cable="7", pair=4, defective="yes")
    return [
        order(town, "unit", **NEW_UNIT),
        order(town, "unit", unit="1", lines=150),
        order(town, "unit", unit="3", action="remove"),
        order(town, "supply", ac_volts=90),
        order(town, "terminal", **NEW_TERMINAL),
        order(town, "terminal", terminal="T1", makeup="4000 ft 22 ga"),
        order(town, "pair", cable="7", pair=4, defective="no"),
    ]


def test_the_record_changes_at_the_last_step_and_not_before(town):
    for each in every_sort(town):
        before = plant_on_record()
        post(each, *list(each.tasks)[:-1])
        assert plant_on_record() == before, each.title
        post(each, "complete")
        assert plant_on_record() != before, each.title
    assert list(Unit.objects.order_by("name").values_list("name", "lines")) == [
        ("1", 150),
        ("2", 50),
    ]
    assert Office.objects.get().ac_volts == 90
    assert [t.makeup for t in Terminal.objects.order_by("name")] == [
        "4000 ft 22 ga",
        "900 ft 24 ga",
    ]
    assert not Pair.objects.filter(defective=True).exists()


def a_weak_supply(town):
    town.edit(Office.objects.get(), ringing_ma=1)
    return order(town, "supply", ringing_ma=2000)


def a_long_cable(town):
    town.terminal(**{k: v for k, v in NEW_TERMINAL.items() if k != "terminal"}, name="T2")
    town.station(2, line=2, terminal="T2", pairs=11, loop_ohms="")
    town.edit(Terminal.objects.get(name="T2"), makeup="20 mi 26 ga")
    return order(town, "terminal", terminal="T2", makeup="1 mi 19 ga")


def a_defective_pair(town):
    town.station(2, line=2, terminal="T1", pairs=3)
    town.edit(Pair.objects.get(number=3), defective="yes")
    return order(town, "pair", cable="7", pair=3, defective="no")


@pytest.mark.parametrize("trouble", [a_weak_supply, a_long_cable, a_defective_pair])
def test_a_cure_on_order_passes_only_the_pending_run_and_is_named_by_the_finding(
    town, admin, trouble
):
    cure = trouble(town)
    post(cure, *list(cure.tasks)[:-1])
    run = town.dry_run()
    assert (run["verdict"], town.dry_run(pending=True)["verdict"]) == ("fail", "pass")
    assert cure.get_absolute_url() in admin.get(f"/dryruns/{run['id']}/").text
    assert post(cure, "complete")["impact"]["gain"]
    assert town.dry_run()["verdict"] == "pass"


def test_an_order_that_would_silence_a_station_is_blocked(town):
    harmful = order(town, "supply", ringing_ma=1)
    assert "BL-0001 TWN.MA would lose a signal" in fresh(harmful).blocked
    assert [town.dry_run(pending=each)["verdict"] for each in (False, True)] == ["pass", "fail"]
    assert complete_plant_order(order=harmful, initials="AB", by=BY)["status"] == "open"
    assert Office.objects.get().ringing_ma is None


def test_an_order_never_undoes_a_later_correction(town):
    office, unit, terminal = Office.objects.get(), Unit.objects.get(), Terminal.objects.get()
    orders = [
        order(town, "supply", ac_volts=90, earth_volts=5),
        order(town, "unit", unit="1", type=200, lines=150, timeout=16),
        order(town, "terminal", terminal="T1", last_pair=12, makeup=terminal.makeup),
    ]
    town.edit(office, earth_volts=2)
    town.edit(unit, timeout=8, unit="One")
    town.edit(terminal, makeup="4000 ft 24 ga")
    load({"plant_orders.csv": exports()["plant_orders"]})
    for each in orders:
        build(each)
    office, unit, terminal = map(fresh, (office, unit, terminal))
    assert (office.ac_volts, office.earth_volts) == (90, 2)
    assert (unit.name, unit.lines, unit.timeout) == ("One", 150, 8)
    assert (terminal.last_pair, terminal.makeup) == (12, "4000 ft 24 ga")


def test_what_it_changes_is_told_before_and_after_completion(town):
    changes = [each for each in every_sort(town) if each.action == "change"]
    expected = [
        [("BL lines", "100", "150")],
        [("Ringing volts", "75", "90")],
        [("Make-up", "5000 ft 24 ga", "4000 ft 22 ga")],
        [("Defective", "yes", "no")],
    ]
    assert [differences(fresh(each)) for each in changes] == expected
    for each in changes:
        build(each)
    assert [differences(fresh(each)) for each in changes] == expected


def test_a_write_that_blocks_an_order_names_it(town):
    new, grown, removal, supply, terminal, *_ = every_sort(town)
    at = {"office": "TWN.MA"}
    assert named_by(adding(town, "units", **at, **NEW_UNIT)) == [new.name]
    assert named_by(adding(town, "terminals", **at, **NEW_TERMINAL)) == [terminal.name]
    station = {"station": 5, "item": "CARW BL REC", "customer": "Mill", "options": "N Q"}
    assert named_by(adding(town, "stations", **at, **station, unit="3", line=1)) == [removal.name]
    assert not fresh(grown).blocked and not fresh(supply).blocked
    town.remove(Unit.objects.get(name="2"))
    assert not fresh(new).blocked


def test_a_part_has_one_open_order_and_is_not_removed_under_it(town):
    town.unit(unit="3")
    first = order(town, "unit", unit="3", lines=150)
    with pytest.raises(Conflict, match=f"{first} is open already"):
        order(town, "unit", unit="3", action="remove")
    with pytest.raises(Conflict, match=first.name):
        town.remove(Unit.objects.get(name="3"))


@pytest.mark.parametrize(
    ("part", "cells", "said"),
    [
        ("unit", {"unit": "2", "lines": 50}, "A new unit needs this"),
        ("unit", NEW_UNIT | {"ac_volts": 90}, "does not state this"),
        ("supply", {"action": "remove"}, "can change a supply"),
        ("terminal", NEW_TERMINAL | {"last_pair": 3}, "comes before the first"),
        ("pair", {"cable": "7", "pair": 2, "defective": "yes"}, "only repair"),
        ("pair", {"cable": "7", "pair": 99, "cleared_for": "T1"}, "does not appear"),
    ],
)
def test_what_could_not_be_built_is_refused(town, part, cells, said):
    with pytest.raises(Refusal, match=said):
        order(town, part, **cells)
    assert not EquipmentOrder.objects.exists()


def test_it_is_in_the_queue_of_whoever_acts_next(town):
    splice, seen = order(town, "terminal", **NEW_TERMINAL, due="1959-10-31"), []
    for step in splice.tasks:
        seen += [(row["queue"], row["stage"], row["jeopardy"]) for row in queues()]
        post(splice, step)
    assert seen == [
        ("Splicer", "next: splice", "overdue"),
        ("Switchman", "next: test", "overdue"),
        ("Splicer", "next: complete", "overdue"),
    ]
    assert queues() == []


def test_cancelling_after_work_leaves_a_step_to_restore(town):
    untouched, begun = order(town, "supply", ac_volts=90), order(town, "unit", **NEW_UNIT)
    post(begun, "install")
    assert cancel_plant_order(order=untouched, by=BY) == []
    assert "restore" in cancel_plant_order(order=begun, by=BY)[0]
    assert [(row["queue"], row["order"]) for row in queues()] == [("Switchman", begun.name)]
    with pytest.raises(Conflict, match="not been put back"):
        town.remove(begun)
    post(begun, "restore")
    assert queues() == []
    with pytest.raises(Conflict, match="no work to be put back"):
        post(untouched, "restore")


def test_a_changed_order_has_its_work_done_again_and_still_has_it_to_restore(town):
    begun = order(town, "unit", **NEW_UNIT)
    post(begun, "install")
    assert town.edit(begun, due="1959-10-31").next_step == "test"
    assert town.edit(begun, lines=100).next_step == "install"
    cancel_plant_order(order=begun, by=BY)
    assert fresh(begun).restore_by == "Switchman"


def test_exports_load_again_unchanged(town):
    every_sort(town)
    before = exports()
    assert loaded_and_undone({f"{name}.csv": text for name, text in before.items()}) == before


def test_entry_edit_and_cancelling_are_undone(town):
    states = [exports()]
    entered, sets = order(town, "unit", unit="1", lines=150), [latest()]
    states.append(exports())
    town.edit(entered, lines=200)
    sets.append(latest())
    states.append(exports())
    cancel_plant_order(order=entered, by=BY)
    for changeset in reversed([*sets, latest()]):
        take_back(changeset)
        assert exports() == states.pop()


def test_posted_work_offers_the_order_that_reverses_it(town):
    offered = []
    for each in every_sort(town):
        build(each)
        offered.append([offer.button.query for offer in offers_for(ChangeSet.objects.first())])
    unit = {"part": "unit", "office": "TWN.MA"}
    assert offered[0][0].items() >= (unit | {"unit": "2", "action": "remove"}).items()
    assert offered[1] == [unit | {"unit": "1", "action": "change", "lines": "100"}]
    assert offered[2][0].items() >= (unit | {"unit": "3", "action": "add", "lines": "100"}).items()
    assert offered[3][0]["ac_volts"] == "75"
    assert offered[5][0]["makeup"] == "5000 ft 24 ga"
    assert offered[4] == offered[6] == []


def test_the_commands_take_either_kind_and_an_export_loads_into_an_empty_home(home, tmp_path):
    unit = {"part": "unit", "office": "TWN.0"} | NEW_UNIT
    link = {"action": "add", "from": "TWN.0", "to": "TWN.1", "type": "two-way", "standby": "yes"}
    tables = town_tables(2) | {
        "plant_orders": [
            unit | {"order": "PO-1"},
            {"order": "PO-2", "part": "supply", "office": "TWN.1", "ac_volts": 90},
        ],
        "circuit_orders": [link | {"order": "CO-1"}],
    }
    home.run("load", home.write(**tables))
    exported = {name: home.run("export", name).stdout for name in tables}
    (folder := tmp_path / "exported").mkdir()
    for name, text in exported.items():
        (folder / f"{name}.csv").write_text(text)
    with type(home)(tmp_path / "empty") as empty:
        empty.run("load", folder)
        assert empty.run("export", "plant_orders").stdout == exported["plant_orders"]

    assert home.json("step", "po-1", "install", "--initials", "AB")["next_step"] == "test"
    assert home.json("circuit", "PO-1", "test", "--initials", "AB")["test"] == []
    home.run("step", "CO-1", "jumper", "--initials", "AB", "--line", "3", status=2)
    home.run("step", "CO-1", "jumper", "--initials", "AB")
    assert home.json("paper", "order", "PO-1", "CO-1", "-o", tmp_path / "o.pdf")["pages"] == 2
    assert "takes only service orders" in home.run("assign", "PO-1", status=2).stderr
    assert home.json("complete", "PO-1", "--initials", "AB")[0]["status"] == "completed"
    home.run("cancel", "PO-2", "PO-1", status=2)
    assert "the supply of TWN.1" in home.run("queue").stdout
    home.run("cancel", "PO-2", "CO-1")
    assert [(row["queue"], row["order"]) for row in home.json("queue")] == [("Frame", "CO-1")]
    home.run("step", "CO-1", "restore", "--initials", "AB")
    assert home.json("queue") == []
