"""Cable throws. Cable 7 has T1 (pairs 1–10); cable 8 has T2 (101–110), at the same address."""

import io

import openpyxl
import pytest

from carw.tables.problems import Refusal
from orders.models import Order, Project
from orders.plant.models import CircuitOrder, EquipmentOrder
from orders.projects.proposing.proposal import Sheet
from orders.projects.proposing.throw import THROW
from records.models import Link, Terminal
from tests.helpers import DIAL, errors, exports, loaded_and_undone
from tests.projects.proposing import carry_out, left_out, proposed, told, wired

HEADER = "cable,pair,new cable,new pair,new terminal\n"
AT_T1 = {"terminal": "T1", "loop_ohms": ""}
A_DIAL = DIAL | {"unit": "", "options": ""}


@pytest.fixture
def town(plant):
    plant.start()
    plant.terminal("T1", address="Elm St")
    plant.terminal("T2", cable="8", first_pair=101, last_pair=110, address="Elm St.")
    plant.station(17, line=1, pairs=1, makeup="200 ft drop", **AT_T1)
    plant.station(18, line=2, pairs=2, **AT_T1)
    return plant


def throw(rows, header=HEADER, **cells):
    return proposed(THROW, cells, sheet=Sheet("throw.csv", (header + rows).encode()))


def feed(number, kind="BL"):
    circuit = wired(number, kind)
    return circuit.terminal.name, circuit.pairs


def linked(town, pair):
    town.office("TWN.EA")
    town.station(30, office="TWN.EA", line=1)
    cells = {"from": "TWN.MA", "to": "TWN.EA", "type": "two-way", "ohms": 400}
    return town.add("links", **cells, pairs=f"TWN.MA cable 7 pair {pair}")


def test_a_run_is_thrown_to_another_cable_and_the_premises_keep_their_wire(town):
    answer = throw("7,1-10,8,101-110\n")
    assert "8 spare pairs" in told(answer)
    carry_out()
    assert [feed(17), feed(18)] == [("T2", [101]), ("T2", [102])]
    assert wired(17).makeup == "200 ft drop"
    assert not any(order.assignment["visit"] for order in Order.objects.all())
    assert town.dry_run()["verdict"] == "pass"


@pytest.mark.parametrize(
    "text",
    [
        "Old Cable;Old Pair;New Cable;New Pair\n7;1 to 2;8;101 thru 102\n",
        "Throw 12\n\nCO,From Cable,From Pr,To Cable,To Pr\nTWN.MA,7,1.0,8,101\nTWN.MA,7,2,8,102\n",
        "From,,To,\nCable,Pair,Cable,Pair\n7,pairs 1-2,8,pairs 101-102\n",
    ],
)
def test_headers_and_runs_are_read_as_splicers_write_them(town, text):
    throw(text, header="")
    assert [order.pairs for order in Order.objects.all()] == [[101], [102]]


def test_a_workbook_may_have_a_page_of_notes(town):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Splice in manhole 4"])
    page = book.create_sheet("Throw")
    for row in (["Cable", "Pair", "New pair"], [7, 1, 5]):
        page.append(row)
    book.save(content)
    proposed(THROW, {}, sheet=Sheet("throw.xlsx", content.getvalue()))
    assert Order.objects.get().pairs == [5]


def test_a_measurement_of_the_old_cable_goes(town):
    town.station(19, line=3, terminal="T1", pairs=3, loop_ohms=262)
    throw("7,3,8,103\n")
    carry_out()
    assert wired(19).loop_ohms is None


def test_a_chain_is_taken_in_turn(town):
    answer = throw("7,1,,2\n7,2,,3\n")
    assert [each["status"] for each in answer["orders"]] == ["held", "assigned"]
    assert "will be held" not in told(answer)
    carry_out()
    assert [feed(17), feed(18)] == [("T1", [2]), ("T1", [3])]


@pytest.mark.parametrize(
    ("rows", "of_17", "of_link"), [("7,1,,5\n7,5,,6\n", 5, 6), ("7,5,,1\n7,1,,6\n", 6, 1)]
)
def test_a_link_is_thrown_in_a_chain_with_a_station(town, rows, of_17, of_link):
    linked(town, 5)
    throw(rows)
    assert CircuitOrder.objects.get().stated == ["pairs"]
    carry_out()
    assert feed(17) == ("T1", [of_17])
    assert [each.pair for each in Link.objects.get().cable_pairs] == [of_link]
    assert town.dry_run()["verdict"] == "pass"


def test_a_link_that_is_thrown_at_both_ends_gets_one_order(town):
    link = linked(town, 5)
    town.terminal("T9", office="TWN.EA", cable="9")
    town.edit(link, pairs="TWN.MA cable 7 pair 5; TWN.EA cable 9 pair 1")
    throw("7,5,,6\n9,1,,2\n")
    assert list(map(str, CircuitOrder.objects.get().cable_pairs)) == [
        "TWN.EA cable 9 pair 2",
        "TWN.MA cable 7 pair 6",
    ]


def test_dials_boxes_and_both_pairs_of_a_four_wire_line_go(town):
    town.station(17, **A_DIAL, pairs=3, **AT_T1)
    town.unit(unit="2", type=8, lines=8)
    town.station(19, unit="2", line=1, options="", pairs="4-5", **AT_T1)
    town.concentrator("Down")
    town.add("boxes", box=1024, concentrator="Down", line=1, terminal="T1", pairs=6)
    with pytest.raises(Refusal, match="4-wire line on pairs 4-5"):
        throw("7,4,8,104\n")
    throw("7,3-6,8,103-106\n")
    carry_out()
    assert [feed(17), feed(17, "dial")] == [("T1", [1]), ("T2", [103])]
    assert [feed(19), feed(1024, "box")] == [("T2", [104, 105]), ("T2", [106])]
    assert town.dry_run()["verdict"] == town.dry_run("Down")["verdict"] == "pass"


