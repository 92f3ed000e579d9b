"""One order at a time: limits, options, timing, line and pairs."""

import random
import re

import pytest

from carw.practice import options
from carw.tables.problems import Refusal
from orders.models import DelayReport
from records.models import Circuit, LineCircuit, Office, Pair
from records.store import saving
from tests.helpers import BY, DIAL, SIREN, causes, errors, received
from tests.practice import tables


def enter(plant, rows):
    usual = {
        "item": "CARW BL REC",
        "customer": "School",
        "office": "TWN.MA",
        "call_number": "5-0150",
    }
    return saving.add(kind=plant.kind("orders"), rows=[usual | row for row in rows], by=BY).records


@pytest.mark.parametrize("edition", ["colour", "1959", "cdw"])
def test_every_cell_at_its_limit_and_one_ohm_over(plant, edition):
    plant.start(edition)
    places = {tuple(row[:3]) for row in tables.rows(tables.LATER) + tables.rows(tables.COLOUR)}
    places |= {
        (2, 72.5, 3),
        (2, 78, 7),
        (4, 73, 0),
        (2, 64, 0),
        (2, 91, 0),
    }  # between and beyond the rows
    rows, expected = [], []
    for number, (wires, volts, earth) in enumerate(sorted(places)):
        plant.office(
            f"O{number}", ac_volts=volts, earth_volts=earth, link_from="TWN.MA", unit=False
        )
        for name in "1" if wires == 2 else "12":
            plant.unit(
                office=f"O{number}",
                unit=name,
                **{"type": 200, "lines": 50} if wires == 2 else {"type": 8, "lines": 8},
            )
        for insulation in (15, 50):
            for extension in tables.EXTENSIONS:
                limit = tables.limit(edition, wires, volts, earth, insulation, extension)
                for ohms in (limit, limit + 1) if limit else (1,):
                    makeup = "1 ft 24 ga" if insulation == 50 else ""
                    rows.append(
                        {
                            "office": f"O{number}",
                            "loop_ohms": ohms,
                            "makeup": makeup,
                            "extension": extension,
                        }
                    )
                    expected.append((["over_limit"] * (ohms > limit), limit or None))
    results = plant.assign(*enter(plant, rows))
    assert [(causes(result), result["limit_ohms"]) for result in results] == expected
    plant.complete()
    assert plant.dry_run()["verdict"] == "pass"


@pytest.mark.parametrize("tested", [False, True])
def test_every_siren_cell_at_its_limit_and_one_ohm_over(plant, tested):
    plant.start("cdw", unit={"siren_lines": 5, "dc_test": tested})
    for line, limit in enumerate(tables.SIRENS[tested], 1):
        sharing = SIREN | {"line": line, "share": True}
        plant.assign(*[plant.order(**sharing, loop_ohms=100) for _ in range(line - 1)])
        assert plant.assigned(**sharing, loop_ohms=limit + 1)["status"] == "held"
        assert plant.assigned(**sharing, loop_ohms=limit)["limit_ohms"] == limit
    plant.complete()
    assert plant.dry_run()["verdict"] == "pass"


@pytest.mark.parametrize(
    ("restriction", "low", "high", "signals"),
    [
        ("", ["N", "Q"], ["W"], [1, 2, 3, 4]),
        ("1", ["Q"], None, [2, 3, 4]),
        ("2", ["N"], None, [1, 3, 4]),
        ("1-2", [], ["V"], [3, 4]),
    ],
)
def test_each_restriction_on_both_sides_of_line_50(plant, restriction, low, high, signals):
    plant.start()
    item = f"CARW BL REC (Restrict {restriction})" if restriction else "CARW BL REC"
    on_50, on_51 = plant.assigned(item=item, line=50), plant.assigned(item=item, line=51)
    assert on_50["options"] == low
    assert (on_51["options"], causes(on_51)) == ((high, []) if high else ([], ["no_line"]))
    plant.complete()
    assert list(received(plant.dry_run()).values()) == [signals] * (2 if high else 1)


def test_small_units_take_no_restriction(plant):
    plant.start(unit={"type": 8, "lines": 8})
    assert causes(plant.assigned(item="CARW BL REC (Restrict 1-2)")) == ["no_line"]


def test_all_53_timings_are_strapped_and_proved(plant):
    plant.start(unit=False)
    rows = [
        {"office": "TWN.MA", "unit": n + 1, "type": 8, "lines": 4, "siren_lines": 5}
        for n in range(53)
    ]
    units = saving.add(kind=plant.kind("units"), rows=rows, by=BY).records
    results = plant.assign(
        *enter(
            plant,
            [
                SIREN | {"siren_on": on, "siren_off": off, "loop_ohms": 9}
                for on, off in tables.TIMINGS
            ],
        )
    )
    assert [result["unit"] for result in results] == [unit.name for unit in units]
    assert plant.dry_run(pending=True)["verdict"] == "pass"
    plant.complete()
    assert [unit.timing for unit in plant.kind("units").records()] == tables.TIMINGS
    assert errors(plant.dry_run()) == []


