"""Drawn for one order: the wiring at its station, and the straps of its line."""

from collections.abc import Sequence
from typing import Any

from carw.practice.equipment import FIRST_GROUP, Apparatus, Extension, Kind
from carw.practice.installation import TEST_RESISTOR, Feed, Installation
from carw.practice.options import strapping_of
from carw.practice.pairs import pair_colours
from carw.practice.signals import NAMES
from carw.practice.sirens import RELAY_AMPS, Timing
from carw.printing.sketch import DASHED, Sketch
from carw.printing.typefaces import BOLD, REGULAR

WIDE, HIGH = 520, 196
# The three conductors run along the top, and the apparatus hangs from them.
LEVELS = {"T": 170, "R": 152, "G": 128}
FEED, MAIN, KEY, FURTHER = 128, 168, 298, 345  # from left to right
TOP, DEEP = 98, 54  # of the apparatus


def wiring_diagram(station: Installation, feed: Feed) -> Any:
    sketch = Sketch(WIDE, HIGH)
    _feed(sketch, station, feed)
    {Kind.BL: _set, Kind.BS: _siren, Kind.DIAL: _dial}.get(station.kind, _box)(sketch, station)
    sketch.text(2, 3, "Wires join only at a dot.", 6.5, anchor=0)
    return sketch.drawing


def _feed(sketch: Sketch, station: Installation, feed: Feed) -> None:
    levels = [LEVELS["T"], LEVELS["R"]]
    levels += [LEVELS["G"] + 6, LEVELS["G"] - 6] if station.is_four_wire else []
    sketch.box(1, levels[-1] - 12, FEED - 1, HIGH - levels[-1] + 11)
    where = f"Terminal {feed.terminal}, cable {feed.cable}" if feed.terminal else "From the office"
    sketch.text(FEED / 2, HIGH - 13, where, 7.5, BOLD, FEED - 8, lines=1)
    for number, y in enumerate(levels):
        which, side = divmod(number, 2)
        wire = f"{('1st', '2nd')[which]} pair" if station.is_four_wire else "pair"
        colour = ""
        if which < len(feed.pairs):
            wire = f"pair {feed.pairs[which]}"
            colour = f", {pair_colours(feed.pairs[which]).split('-')[side]}"
        sketch.text(FEED - 7, y - 2.5, f"{wire} {('tip', 'ring')[side]}{colour}", 7.5, anchor=1)
        sketch.ring(FEED, y)
    if station.kind == Kind.DIAL:
        sketch.text(FEED / 2, levels[-1] - 26, "SSM treatment; no bridged taps", 7.5, BOLD, FEED)


def _run(sketch: Sketch, conductors: str, start: float, end: float) -> None:
    for name in conductors:
        sketch.line(start, LEVELS[name], end, LEVELS[name])


def _hang(
    sketch: Sketch, left: float, conductors: str, name: str, wide: float = 118
) -> list[float]:
    """Apparatus with a terminal for each conductor. Gives where each joins."""
    sketch.box(left, TOP - DEEP, wide, DEEP)
    places = [left + wide * (n + 1) / (len(conductors) + 1) for n in range(len(conductors))]
    for conductor, x in zip(conductors, places, strict=True):
        sketch.line(x, LEVELS[conductor], x, TOP)
        sketch.dot(x, LEVELS[conductor])
        sketch.ring(x, TOP)
        sketch.text(x, TOP - 12, conductor, 8, BOLD)
    sketch.text(left + wide / 2, TOP - 36, name, 8, REGULAR, wide - 8, lines=3)
    return places


def _reach(sketch: Sketch, conductors: str, start: float, places: Sequence[float]) -> None:
    for conductor, x in zip(conductors, places, strict=False):
        _run(sketch, conductor, start, x)


def _key_below(sketch: Sketch, name: str) -> None:
    for x in (MAIN + 44, MAIN + 74):
        sketch.line(x, TOP - DEEP, x, 30)
    sketch.box(MAIN, 2, 118, 28)
    sketch.text(MAIN + 59, 13.5, name, 7.5, REGULAR, 112)


