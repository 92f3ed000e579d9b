"""A dry run in shares of the offices. The judge is the run of the whole network at once."""

import json

import pytest

from orders.operations import dryruns
from records.models import Network
from records.proof import shares
from records.proof.subjects import Question
from records.store import feed
from records.store.bulk import as_json
from tests.helpers import BY, SIREN, errors, load

FAULTS = [
    [],
    [("open", "BL-0021", "")],
    [("short", "BL-0041", "")],
    [("reversed", "BL-0011", ""), ("loop", "BL-0052", "2600")],
    [("strap", "BL-0032", "Q"), ("jumper", "BL-0051", "9")],
    [("cut", "TWN.1:TWN.2", "")],
    [("lost-pulse", "TWN.MA:TWN.1", "")],
    [("added-pulse", "TWN.3:TWN.4", ""), ("rco", "TWN.2/1", "")],
    [("dead", "TWN.3", "")],
    [("ac-volts", "TWN.5", "50"), ("dc-volts", "TWN.2", "30")],
    [("supply", "TWN.4", "10"), ("no-battery", "TWN.1", "")],
    [("timing", "TWN.5/1", "3/3"), ("out-of-service", "TWN.1/1", "")],
    [("open", "BL-4999", "")],
]


@pytest.fixture
def town(plant):
    """Two branches from TWN.MA: offices 1 and 2; and 3, 4 and 5. Each has two sets and a siren."""
    plant.start()
    for number, parent in enumerate(["MA", 1, "MA", 3, 4], 1):
        code = f"TWN.{number}"
        unit = {"siren_lines": 5, "siren_on": 6, "siren_off": 4}
        plant.office(code, link_from=f"TWN.{parent}", unit=unit)
        plant.station(number * 10 + 1, office=code, line=1)
        plant.station(number * 10 + 2, office=code, line=3, estimated="yes")
        plant.station(number * 10 + 3, office=code, line=1, options="", **SIREN)
    return plant


def told(run):
    """But for the order of what is said."""
    said = ("findings", "notices", "unchecked")
    return run | {"id": 0} | {name: sorted(map(json.dumps, run[name])) for name in said}


@pytest.mark.parametrize("faults", FAULTS, ids=lambda each: "+".join(f[0] for f in each))
def test_the_shares_tell_what_the_whole_does(town, monkeypatch, faults):
    for fault, subject, value in faults:
        town.add("faults", fault=fault, subject=subject, value=value)
    whole = town.dry_run(resilience=True)
    assert bool(errors(whole)) == bool(faults)
    monkeypatch.setattr(shares, "OFFICES", 1)
    assert told(town.dry_run(resilience=True)) == told(whole)


@pytest.mark.parametrize("share", [1, 600])
def test_a_write_across_shares_tells_of_each_station_that_it_affects(town, monkeypatch, share):
    """Without strap N, a set misses signal 1."""
    usual = {"item": "CARW BL REC", "customer": "School", "unit": 1, "line": 1, "loop_ohms": 500}
    town.station(24, office="TWN.2", line=5, options="Q")
    monkeypatch.setattr(shares, "OFFICES", share)
    rows = [
        usual | {"station": 11, "office": "TWN.1", "options": "Q"},
        usual | {"station": 24, "office": "TWN.2", "options": "N Q", "line": 5},
        usual | {"station": 31, "office": "TWN.3", "options": "N Q", "customer": "Mill"},
        usual | {"station": 44, "office": "TWN.4", "options": "N Q", "line": 5},
    ]
    impact = load({"stations.csv": rows}, rewire=True).impact
    assert [effect.station for effect in impact.lose] == ["BL-0011 TWN.1"]
    assert [effect.station for effect in impact.gain] == ["BL-0024 TWN.2", "BL-0044 TWN.4"]


def handed_on(network):
    for number, offices in enumerate(shares.divide(network)):
        share = shares.run_share(network, offices, first=not number)
        yield shares.Share.from_json(json.loads(as_json(share.as_json())))


def test_shares_that_workers_hand_on_lose_nothing(town, monkeypatch):
    town.add("faults", fault="open", subject="BL-0041")
    network = Network.objects.get()
    whole = dryruns.simulate(network, Question(), BY.at).report
    monkeypatch.setattr(shares, "OFFICES", 2)
    each = list(handed_on(network))
    report = dryruns.put_together(network, Question(), each, feed.settled(), BY.at).report
    assert len(each) == 3 and report.stations == whole.stations
    assert [f.as_json() for f in report.errors] == [f.as_json() for f in whole.errors]


def test_shares_of_a_plant_that_has_since_changed_give_no_pass(town, monkeypatch):
    monkeypatch.setattr(shares, "OFFICES", 2)
    network, since = Network.objects.get(), feed.settled()
    each = list(handed_on(network))
    town.add("faults", fault="open", subject="BL-0051")
    report = dryruns.put_together(network, Question(), each, since, BY.at).report
    assert [finding.subject for finding in report.errors] == ["BL-0051 TWN.5"]
