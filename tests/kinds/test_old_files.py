"""A file that is loaded again leaves alone whatever has changed since."""

import random

import pytest

from orders.models import Order
from orders.planning.graphs import GraphOptions
from orders.undo.operations import undo
from records.models import LineCircuit, Link, Office, Station, Terminal, Unit
from records.proof.models import Fault
from records.store import saving
from records.store.models import Change, ChangeSet, Source
from tests.helpers import BY, exports, load

ELM = {
    "station": "BL-0001 TWN.MA", "item": "CARW BL REC", "customer": "Elm", "office": "TWN.MA",
    "unit": 1, "line": 1, "options": "N Q", "loop_ohms": 300, "call_number": "5-0150",
    "address": "1 Mill Lane", "exchange": "", "own:Asset": "A-1",
}  # fmt: skip


def loaded(files, **options):
    result = load(files, **options)
    assert result.problems == []
    return result


def changes_nothing(files):
    before, sets = exports(), ChangeSet.objects.count()
    notices = loaded(files).notices
    assert (exports(), ChangeSet.objects.count()) == (before, sets)
    return " ".join(notices)


def elm():
    return Station.objects.get(number=1, status="working")


@pytest.fixture
def town(plant):
    plant.start()
    loaded({"stations.csv": [ELM]})
    return plant


@pytest.fixture
def moved(town):
    town.carry_out(town.alter("move", 1, address="90 Ridge Road", loop_ohms=1200))
    return town


@pytest.mark.parametrize("name", ["stations.csv", "old/stations.csv", "stations copy.csv"])
def test_a_completed_move_stands_and_a_notice_says_so(moved, name):
    said = changes_nothing({name: [ELM]})
    assert "loop_ohms 1200" in said
    assert "address 90 Ridge Road" in said
    assert "(--rewire)" in said


def test_rewire_forces_the_row(moved):
    loaded({"stations.csv": [ELM]}, rewire=True)
    assert (elm().wired.loop_ohms, elm().address) == (300, "1 Mill Lane")
    assert changes_nothing({"stations.csv": [ELM]}) == ""


def test_the_one_cell_that_has_changed_is_taken(moved):
    loaded({"stations.csv": [ELM | {"call_number": "5-0199"}]})
    assert (elm().wired.loop_ohms, elm().call_number) == (1200, "5-0199")


def test_where_both_have_changed_a_cell_the_file_wins_and_says_so(moved):
    said = " ".join(loaded({"stations.csv": [ELM | {"loop_ohms": 1250}]}).notices)
    assert (elm().wired.loop_ohms, elm().address) == (1250, "90 Ridge Road")
    assert "The row replaces loop_ohms 1200" in said
    changes_nothing({"stations.csv": [ELM]})


@pytest.mark.parametrize("area", ["", "East"])
def test_a_move_to_another_office_stands(town, area):
    town.office("TWN.EA", link_from="TWN.MA", numbering_area=area)
    if area:  # no order moves a station out of its numbering area
        town.edit(elm(), office="TWN.EA", station=1)
    else:
        town.carry_out(town.alter("move", 1, office="TWN.EA", loop_ohms=90))
    assert "TWN.EA" in changes_nothing({"stations.csv": [ELM]})


@pytest.mark.parametrize(
    "cells", [{"exchange": "Outer"}, {"own:Asset": ""}, {"own:asset": "B"}, {"station": 7}]
)
def test_an_edit_stands(town, cells):
    town.edit(elm(), **cells)
    assert changes_nothing({"stations.csv": [ELM]})


def test_issues_of_a_file_may_take_turns_while_only_loads_change_the_record(town):
    for ohms in (400, 300, 400):
        assert loaded({"stations.csv": [ELM | {"loop_ohms": ohms}]}).notices == []
        assert elm().wired.loop_ohms == ohms


