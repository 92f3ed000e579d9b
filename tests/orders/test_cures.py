"""Each cure is carried out from its words alone, or by its button, and the order assigns."""

import re
from pathlib import Path

import pytest

import orders.assigner
from orders.models import DelayReport
from orders.queries.cures import cures_of
from orders.queries.orders import now_servable
from records.callboxes.models import Concentrator, Headquarters
from records.models import Office, Pair, Terminal, Unit
from records.proof.models import Fault
from tests.helpers import DIAL, SIREN, exports, text_of
from tests.web.pages import hidden_fields

RESTRICTED = {"item": "CARW BL REC (Restrict 1)"}
BOX = {"item": "520C BOX", "station": 77}


def full(plant, count, **cells):
    for line in range(1, count + 1):
        plant.station(1000 + line, line=line, **{"options": ""} | cells)


def boxes(plant, count, **cells):
    for number in range(count):
        plant.add("boxes", box=100 + number, **cells)


def concentrator(plant):
    plant.concentrator("C")
    boxes(plant, 10, concentrator="C")


def switchboard(plant):
    plant.add("headquarters", headquarters="HQ", service="fire")
    boxes(plant, 40, headquarters="HQ", office="TWN.MA")


def one_pair(plant, **cells):
    plant.terminal(last_pair=1, **cells)
    plant.assigned(terminal="T1")


