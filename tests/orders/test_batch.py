"""The best batch, against an exhaustive search; and evening a unit's loads."""

import random
from itertools import combinations, product

import pytest

from carw.practice.cables import TerminalState
from carw.practice.items import parse_item
from carw.practice.makeup import parse_makeup
from carw.practice.signals import Edition
from carw.practice.sirens import Timing
from carw.simulation.warning.snapshot import Office, Unit
from orders.assigner import decide as deciding
from orders.assigner.proof import as_decided
from orders.assigner.state import OfficeState, Request, UnitState
from orders.operations.rebalance import rebalance_office
from records import models
from records.proof.picture import OfficePicture
from records.proof.station_test import station_tests
from tests.helpers import BY, SIREN
from tests.orders.test_assignment import enter
from tests.practice import tables
from tests.simulation.plants import FULL


def test_sixty_unrestricted_orders_leave_room_for_forty_restricted(plant):
    plant.start()
    results = plant.assign(
        *enter(
            plant,
            [{"loop_ohms": 500}] * 60
            + [{"loop_ohms": 500, "item": "CARW BL REC (Restrict 1)"}] * 40,
        )
    )
    assert sorted(result["line"] for result in results) == list(range(1, 101))
    assert max(result["line"] for result in results[60:]) <= 50
    plant.complete()
    assert [f["code"] for f in plant.dry_run()["findings"]] == ["no_indicator"]


def test_plain_rotation_stands_where_nothing_would_be_gained(plant, monkeypatch):
    plant.start()
    monkeypatch.setattr(
        deciding, "best_batch", None
    )  # an order that can never be served needs no solver
    results = plant.assign(*enter(plant, [{"loop_ohms": ohms} for ohms in (1, 1, 9999, 1)]))
    assert [result["line"] for result in results] == [1, 2, None, 3]


def test_a_full_unit_keeps_rotation_and_holds_the_last(plant):
    plant.start(unit={"type": 8, "lines": 4})
    assert [r["line"] for r in plant.assign(*enter(plant, [{"loop_ohms": 1}] * 6))] == [
        1,
        2,
        3,
        4,
        None,
        None,
    ]


def test_a_bell_makes_way_for_a_siren(plant):
    plant.start(unit={"siren_lines": 5})
    results = plant.assign(plant.order(item="CARW B-S"), plant.order(**SIREN))
    assert [result["status"] for result in results] == ["assigned"] * 2
    plant.complete()
    assert plant.dry_run()["verdict"] == "pass"


def small_office(chance):
    """Most lines are defective, so that a few orders have to compete for the rest."""
    units, spare = [], {}
    for name in "12"[: chance.randint(1, 2)]:
        kind, lines = chance.choice([("200", 100), ("200", 100), ("8", 4), ("5", 3)])
        some = [1, 2, 3, 51, 52] if lines == 100 else range(1, lines + 1)
        good = {("BL", n) for n in chance.sample(some, chance.randint(2, 3))}
        good |= {("BS", n) for n in chance.sample(range(1, 6), chance.randint(1, 2))}
        every = {("BL", n) for n in range(1, lines + 1)} | {("BS", n) for n in range(1, 6)}
        units.append(
            UnitState(
                Unit(name, kind, lines, siren_lines=5, dc_test_lines=chance.choice([0, 3])),
                frozenset(every - good),
            )
        )
        spare[name] = good
    cable = parse_makeup("100 ft drop")
    terminals = {
        "A": TerminalState("A", "1", range(1, 4), cable),
        "B": TerminalState("B", "1", range(chance.randint(1, 3), 6), cable),
    }
    spec = Office("O", 75, 5, ringing_ma=chance.choice([None, 20, 30]))
    return OfficeState(spec, Edition.CDW, units=units, terminals=terminals), spare


def small_order(chance, number):
    item = chance.choice(
        ["CARW BL REC"] * 3
        + ["CARW BL REC (Restrict 1)"] * 2
        + ["CARW PU B ALARM SIG RLY"] * 2
        + ["CARW B-S", "CARW BL CONT D"]
    )
    item = parse_item(item)
    return Request(
        f"SO-{number}", number, f"BL-{number:04d} O", "O", item,
        extension=chance.choice(["none", "none", "indicator"]) if item.kind == "BL" else "none",
        timing=Timing(chance.choice([4, 6]), 4) if item.apparatus == "relay" else None,
        share=chance.random() < 0.4, terminal=chance.choice(["", "", "A", "B"]),
        measured=chance.choice([300, 300, 1400, 1900] if item.kind != "dial" else [300]),
    )  # fmt: skip


