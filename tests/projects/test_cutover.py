"""Cut-overs. The expected lines, straps and limits are from the practices' rules."""

import random

import pytest

from carw.tables.problems import Conflict, Refusal
from orders.models import Order, Project
from orders.plant.models import EquipmentOrder
from orders.projects.operations import complete_project
from orders.projects.proposing.cutover import CUTOVER
from orders.projects.proposing.numbers import stem_of
from orders.projects.proposing.operations import propose_project
from orders.undo.operations import undo
from records.models import Circuit, Office, Station, Unit
from records.store.models import ChangeSet
from records.store.trial import Outdated
from tests.helpers import BY, SIREN, errors, exports, load, pdf_pages, received, spread

NO_1, NO_2, NEITHER = (f"CARW BL REC (Restrict {signals})" for signals in ("1", "2", "1-2"))
BELL = {"item": "CARW B-S", "options": ""}


def cut_over(name="Main", *, apply=True, stations=None, fingerprint="", **cells):
    cells = {"office": "TWN.MA", "from_unit": "1", "to_unit": "2"} | cells
    return propose_project(
        proposer=CUTOVER, name=name, cells=cells, by=BY, apply=apply, stations=stations,
        fingerprint=fingerprint,
    )  # fmt: skip


def put_on(lines, **cells):
    """Working stations, each numbered as its line is."""
    usual = {"item": "CARW BL REC", "customer": "School", "office": "TWN.MA", "unit": "1"}
    usual |= {"loop_ohms": 500, "call_number": "MA 5-0150", "access": "Janitor"}
    rows = [
        usual | {"station": n, "line": n, "options": "N Q" if n <= 50 else "W"} | cells
        for n in lines
    ]
    assert load({"stations.csv": rows}).problems == []


def carried_out(plant, answer):
    """Nobody may lose anything on the way, and each must end with just what it had."""
    before = received(plant.dry_run())
    assert answer["order_of_work"]["safe"], answer["order_of_work"]["stuck"]
    done = complete_project(project=Project.objects.get(pk=answer["id"]), initials="AB", by=BY)
    assert (done["status"], done["impact"]["lose"]) == ("completed", [])
    run = plant.dry_run()
    assert (errors(run), received(run)) == ([], before)


def new_lines(answer):
    return {int(each["station"][3:7]): each["new"]["line"] for each in answer["orders"]}


def reasons(answer):
    return {int(each["station"][3:7]): each["reason"] for each in answer["left_out"]}


def test_a_unit_is_ordered_like_the_old_one_which_is_then_removed(plant):
    plant.start(unit={"timeout": 20, "siren_lines": 5, "siren_on": 6, "siren_off": 4})
    put_on(range(1, 7))
    plant.station(7, line=7, item=NO_1, options="Q")
    plant.station(8, line=1, options="", **SIREN)
    answer = cut_over(remove_old="yes")
    assert [each["title"] for each in answer["plant_orders"]] == [
        "Add TWN.MA unit 2",
        "Remove TWN.MA unit 1",
    ]
    assert answer["whole"] and answer["written"] and answer["notices"] == []
    assert [each["order"] for each in answer["orders"]] == [f"MAIN-{n:03d}" for n in range(3, 11)]
    assert all(each["waits_for"] == ["MAIN-001"] for each in answer["orders"])
    restricted = answer["orders"][6]
    assert (restricted["old"]["options"], restricted["new"]["options"]) == (["Q"], ["Q"])
    assert Unit.objects.get().name == "1"  # ordered is not built
    carried_out(plant, answer)
    unit = Unit.objects.get()
    assert (unit.name, unit.lines, unit.timeout, unit.timing) == ("2", 100, 20, (6, 4))


def test_a_preview_leaves_nothing_and_applying_is_held_to_it(plant):
    plant.start()
    put_on([1, 2, 3])
    before, changesets = exports(), ChangeSet.objects.count()
    preview = cut_over(apply=False)
    assert (preview["written"], preview["id"], preview["changeset"]) == (False, None, None)
    assert preview["order_of_work"]["safe"]
    assert (exports(), ChangeSet.objects.count()) == (before, changesets)
    assert not Project.objects.exists()

    order = plant.assigned(station=9)  # on the old unit, so it would be left out
    with pytest.raises(Outdated):
        cut_over(fingerprint=preview["fingerprint"])
    assert not Project.objects.exists()
    plant.cancel(Order.objects.get(pk=order["id"]))
    made = cut_over(fingerprint=preview["fingerprint"])
    assert [each["new"] for each in made["orders"]] == [each["new"] for each in preview["orders"]]