SMALL, SIRENS = (
    {"unit": {"type": 8, "lines": 4}},
    {"unit": {"siren_lines": 5, "siren_on": 4, "siren_off": 4}},
)
MAKEUP = (r"becomes (.*) \(", lambda p, order, makeup: p.edit(order, makeup=makeup))
# Kind -> how the plant starts, what else is in it, the order, the words to read, and what they ask.
CASES = {
    "coarser_gauge": ({}, None, {"makeup": "4 mi 26 ga + 1 mi 24 ga"}, *MAKEUP),
    "replace_open_wire": ({}, None, {"makeup": "3 mi 26 ga + 1 mi open wire"}, *MAKEUP),
    "shorter_loop": (
        {},
        None,
        {"loop_ohms": 1400},
        r"down to (\d+) Ω",
        lambda p, o, ohms: p.edit(o, loop_ohms=ohms),
    ),
    "drop_extension": (
        {},
        None,
        {"extension": "indicator"},
        "Drop the extension",
        lambda p, o: p.edit(o, extension="none"),
    ),
    "ringing_volts": (
        {"ac_volts": 70},
        None,
        {"loop_ohms": 900},
        r"to (\d+) V",
        lambda p, o, v: p.edit(o.office, ac_volts=v),
    ),
    "other_office": (
        {},
        lambda p: p.office("TWN.EA", earth_volts=0, link_from="TWN.MA"),
        {"loop_ohms": 1500},
        r"from (\S+), .* than (\d+) Ω",
        lambda p, o, office, ohms: p.edit(o, office=office, loop_ohms=ohms, station=o.number),
    ),
    "more_lines": (
        {"unit": {"lines": 50}},
        lambda p: full(p, 50),
        {},
        r"50 more lines, (\d+) in all",
        lambda p, o, n: p.edit(Unit.objects.get(), lines=n),
    ),
    "another_unit": (
        SMALL,
        None,
        RESTRICTED,
        r"unit (\d) at (\S+): type (\d+) with (\d+)",
        lambda p, o, u, at, t, n: p.unit(unit=u, office=at, type=t, lines=n),
    ),
    "free_low_line": (
        {},
        lambda p: full(p, 50, options="N Q"),
        RESTRICTED,
        r"move (BL-\d+) \S+ to line (\d+)",
        lambda p, o, station, line: p.carry_out(p.alter("change", station, line=line)),
    ),
    "ringing_supply": (
        {"ringing_ma": 10},
        lambda p: full(p, 2),
        {},
        r"to (\d+) mA",
        lambda p, o, ma: p.edit(o.office, ringing_ma=ma),
    ),
    "any_line": (
        {},
        lambda p: full(p, 1),
        {"line": 1},
        "Clear the unit and line",
        lambda p, o: p.edit(o, line=""),
    ),
    "more_siren_lines": (
        {},
        None,
        SIREN,
        r"with (\d+) siren",
        lambda p, o, n: p.edit(Unit.objects.get(), siren_lines=n),
    ),
    "share_line": (
        {"edition": "cdw", **SIRENS},
        lambda p: full(p, 5, item="CARW B-S"),
        {"item": "CARW B-S"},
        "share a siren line",
        lambda p, o: p.edit(o, share="yes"),
    ),
    "nearest_timing": (
        SIRENS,
        None,
        SIREN | {"siren_on": 7, "siren_off": 7},
        r"for (\d+) s on, (\d+) s off",
        lambda p, o, on, off: p.edit(o, siren_on=on, siren_off=off),
    ),
    "restrap": (
        SIRENS,
        lambda p: full(p, 1, item="CARW B-S"),
        SIREN,
        r"for (\d+) s on, (\d+) s off",
        lambda p, o, on, off: p.edit(Unit.objects.get(), siren_on=on, siren_off=off),
    ),
    "remove_taps": (
        {},
        lambda p: p.terminal(bridged="yes"),
        DIAL | {"terminal": "T1"},
        r"pair (\d+) of cable (\S+), .* terminal (\S+)\.",
        lambda p, o, pair, cable, terminal: p.add(
            "pairs", office="TWN.MA", cable=cable, pair=pair, cleared_for=terminal
        ),
    ),
    "repair_pairs": (
        {},
        lambda p: (
            p.terminal(last_pair=1),
            p.add("pairs", office="TWN.MA", cable="7", pair=1, defective="yes"),
        ),
        {"terminal": "T1"},
        r"defective pair (\d+)",
        lambda p, o, pair: p.edit(Pair.objects.get(number=pair), defective="no"),
    ),
    "more_pairs": (
        {},
        one_pair,
        {"terminal": "T1"},
        r"to pair (\d+)",
        lambda p, o, last: p.edit(Terminal.objects.get(), last_pair=last),
    ),
    "other_terminal": (
        {},
        lambda p: (one_pair(p), p.terminal("T2", first_pair=2)),
        {"terminal": "T1"},
        r"terminal (\S+),",
        lambda p, o, t: p.edit(o, terminal=t),
    ),
    "more_line_groups": (
        {},
        concentrator,
        BOX,
        r"(\d+) in all",
        lambda p, o, n: p.edit(Concentrator.objects.get(), line_groups=n),
    ),
    "larger_switchboard": (
        {},
        switchboard,
        BOX | {"item": "520C BOX DIRECT", "headquarters": "HQ"},
        "next larger switchboard",
        lambda p, o: p.edit(Headquarters.objects.get(), switchboard=100),
    ),
    "several": (
        {"unit": {"lines": 50}},
        lambda p: full(p, 50),
        {"loop_ohms": 1900},
        r"down to (\d+) Ω.* Also: .*, (\d+) in all",
        lambda p, o, ohms, n: (p.edit(o, loop_ohms=ohms), p.edit(Unit.objects.get(), lines=n)),
    ),
    "correct_order": (
        {},
        None,
        {"call_number": ""},
        "Enter the telephone",
        lambda p, o: p.edit(o, call_number="5-0150"),
    ),
    "mend_finding": (
        {"dc_volts": 44},
        None,
        {},
        r"batteries up to (\d+) V",
        lambda p, o, volts: p.edit(o.office, dc_volts=volts),
    ),
    "equip_office": (
        {"unit": False, "dial": False},
        None,
        {},
        r"unit 1 at (\S+): type 200 with 50 lines\.",
        lambda p, o, office: p.unit(office=office, lines=50),
    ),
}


