"""Seeded errors in a bay. The true plant is a table of stations, which the records get wrong."""

import io
import os
from random import Random

import pytest
from django.db import transaction

from orders.field.audits.operations import correct_records, load_audit
from records.models import Office
from records.store.ledger import Actor
from tests.helpers import SIREN, csv_bytes, errors, load, received

SEEDS = 300 if os.environ.get("CARW_TEST_FULL") else 6
LINES = [("1", "BL", n) for n in range(41, 61)] + [("2", "BL", n) for n in range(1, 6)]
LINES += [("1", "BS", n) for n in range(1, 6)]
ITEMS = {
    "N Q": "", "Q": " (Restrict 1)", "N": " (Restrict 2)", "": " (Restrict 1-2)",
    "W": "", "V": " (Restrict 1-2)",
}  # fmt: skip
DEFECTIVE = (91, 92, 93)


def straps_of(unit, kind, line):
    if (unit, kind) != ("1", "BL"):
        return [""]
    return ["N Q", "Q", "N", ""] if line <= 50 else ["W", "V"]


def place_of(station):
    return station["unit"], "BS" if "siren_on" in station else "BL", station["line"]


def on_record(dice):
    stations = []
    for number, (unit, kind, line) in enumerate(dice.sample(LINES, 18), 1):
        options = dice.choice(straps_of(unit, kind, line))
        item = "CARW BL REC" + (ITEMS[options] if unit == "1" else "")
        pairs = f"{2 * number - 1}-{2 * number}" if unit == "2" else str(2 * number)
        station = {"station": number, "item": item, "customer": "School", "office": "TWN.MA"}
        station |= {"unit": unit, "line": line, "options": options, "terminal": "T1"}
        stations.append(station | {"pairs": pairs, "jumper": ""} | (SIREN if kind == "BS" else {}))
    return stations


def with_errors(dice, recorded):
    true = [dict(station) for station in recorded]
    spare_pairs = dice.sample([*DEFECTIVE, 81, 82, 83, 84], 7)
    for station in dice.sample(true, dice.randint(1, 6)):
        unit, kind, _ = place_of(station)
        alike = [each for each in true if place_of(each)[:2] == (unit, kind)]
        free = [p for p in LINES if p[:2] == (unit, kind) and p not in map(place_of, true)]
        error = dice.choice(("straps", "swap", "move", "off", "pair", "swap pairs"))
        other = dice.choice(alike)
        if error == "swap":
            for name in ("line", "options"):
                station[name], other[name] = other[name], station[name]
        elif error == "swap pairs" and not (station["jumper"] or other["jumper"]):
            station["pairs"], other["pairs"] = other["pairs"], station["pairs"]
        elif error == "pair" and unit == "1":
            station["pairs"] = str(spare_pairs.pop())
        elif error == "off" and station == recorded[station["station"] - 1]:
            station["jumper"] = "off"
        elif error in ("move", "straps"):
            station["line"] = dice.choice(free)[2] if free and error == "move" else station["line"]
            station["options"] = dice.choice(straps_of(*place_of(station)))
    return true


def by_line(stations):
    return {place_of(each): each for each in stations if not each["jumper"]}


def expected(recorded, true):
    """Straps are of the line. Pairs go with the station, so they are told only where it agrees."""
    recorded, true, facts = by_line(recorded), by_line(true), set()
    for place in LINES:
        book, bay = recorded.get(place, {}), true.get(place, {})
        if book.get("station") != bay.get("station"):
            facts.add((*place, "station"))
        elif book.get("pairs") != bay.get("pairs"):
            facts.add((*place, "pairs"))
        if book and bay and book["options"] != bay["options"]:
            facts.add((*place, "options"))
    return facts


def sheet_of(true):
    bay, rows = by_line(true), []
    for unit, kind, line in LINES:
        there = bay.get((unit, kind, line), {})
        seen = {name: there.get(name, "") for name in ("station", "options", "pairs")}
        rows.append({"office": "TWN.MA", "unit": unit, "kind": kind, "line": line} | seen)
    return csv_bytes(rows)


def verdict(run):
    return run["verdict"], received(run), sorted(errors(run))


@pytest.mark.parametrize("seed", range(SEEDS))
def test_an_audit_finds_every_error_and_its_corrections_give_the_true_plant(plant, seed):
    plant.start(unit={"siren_lines": 5, "siren_on": 6, "siren_off": 4})
    plant.unit(unit="2", type=5, lines=5)
    plant.terminal(last_pair=100)
    marks = [{"office": "TWN.MA", "cable": 7, "pair": n, "defective": "yes"} for n in DEFECTIVE]
    dice = Random(seed)
    recorded = on_record(dice)
    true = with_errors(dice, recorded)
    with transaction.atomic():
        assert load({"pairs.csv": marks, "stations.csv": true}).problems == []
        truth = plant.dry_run()
        transaction.set_rollback(True)
    assert load({"pairs.csv": marks, "stations.csv": recorded}).problems == []
    assert plant.dry_run()["verdict"] == "pass"

    found = load_audit(files=[("audit.csv", io.BytesIO(sheet_of(true)))], by=Actor("auditor"))
    told = {(d["unit"], d["kind"], d["line"], d["fact"]) for d in found["differences"]}
    assert told == expected(recorded, true)
    failing = {name for _, name in errors(plant.dry_run())}
    assert failing == {name for _, name in errors(truth)}

    done = correct_records(office=Office.objects.get(), by=Actor("clerk"))
    assert (done["differences"], done["notices"]) == ([], [])
    assert verdict(plant.dry_run()) == verdict(truth)