def test_the_terminal_at_the_same_address_is_preferred_and_else_the_sheet_says(town):
    town.terminal("T3", cable="8", first_pair=101, last_pair=120)
    town.terminal("T4", cable="8", first_pair=111, last_pair=120)
    with pytest.raises(Refusal, match=r"row 3, column new_pair.*terminals T3 and T4"):
        throw("7,1,8,101\n7,2,8,111\n")
    throw("7,1,8,101\n7,2,8,111,t4\n")
    assert [order.terminal.name for order in Order.objects.all()] == ["T2", "T4"]


def test_a_count_is_extended_and_the_station_waits_for_it(town):
    answer = throw("7,1,,12\n")
    assert answer["orders"][0]["waits_for"] == [EquipmentOrder.objects.get().name]
    assert Terminal.objects.get(name="T1").last_pair == 10
    order = town.edit(Order.objects.get(), remarks="Rush")
    assert order.pairs == [12]
    assert loaded_and_undone({f"{name}.csv": text for name, text in exports().items()})
    carry_out()
    assert (Terminal.objects.get(name="T1").last_pair, feed(17)) == (12, ("T1", [12]))


def test_no_count_is_extended_over_a_dial(town):
    town.terminal("T3", first_pair=11, last_pair=12)
    town.station(40, **A_DIAL, terminal="T3", pairs=11, loop_ohms="")
    with pytest.raises(Refusal, match="tap on pair 11"):
        throw("7,1,,13\n")


def test_the_taps_come_off_the_new_pair_of_a_dial(town):
    town.terminal("T3", cable="8", first_pair=101, last_pair=110)
    town.station(40, **A_DIAL, pairs=3, **AT_T1)
    assert "which has bridged taps" in told(throw("7,3,8,103\n"))
    carry_out()
    assert feed(40, "dial") == ("T2", [103])
    assert town.dry_run()["verdict"] == "pass"


@pytest.mark.parametrize(
    ("rows", "why"),
    [
        ("70,1,,5\n", r"row 2, column cable .*No office has such a cable"),
        ("7,1,9,5\n", r"row 2, column new_cable .*TWN.MA has no such cable"),
        ("7,1,,5\n7,2,,5\n", r"row 3, column new_pair .*Row 2 names pair 5 of cable 7 too"),
        ("7,1,,5\n7,1,,6\n", r"row 3, column pair .*Row 2 names"),
        ("7,1,,9\n", r"row 2, column new_pair .*marked defective"),
        ("7,1,,10\n", r"row 2, column new_pair .*standing fault"),
        ("7,1,,2\n", r"row 2, column new_pair .*serves BL-0018"),
        ("7,1,,2\n7,2,,1\n", r"none can go first. Throw pair 1 of cable 7 to spare pair 3 "),
        ("7,1-2,,5\n", r"2 old pairs and 1 new one"),
        ("7,1,8,150\n", r"No terminal has pair 150 of cable 8"),
        ("7,1,8,101,T1\n", r"column new_terminal .*is on cable 7"),
        ("7,1,8,101,T22\n", r"no such terminal"),
        ("7,25-Jan,,5\n", r"for a date"),
        ('7,"1,025",,"1,026"\n', r"one pair or two"),
        ("7,,,5\n", r"column pair: This needs a value"),
        ("", r"no rows"),
    ],
)
def test_a_bad_sheet_is_refused_by_row_and_cell(town, rows, why):
    town.add("pairs", office="TWN.MA", cable="7", pair=9, defective="yes")
    town.add("faults", fault="open", subject="TWN.MA/7 pair 10")
    with pytest.raises(Refusal, match=why):
        throw(rows)
    assert not Project.objects.exists()


def test_the_office_is_asked_for_where_two_have_the_cable(town):
    town.office("TWN.EA")
    town.terminal("T9", office="TWN.EA")
    with pytest.raises(Refusal, match=r"TWN.EA and TWN.MA each have such a cable"):
        throw("7,1,,5\n")
    throw("7,1,,5\n", office="TWN.MA")
    assert Order.objects.get().pairs == [5]


def test_those_that_cannot_be_thrown_are_named(town):
    town.station(19, line=3, **AT_T1)
    town.alter("change", 18, extension="ringer")
    town.assign(town.order(station=20, terminal="T1", pairs=4))
    reasons = left_out(throw("7,1-4,8,101-104\n"))
    assert "SO-1 is open" in reasons.pop("BL-0018 TWN.MA")
    assert "SO-2 has reserved pair 4" in reasons.pop("BL-0020 TWN.MA")
    assert "not recorded" in reasons.pop("BL-0019 TWN.MA")
    assert not reasons
    carry_out()
    assert feed(17) == ("T2", [101])


def test_a_loop_that_goes_over_its_limit_is_named(town):
    """18,000 ft of 26 gauge is 1499 Ω: within 2000 Ω in cable, but over 1300 Ω with a drop."""
    town.edit(Terminal.objects.get(name="T2"), makeup="18000 ft 26 ga")
    answer = throw("7,1-2,8,101-102\n")
    assert "BL-0017 TWN.MA will be held" in told(answer)
    assert "limit of 1300 Ω" in told(answer)
    assert [each["status"] for each in answer["orders"]] == ["held", "assigned"]


def test_a_throw_takes_a_station_off_a_faulty_pair(town):
    town.add("faults", fault="open", subject="TWN.MA/7 pair 1")
    assert errors(town.dry_run())
    throw("7,1-2,8,101-102\n")
    carry_out()
    assert town.dry_run()["verdict"] == "pass"
