"""What a further link would buy, held to really adding it and failing each element in turn."""

import html
import json
import random
import re
from itertools import combinations

import pytest
from django.core.management import call_command

from carw.simulation.checks import best_links
from carw.tables.problems import Refusal
from orders.plant.models import CircuitOrder
from records.backbone.trying import best_links_of, try_link
from records.models import Link, Network, Station
from records.store.models import ChangeSet
from tests.helpers import DIAL, text_of
from tests.simulation.plants import FULL
from tests.web.pages import hidden_fields


def tried(source, target, **facts):
    return try_link(Network.objects.get(), {"from": source, "to": target} | facts)


def saved(trial):
    return {(c["element"], c["subject"]): c["stations_saved"] for c in trial["covers"]}


def codes(use):
    return [each["code"] for each in use["worse"]]


def link(plant, source, target, **cells):
    return plant.add("links", **{"from": source, "to": target, "type": "two-way"} | cells)


def grow(plant, code, parent, stations, **cells):
    plant.office(code, link_from=parent, **cells)
    for line in range(1, stations + 1):
        plant.numbered = getattr(plant, "numbered", 100) + 1
        plant.station(plant.numbered, office=code, line=line)


@pytest.fixture
def chain(plant):
    """The dial at TWN.MA, then TWN.A, TWN.B and TWN.C with 1, 2 and 3 stations."""
    plant.start(latitude=47, longitude=-122)
    for number, (code, parent) in enumerate(zip("ABC", ["MA", "A", "B"], strict=True), 1):
        place = {"latitude": 47 + number / 10, "longitude": -122}
        grow(plant, f"TWN.{code}", f"TWN.{parent}", number, **place)
    return plant


def test_a_link_to_the_end_of_a_chain_covers_all_that_lies_between(chain):
    before = ChangeSet.objects.count()
    trial = tried("twn.ma", "TWN.C")
    assert saved(trial) == {
        ("link", "TWN.A:TWN.MA"): 6, ("office", "TWN.A"): 5, ("link", "TWN.A:TWN.B"): 5,
        ("office", "TWN.B"): 3, ("link", "TWN.B:TWN.C"): 3,
    }  # fmt: skip
    # 0.3 degrees of latitude are 20.7 miles, and a route is 1.3 times as long: too far for a pair.
    assert (trial["link"]["facility"], trial["link"]["miles"]) == ("side", 26.9)
    assert (codes(trial["as_live"]), codes(trial["as_standby"])) == (["ring"], [])
    assert "patched in" in trial["as_standby"]["summary"]
    assert ChangeSet.objects.count() == before


def test_a_link_beyond_its_range_or_the_wrong_way_buys_nothing(chain):
    trial = tried("TWN.MA", "TWN.C", facility="pair")
    assert trial["covers"] == [] and codes(trial["as_standby"]) == ["link_over_limit"]
    assert tried("TWN.MA", "TWN.C", facility="pair", miles="15")["covers"]
    backwards = tried("TWN.C", "TWN.MA", type="one-way")
    assert backwards["covers"] == [] and "round a loop" in backwards["notices"][0]


def test_it_reaches_the_sound_stations_behind_a_cut(chain):
    chain.add("faults", fault="cut", subject="TWN.A:TWN.B")
    chain.add("faults", fault="open", subject="104")
    trial = tried("TWN.MA", "TWN.C")
    assert (trial["stations_reached"], trial["offices_reached"]) == (4, ["TWN.B", "TWN.C"])
    assert trial["covers"] == [] and codes(trial["as_live"]) == []


def test_a_live_link_that_a_relay_cannot_follow_silences_its_office(chain):
    chain.edit(Link.objects.get(target__code="TWN.C").target.units.get(), relay_option="T")
    trial = tried("TWN.MA", "TWN.C", type="one-way", miles=10, ohms=1300)
    assert codes(trial["as_live"]) == ["signal_missed", "link_over_limit"]
    assert "3 stations at TWN.C" in trial["as_live"]["worse"][0]["message"]
    assert codes(trial["as_standby"]) == ["link_over_limit"]
    assert ("office", "TWN.B") not in saved(trial)


def test_a_way_round_of_more_than_ten_links_is_a_warning(plant):
    plant.start()
    for side in "AB":
        for n in range(1, 7):
            grow(plant, f"TWN.{side}{n}", f"TWN.{side}{n - 1}" if n > 1 else "TWN.MA", 1)
    trial = tried("TWN.A6", "TWN.B6")
    assert codes(trial["as_standby"]) == ["too_many_links"]
    assert "TWN.A1, TWN.A2, TWN.B1 and TWN.B2." in trial["as_standby"]["worse"][0]["message"]
    assert "range was not checked" in trial["notices"][0]


@pytest.mark.parametrize(
    ("cells", "column"),
    [({"to": "TWN.MA"}, "to"), ({"to": "TWN.X"}, "to"), ({"from": ""}, "from"),
     ({"miles": "-1"}, "miles"), ({"facility": "radio"}, "facility")],
)  # fmt: skip
def test_bad_input_names_its_place(chain, cells, column):
    with pytest.raises(Refusal) as refusal:
        try_link(Network.objects.get(), {"from": "TWN.MA", "to": "TWN.C"} | cells)
    assert [problem.column for problem in refusal.value.problems] == [column]