@pytest.mark.parametrize("kind", CASES)
def test_a_cure_works_as_worded(plant, kind):
    start, prepare, cells, words, apply = CASES[kind]
    plant.start(**start)
    if prepare:
        prepare(plant)
    order = plant.order(**cells)
    assert plant.assign(order)[0]["status"] == "held"
    assert now_servable() == []
    cure = next(
        cure
        for report in DelayReport.objects.filter(order=order)
        for cure in report.cures
        if cure["kind"] == kind
    )
    apply(plant, order, *re.search(words, cure["text"]).groups())
    # A correction of the order sends it back to Assignment; one of the plant makes it servable.
    order.refresh_from_db()
    assert order.status == "entered" or now_servable() == [(order.pk, order.name)]
    assert plant.assign(order)[0]["status"] == "assigned"


# What only the person who did the work can tell.
ANSWERS = {
    "shorter_loop": {"loop_ohms": "1290"},
    "other_office": {"loop_ohms": "1600"},
    "larger_switchboard": {"switchboard": "100"},
    "several": {"loop_ohms": "1290"},
    "correct_order": {"call_number": "5-0150"},
    "mend_finding": {"dc_volts": "48"},
}


def held(plant, kind):
    start, prepare, cells, *_ = CASES[kind]
    plant.start(**start)
    if prepare:
        prepare(plant)
    order = plant.order(**cells)
    plant.assign(order)
    return order


def press(client, order, kind, **answers):
    text = next(cure["text"] for cure in cures_of(order.pk) if cure["kind"] == kind)
    url = f"/orders/{order.pk}/cure/"
    forms = hidden_fields(client.get(order.get_absolute_url()), url)
    (form,) = (form for form in forms if form["cure"] == text)
    response = client.post(url, form | answers, follow=True)
    order.refresh_from_db()
    return response


@pytest.mark.parametrize("kind", CASES)
def test_a_cure_s_button_assigns_the_order(admin, plant, kind):
    order = held(plant, kind)
    press(admin, order, kind, **ANSWERS.get(kind, {}))
    if kind == "free_low_line":  # the other station has to be moved first
        assert order.status == "held" and plant.complete()[0]["status"] == "completed"
        assert plant.assign(order)[0]["status"] == "assigned"
    else:
        assert order.status == "assigned"
    assert plant.complete(order)[0]["status"] == "completed"


@pytest.mark.parametrize("kind", ANSWERS)
def test_a_measurement_is_asked_for_and_never_made_up(admin, plant, kind):
    order = held(plant, kind)
    before = exports()
    assert press(admin, order, kind).status_code == 400
    assert order.status == "held" and exports() == before


def test_an_answer_that_leaves_the_cause_standing_is_refused(admin, plant):
    order = held(plant, "shorter_loop")
    before = exports()
    assert "would not cure it" in text_of(press(admin, order, "shorter_loop", loop_ohms=9000))
    assert order.status == "held" and exports() == before


def test_a_cure_is_not_applied_to_a_plant_that_has_moved_on(admin, plant):
    order = held(plant, "more_lines")
    plant.edit(Unit.objects.get(), lines=200)
    assert "was not applied" in text_of(press(admin, order, "more_lines"))
    assert (order.status, Unit.objects.get().lines) == ("assigned", 200)


def test_a_coarser_gauge_in_a_terminal_s_cable_goes_on_that_terminal(admin, plant):
    plant.start()
    plant.terminal(makeup="25000 ft 26 ga")
    order = plant.order(terminal="T1", makeup="100 ft inside")
    plant.assign(order)
    press(admin, order, "coarser_gauge")
    assert (order.status, order.makeup) == ("assigned", "100 ft inside")
    assert re.fullmatch(r"\d+ ft 26 ga \+ \d+ ft (24|22|19) ga", Terminal.objects.get().makeup)


