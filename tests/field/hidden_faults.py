"""Seeded networks, faults to hide in them, and what the independent judge says that people see."""

import itertools
from types import SimpleNamespace

from tests.proof.machine.judge.network import Network, link_name
from tests.proof.machine.judge.tables import kind_of, name_of, rows_of, timing_of
from tests.proof.machine.reading import export

SIREN = {
    "item": "CARW PU B ALARM SIG RLY", "siren_on": 6, "siren_off": 4, "siren_type": "Rotary",
    "siren_plate": "5", "siren_amps": 3,
}  # fmt: skip
LINK_KINDS = ("cut", "lost-pulse", "added-pulse")
KINDS = (
    "open", "short", "ground", "loop", "reversed", "tube", "ringer", "no-ground", "strap", "jumper",
    "ac-volts", "dc-volts", "no-battery", "dead", "rco", "cadence", "timing", "cable-cut", "dial",
    *LINK_KINDS, "jumper",
)  # fmt: skip


def seeded_files(chance):
    """A sound network, with rings, standby links, shared siren lines and cables."""
    edition = chance.choice(["colour", "1959", "cdw"])
    codes = [f"TWN.{n}" for n in range(chance.randint(3, 6))]
    place = {
        "exchange": "Town",
        "network": "Town",
        "earth_volts": 0,
        "switchroom_phone": "555-0101",
    }
    tables = {
        "networks": [{"network": "Town", "edition": edition}],
        "exchanges": [{"exchange": "Town", "trouble_phone": "555-0100"}],
        "offices": [place | {"office": code, "ac_volts": 80} for code in codes],
        "units": [], "links": _links(chance, codes), "terminals": [], "stations": [],
    }  # fmt: skip
    for code in codes:
        large = {"type": 200, "lines": 100, "siren_lines": 5, "siren_on": 6, "siren_off": 4}
        tables["units"].append({"office": code, "unit": 1} | large)
        sets = _large_unit(chance, edition)
        if small := chance.choice([0, 5, 8]):
            tables["units"].append({"office": code, "unit": 2, "type": small, "lines": small})
            sets += [{"unit": 2, "line": line, "loop_ohms": 400} for line in (1, 2, 3)]
        for cable in "AB":
            terminal = {"office": code, "terminal": f"T{cable}", "cable": cable}
            tables["terminals"].append(terminal | {"first_pair": 1, "last_pair": 50})
        for pair, row in enumerate(sets, 1):
            if row["unit"] == 1 and chance.random() < 0.6:
                row |= {"terminal": chance.choice(["TA", "TB"]), "pairs": pair}
        tables["stations"] += [{"office": code} | row for row in sets]
    tables["stations"].append({"office": codes[0], "item": "CARW BL CONT D", "loop_ohms": 300})
    usual = {"item": "CARW BL REC", "customer": "School"}
    tables["stations"] = [
        usual | row | {"station": n} for n, row in enumerate(tables["stations"], 1)
    ]
    for terminal in tables["terminals"]:
        terminal["makeup"] = "500 ft 24 ga"
    return {f"{name}.csv": rows for name, rows in tables.items()}


def _links(chance, codes):
    ends = [(chance.choice(codes[:n]), codes[n]) for n in range(1, len(codes))]
    links = [
        {"from": near, "to": far, "type": chance.choice(["two-way", "two-way", "one-way"])}
        for near, far in ends
    ]
    for pair, link in enumerate(links, 40):
        if chance.random() < 0.3:
            link["pairs"] = f"{link['from']} cable A pair {pair}"
    unjoined = [pair for pair in itertools.combinations(codes, 2) if pair not in ends]
    for near, far in chance.sample(unjoined, min(len(unjoined), chance.randint(0, 2))):
        standby = chance.choice(["yes", "no"])
        links.append({"from": near, "to": far, "type": "two-way", "standby": standby})
    return links


def _large_unit(chance, edition):
    sets = []
    for line in chance.sample(range(1, 101), chance.randint(3, 9)):
        row = {"unit": 1, "line": line, "loop_ohms": chance.choice([200, 500, 700, 1000, 1250])}
        row["options"] = "N Q" if line <= 50 else "W"
        if line <= 50 and chance.random() < 0.3:
            word = "Test" if edition == "colour" else 1
            row |= {"item": f"CARW BL REC (Restrict {word})", "options": "Q"}
        elif chance.random() < 0.15:
            row["item"] = "CARW B REC"
        sets.append(row)
    for line in (1, 2) if edition == "1959" else (1, 1, 2):
        sets.append(SIREN | {"unit": 1, "line": line, "loop_ohms": chance.choice([200, 700])})
    return sets