def _set(sketch: Sketch, station: Installation) -> None:
    places = _hang(sketch, MAIN, "TRG", station.main_set[0].partition(",")[0])
    _reach(sketch, "TR", FEED + 3, places)
    ground, y = MAIN - 18, LEVELS["G"]
    _run(sketch, "G", ground, places[2])
    if station.is_four_wire:
        sketch.line(FEED + 3, y + 6, ground, y + 6, ground, y - 6, FEED + 3, y - 6)
        sketch.dot(ground, y)
        sketch.text(ground - 4, y - 30, "second pair, doubled", 7.5, anchor=1)
    else:
        sketch.line(ground, y, ground, y - 18)
        for step, half in enumerate((9, 6, 3)):
            sketch.line(ground - half, y - 18 - 4 * step, ground + half, y - 18 - 4 * step)
        sketch.text(ground - 14, y - 24, "local ground", 7.5, anchor=1)
    if station.has_cutoff_key:
        _key_below(sketch, "Key 6017C, non-locking, in series with the ringer")
    if station.extension != Extension.NONE:
        _extension(sketch, station, places)


def _extension(sketch: Sketch, station: Installation, joins: Sequence[float]) -> None:
    if station.ringers:
        conductors = "TR"
        ends = [_ringer(sketch, FURTHER + 88 * n) for n in range(station.ringers)][-1]
    else:
        conductors = "TRG"
        ends = _hang(sketch, FURTHER + 20, conductors, "Extension indicator JN4141-L3")
    for conductor, start, end in zip(conductors, joins, ends, strict=False):
        _run(sketch, conductor, start, end)
    if station.has_extension_key:
        foot = LEVELS[conductors[-1]] - 9
        sketch.box(KEY, foot, 36, LEVELS["T"] + 9 - foot)
        sketch.text(KEY + 18, (foot + LEVELS["T"]) / 2 + 2, "Key 6017B", 7.5, REGULAR, 32)


def _resistor(sketch: Sketch, x: float, top: float, foot: float) -> None:
    step, points = (top - foot) / 7, [x, top]
    for turn in range(6):
        points += [x + (4 if turn % 2 else -4), top - step * (turn + 1)]
    sketch.line(*points, x, foot)


def _ringer(sketch: Sketch, left: float) -> list[float]:
    tip, ring = left + 14, left + 72
    sketch.line(tip, LEVELS["T"], tip, 124)
    for y in (124, 119):
        sketch.line(tip - 7, y, tip + 7, y, weight=1.4)
    sketch.line(tip, 119, tip, 108)
    _resistor(sketch, tip, 108, 80)
    sketch.line(tip, 80, tip, 68)
    sketch.line(ring, LEVELS["R"], ring, 68)
    sketch.text(tip + 11, 119, "0.5 µF", 7.5, anchor=0)
    sketch.text(tip + 11, 91, "3600 Ω", 7.5, anchor=0)
    sketch.box(left + 4, 40, 78, 28)
    sketch.text(left + 43, 51, "Ringer B1AL", 8)
    sketch.dot(tip, LEVELS["T"])
    sketch.dot(ring, LEVELS["R"])
    return [tip, ring]


def _siren(sketch: Sketch, station: Installation) -> None:
    left = MAIN + 8
    _reach(sketch, "TR", FEED + 3, _hang(sketch, left, "TR", station.main_set[0]))
    if station.dc_test:
        x, under = FEED + 14, LEVELS["R"] - 48
        sketch.line(x, LEVELS["T"], x, under + 34)
        _resistor(sketch, x, under + 34, under + 6)
        sketch.line(x, under + 6, x, under, x + 18, under, x + 18, LEVELS["R"])
        sketch.dot(x, LEVELS["T"])
        sketch.dot(x + 18, LEVELS["R"])
        sketch.text(x - 9, under + 14, f"Resistor {TEST_RESISTOR}", 7.5, anchor=1)
    if station.item.apparatus != Apparatus.RELAY:
        return
    contacts, gap = left + 118, left + 156
    for y in (TOP - 18, TOP - 38):
        sketch.line(contacts, y, gap - 6, y)
        sketch.line(gap + 6, y, WIDE - 50, y, dashes=DASHED)
        sketch.ring(gap - 6, y)
        sketch.ring(gap + 6, y)
    sketch.text(gap, TOP + 8, f"Contacts, {RELAY_AMPS} A", 7.5)
    sketch.text(gap, TOP - DEEP - 16, "Disconnect here before the line is rung", 7.5, BOLD, 100)
    owned = {gap + 24: "Customer's further relay"} if station.needs_further_relay else {}
    for x, name in (owned | {WIDE - 76: "Customer's siren control"}).items():
        sketch.box(x, TOP - DEEP, 74, DEEP, DASHED)
        sketch.text(x + 37, TOP - 30, name, 8, REGULAR, 68, lines=3)