def test_it_is_one_change_set_which_an_undo_takes_back_whole(plant):
    plant.start(unit={"type": 8, "lines": 8})
    plant.terminal()
    for line in (1, 2):
        pairs = f"{2 * line - 1} {2 * line}"
        plant.station(line, line=line, options="", terminal="T1", pairs=pairs)
    before, changesets = exports(), ChangeSet.objects.count()
    answer = cut_over(remove_old="yes")
    assert ChangeSet.objects.count() == changesets + 1
    undo(changeset=answer["changeset"], by=BY, roles=["assignment"])
    assert exports() == before
    assert not Project.objects.exists() and not Circuit.objects.filter(state="reserved").exists()


def test_those_who_need_the_first_fifty_lines_are_not_crowded_out(plant):
    plant.start(unit={"lines": 100})
    plant.unit(unit="2", lines=100)
    put_on(range(1, 45), unit="2")
    for number, (item, options) in enumerate([("CARW BL REC", "N Q")] * 6, 1):
        plant.station(100 + number, line=number, item=item, options=options)
    plant.station(107, line=7, item=NEITHER, options="")
    for line in range(45, 51):
        item, options = (NO_1, "Q") if line % 3 else (NO_2, "N")
        plant.station(100 + line, line=line, item=item, options=options)
    answer = cut_over()
    lines = new_lines(answer)
    assert sorted(lines[100 + line] for line in range(45, 51)) == [45, 46, 47, 48, 49, 50]
    assert answer["orders"][6]["new"]["options"] == ["V"]
    assert answer["plant_orders"] == []
    carried_out(plant, answer)


@pytest.mark.parametrize(
    "extensions",
    [{1: 1, 3: 1, 5: 1, 7: 1}, {1: 2, 3: 2, 2: 1, 4: 1}, {1: 1, 2: 1, 3: 2}, {2: 2, 4: 2, 6: 1}],
)
def test_odd_and_even_end_within_one(plant, extensions):
    plant.start()
    for line, weight in extensions.items():
        plant.station(line, line=line, extension="ringer" if weight == 2 else "none")
    lines = new_lines(cut_over())
    tilt = sum(weight if lines[old] % 2 else -weight for old, weight in extensions.items())
    assert abs(tilt) <= 1


def test_a_supply_that_just_carries_the_stations_carries_their_cut_over(plant):
    plant.start(ringing_ma=50)  # five indicators to a phase, at 10 mA each
    put_on(range(1, 11))
    answer = cut_over()
    assert [each["title"] for each in answer["plant_orders"]] == ["Add TWN.MA unit 2"]
    carried_out(plant, answer)


def test_the_supply_is_ordered_where_the_new_unit_needs_more(plant):
    plant.start(ringing_ma=50)
    put_on(range(1, 11))
    plant.unit(unit="2", continuous_4="yes")  # all ten ring at once
    carried_out(plant, cut_over())
    assert Office.objects.get().ringing_ma == 100


def test_a_large_unit_gets_its_positive_battery(plant):
    plant.start(unit={"type": 8, "lines": 4}, positive_battery="no")
    plant.station(1, line=1, options="")
    carried_out(plant, cut_over(type=200))
    assert Office.objects.get().positive_battery
    assert Unit.objects.get(name="2").lines == 50


def test_a_unit_that_is_too_small_is_enlarged(plant):
    plant.start(unit={"siren_lines": 5})
    plant.unit(unit="2", lines=50)
    put_on(range(1, 50))
    put_on([50], extension="indicator", loop_ohms=300)  # in 1959 it takes the place of a line
    plant.station(60, line=1, **BELL)
    carried_out(plant, cut_over())
    assert Unit.objects.values_list("lines", "siren_lines").get(name="2") == (100, 5)


def test_a_unit_that_is_on_order_joins_the_project(plant):
    plant.start()
    put_on([1, 2])
    plant.add("plant_orders", part="unit", office="TWN.MA", unit="West", type=200, lines=50)
    answer = cut_over(to_unit="west")
    assert [each["order"] for each in answer["plant_orders"]] == ["PO-1"]
    carried_out(plant, answer)


def test_a_unit_on_order_that_is_too_small_is_not_changed_unasked(plant):
    plant.start()
    put_on(range(1, 6))
    plant.add("plant_orders", part="unit", office="TWN.MA", unit="2", type=8, lines=4)
    answer = cut_over()
    assert len(answer["orders"]) == 4 and "no spare line" in reasons(answer)[5]
    assert "PO-1 is open for it" in answer["notices"][0]


