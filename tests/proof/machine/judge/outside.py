"""The outside plant: a loop's resistance, and what is marked or cut on its way."""

import re

from tests.proof.machine.judge.tables import (
    faults_on,
    figure,
    kind_of,
    name_of,
    row_of,
    rows_of,
    yes,
)

OHMS_PER_KFT = {"19": 16.1, "22": 32.4, "24": 51.9, "26": 83.3}
FEET = {"ft": 1, "mi": 5280}


def terminal_of(tables, station):
    return row_of(tables, "terminals", office=station["office"], terminal=station["terminal"])


def loop_of(tables, station):
    """Ohms, 0 where nothing is known, and the insulation class."""
    terminal = terminal_of(tables, station)
    makeups = [terminal["makeup"] if terminal else "", station["makeup"]]
    sections = [section for makeup in makeups if makeup for section in makeup.split(" + ")]
    office = row_of(tables, "offices", office=station["office"])
    warmth = 1 + 0.0022 * (float(office["temperature_f"]) - 68)
    computed = sum(_ohms(section, warmth) for section in sections)
    exposed = any(re.search(r"drop|open|^[\d.]+ ohms", section) for section in sections)
    insulation = 50 if sections and not exposed else 15
    return figure(station["loop_ohms"], round(computed, 1)), insulation


def _ohms(section, warmth):
    if stated := re.search(r"(?:^|= )([\d.]+) ohms", section):
        return float(stated[1])
    length, unit, gauge, _ = section.split()
    return float(length) * FEET[unit] / 1000 * OHMS_PER_KFT[gauge] * warmth


def pair_numbers(text):
    numbers = []
    for first, last in re.findall(r"(\d+)(?:[-–](\d+))?", text):
        numbers += range(int(first), int(last or first) + 1)
    return numbers


def pairs_at(terminal):
    return range(int(terminal["first_pair"]), int(terminal["last_pair"]) + 1)


def is_cut(tables, station):
    terminal = terminal_of(tables, station)
    if not terminal:
        return False
    return "cable-cut" in faults_on(tables, f"{terminal['office']}/{terminal['cable']}")


def _faults_on_pairs(tables, terminal):
    """Those of its cable that are named by their pairs, and by no station: each with those."""
    cable = f"{terminal['office']}/{terminal['cable']} pair"
    return [
        (fault, set(pair_numbers(fault["subject"].removeprefix(cable))))
        for fault in tables["faults"]
        if fault["subject"].startswith(cable)
    ]


def faults_of(tables, station):
    """Its own, and those that lie on any of its pairs."""
    faults = rows_of(tables, "faults", subject=name_of(station))
    if terminal := terminal_of(tables, station):
        own = set(pair_numbers(station["pairs"]))
        faults += [fault for fault, pairs in _faults_on_pairs(tables, terminal) if pairs & own]
    return faults


def longest_loop(tables, station):
    """Ohms: the worst of the record's figure, and those of its faults."""
    found = [fault["value"] for fault in faults_of(tables, station) if fault["fault"] == "loop"]
    return max([loop_of(tables, station)[0], *map(float, found)])


def pairs_of_link(link):
    """Each is an office, a cable and a number."""
    found = re.findall(r"(\S+) cable (\S+) pair (\d+)", link["pairs"])
    return [(office, cable, int(number)) for office, cable, number in found]


def has_a_bad_pair(tables, link):
    for office, cable, number in pairs_of_link(link):
        named = {"office": office, "cable": cable}
        if row_of(tables, "pairs", **named, pair=str(number), defective="yes"):
            return True
        if "cable-cut" in faults_on(tables, f"{office}/{cable}"):
            return True
        if any(number in pairs for _, pairs in _faults_on_pairs(tables, named)):
            return True
    return False


def _pairs_needed(tables, station):
    if kind_of(station) != "BL":
        return 1
    unit = row_of(tables, "units", office=station["office"], unit=station["unit"])
    return 1 if unit["type"] == "200" else 2


def _is_overfull(tables, terminal):
    """Sets and dials whose pairs are not recorded use some too, and all cannot have sound ones."""
    taken, needed = set(), 0
    for station in rows_of(tables, "stations", office=terminal["office"]):
        its_terminal = terminal_of(tables, station)
        if its_terminal == terminal and not station["pairs"]:
            needed += _pairs_needed(tables, station)
        elif its_terminal and its_terminal["cable"] == terminal["cable"]:
            taken.update(pair_numbers(station["pairs"]))
    for _, pairs in _faults_on_pairs(tables, terminal):
        taken |= pairs
    for link in tables["links"]:
        for office, cable, number in pairs_of_link(link):
            if (office, cable) == (terminal["office"], terminal["cable"]):
                taken.add(number)
    left = set(pairs_at(terminal)) - taken
    return sum(_is_sound(tables, terminal, pair, "BL") for pair in left) < needed


def lacks_pairs(tables, station):
    terminal = terminal_of(tables, station)
    if not terminal:
        return False
    if not station["pairs"] and "box" not in station and _is_overfull(tables, terminal):
        return True
    candidates = pair_numbers(station["pairs"]) or pairs_at(terminal)
    sound = [pair for pair in candidates if _is_sound(tables, terminal, pair, kind_of(station))]
    if station["pairs"] and len(sound) < len(candidates):
        return True
    return len(sound) < _pairs_needed(tables, station)


def _is_sound(tables, terminal, pair, kind):
    cable = {"office": terminal["office"], "cable": terminal["cable"]}
    marks = row_of(tables, "pairs", **cable, pair=str(pair))
    if pair not in pairs_at(terminal) or (marks and yes(marks["defective"])):
        return False
    if marks and marks["cleared_for"]:
        return marks["cleared_for"] == terminal["terminal"]
    if kind != "dial":
        return True
    listed = yes(terminal["bridged"]) or pair in pair_numbers(terminal["bridged"])
    appearances = sum(pair in pairs_at(each) for each in rows_of(tables, "terminals", **cable))
    return not listed and appearances == 1


def line_marks(tables, office, home, kind, line):
    """The row of a line circuit; an unmarked line need not have one."""
    found = row_of(tables, "lines", office=office, unit=home, kind=kind, line=str(line))
    return found or {"defective": "no", "stray_jumpers": ""}
