"""A seeded plant of any size, as the files that a user would load."""

import csv
import random
from collections import defaultdict
from pathlib import Path
from typing import Any

NETWORK = "Bench"
STATIONS_TO_AN_OFFICE = 100_000 / 600
OFFICES_TO_AN_AREA = 20  # station numbers have four digits
NUMBERS_TO_AN_OFFICE = 170
OFFICES_TO_A_FILE = 600
WORDS = ["Alder", "Bay", "Cedar", "Dock", "Elm", "Ferry", "Grove", "Hill", "Lake", "Mill", "Pine"]
PLACES = ["School", "Hospital", "Fire Hall", "Works", "Depot", "Hotel"]
SIREN = {
    "item": "CARW PU B ALARM SIG RLY", "siren_type": "Rotary", "siren_plate": "5 hp",
    "siren_amps": 3, "siren_on": 6, "siren_off": 4,
}  # fmt: skip
Rows = list[dict[str, Any]]


def _write(path: Path, rows: Rows) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)


def _customer(chance: random.Random, office: str) -> dict[str, Any]:
    return {
        "item": "CARW BL REC",
        "customer": f"{chance.choice(WORDS)} {chance.choice(WORDS)} {chance.choice(PLACES)}",
        "office": office,
        "address": f"{chance.randrange(1, 9999)} {chance.choice(WORDS)} St",
        "access": "Janitor",
        "call_number": f"{chance.randrange(200, 999)}-555-01{chance.randrange(100):02d}",
    }


def _makeup(chance: random.Random) -> dict[str, Any]:
    return {"makeup": f"{chance.randrange(500, 20_000)} ft 24 ga + 150 ft drop"}


def _stations(chance: random.Random, office: str, first_number: int, count: int) -> Rows:
    """Four sirens; one set in ten restricted; one in two on a terminal's pair."""
    rows = []
    for line in range(1, count + 1):
        row = _customer(chance, office) | {"station": first_number + line, "unit": 1}
        if line > count - 4:
            row |= SIREN | {"line": count - line + 1}
        elif line <= 50 and line % 3 == 0:
            row |= {"item": "CARW BL REC (Restrict 1)", "line": line, "options": "Q"}
        else:
            row |= {"line": line, "options": "N Q" if line <= 50 else "W"}
        on_pair = {"terminal": f"T{line // 50}", "pairs": line + 1}
        rows.append(row | (on_pair if chance.random() < 0.5 else _makeup(chance)))
    return rows


def write_plant(folder: Path, stations: int) -> None:
    """plant/ holds the working plant; orders.csv a tenth as many new orders, in every office.

    Past the first 100,000 or so, the stations are in further files in more/, whole areas in each.
    """
    chance, count = random.Random(1959), round(stations / STATIONS_TO_AN_OFFICE)
    codes = [f"OFC.{n:04d}" for n in range(count)]
    tables: dict[str, Rows] = {
        "networks": [{"network": NETWORK}],
        "exchanges": [{"exchange": "City", "trouble_phone": "555-0100"}],
        "offices": [], "units": [], "links": [], "terminals": [], "stations": [],
    }  # fmt: skip
    files: dict[int, Rows] = defaultdict(list, {0: tables["stations"]})
    for n, code in enumerate(codes):
        area, place = divmod(n, OFFICES_TO_AN_AREA)
        tables["offices"].append({
            "office": code, "exchange": "City", "network": NETWORK, "ac_volts": 75,
            "earth_volts": 5, "switchroom_phone": "555-0101", "ringing_ma": 2000,
            "numbering_area": f"Area {area}", "latitude": 46 + area / 10,
            "longitude": -123 + place / 10,
        })  # fmt: skip
        tables["units"].append({
            "office": code, "unit": 1, "type": 200, "lines": 200,
            "siren_lines": 5, "siren_on": 6, "siren_off": 4,
        })  # fmt: skip
        if n:
            link = {"from": codes[(n - 1) // 6], "to": code, "type": "two-way", "ohms": 900}
            tables["links"].append(link)
        if n and n % 20 == 0:
            standby = {"from": codes[n - 1], "to": code, "type": "two-way", "standby": "yes"}
            tables["links"].append(standby)
        tables["terminals"] += [
            {"office": code, "terminal": f"T{t}", "cable": 1, "first_pair": 50 * t + 1}
            | {"last_pair": 50 * t + 50, "makeup": f"{2000 + 3000 * t} ft 24 ga"}
            for t in range(4)
        ]
        share = stations // count + (n < stations % count)
        files[n // OFFICES_TO_A_FILE] += _stations(
            chance, code, place * NUMBERS_TO_AN_OFFICE, share
        )
    for code, number in zip(codes[:2], (4998, 4999), strict=True):
        dial = {"item": "CARW BL CONT D", "station": number, "loop_ohms": 300}
        tables["stations"].append(_customer(chance, code) | dial)
    for name, rows in tables.items():
        _write(folder / "plant" / f"{name}.csv", rows)
    for number, rows in list(files.items())[1:]:
        _write(folder / "more" / f"stations-{number}.csv", rows)
    orders = [
        {"order": f"B-{n + 1}"}
        | _customer(chance, codes[n % count])
        | ({"terminal": f"T{n // count % 4}"} if chance.random() < 0.5 else _makeup(chance))
        for n in range(stations // 10)
    ]
    _write(folder / "orders.csv", orders)
