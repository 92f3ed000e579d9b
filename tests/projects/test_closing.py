"""Closing an office: on the sample plant, and in a small town."""

import random

import networkx
import pytest
from django.db import transaction

from carw.simulation.warning import snapshot
from carw.tables.problems import Conflict, Refusal
from orders.models import Order
from orders.operations.cancel import cancel
from orders.plant.models import CircuitOrder, EquipmentOrder
from orders.projects.proposing.closing import CLOSING
from orders.projects.proposing.closing_distances import Distances
from orders.projects.proposing.closing_links import Relinking
from records.models import Link, Office, Station, Unit
from records.store import saving
from tests.helpers import (
    BY,
    DIAL,
    SIREN,
    Plant,
    errors,
    exports,
    load,
    loaded_and_undone,
    received,
    spread,
)
from tests.projects.proposing import carry_out, left_out, proposed, told, wired


def close(office, *, stations=None, name="Work", **cells):
    return proposed(CLOSING, {"office": office, **cells}, stations=stations, name=name)


def links():
    return sorted(
        (str(link), link.type, "standby") if link.standby else (str(link), link.type)
        for link in Link.objects.all()
    )


def assert_closed(code, network="Town"):
    office = Office.objects.get(code=code)
    assert not office.stations.filter(status="working", kind__in=["BL", "BS", "dial"]).exists()
    assert not (office.units.exists() or office.links_in.exists() or office.links_out.exists())
    live = networkx.MultiGraph(
        [(k.source_id, k.target_id) for k in Link.objects.filter(standby=False)]
    )
    assert not live or networkx.is_forest(live)
    run = Plant().dry_run(network)
    assert (run["verdict"], errors(run)) == ("pass", [])


def without_orders_at(code):
    its_own = Order.objects.filter(office__code=code, status__in=["entered", "held", "assigned"])
    cancel(orders=[order.pk for order in its_own if order.item.startswith("CARW")], by=BY)


def test_the_hub_with_the_primary_dial_is_closed(sample):
    without_orders_at("SEA.PA")
    places = Station.objects.filter(status="working").values_list("address", "latitude", "exchange")
    before = list(places)
    close("SEA.PA")
    for order in Order.objects.filter(action="move"):
        # A siren must be disconnected for its test (PP 6.05). Nobody else is visited.
        assert order.assignment["visit"] == (order.item == "CARW PU B ALARM SIG RLY")
    carry_out()
    assert_closed("SEA.PA", "Puget Sound")
    assert list(places.all()) == before
    assert wired(1).office == wired(1, "dial").office
    assert wired(1, "dial").loop.ohms <= 1500
    assert wired(1018, "BS").line.unit.timing == (4, 4)
    assert wired(1005).makeup.endswith(" + 150 ft drop") and wired(1005).estimated
    assert ("SEA.CH:SEA.MA", "two-way") in links()


def test_an_office_in_the_middle_of_a_chain_is_closed_with_faults_standing(sample):
    without_orders_at("SEA.CH")
    town = Plant()
    town.add("faults", fault="open", subject="BL-1107 SEA.CH")
    close("SEA.CH")
    carry_out()
    assert_closed("SEA.CH", "Puget Sound")
    assert {("SEA.PA:TAC.MA", "two-way"), ("SEA.PA:KEN.UL", "one-way")} <= set(links())


@pytest.mark.parametrize("code", spread(["SEA.MA", "SEA.EA", "SEA.SU", "KEN.UL", "AUB.TE"], 5))
def test_other_offices_of_the_sample_are_closed(sample, code):
    without_orders_at(code)
    answer = close(code)
    carry_out()
    assert_closed(code, "Puget Sound")
    if code == "SEA.MA":
        assert "keeps 18 boxes" in told(answer)
        assert ("SEA.PA:TAC.MA", "two-way", "standby") in links()


@pytest.fixture
def town(plant):
    """TWN.MA, with the dial, feeds TWN.EA over 2 miles, and that feeds TWN.FA over 322 Ω."""
    plant.start(unit={"lines": 50}, dial=False).station(4999, **DIAL, unit="", options="")
    for code in ("TWN.EA", "TWN.FA"):
        plant.office(code, unit={"siren_lines": 5, "siren_on": 6, "siren_off": 4})
    plant.add("links", **{"from": "TWN.MA", "to": "TWN.EA"}, type="one-way", miles=2)
    plant.add("links", **{"from": "TWN.EA", "to": "TWN.FA"}, type="one-way", ohms=322)
    plant.station(4999, line=1)
    plant.station(17, office="TWN.EA", line=1, makeup="5000 ft 24 ga + 100 ft drop", loop_ohms="")
    plant.station(30, office="TWN.FA", line=1)
    return plant