def test_shared_siren_lines_stay_shared(plant):
    plant.start("cdw", unit={"siren_lines": 5, "siren_on": 6, "siren_off": 4})
    plant.station(1, line=1, **BELL)
    for number, line in ((2, 1), (3, 2), (4, 3), (5, 3), (6, 3)):
        plant.station(number, line=line, options="", **SIREN)
    answer = cut_over()
    lines = new_lines(answer)
    assert lines[1] == lines[2] and lines[4] == lines[5] == lines[6]
    assert len({lines[1], lines[3], lines[4]}) == 3
    carried_out(plant, answer)


def test_a_working_siren_circuit_is_not_retimed(plant):
    plant.start(unit={"siren_lines": 5, "siren_on": 6, "siren_off": 4})
    plant.unit(unit="2", siren_lines=5, siren_on=8, siren_off=4)
    plant.station(1, line=1, options="", **SIREN)
    plant.station(2, line=2, **BELL)
    plant.station(3, unit="2", line=1, options="", **SIREN | {"siren_on": 8})
    answer = cut_over()
    assert [*new_lines(answer)] == [2] and "6 s on, 4 s off" in reasons(answer)[1]
    carried_out(plant, answer)


def test_four_wires_take_a_second_pair_and_those_who_cannot_go_are_named(plant):
    plant.start()
    plant.terminal(last_pair=3, makeup="1000 ft 24 ga")
    on_the_terminal = {"terminal": "T1", "loop_ohms": ""}
    plant.station(1, line=1, pairs=1, **on_the_terminal)
    plant.station(2, line=2, pairs=2, **on_the_terminal)
    plant.station(3, line=3, item=NO_1, options="Q")
    # At 75 V and 5 V, two wires of cable reach 2000 Ω; four wires reach 2000 Ω only when alone.
    plant.station(4, line=4, makeup="24000 ft 24 ga", loop_ohms="", extension="ringer")
    plant.station(5, line=5)
    change = plant.alter("change", 5, customer="Library")
    plant.edit(Office.objects.get(), ac_volts=70, earth_volts=0)  # 1200 Ω, against 800 on four
    plant.edit(Station.objects.get(number=4), makeup="20000 ft 24 ga")
    answer = cut_over(type=8, remove_old="yes")
    assert [each["new"]["pairs"] for each in answer["orders"]] == [[1, 3]]
    why = reasons(answer)
    assert "needs 2" in why[2] and "no restriction wiring" in why[3]
    assert "limit of 800 Ω" in why[4] and change.name in why[5]
    assert not answer["whole"]
    assert not EquipmentOrder.objects.filter(action="remove").exists()
    assert any("removal of unit 1 is not ordered" in each for each in answer["notices"])
    assert "Left out when it was proposed: BL-0002" in Project.objects.get().remarks
    carried_out(plant, answer)


def test_a_selection_goes_alone(plant):
    plant.start()
    plant.unit(unit="3")
    put_on([1, 2, 3])
    put_on([4], unit="3")
    chosen = Station.objects.filter(number__in=[1, 2, 4]).values_list("pk", flat=True)
    answer = cut_over(stations=list(chosen), remove_old="yes")
    assert new_lines(answer) == {1: 1, 2: 2} and "not on TWN.MA unit 1" in reasons(answer)[4]
    assert len(answer["plant_orders"]) == 1 and "BL-0003" in answer["notices"][-1]
    carried_out(plant, answer)
    assert Unit.objects.get(name="2").lines == 50


def test_an_order_that_is_held_stays_in_the_project_with_its_reason(plant):
    plant.start()
    plant.station(1, line=1, call_number="")
    plant.station(2, line=2)
    answer = cut_over(remove_old="yes")
    held = answer["orders"][0]
    assert (held["status"], held["new"], answer["whole"]) == ("held", None, False)
    assert "RMKS is empty" in held["held_for"][0] and not answer["order_of_work"]["safe"]
    plant.edit(Order.objects.get(pk=held["id"]), call_number="MA 5-0150")
    done = complete_project(project=Project.objects.get(), initials="AB", by=BY)
    assert done["status"] == "completed"


def test_no_project_is_made_where_nothing_can_be_ordered(plant):
    plant.start()
    plant.station(1, line=1, item=NO_1, options="Q")
    answer = cut_over(type=8)
    assert (answer["written"], answer["whole"], [*reasons(answer)]) == (False, False, [1])
    assert not Project.objects.exists() and not EquipmentOrder.objects.exists()