def test_a_file_does_not_take_back_what_another_has_changed(town):
    loaded({"survey.csv": [ELM | {"loop_ohms": 1200}]})
    assert "loop_ohms 1200" in changes_nothing({"stations.csv": [ELM]})
    loaded({"second survey.csv": [ELM | {"call_number": "5-0199"}]})
    assert elm().wired.loop_ohms == 300


def test_a_source_that_has_seen_an_edit_may_go_back_on_it(town):
    town.edit(elm(), loop_ohms=900)
    changes_nothing({"stations.csv": [ELM | {"loop_ohms": 900}]})
    loaded({"stations.csv": [ELM]})
    assert elm().wired.loop_ohms == 300


def test_an_issue_without_the_row_has_not_seen_the_edit(town):
    town.edit(elm(), loop_ohms=900)
    loaded({"stations.csv": [ELM | {"station": 2, "line": 2}]})
    assert "loop_ohms 900" in changes_nothing({"stations.csv": [ELM]})


def test_a_new_file_may_bring_back_bad_news_that_an_edit_had_ended(town):
    office = Office.objects.get()
    town.edit(town.edit(office, ac_volts=50), ac_volts=75)
    row = {
        "office": "TWN.MA", "exchange": "Town", "network": "Town", "ac_volts": 50,
        "earth_volts": 5, "switchroom_phone": "MA 5-0101",
    }  # fmt: skip
    assert "The row replaces ac_volts 75" in loaded({"readings.csv": [row]}).notices[0]
    assert town.dry_run()["verdict"] == "fail"


def test_a_file_may_bring_a_record_that_was_only_ever_typed_and_removed(town):
    town.remove(town.unit(unit="2"))
    loaded({"units.csv": [{"office": "TWN.MA", "unit": "2", "type": 200, "lines": 100}]})
    assert Unit.objects.count() == 2


def test_the_history_of_an_earlier_release_serves(moved):
    Source.objects.all().delete()
    Change.objects.update(format=2)
    assert "loop_ohms 1200" in changes_nothing({"stations.csv": [ELM]})


def test_a_large_file_gives_the_same(moved, monkeypatch):
    rows = [ELM, ELM | {"station": 2, "line": 20}]
    loaded({"stations.csv": rows})
    moved.carry_out(moved.alter("disconnect", 2))
    plain = load({"stations.csv": rows})
    monkeypatch.setattr("records.kinds.stations.MANY_ROWS", 0)
    assert load({"stations.csv": rows}) == plain
    assert plain.counts == {"stations": {"added": 0, "changed": 0, "unchanged": 2}}


def test_a_load_that_was_undone_has_said_nothing(town):
    files = {
        "stations.csv": [ELM | {"loop_ohms": 400}, ELM | {"station": 2, "line": 2}],
        "faults.csv": [{"fault": "open", "subject": "BL-0001"}],
    }
    sources = Source.objects.count()
    written, after = loaded(files).changeset, exports()
    undo(changeset=written, by=BY)
    assert Source.objects.count() == sources
    assert (loaded(files).notices, exports()) == ([], after)


def test_a_removal_that_was_undone_is_no_removal(town):
    town.remove(elm())
    undo(changeset=ChangeSet.objects.first().pk, by=BY)
    assert changes_nothing({"stations.csv": [ELM]}) == ""
    town.edit(elm(), address="2 Quay")
    assert "address 2 Quay" in changes_nothing({"stations.csv": [ELM]})


def test_a_fault_s_real_times_are_cells_like_any_other(town):
    cut = {"fault": "open", "subject": "BL-0001", "began": "1959-10-31 14:05"}
    loaded({"faults.csv": [cut]})
    town.edit(Fault.objects.get(), began="1959-10-30 09:00")
    assert "began" in changes_nothing({"faults.csv": [cut]})
    town.remove(Fault.objects.get())
    assert "was removed since" in changes_nothing({"faults.csv": [cut]})
    loaded({"faults.csv": [cut | {"began": "1959-11-05 08:00"}]})
    loaded({"repairs.csv": [{"fault": "open", "subject": "BL-0001", "ended": "1959-11-06 08:00"}]})
    assert not Fault.objects.exists()