def test_without_positions_the_link_is_added_to_the_present_loop(town):
    """2 miles of 26 gauge is 883 Ω; with 259.5 and 4.3 that is within 1300 Ω."""
    close("TWN.EA")
    carry_out()
    assert_closed("TWN.EA")
    assert wired(17).makeup == "10600 ft 26 ga + 5000 ft 24 ga + 100 ft drop"
    # 322 Ω is at most 20,000 ft, or 3.8 miles.
    assert (str(Link.objects.get()), Link.objects.get().miles) == ("TWN.MA:TWN.FA", 5.8)


def test_a_position_gives_the_loop(town):
    """A hundredth of a degree of latitude is 3,644 ft at 41°; twice that is 7,300, rounded up."""
    town.edit(Office.objects.get(code="TWN.FA"), latitude=41, longitude=-100)
    town.edit(wired(17).station, latitude=41.01, longitude=-100)
    close("TWN.EA", route_factor=2)
    assert Order.objects.get().makeup == "7300 ft 26 ga + 100 ft drop"


def test_the_receiving_office_gets_the_lines_timing_and_supply_that_it_needs(town):
    town.edit(Office.objects.get(code="TWN.MA"), ringing_ma=20)
    rows = [
        {"station": 100 + n, "office": "TWN.EA", "unit": "1", "line": n}
        | {"options": "N Q" if n <= 50 else "V"}
        | {"item": "CARW BL REC", "customer": "Mill", "loop_ohms": 100, "call_number": "5-0150"}
        for n in range(2, 53)
    ]
    saving.add(kind=town.kind("stations"), rows=rows, by=BY)
    town.station(18, office="TWN.EA", line=1, options="", **SIREN)
    close("TWN.EA", to="TWN.MA")
    carry_out()
    assert_closed("TWN.EA")
    unit = Unit.objects.get(office__code="TWN.MA")
    assert (unit.lines, unit.siren_lines, unit.timing) == (100, 5, (6, 4))


def test_a_dial_that_goes_down_a_chain_makes_it_two_way(town):
    close("TWN.MA", to="TWN.FA")
    carry_out()
    assert_closed("TWN.MA")
    assert links() == [("TWN.EA:TWN.FA#2", "two-way")]


def test_a_station_that_nothing_can_serve_keeps_the_office_open(town):
    town.station(18, office="TWN.EA", line=2, loop_ohms=1290)
    answer = close("TWN.EA")
    assert "nearest miss is TWN.MA" in left_out(answer)["BL-0018 TWN.EA"]
    assert not CircuitOrder.objects.exists() and not EquipmentOrder.objects.exists()
    carry_out()
    assert town.dry_run()["verdict"] == "pass"


def test_open_orders_are_named_and_the_closing_is_finished_later(town):
    town.station(18, office="TWN.EA", line=2)
    change = town.alter("change", 18, office="TWN.EA", extension="ringer")
    new = town.order(office="TWN.EA", station=19)
    town.order(station=20)
    answer = close("TWN.EA")
    assert left_out(answer).keys() == {"BL-0018 TWN.EA", "BL-0019 TWN.EA"}
    assert "keeps its links and units" in told(answer)
    carry_out()
    town.carry_out(change)
    town.cancel(new)
    close("TWN.EA", name="Rest")
    carry_out("Rest")
    assert_closed("TWN.EA")


def test_a_selection_takes_a_dial_with_its_set_and_removes_nothing(town):
    answer = close("TWN.MA", stations=[wired(4999).station_id, wired(30).station_id])
    assert "go along: BL-4999 TWN.MA dial" in told(answer)
    assert "Passed over" in told(answer)
    carry_out()
    assert wired(4999, "dial").office.code == "TWN.EA"
    assert Unit.objects.count() == 3
    assert town.dry_run()["verdict"] == "pass"


def test_no_station_goes_where_a_fault_keeps_the_signals_out(town):
    town.add("faults", fault="cut", subject="TWN.EA:TWN.FA")
    answer = close("TWN.EA")
    assert "No station goes to TWN.FA" in told(answer)
    carry_out()
    assert_closed("TWN.EA")


def test_a_closing_that_a_fault_stands_in_the_way_of_says_so(town):
    town.add("faults", fault="cut", subject="TWN.MA:TWN.EA")
    assert "Have that mended first" in left_out(close("TWN.MA"))["BL-4999 TWN.MA dial"]