def test_a_working_circuit_is_never_retimed(plant):
    plant.start(unit={"siren_lines": 5, "siren_on": 4, "siren_off": 4})
    plant.unit(unit=2, siren_lines=5, siren_on=6, siren_off=4)
    assert plant.assigned(**SIREN)["unit"] == "2"  # it has the setting already
    assert plant.assigned(**SIREN | {"siren_on": 8})["unit"] == "1"  # idle, so it is strapped
    assert causes(plant.assigned(**SIREN | {"siren_on": 4})) == ["no_timing"]
    assert (
        "6 s on, 6 s off"
        in plant.assigned(**SIREN | {"siren_on": 7, "siren_off": 7})["p102"][0]["message"]
    )
    assert plant.assigned(item="CARW B-S")["status"] == "assigned"


def test_sirens_share_a_line_only_where_allowed_and_asked(plant):
    plant.start("colour", unit={"siren_lines": 5})
    lines = [
        plant.assigned(**SIREN, loop_ohms=ohms, share=share)["line"]
        for ohms, share in ((1500, False), (100, False), (100, True), (100, True))
    ]
    assert lines == [1, 2, 1, 2]  # a third on line 1 would put its first station over 1400 Ω
    with pytest.raises(Refusal, match="shared"):
        plant.edit(Office.objects.get().network, edition="1959")


def test_the_1959_edition_never_shares(plant):
    plant.start(unit={"siren_lines": 5})
    assert [plant.assigned(**SIREN, share=True)["line"] for _ in range(2)] == [1, 2]


def test_extensions_count_for_balance_and_capacity(plant):
    plant.start(unit={"type": 5, "lines": 5})
    assert [
        plant.assigned(extension=e, loop_ohms=100)["line"] for e in ("indicator", "ringer", "none")
    ] == [1, 2, 3]
    assert causes(plant.assigned(extension="two-ringers", loop_ohms=100)) == ["no_line"]
    assert plant.assigned()["line"] == 4
    assert causes(plant.assigned()) == ["no_line"]


def test_service_comes_before_balance_with_a_notice(plant):
    plant.start(unit={"type": 8, "lines": 4})
    for line in LineCircuit.objects.filter(number__in=[2, 4]):
        plant.edit(line, defective="yes")
    second = [plant.assigned(), plant.assigned()][1]
    assert second["line"] == 3
    assert ["balance" in second["notices"][0], "last spare line" in second["notices"][1]] == [
        True,
        True,
    ]


@pytest.mark.parametrize(
    ("unit", "served"), [({}, 4), ({"continuous_4": True}, 2), ({"type": 5, "lines": 5}, 2)]
)
def test_the_ringing_supply_carries_one_phase_or_both(plant, unit, served):
    plant.start(unit=unit, ringing_ma=20)
    assert [plant.assigned()["status"] for _ in range(5)].count("assigned") == served


def test_the_first_order_waits_for_a_unit_and_a_link(plant):
    plant.start()
    plant.office("TWN.EA", unit=False)
    order = plant.order(office="TWN.EA", makeup="2 mi 22 ga")
    (report,) = plant.assign(order)[0]["p102"]
    assert (report["cause"], report["holds"], "2 mi 22 ga" in report["message"]) == (
        "first_in_area",
        True,
        True,
    )
    plant.unit(office="TWN.EA")
    assert causes(plant.assign(order)[0]) == ["first_in_area"]
    plant.add("links", **{"from": "TWN.MA", "to": "TWN.EA", "type": "one-way"})
    result = plant.assign(order)[0]
    assert (result["status"], [r["cause"] for r in result["p102"]]) == (
        "assigned",
        ["first_in_area"],
    )
    assert plant.assigned(office="TWN.EA")["p102"] == []
    plant.complete()
    assert not DelayReport.objects.filter(closed=None).exists()


def test_a_held_order_is_corrected_and_assigned_again(plant):
    plant.start(unit={"siren_lines": 5})
    order = plant.order(
        **SIREN | {"siren_plate": "", "call_number": "", "loop_ohms": 2701, "siren_amps": 5.5}
    )
    assert causes(plant.assign(order)[0]) == ["no_call_number", "missing_details", "over_limit"]
    plant.edit(order, siren_plate="5 hp", call_number="5-0150", loop_ohms=2700)
    result = plant.assign(order)[0]
    assert (result["status"], result["p102"], "further relay" in result["notices"][0]) == (
        "assigned",
        [],
        True,
    )