def can_serve(office, spare, orders):
    """Try every line and every pair for every order."""
    units = {unit.name: unit.spec for unit in office.units}

    def places(order):
        if order.kind == "dial":
            return [(None, None)]
        return [(name, n) for name, good in spare.items() for kind, n in good if kind == order.kind]

    def lines_work(chosen):
        placed = list(zip(orders, chosen, strict=True))
        phases, used = [0, 0], dict.fromkeys(units, 0)
        for index, (order, (name, line)) in enumerate(placed):
            if order.kind == "dial":
                continue
            unit, beside = (
                units[name],
                [
                    n
                    for n, (o, p) in enumerate(placed)
                    if p == (name, line) and o.kind == order.kind
                ],
            )
            if order.kind == "BS":
                timings = {o.timing for o, p in placed if p[0] == name and o.timing}
                if len(timings) > 1 or len(beside) > 5 or (index != beside[0] and not order.share):
                    return False
                if order.measured > tables.SIRENS[line <= unit.dc_test_lines][len(beside) - 1]:
                    return False
                continue
            if len(beside) > 1 or (order.item.denied and (unit.type != "200" or line > 50)):
                return False
            if order.measured > tables.limit(
                "cdw", 2 if unit.type == "200" else 4, 75, 5, 15, order.extension
            ):
                return False
            draw = 1 + (order.extension != "none")
            used[name] += draw if office.edition == "1959" else 1  # CDW Table A note 1
            for phase in (0, 1) if unit.type == "5" else (line % 2,):
                phases[phase] += 10 * draw
        return all(used[n] <= units[n].lines for n in units) and max(phases) <= (
            office.spec.ringing_ma or 999
        )

    def pairs_work(chosen):
        options = []
        for order, (name, _) in zip(orders, chosen, strict=True):
            if order.terminal:
                other = office.terminals["AB"[order.terminal == "A"]].pairs
                pairs = [
                    p
                    for p in office.terminals[order.terminal].pairs
                    if order.kind != "dial" or p not in other
                ]
                options.append(
                    list(
                        combinations(
                            pairs, 2 if order.kind == "BL" and units[name].type != "200" else 1
                        )
                    )
                )
        return any(
            len({p for each in way for p in each}) == sum(map(len, way))
            for way in product(*options)
        )

    return any(
        lines_work(chosen) and pairs_work(chosen) for chosen in product(*map(places, orders))
    )


def test_the_batch_serves_exactly_what_an_exhaustive_search_serves():
    rescued = 0
    for seed in range(1500 if FULL else 200):
        chance = random.Random(seed)
        office, spare = small_office(chance)
        orders = [small_order(chance, number) for number in range(1, chance.randint(4, 8))]
        best = []
        for order in orders:
            best += [order] * can_serve(office, spare, [*best, order])
        _, decisions = deciding.decide(office, orders)
        assert [d.request for d in decisions if d.placement] == best, seed
        units = [unit.spec._replace(defective=unit.defective) for unit in office.units]
        picture = OfficePicture(1, office.spec, office.edition, units=units, cables=office.cables)
        assert station_tests(picture, as_decided(1, decisions)) == {}, seed
        pairs = [pair for d in decisions if d.placement for pair in d.placement.choice.pairs]
        assert len(pairs) == len(set(pairs))
        rescued += any(
            "rest of its batch" in " ".join(d.placement.reasons) for d in decisions if d.placement
        )
    assert rescued >= 10


@pytest.mark.parametrize(
    ("extensions", "moves"),
    [(["none"] * 6, 3), (["ringer"] * 2 + ["none"] * 4, 2), (["ringer"] * 3, 1), (["none"], 0)],
)
def test_the_fewest_change_orders_even_a_unit(plant, extensions, moves):
    plant.start()
    for n, extension in enumerate(extensions):
        plant.station(
            n + 1, line=2 * n + 1, extension=extension, item="CARW BL REC (Restrict 1)", options="Q"
        )
    office = models.Office.objects.get()
    assert len(rebalance_office(office=office, by=BY, apply=True)) == moves
    plant.assign()
    plant.complete()
    # Three loads of two can come no nearer than two apart.
    found = {finding["code"] for finding in plant.dry_run()["findings"]} - {"no_indicator"}
    assert found == ({"unbalanced"} if extensions == ["ringer"] * 3 else set())