def test_a_fault_in_a_set_goes_along_and_is_named(town):
    town.add("faults", fault="ringer", subject="BL-0017 TWN.EA")
    assert "must be cleared before the test" in told(close("TWN.EA"))


def test_a_dead_office_is_closed(town):
    town.add("faults", fault="dead", subject="TWN.EA")
    close("TWN.EA")
    carry_out()
    assert received(town.dry_run())["BL-0030 TWN.FA"] == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("cells", "why"),
    [
        ({"office": "TWN.EE"}, r"no office TWN.EE. Did you mean"),
        ({"office": "TWN.EA", "to": "TWN.MA, TWN.EA"}, "the office that closes"),
        ({"office": "TWN.EA", "to": "OUT.MA"}, "not in the network and numbering area"),
    ],
)
def test_what_cannot_be_asked_is_refused(town, cells, why):
    town.office("OUT.MA", numbering_area="Outer")
    with pytest.raises(Refusal, match=why):
        close(**cells)


def move_both(town, *offices):
    rows = [
        {"action": "move", "station": 4999, "item": item, "office": office, "loop_ohms": 300}
        for item, office in zip(["CARW BL REC", DIAL["item"]], offices, strict=False)
    ]
    return saving.add(kind=town.kind("orders"), rows=rows, by=BY).records


@pytest.mark.parametrize("offices", [["TWN.EA"], ["TWN.EA", "TWN.FA"], ["TWN.EA", "TWN.MA"]])
def test_a_set_does_not_move_without_its_dial(town, offices):
    with pytest.raises(Refusal, match="share an office"):
        move_both(town, *offices)


def test_a_dial_and_its_set_are_apart_only_until_the_second_move_is_completed(town):
    first, second = move_both(town, "TWN.EA", "TWN.EA")
    with pytest.raises(Refusal, match="share an office"):
        town.edit(first, office="TWN.FA")
    with pytest.raises(Conflict, match="together with SO-2"):
        town.cancel(first)
    town.carry_out(first)
    with pytest.raises(Conflict, match="The other has moved"):
        town.cancel(second)
    town.edit(wired(4999).station, access="Janitor")
    assert loaded_and_undone({f"{name}.csv": text for name, text in exports().items()})


def test_such_an_export_loads_into_an_empty_home_but_not_without_its_orders(plant):
    with transaction.atomic():
        plant.start().station(4999, line=1)
        plant.office("TWN.EA", link_from="TWN.MA")
        plant.carry_out(move_both(plant, "TWN.EA", "TWN.EA")[0])
        files = {f"{name}.csv": text for name, text in exports().items()}
        transaction.set_rollback(True)
    assert loaded_and_undone(files)
    del files["orders.csv"]
    assert "Number 4999 is in use at" in str(load(files).problems[0])


def ways(links):
    graph = networkx.DiGraph([(k.source, k.target) for k in links])
    graph.add_edges_from((k.target, k.source) for k in links if k.two_way)
    return graph


def reached(graph, office):
    return {office} | (networkx.descendants(graph, office) if office in graph else set())


def test_on_any_tree_every_dial_reaches_whom_it_did_and_no_ring_is_made():
    for seed in range(400):
        dice = random.Random(seed)
        codes = [f"O{n}" for n in range(dice.randint(3, 9))]
        old = []
        for n, code in enumerate(codes[1:], 1):
            two_way = dice.random() < 0.5
            old.append(snapshot.Link(f"L{n}", dice.choice(codes[:n]), code, two_way))
        dials = {codes[0], dice.choice(codes)}
        closing = dice.choice(codes)
        receivers = dice.sample([code for code in codes if code != closing], 2)
        offices = {
            code: snapshot.Office(code, 75, dials=(snapshot.Dial(code),) if code in dials else ())
            for code in codes
        }
        places = {
            c: Office(latitude=dice.uniform(47, 47.4), longitude=dice.uniform(0, 0.4))
            for c in codes
        }
        plant = snapshot.Plant("Town", "1959", offices, tuple(old))
        plan = Relinking(plant, Distances(places, old, 1.3), closing, True, (), ())
        plan.plan(receivers[:1] if closing in dials else [], receivers)
        kept = [k for k in old if k not in plan.replaced and closing not in (k.source, k.target)]
        new = kept + plan.added
        for dial in dials:
            before = reached(ways(old), dial)
            wanted = before | set(receivers) if closing in before else before
            home = receivers[0] if dial == closing else dial
            assert wanted - {closing} <= reached(ways(new), home), seed
        assert not plan.unmet, seed
        for part in networkx.strongly_connected_components(ways(new)):
            within = [k for k in new if {k.source, k.target} <= part]
            assert len(within) == len(part) - 1, seed
