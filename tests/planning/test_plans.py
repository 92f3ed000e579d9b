"""From a list of places, or a graph, to a network."""

import io
import json
import math

import networkx as nx
import pytest

from carw.planning.geodesy import Point, chord_miles, miles
from carw.tables.problems import Refusal
from orders.planning.graphs import GraphOptions
from orders.planning.planner.siting import fewest_sites
from records.backbone.maps import network_map
from records.backbone.queries import advice, backbone_of
from records.models import Link, Network, Office, Station
from tests.helpers import SAMPLE, SIREN, causes, errors, exports, load
from tests.planning.lists import MILE, STATED, north, planned


@pytest.mark.parametrize(
    ("one", "other", "metres"),
    [
        ((0, 0), (0, 1), 111_319.5),  # a degree of the equator: 6,378,137 m × π / 180
        ((0, 0), (90, 0), 10_001_966),  # the meridian quadrant
        ((44.5, 7), (45.5, 7), 111_132),  # a degree of latitude at 45°
        (
            (-37.95103342, 144.42486789),
            (-37.65282114, 143.92649554),
            54_972.3,
        ),  # Flinders Peak to Buninyong
        ((0, 179.5), (0, -179.5), 111_319.5),
    ],
)
def test_distances(one, other, metres):
    assert miles(Point(*one), Point(*other)) * 1609.344 == pytest.approx(metres, rel=1e-5)
    assert metres > 1e6 or chord_miles([one], [other])[0, 0] * 1609.344 == pytest.approx(
        metres, rel=1e-4
    )


def test_each_place_takes_the_finest_gauge_from_the_nearest_office_that_can_serve_it(plant):
    plant.start(latitude=0, longitude=10)
    plant.office(
        "TWN.NO", latitude=19 * MILE, longitude=10, ac_volts=65, earth_volts=0, link_from="TWN.MA"
    )
    before = exports()
    sites = planned(north(2, 5, -15, 9.8, 18, -21), assumptions={"new_offices": "no"})["sites"]
    # Against 2000 Ω: 2 miles × 1.3 is 13,800 ft, and 1149.5 Ω on 26 gauge.
    assert [(s["office"], s["makeup"][-5:], s["servable"]) for s in sites] == [
        ("TWN.MA", "26 ga", True), ("TWN.MA", "24 ga", True), ("TWN.MA", "19 ga", True),
        ("TWN.MA", "19 ga", True),  # nearer TWN.NO, which has only 1000 Ω
        ("TWN.NO", "26 ga", True), ("TWN.MA", "19 ga", False),
    ]  # fmt: skip
    assert (sites[0]["loop_ohms"], sites[0]["limit_ohms"], sites[0]["estimated"]) == (
        1149.5,
        2000,
        True,
    )
    assert "321.6 Ω over the limit of 2000 Ω" in sites[5]["reason"]  # 144,200 ft of 19 gauge
    assert exports() == before


def test_as_few_offices_as_will_do():
    # Taking the site that covers most, at 5, would leave both ends to be covered apart.
    points = [Point(d * MILE, 10) for d in (0, 2.5, 4, 4.5, 5, 5.5, 6, 7.5, 10)]
    assert fewest_sites(points, [2.6] * 9) == [1, 7]