def test_numbers(plant):
    plant.start()
    names = [
        o.station_name
        for o in enter(
            plant,
            [
                {"loop_ohms": 1} | row
                for row in ({}, {"station": 1}, {"sector": "federal"}, {"exchange": "outer"})
            ],
        )
    ]
    assert names == ["BL-0002 TWN.MA", "BL-0001 TWN.MA", "BL-8000 TWN.MA", "4BL-0003 TWN.MA"]
    assert plant.order(station=1, **DIAL).station_name == "BL-0001 TWN.MA"
    plant.office("TWN.EA")
    plant.office("FAR.MA", numbering_area="far")
    assert plant.order(station=2, office="FAR.MA").number == 2
    for cells, why in (
        ({"station": 2, "office": "TWN.EA"}, "is taken"),
        ({"station": 2, "office": "TWN.EA", **DIAL}, "is taken"),
        ({"station": 8005, "sector": "state"}, "0001 to 4999"),
        ({"station": "BL-0077 TWN.EA"}, "names TWN.EA"),
    ):
        with pytest.raises(Refusal, match=why):
            plant.order(**cells)


def test_pairs(plant):
    plant.start(dial=False)
    plant.office("TWN.EA", unit={"type": 5, "lines": 5}, link_from="TWN.MA")
    terminal = plant.terminal(last_pair=5, bridged="pairs 1-2")
    plant.terminal("T2", first_pair=3, last_pair=3)
    plant.terminal(office="TWN.EA", last_pair=3)
    plant.add("pairs", office="TWN.MA", cable="7", pair=1, defective="yes")
    dial, set_ = (
        plant.assigned(terminal="T1", **DIAL),
        plant.assigned(terminal="t1", makeup="100 ft drop = 4 ohms"),
    )
    assert (dial["pairs"], set_["pairs"], set_["loop_ohms"], set_["limit_ohms"]) == (
        [4],
        [2],
        263.5,
        1300,
    )
    terminal.refresh_from_db()
    assert terminal.ssm
    assert Pair.objects.get(cable=terminal.cable, number=4).special_service
    assert plant.assigned(office="TWN.EA", terminal="T1")["pairs"] == [1, 2]
    assert causes(plant.assigned(office="TWN.EA", terminal="T1")) == ["no_pairs"]


@pytest.mark.parametrize("wrong", [("N",), ("N", "Q"), ()])
def test_the_simulation_refuses_a_wrong_option_table(plant, monkeypatch, wrong):
    plant.start()
    orders = [plant.order(), plant.order(item="CARW BL REC (Restrict 1)")]
    monkeypatch.setitem(options.FIRST_GROUP_OPTIONS, (1,), wrong)
    sound, wrongly_strapped = plant.assign(*orders)
    assert (sound["status"], causes(wrongly_strapped)) == ("assigned", ["simulation"])
    message = wrongly_strapped["p102"][0]["message"]
    assert re.search(r"simulation refused.*BL-0002 TWN.MA (misses|receives)", message)
    assert [c.station.number for c in Circuit.objects.filter(state="reserved")] == [1]


@pytest.mark.parametrize("seed", range(6))
def test_random_orders(plant, seed):
    chance = random.Random(seed)
    edition, volts, earth = (
        chance.choice(["colour", "1959", "cdw"]),
        chance.choice([70, 75, 80]),
        chance.choice([0, 5]),
    )
    plant.start(edition, ac_volts=volts, earth_volts=earth)
    loads, taken = [0, 0], set()
    for _ in range(110):
        restriction, extension = (
            chance.choice(["", "", "1", "2", "1-2"]),
            chance.choice(["none"] * 6 + tables.EXTENSIONS),
        )
        ohms, item = (
            chance.randint(1, 1500),
            f"CARW BL REC{f' (Restrict {restriction})' * bool(restriction)}",
        )
        result = plant.assigned(item=item, extension=extension, loop_ohms=ohms)
        within = ohms <= tables.limit(edition, 2, volts, earth, 15, extension)
        usable = [n for n in range(1, 51 if len(restriction) == 1 else 101) if n not in taken]
        if result["status"] == "held":
            assert ("over_limit" in causes(result)) != within
            continue
        lighter = [n for n in usable if n % 2 == (loads[1] <= loads[0])]
        assert within
        assert result["line"] == (lighter or usable)[0]
        taken.add(result["line"])
        loads[result["line"] % 2] += 1 + (extension != "none")
    plant.complete()
    run = plant.dry_run()
    assert (run["verdict"], len(run["stations"])) == ("pass", len(taken))
    assert len(taken) > 30