@pytest.fixture
def city(town):
    town.office("TWN.EA", link_from="TWN.MA")
    town.concentrator("City")
    for office in ("TWN.MA", "TWN.EA"):
        town.add(
            "terminals", office=office, terminal="T1", cable="12", first_pair=1, last_pair=10,
            makeup="1000 ft 24 ga", bridged="yes",
        )  # fmt: skip
    town.add("boxes", box=101, concentrator="City", address="1 Quay Rd")
    town.add("pairs", office="TWN.MA", cable="12", pair=9, remarks="Wet")
    town.add("faults", fault="loop", subject="BL-0001", value="500")
    town.order(order="SO-9", customer="Mill")
    return town


def everything():
    return {f"{name}.csv": text for name, text in exports().items() if text.count("\n") > 1}


EDITS = [
    ("networks", {"remarks": "Noted"}), ("networks", {"network": "Borough"}),
    ("exchanges", {"collect": "no"}), ("exchanges", {"exchange": "Renamed"}),
    ("offices", {"ac_volts": 70}), ("offices", {"positive_battery": "no"}),
    ("offices", {"office": "TWN.NO"}), ("units", {"timeout": 20}), ("units", {"lines": 150}),
    ("units", {"unit": "A"}), ("cables", {"remarks": "Old"}), ("terminals", {"bridged": "no"}),
    ("terminals", {"makeup": "9000 ft 24 ga"}), ("terminals", {"terminal": "T2"}),
    ("pairs", {"defective": "yes"}), ("links", {"ohms": 1400}), ("links", {"type": "one-way"}),
    ("links", {"pairs": "TWN.MA cable 12 pair 3"}), ("lines", {"defective": "yes"}),
    ("concentrators", {"line_test_minutes": 12}), ("boxes", {"address": "2 Quay Rd"}),
    ("boxes", {"long_line": "yes"}), ("boxes", {"line": 7}), ("faults", {"value": "900"}),
    ("orders", {"customer": "Forge"}), ("orders", {"station": 77}), ("orders", {"loop_ohms": 800}),
    ("orders", {"due": "1959-10-31"}),
]  # fmt: skip


@pytest.mark.parametrize(("kind", "cells"), EDITS, ids=str)
def test_an_old_export_leaves_an_edit_of_any_kind_alone(city, kind, cells):
    files = everything()
    record = city.kind(kind).exported().first()
    saving.edit(kind=city.kind(kind), pk=record.pk, cells=cells, by=BY)
    assert "since" in changes_nothing(files) or kind.removesuffix("s") in cells


@pytest.mark.parametrize(
    ("kind", "find"),
    [
        ("links", Link.objects.get),
        ("terminals", Terminal.objects.first),
        ("boxes", lambda: Station.objects.get(number=101)),
        ("units", lambda: Unit.objects.get(office__code="TWN.EA")),
    ],
)
def test_what_was_removed_stays_removed(city, kind, find):
    files = {f"{kind}.csv": everything()[f"{kind}.csv"]}
    saving.remove(kind=city.kind(kind), pk=find().pk, by=BY)
    assert "which was removed since" in changes_nothing(files)
    assert loaded(files, rewire=True).counts[kind]["added"] == 1


def test_an_old_export_leaves_the_bad_news_of_other_files_alone(city):
    files = everything()
    mark = {"office": "TWN.MA", "unit": 1, "kind": "BL", "line": 1, "defective": "yes"}
    link = {"from": "TWN.MA", "to": "TWN.EA", "type": "two-way", "ohms": 9000}
    loaded({"marked lines.csv": [mark], "measured links.csv": [link]})
    said = changes_nothing(files)
    assert "defective yes" in said and "ohms 9000" in said