def seeded(plant, chance, *, faults=True):
    plant.start()
    offices = ["TWN.MA"]
    for code in ("TWN.A", "TWN.B", "TWN.C", "TWN.D", "TWN.E"):
        grow(plant, code, "", chance.randint(1, 3))
        way = chance.choice(["two-way", "two-way", "one-way"])
        link(plant, chance.choice(offices[-2:]), code, type=way)
        offices.append(code)
    if chance.random() < 0.4:
        alternate = DIAL | {"item": "CARW BL CONT D ALT", "unit": "", "line": "", "options": ""}
        plant.station(4998, office=chance.choice(offices[1:]), **alternate)
    if faults:
        link(plant, *chance.sample(offices, 2), circuit=5, standby=chance.choice(["yes", "no"]))
        plant.add("faults", fault="open", subject=str(chance.randint(101, plant.numbered)))
        some = chance.choice(list(Link.objects.filter(standby=False, circuit=1)))
        fault = chance.choice(["cut", "lost-pulse", "dead"])
        plant.add(
            "faults", fault=fault, subject=some.target.code if fault == "dead" else f"{some}#1"
        )
    return offices


def warned(plant, dials, element=("", "")):
    """By the simulator: who gets every signal from some dial, with one element failed."""
    kind, name = element
    faults = {"link": [f"cut:{name}" + "#1" * ("#" not in name)], "office": [f"dead:{name}"]}
    return {
        station["station"]
        for dial in dials
        if dial != name
        for station in plant.dry_run(origin=dial, faults=faults.get(kind, []))["stations"]
        if station["received"] == [1, 2, 3, 4]
    }


@pytest.mark.parametrize("seed", range(60 if FULL else 6))
def test_the_answer_is_what_adding_the_link_and_failing_each_element_gives(plant, seed):
    chance = random.Random(seed)
    offices = seeded(plant, chance)
    source, target = chance.choice(offices[:3]), chance.choice(offices[3:])
    way = chance.choice(["two-way", "one-way"])
    trial = tried(source, target, type=way)

    dials = [str(each) for each in Station.objects.filter(kind="dial")]
    elements = [("link", str(each)) for each in Link.objects.filter(standby=False)]
    elements += [("office", code) for code in offices] + [("dial", name) for name in dials]
    today = warned(plant, dials)
    lost = {element: today - warned(plant, dials, element) for element in elements}
    circuit = trial["link"]["link"].partition("#")[2] or 1
    assert str(link(plant, source, target, type=way, circuit=circuit)) == trial["link"]["link"]
    kept = {e: lost[e] & warned(plant, dials, e) for e in elements if lost[e]}
    assert saved(trial) == {element: len(some) for element, some in kept.items() if some}
    for each in trial["covers"]:
        assert each["stations_lost"] == len(lost[each["element"], each["subject"]])
    now = warned(plant, dials)
    assert trial["stations_reached"] == len(now - today)
    assert ("signal_missed" in codes(trial["as_live"])) == bool(today - now)
    rings = [f["subject"] for f in plant.dry_run()["findings"] if f["code"] == "ring"]
    assert ("ring" in codes(trial["as_live"])) == (trial["link"]["link"] in rings)


def worth(trial):
    return trial["stations_reached"], sum(c["beyond_standbys"] for c in trial["covers"])


@pytest.mark.parametrize("seed", range(40) if FULL else [0, 1, 2, 39])
def test_the_first_offer_is_the_best_of_all_pairs(plant, seed):
    offices = seeded(plant, random.Random(seed), faults=bool(seed % 2))
    found = best_links_of(Network.objects.get())
    best = max(worth(tried(*pair)) for pair in combinations(offices, 2))
    assert max(map(worth, found["links"]), default=(0, 0)) == best
    assert not found["cut_short"]


def test_no_link_is_offered_for_what_a_standby_covers_or_nothing_spans(chain):
    first = best_links_of(Network.objects.get())["links"][0]["link"]
    assert (first["link"], first["standby"]) == ("TWN.C:TWN.MA", True)
    link(chain, "TWN.MA", "TWN.C", facility="side", standby="yes")
    grow(chain, "TWN.FAR", "TWN.C", 5, latitude=40, longitude=-100)
    assert best_links_of(Network.objects.get())["links"] == []
    assert "can already restore" in tried("TWN.MA", "TWN.B")["notices"][0]


def test_a_search_that_is_cut_short_says_so(chain, admin, monkeypatch):
    monkeypatch.setattr(best_links, "MOST_PAIRS", 2)
    assert "cut short" in text_of(admin.get(f"/networks/{Network.objects.get().pk}/backbone/best/"))


@pytest.mark.parametrize("page", ["backbone/best/", "backbone/?from=TWN.MA&to=TWN.C&standby=on"])
def test_the_button_leads_to_a_circuit_order_that_is_filled_in(chain, admin, page):
    text = admin.get(f"/networks/{Network.objects.get().pk}/{page}").content.decode()
    url = html.unescape(re.search(r'href="([^"]+)">Order it as a standby', text)[1])
    form = admin.get(url)
    typed = {field.name: field.value() or "" for field in form.context["form"]}
    admin.post(url, typed | hidden_fields(form)[0])
    order = CircuitOrder.objects.get()
    assert {order.source.code, order.target.code} == {"TWN.MA", "TWN.C"}
    assert (order.action, order.facility, order.standby) == ("add", "side", True)


def test_page_route_and_command_agree(chain, admin, capsys):
    at = f"networks/{Network.objects.get().pk}/backbone"
    call_command("backbone", "Town", "--try", "TWN.MA:TWN.C", "--standby", "--miles=9", "--json")
    answer = admin.get(f"/api/v1/{at}/try/?from=TWN.MA&to=TWN.C&standby=yes&miles=9").json()
    assert json.loads(capsys.readouterr().out) == answer and answer["link"]["facility"] == "pair"
    refused = admin.get(f"/{at}/?from=TWN.MA&to=TWN.X")
    assert refused.status_code == 400 and "Town has no office TWN.X" in text_of(refused)
    for wrong in (["--try", "TWN.MA"], ["--miles", "3"]):
        with pytest.raises(SystemExit, match="2"):
            call_command("backbone", "Town", *wrong)