def test_an_office_off_the_network_is_equipped_and_linked_by_its_cure(admin, plant):
    plant.start()
    plant.office("TWN.EA", unit=False)
    order = plant.order(office="TWN.EA")
    plant.assign(order)
    press(admin, order, "equip_office", **{"from": "TWN.MA"})
    assert order.status == "assigned" and plant.dry_run(pending=True)["verdict"] == "pass"


def test_commercial_fills_in_an_order_and_changes_no_plant(log_in, plant):
    plant.start(ac_volts=70)
    order, client = plant.order(loop_ohms=900, call_number=""), log_in("commercial")
    plant.assign(order)
    text = next(cure["text"] for cure in cures_of(order.pk) if cure["kind"] == "ringing_volts")
    client.post(f"/orders/{order.pk}/cure/", {"cure": text})
    press(client, order, "correct_order", call_number="5-0150")
    assert (order.call_number, order.status, Office.objects.get().ac_volts) == (
        "5-0150",
        "held",
        70,
    )


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        # The 15 kΩ table for two wires at 75 V: 1300 Ω with 5 V of earth, and 1800 Ω with none.
        ("other_office", "no more than 1800 Ω"),
        ("drop_extension", "The limit is then 1300 Ω"),
    ],
)
def test_a_cure_quotes_the_limit_that_will_then_hold(plant, kind, words):
    order = held(plant, kind)
    assert words in next(cure["text"] for cure in cures_of(order.pk) if cure["kind"] == kind)


def test_every_kind_of_cure_has_a_case():
    source = "".join(
        path.read_text() for path in Path(orders.assigner.__file__).parent.glob("*.py")
    )
    kinds = set(re.findall(r'(?:Trial|Cure|_rebuilt)\(\s*"(\w+)"', source))
    # A repair is the desk's work, and is tried below. Named pairs have theirs tried below too.
    assert kinds == CASES.keys() | {"repair_fault", "complete_first", "any_pair"}


@pytest.mark.parametrize("kind", ["complete_first", "any_pair"])
def test_an_order_that_names_a_held_pair_waits_for_it_or_gives_it_up(admin, plant, kind):
    plant.start()
    plant.terminal()
    plant.station(17, line=1, terminal="T1", pairs=1)
    leaving, order = plant.alter("disconnect", 17), plant.order(terminal="T1", pairs=1)
    plant.assign()
    assert [cure["kind"] for cure in cures_of(order.pk)] == ["complete_first", "any_pair"]
    if kind == "any_pair":
        press(admin, order, kind)
        assert (order.status, order.assignment["pairs"]) == ("assigned", [2])
    else:
        plant.complete(leaving)
        assert plant.assign(order)[0]["pairs"] == [1]


def test_an_order_held_by_a_faulty_pair_is_assigned_once_that_is_repaired(admin, plant):
    plant.start()
    plant.terminal(last_pair=1)
    plant.add("faults", fault="open", subject="TWN.MA/7 pair 1")
    order = plant.order(terminal="T1")
    assert plant.assign(order)[0]["status"] == "held"
    (cure,) = (cure for cure in cures_of(order.pk) if cure["kind"] == "repair_fault")
    assert cure["text"].startswith("Have the standing fault at terminal T1 repaired")

    repair = f"/faults/{Fault.objects.get().pk}/remove/"
    assert repair in admin.get(order.get_absolute_url()).content.decode()
    admin.post(repair)
    assert not Fault.objects.exists()
    assert now_servable() == [(order.pk, order.name)]
    assert plant.assign(order)[0]["status"] == "assigned"


def test_a_coarser_gauge_is_no_longer_than_it_need_be(plant):
    plant.start()
    # 2082.5 Ω against 2000; a foot of 24 for 26 gauge saves 0.0314 Ω: 2,628 ft, to the next 50.
    assert plant.assigned(makeup="25000 ft 26 ga")["p102"][0]["cures"][0].startswith(
        "Replace 2650 ft of the 26 ga with 24 ga"
    )
    assert Office.objects.get().ac_volts == 75  # trying cures changes nothing