def test_a_repair_stands_until_the_fault_is_reported_anew(town):
    cut, other = {"fault": "open", "subject": "bl 1"}, {"fault": "short", "subject": "bl 1"}

    def repair():
        saving.remove(kind=town.kind("faults"), pk=Fault.objects.get(kind="open").pk, by=BY)

    def stands(name, rows):
        loaded({name: rows})
        return Fault.objects.filter(kind="open").exists()

    assert stands("faults.csv", [cut])
    repair()
    assert not stands("faults.csv", [cut])
    assert not stands("faults copy.csv", [cut])
    assert not stands("faults.csv", [cut, other])
    assert not stands("faults.csv", [other])
    assert stands("faults.csv", [cut])
    repair()
    assert "is entered anew" in loaded({"faults of May.csv": [other, cut]}).notices[0]


def test_so_does_the_mending_of_a_line(town):
    bad = {"office": "TWN.MA", "unit": 1, "kind": "BL", "line": 9, "defective": "yes"}
    loaded({"lines.csv": [bad]})
    town.edit(LineCircuit.objects.get(defective=True), defective="no")
    assert "defective no" in changes_nothing({"lines.csv": [bad]})
    loaded({"lines of May.csv": [bad | {"remarks": "Again"}]})
    assert LineCircuit.objects.get(defective=True).number == 9


def test_a_correction_of_an_order_stands_after_its_completion(town):
    row = {"order": "SO-1", "item": "CARW BL REC", "customer": "Mill", "office": "TWN.MA"}
    files = {"orders.csv": [row | {"loop_ohms": 300, "call_number": "5-0150"}]}
    loaded(files)
    town.edit(Order.objects.get(), loop_ohms=900)
    town.carry_out(Order.objects.get())
    assert "loop_ohms 900" in changes_nothing(files)


@pytest.mark.parametrize("seed", range(4))
def test_no_earlier_file_takes_back_a_later_change(city, seed):
    """Every change here is a person's, so no export from before it may change anything."""
    dice, earlier = random.Random(seed), []
    city.station(12, line=12)
    city.station(13, line=13)

    def a_station():
        return dice.choice(Station.objects.filter(status="working", kind="BL"))

    def by_order(action, **cells):
        if action != "disconnect" or Station.objects.filter(status="working", kind="BL")[1:]:
            city.carry_out(city.alter(action, a_station().number, remarks="Asked", **cells))

    changes = [
        lambda: by_order("move", loop_ohms=dice.choice([100, 200, 300])),
        lambda: by_order("change", customer=dice.choice(["Ash", "Elm"])),
        lambda: by_order("disconnect"),
        lambda: city.carry_out(city.order()),
        lambda: city.edit(a_station(), address=dice.choice(["", "1 Mill Lane", "2 Quay"])),
        lambda: city.edit(Office.objects.first(), ac_volts=dice.choice([75, 80])),
        lambda: city.edit(Link.objects.get(), ohms=dice.choice(["", 900])),
        lambda: city.edit(Terminal.objects.first(), bridged=dice.choice(["yes", "no", "pair 2"])),
    ]
    for day in range(10):  # under one name, the exports would be issues of one source
        files = {n: text for n, text in everything().items() if n != "faults.csv"}
        earlier.append({n.replace(".csv", f" {day}.csv"): text for n, text in files.items()})
        dice.choice(changes)()
        changes_nothing(dice.choice(earlier))


def test_a_link_of_a_graph_stays_removed(plant):
    text = (
        'graph [ node [ id 0 label "Up" ] node [ id 1 label "Down" ] edge [ source 0 target 1 ] ]'
    )
    options = {"graph": GraphOptions("Valley")}
    loaded({"valley.gml": text}, **options)
    plant.remove(Link.objects.get())
    assert "which was removed since" in " ".join(loaded({"valley.gml": text}, **options).notices)
    assert not Link.objects.exists()