@pytest.mark.parametrize(
    ("cells", "column", "words"),
    [
        ({"office": "TWN.XX"}, "office", "no office"),
        ({"office": ""}, "office", "needs a value"),
        ({"from_unit": "7"}, "from_unit", "has no unit 7"),
        ({"from_unit": "3"}, "from_unit", "no stations"),
        ({"to_unit": "1"}, "to_unit", "another unit"),
        ({"lines": 60}, "lines", "50, 100, 150 or 200"),
        ({"type": 5, "siren_lines": 5}, "siren_lines", "drives no sirens"),
        ({"to_unit": "3", "type": 8}, "type", "of type 200"),
        ({"to_unit": "3", "lines": 50}, "lines", "100 BL lines already"),
        ({"name": " "}, "project", "needs a name"),
    ],
)
def test_what_cannot_be_asked_is_refused_by_its_field(plant, cells, column, words):
    plant.start()
    plant.unit(unit="3")
    put_on([1])
    with pytest.raises(Refusal) as refusal:
        cut_over(**cells)
    (problem,) = refusal.value.problems
    assert problem.column == column and words in problem.message
    assert not Project.objects.exists()


def test_orders_are_numbered_from_the_name_and_never_in_a_shared_series(plant):
    assert [stem_of(name) for name in ("Main unit 2", "so 7", "…", "Zürich, east side")] == [
        "MAIN-UNIT-2", "P-SO-7", "PROJECT", "ZURICH-EAST",
    ]  # fmt: skip
    plant.start()
    put_on([1, 2])
    first, second = Station.objects.filter(kind="BL").values_list("pk", flat=True)
    cut_over("Main", stations=[first])
    with pytest.raises(Conflict, match="There is a project Main already"):
        cut_over("MAIN", stations=[second])
    answer = cut_over("Main!", stations=[second])
    assert [each["order"] for each in answer["orders"]] == ["MAIN-003"]
    assert answer["notices"] == ["Stations wait for MAIN-001, which is in project Main."]
    assert plant.order().name == "SO-1"


def seeded_stations(chance, edition, unit, count):
    rows = []
    for line in chance.sample(range(1, 101), count):
        choices = [("CARW BL REC", "N Q"), (NO_1, "Q"), (NO_2, "N"), (NEITHER, "")]
        item, options = chance.choice(
            choices if line <= 50 else [(NEITHER, "V"), (choices[0][0], "W")]
        )
        extension = chance.choice(["none", "none", "ringer", "indicator"])
        rows.append({"line": line, "item": item, "options": options, "extension": extension})
    for n in range(chance.randrange(4)):
        line = n + 1 if edition == "1959" else chance.randint(1, 2)
        rows.append({"line": line, "options": ""} | chance.choice([SIREN, BELL]))
    usual = {"customer": "School", "office": "TWN.MA", "loop_ohms": 300, "call_number": "MA 5-0150"}
    return [usual | row | {"unit": unit, "station": unit * 200 + n} for n, row in enumerate(rows)]


@pytest.mark.parametrize("seed", spread(range(40), 8))
def test_every_station_goes_or_is_named_and_none_is_held(plant, seed):
    chance = random.Random(seed)
    edition = chance.choice(["1959", "cdw", "colour"])
    sirens = {"siren_lines": 5, "siren_on": 6, "siren_off": 4}
    plant.start(edition, unit=sirens)
    rows = seeded_stations(chance, edition, 1, chance.randint(1, 14))
    on_the_old_unit = {row["station"] for row in rows}
    cells = chance.choice([{}, {}, {"type": 8}, {"lines": 50}])
    if not cells and chance.random() < 0.7:
        plant.unit(unit="2", **sirens)
        rows += seeded_stations(chance, edition, 2, chance.randint(0, 65))
    assert load({"stations.csv": rows}).problems == []
    draws = [0, 0]
    for row in rows:
        if "extension" in row:
            draws[row["line"] % 2] += 20 if row["extension"] == "indicator" else 10
    plant.edit(Office.objects.get(), ringing_ma=max(draws))
    answer = cut_over(remove_old="yes", **cells)
    assert [each["held_for"] for each in answer["orders"] if each["held_for"]] == []
    assert sorted([*new_lines(answer), *reasons(answer)]) == sorted(on_the_old_unit)
    assert cells or answer["whole"]
    if answer["written"]:
        carried_out(plant, answer)
        assert Unit.objects.filter(name="1").exists() == bool(answer["left_out"])


def test_the_line_that_a_cut_over_chose_is_not_said_to_be_chosen_by_hand(plant):
    plant.start()
    put_on([1])
    cut_over()
    reasons = Order.objects.get().assignment["reasons"]
    assert "BL line 1 of unit 2: the order names it." in reasons


def test_the_day_s_packet_has_its_cut_sheet_in_place_of_copies(plant, admin):
    plant.start()
    put_on(range(1, 41))
    cut_over()
    pages = pdf_pages(admin.get("/print/packet/").getvalue())
    assert len(pages) <= 6
    assert any("Cut sheet" in page for page in pages)