@pytest.mark.parametrize(
    ("item", "edition"),
    [
        ("CARW BL REC", "1959"),
        ("CARW BL REC (Restrict 1)", "colour"),
        (SIREN["item"], "1959"),
        (SIREN["item"], "cdw"),
    ],
)
def test_from_an_empty_home_to_a_passing_dry_run(plant, item, edition):
    text = north(*[n / 10 for n in range(1, 71)], 60, 61, 400)
    brief = {
        "item": item,
        "edition": edition,
        "defaults": STATED | {k: str(v) for k, v in SIREN.items() if k != "item"},
    }
    result = planned(text, True, **brief)
    reached = 72 + (edition == "cdw")  # only a telegraph converter spans 340 miles
    assert ([site["servable"] for site in result["sites"]].count(True), Office.objects.count()) == (
        reached,
        reached - 70,
    )
    first = result["equipment"][0]
    assert (
        sum(unit["siren_lines" if item == SIREN["item"] else "lines"] for unit in first["units"])
        >= 70 * 1.2
    )
    assert {result["status"] for result in plant.assign()} == {"assigned"}
    plant.complete()
    run = plant.dry_run()
    assert (errors(run), len(run["stations"]), "are estimates" in run["notices"][-1]) == (
        [],
        reached,
        True,
    )
    before = exports()
    assert [s["servable"] for s in planned(text, True, **brief)["sites"]] == [
        s["servable"] for s in result["sites"]
    ]
    assert exports() == before


def test_an_existing_office_is_extended_and_an_estimate_lasts_until_measured(plant):
    plant.start(latitude=0, longitude=10, unit={"lines": 50}, ringing_ma=100)
    result = planned(north(*[1] * 60), True)
    assert [(u["work"], u["lines"]) for u in result["equipment"][0]["units"]] == [("extend", 100)]
    assert (Office.objects.get().ringing_ma, result["control_point"]) == (100, None)
    assert all(each["estimated"] and each["line"] for each in plant.assign())
    plant.complete()
    assert Office.objects.get().ringing_ma == 360
    station = Station.objects.get(number=1)
    assert "(estimate)" in network_map(Network.objects.get())["stations"][0]["name"]
    plant.edit(station, loop_ohms=600)
    assert not Station.objects.get(number=1).wired.is_estimate


def test_what_the_list_does_not_say_holds_the_order(plant):
    result = planned((SAMPLE / "places.csv").read_text(), True, defaults={})
    assert (
        "1 order will be held without nearest telephone, mounting and key holder"
        in result["notices"][-1]
    )
    assert [causes(each) for each in plant.assign()] == [["no_call_number", "missing_details"]] + [
        []
    ] * 24


@pytest.mark.parametrize(
    ("text", "more"),
    [
        ("Site Name;Y;X\nA;47,5;-122,25\n", {}),
        ('Nombre;geo_point_2d;X;Y\nA;"47.5, -122.25";726688.9;4373145.1\n', {}),
        ("name,wkt\nA,POINT (-122.25 47.5)\n", {}),
        ("name,latitude,longitude\nA,47°30' N,122°15'0\" W\n", {}),
        (
            "id,who,up,across\n1,A,47.5,-122.25\n",
            {"columns": {"customer": "who", "latitude": "up", "longitude": "across"}},
        ),
        (
            json.dumps(
                {
                    "type": "FeatureCollection",
                    "features": [
                        {"properties": {"name": "A"}, "geometry": {"coordinates": [-122.25, 47.5]}}
                    ],
                }
            ),
            {"file": "a.geojson"},
        ),
    ],
)
def test_places_under_their_usual_headers(db, text, more):
    (site,) = planned(text, **more)["sites"]
    assert (site["customer"], site["latitude"], site["longitude"], site["servable"]) == (
        "A",
        47.5,
        -122.25,
        True,
    )


def test_a_bad_row_does_not_stop_the_others(db):
    rows = [
        "39.4,-0.4",
        "39.5,-0.4",
        "39.45,-0.35",
        "-0.4,39.5",
        "-122.3,47.6",
        "4373145,726688",
        ",",
        "north,1",
    ]
    sites = planned("name,lat,lng\n" + "".join(f"P,{row}\n" for row in rows))["sites"]
    assert [site["servable"] for site in sites] == [True] * 3 + [False] * 5
    for site, word in zip(
        sites[3:],
        ["swapped", "swapped", "projected", "no coordinates", "Expected degrees"],
        strict=True,
    ):
        assert word in site["reason"]
    with pytest.raises(Refusal, match="--column latitude=NAME"):
        planned("name,where\nA,here\n")