def exported_tables():
    return export(SimpleNamespace(recall=lambda _, read: read())).tables


def hidden_faults(chance, tables):
    """One to three, as kind, subject and value. Half of the time they crowd together."""
    offices = [row["office"] for row in tables["offices"]]
    sets = [row for row in tables["stations"] if kind_of(row) != "dial"]
    if chance.random() < 0.5:
        offices = [chance.choice(offices)]
        sets = chance.sample(rows_of({"sets": sets}, "sets", office=offices[0]), 3)
    faults, wanted = {}, chance.randint(1, 3)
    while len(faults) < wanted:
        kind = chance.choice(KINDS)
        if fault := _fault(chance, tables, kind, chance.choice(offices), chance.choice(sets)):
            # The judge takes any mutilated digit for silence, though two lost pulses make a signal.
            faults[kind if "pulse" in kind else fault[:2]] = fault
    return list(faults.values())


def _fault(chance, tables, kind, office, station):
    name, is_large = name_of(station), station["unit"] == "1"
    has_lamps = station["item"].startswith("CARW BL REC")
    if kind in LINK_KINDS:
        return kind, link_name(chance.choice(tables["links"])), ""
    if kind == "dial":
        return "open", next(name_of(r) for r in tables["stations"] if kind_of(r) == "dial"), ""
    if kind == "jumper":
        unit = rows_of(tables, "stations", office=station["office"], unit=station["unit"])
        lines = {row["line"] for row in unit if kind_of(row) == kind_of(station)} | {"4"}
        return kind, name, chance.choice(sorted(lines - {station["line"]}))
    if kind == "strap" and is_large and kind_of(station) == "BL":
        straps = ["none", "N", "Q", "N Q"] if int(station["line"]) <= 50 else ["V"]
        return kind, name, chance.choice([each for each in straps if each != station["options"]])
    return {
        **{defect: (defect, name, "") for defect in ("open", "short", "ground", "reversed")},
        "loop": (kind, name, "5000"),
        "tube": has_lamps and (kind, name, chance.choice("1234")),
        "ringer": kind_of(station) == "BL" and (kind, name, ""),
        "no-ground": has_lamps and is_large and (kind, name, ""),
        "ac-volts": (kind, office, chance.choice(["60", "66", "71", "76"])),
        "dc-volts": (kind, office, "40"),
        "no-battery": (kind, office, ""),
        "dead": (kind, office, ""),
        "rco": (kind, f"{office}/1", ""),
        "cadence": (kind, f"{office}/1", ""),
        "timing": (kind, f"{office}/1", "2/2"),
        "cable-cut": (kind, f"{office}/A", ""),
    }.get(kind)


def judged(tables, faults):
    """By station id, then by signal: what its people see."""
    rows = [{"fault": kind, "subject": subject, "value": value} for kind, subject, value in faults]
    network = Network(tables | {"faults": rows}, tables["networks"][0])
    seen = {station: dict.fromkeys("1234", "nothing") for station in network.sets}
    for code, arrival in network.route(network.dials[0]).items():
        for unit in () if arrival.mutilated else network.bays[code].in_service():
            for set_ in filter(unit._is_rung, unit.sets.values()):
                sights = _siren(unit, set_) if set_.kind == "BS" else _bell(unit, set_)
                seen[set_.row["id"]] |= {str(signal): saw for signal, saw in sights.items()}
    return seen


def _siren(unit, set_):
    steady = 4 if unit.bay.edition == "colour" else 2
    return {steady: "bell", 3: "bell" if unit.timings == {timing_of(set_.row)} else "mistimed"}


def _bell(unit, set_):
    found = [straps for line, straps in unit.found_straps if line == set_.line]
    passed = unit._passed(set_.line, found[0] if found else unit.straps.get(set_.line, []))
    lamps = unit._lamps(set_, passed) if set_.row["item"].startswith("CARW BL REC") else {}
    if not set_.rings:
        return dict.fromkeys(lamps, "lamp")
    if unit.wrong_cadence:
        return dict.fromkeys(passed, "cadence")
    return {signal: str(lamps.get(signal, "bell")) for signal in passed}
