"""How a line is tested and a unit taken out of service, in words for whoever does it."""

from collections.abc import Iterator, Sequence
from enum import StrEnum

from carw.practice.blanks import stated
from carw.practice.equipment import Apparatus, Extension, Kind
from carw.practice.installation import Installation
from carw.practice.limits import DIAL_OHMS
from carw.practice.signals import NAMES, lamp_mark
from carw.practice.wording import listing, numbered

SIREN_CAUTION = (
    "The siren, horn or whistle must be disconnected from the relay set before this line is rung. "
    "Ring only once the installer has confirmed that it is."
)
RINGING_CAUTION = (
    "Ringing voltage, up to 180 V at its peak, can come at any time. Touch no bare wire."
)
MOST_LINES_WITHOUT_JACKS = 5
# Which conductor of a 4-wire line is rung against which, by signal.
_FOUR_WIRE = {1: "R against G", 2: "G against R", 3: "T against G", 4: "G against T"}


class Method(StrEnum):
    BAY = "from the bay's test panel"  # PP 5.03, 6.04
    SHOES = "from the test desk, on M.D.F. shoes"  # PP 2.07
    SIREN = "from the test desk, on M.D.F. shoes, with the siren disconnected"  # PP 6.05
    DIAL = "by its loop, and over the network with toll control's authorization"  # PP 5.0501
    BOX = "by a call to headquarters"


def method_for(kind: str, unit_lines: int) -> Method:
    if kind == Kind.BL:
        return Method.BAY if unit_lines > MOST_LINES_WITHOUT_JACKS else Method.SHOES
    return {Kind.BS: Method.SIREN, Kind.DIAL: Method.DIAL}.get(Kind(kind), Method.BOX)


def method_of(station: Installation) -> Method:
    return method_for(station.kind, station.unit_lines)


def station_test(station: Installation, *, visit: bool = True) -> list[str]:
    """For the switchman, with an installer or repairman at the station; else with the customer."""
    steps = _with_an_installer(station)
    return steps if visit else [step.replace("the installer", "the customer") for step in steps]


def _with_an_installer(station: Installation) -> list[str]:
    method = method_of(station)
    check = "Check the station number, the customer's name and the telephone with the installer."
    if method == Method.BOX:
        return list(_of_a_box(station))
    if method == Method.DIAL:
        return [check, *_of_a_dial()]
    if method == Method.SIREN:
        return [check, *_of_a_siren(station)]
    call_back = "Ask the installer for the telephone in sight of the set, and call it from the bay."
    steps = [call_back] if method == Method.BAY else []
    return [*steps, check, *_of_a_set(station), "Give the installer your name for the order."]


def routine_test(station: Installation | None = None) -> list[str]:
    """With the customer at the set (PP 5.04). Without a station, the script for a whole list."""
    if station and station.kind != Kind.BL:
        return station_test(station)
    each_signal = [
        "On a unit of over five lines, plug the test cord into the line's bridging jack, and ring "
        "with each key and TEST. On a smaller one, ring from the test desk on M.D.F. shoes.",
        "After each signal, ask which lamp lit and whether the bell rang. Never ring a siren line.",
    ]
    return [
        "Call the telephone nearest the set, and say that its signals are about to be tested.",
        "Ask that everyone who can see or hear the set be told not to be alarmed.",
        *(_of_a_set(station) if station else each_signal),
        "Thank the customer. Say that the test is over, and that signals have meaning again.",
        "Report any trouble to the plant service center.",
    ]


def _of_a_set(station: Installation) -> Iterator[str]:
    at_the_bay = method_of(station) == Method.BAY
    if at_the_bay:
        yield f"Plug the test panel's cord into the bridging jack of line {station.line}."
    else:
        yield "This unit has no test jacks. Put M.D.F. shoes on both pairs, and use the test desk."
    for signal in station.item.signals(station.edition):
        how = f"Operate key {signal} and hold TEST" if at_the_bay else f"Ring {_FOUR_WIRE[signal]}"
        lamp = f"lamp {lamp_mark(station.edition, signal)} lights and "
        has_lamps = station.item.apparatus == Apparatus.INDICATOR
        yield f"{how} ({NAMES[station.edition][signal]}): {lamp * has_lamps}the bell rings."
    if station.item.denied:
        yield f"Check by eye that the straps withhold {numbered('signal', station.item.denied)}."
    if station.extension != Extension.NONE:
        yield "Ask whether the extension answered each time too."
    if at_the_bay:
        yield "Pull the cord, and patch the bay's own indicator back to a spare line."
    else:
        yield "Take the shoes off."


def ringing_each_key(station: Installation) -> str:
    """The routine test of a set, in short."""
    how = f"Plug the test panel's cord into the jack of line {station.line}. Hold TEST on each key."
    if method_of(station) != Method.BAY:
        keys = "; ".join(f"{signal}, {rung}" for signal, rung in _FOUR_WIRE.items())
        how = f"This unit has no test panel, so ring from the test desk on M.D.F. shoes: {keys}."
    return f"First warn the people near the set. {how} Note the lamp, and whether the bell rings."


def _of_a_siren(station: Installation) -> Iterator[str]:
    is_relay = station.item.apparatus == Apparatus.RELAY
    yield "Have any siren, horn or whistle disconnected, and wait until the installer confirms it."
    if station.shared_with:
        yield shared_caution(station.shared_with)
    yield "Put M.D.F. shoes on the pair. Never ring a siren line from the bay."
    answer = "the relay operates" if is_relay else "the bell rings"
    yield f"Ring from the test desk with ordinary ringing current: {answer}."
    if station.dc_test:
        yield "Check that the pair shows the station's resistor, and no open, short or ground."
    yield "Take the shoes off. Only then have the installer connect the siren again."
    if station.shared_with:
        yield f"See that {listing(station.shared_with)} can sound again too."


def shared_caution(others: Sequence[str]) -> str:
    return (
        f"This siren line also serves {listing(others)}. Before it is rung, have each other siren "
        "disconnected too, or its pair opened at the frame."
    )


def _of_a_dial() -> Iterator[str]:
    yield f"Measure the loop: at most {DIAL_OHMS} Ω, and clear of bridged taps."
    yield "Its pulses go over the whole network, so wait for toll control's authorization."
    yield "Have STOP dialled once, and no other hole: the receiving circuit's ALM lamp lights."
    yield "Release the lamp with the CA key, and tell toll control that the test is over."


def _of_a_box(station: Installation) -> Iterator[str]:
    yield "Tell headquarters to expect a test call from this box."
    yield "Have the handset lifted: headquarters answers, and the box's own number shows there."
    if station.routing_key:
        yield "Have it lifted again with the routing key held: police headquarters answers."
    yield "Tell headquarters that the test is over."


# CD 11.2 to 11.5
TAKING_OUT = (
    "Tell the attendant at the keypoint, and all of our own people whom it concerns.",
    "Put a 258D dummy plug in the PLS jack.",
    "Connect terminal 20 to terminal 22 on strip B of the code generator and receiving unit.",
    "Put a plug in the C jack.",
)
PUTTING_BACK = (
    "Take the plug out of the C jack.",
    "Take the connection off terminal strip B.",
    "Take the plug out of the PLS jack.",
    "Tell the keypoint and the same people that the unit is in service again.",
)


def toll_control(number: str) -> str:
    if not stated(number):
        return "toll control (its number is not on record)"
    return f"toll control on {number}"


def bay_caution(number: str) -> str:
    """PP 5.05. `number` is toll control's."""
    return f"This order has bay work. First get authorization from {toll_control(number)}."