def _dial(sketch: Sketch, station: Installation) -> None:
    _reach(sketch, "TR", FEED + 3, _hang(sketch, MAIN, "TR", station.main_set[0]))
    sketch.box(FURTHER, TOP - DEEP, 150, DEEP, DASHED)
    beside = "The indicator of the same number: in sight, on a line of its own"
    sketch.text(FURTHER + 75, TOP - 30, beside, 8, REGULAR, 140, lines=3)


def _box(sketch: Sketch, station: Installation) -> None:
    _reach(sketch, "TR", FEED + 3, _hang(sketch, MAIN, "TR", station.main_set[0]))
    if station.routing_key:
        _key_below(sketch, "Selective routing key: held, the call goes to police")


def strap_drawing(station: Installation) -> Any:
    """Of a BL line of a type 200 unit, as it must be left (CD 8.5)."""
    assert station.line is not None
    strapping = strapping_of(station.unit_type, station.line, station.straps)
    names = {signal: f"{signal} {name}" for signal, name in NAMES[station.edition].items()}
    leads = [("N", names[1]), ("Q", names[2])]
    if station.line > FIRST_GROUP:
        leads = [("W", f"{names[1]} and {names[2]}"), ("V", "In place of W: withholds 1 and 2")]
    sketch, left, right, line = Sketch(WIDE, 112), 215, 275, 420
    for y, (strap, signals) in zip((84, 48), leads, strict=True):
        sketch.text(165, y - 3, signals, 8, REGULAR, 160, anchor=1, lines=1)
        sketch.line(172, y, left, y)
        sketch.line(right, y, line, y)
        is_in = strap in strapping.wire
        if is_in:
            sketch.line(left, y, left + 8, y + 12, right - 8, y + 12, right, y, weight=3)
        sketch.ring(left, y, 3.5)
        sketch.ring(right, y, 3.5)
        sketch.text((left + right) / 2, y - 4, strap, 11, BOLD)
        told = f"Wire {strap}" if is_in else f"Leave {strap} out"
        sketch.text(right + 14, y + 5, told, 9, BOLD, anchor=0)
    sketch.text(165, 11, f"{names[3]} and {names[4]}", 8, REGULAR, 160, anchor=1)
    sketch.line(172, 14, line, 14)
    sketch.text(right + 14, 19, "No strap: always pass", 8, anchor=0)
    sketch.box(line, 4, 90, 92)
    sketch.text(line + 45, 47, f"BL line {station.line}", 10, BOLD, 84)
    return sketch.drawing


def timing_drawing(timing: Timing) -> Any:
    """Two cycles of a warble."""
    sketch, x, points = Sketch(WIDE, 56), 70.0, []
    scale = 220 / (timing.on + timing.off)
    for seconds, y, word in [(timing.on, 38, "on"), (timing.off, 8, "off")] * 2:
        points += [x, y, x + seconds * scale, y]
        sketch.text(x + seconds * scale / 2, y + 5, f"{seconds:g} s {word}", 8, BOLD)
        x += seconds * scale
    sketch.line(70, 8, *points, weight=1.6)
    sketch.text(62, 35, "closed", 8, anchor=1)
    sketch.text(62, 5, "open", 8, anchor=1)
    return sketch.drawing