def graph_files(graph):
    nx.write_graphml(graph, xml := io.BytesIO())
    nodes = "".join(
        f"node [ id {n}"
        f" {' '.join(f'{k} {json.dumps(v, ensure_ascii=False)}' for k, v in d.items())} ]\n"
        for n, d in graph.nodes(data=True)
    )
    edges = "".join(f"edge [ source {a} target {b} ]\n" for a, b in graph.edges())
    return {"g.graphml": xml.getvalue(), "g.gml": f"graph [\n{nodes}{edges}]"}


@pytest.mark.parametrize("file", ["g.graphml", "g.gml"])
def test_a_graph_becomes_a_tree_of_least_depth(db, file):
    """A ring of five with a parallel link and a tail; and, apart, a pair without coordinates."""
    graph = nx.MultiGraph([(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (0, 1), (2, 5), (6, 7)])
    for node, (name, distance) in enumerate(
        zip(["Moses Lake", "B", "B", "Évora", "E", "F"], [0, 10, 40, 110, 20, 200], strict=True)
    ):
        graph.add_node(node, label=name, Latitude=distance * MILE, Longitude=10.0)
    files, options = {file: graph_files(graph)[file]}, GraphOptions("G")
    notices = " ".join(load(files, graph=options).notices)
    assert all(
        words in notices
        for words in (
            "1 name repeated",
            "2 offices without coordinates",
            "2 separate pieces",
            "1 parallel link",
        )
    )
    assert {str(link): (link.facility, link.standby) for link in Link.objects.all()} == {
        "B:MOSES.LAKE": ("pair", False),
        "B:MOSES.LAKE#2": ("pair", True),
        "B:B.2": ("side", False),
        "B.2:EVORA": ("phantom", False),
        "E:EVORA": ("phantom", False),
        "E:MOSES.LAKE": ("side", True),
        "B.2:F": ("phantom", False),
        "6:7": ("pair", False),
    }
    found = advice(backbone_of(Network.objects.get()))
    assert found["pieces"][0] == {
        "control_point": "B.2",
        "has_dial": False,
        "dial_on_order": False,
        "depth": 2,
        "offices": 6,
    }
    assert [link["link"] for link in found["out_of_range"]] == ["B.2:F"]
    assert found["alternates"][0] == {"office": "MOSES.LAKE", "protects": "2 offices"}
    assert found["repeaters"]["B.2"] == {"balanced-loop repeater": 2, "open-and-closed repeater": 1}
    assert math.isclose(Link.objects.get(facility="pair", circuit=2).miles, 10, rel_tol=0.005)
    assert load(files, graph=options).changes == []


@pytest.mark.parametrize(
    ("files", "network", "why"),
    [
        ({"a.gml": "graph [ node [ id 0 ] ]"}, "", "--network"),
        ({"a.gml": "graph [ node"}, "G", "not a graph"),
        ({"a.graphml": "<graphml"}, "G", "not a graph"),
    ],
)
def test_graphs_that_are_refused(db, files, network, why):
    assert why in str(load(files, graph=GraphOptions(network)).problems[0])
    assert not Network.objects.exists()


def test_a_live_tree_avoids_a_link_that_carries_no_pulses(db):
    """Alder is 120 miles from Cedar, and a phantom spans 100. Dale has no other way in."""
    graph = nx.MultiGraph([(0, 1), (1, 2), (0, 2), (0, 3), (0, 4), (2, 5)])
    places = {"Alder": 0, "Birch": 60, "Cedar": 120, "Elm": -1, "Fir": -2, "Dale": 300}
    for node, (name, distance) in enumerate(places.items()):
        graph.add_node(node, label=name, Latitude=distance * MILE, Longitude=10.0)
    load({"g.gml": graph_files(graph)["g.gml"]}, graph=GraphOptions("G"))
    assert [str(link) for link in Link.objects.filter(standby=True)] == ["ALDER:CEDAR"]
