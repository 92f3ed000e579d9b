"""Which signals run the sirens, and the timings that a control circuit can be strapped for."""

from enum import StrEnum
from typing import NamedTuple

from carw.practice.signals import Edition

RELAY_AMPS = 5


class Sound(StrEnum):
    STEADY = "steady"
    WARBLE = "warble"


class Timing(NamedTuple):
    """Seconds with current on (closed), then off (open), during a warble."""

    on: float
    off: float

    def __str__(self) -> str:
        return f"{self.on:g} s on, {self.off:g} s off"


SETTINGS = tuple(
    [Timing(on, cycle - on) for cycle in range(4, 11) for on in range(2, cycle - 1)]
    + [Timing(on, cycle - on) for cycle in range(12, 21, 2) for on in range(4, cycle - 3, 2)]
)

# A circuit with no added relays or straps runs the shortest cycle.
UNSTRAPPED = SETTINGS[0]


def timing_of(on: float | None, off: float | None) -> Timing | None:
    return None if on is None or off is None else Timing(on, off)


def nearest_settings(wanted: Timing, most: int = 3) -> list[Timing]:
    def distance(setting: Timing) -> tuple[float, float]:
        on, off = abs(setting.on - wanted.on), abs(setting.off - wanted.off)
        return on + off, on

    return sorted(SETTINGS, key=distance)[:most]


def respond(edition: Edition, signal: int, locked_out: bool) -> tuple[Sound | None, bool]:
    """What the sirens do on a signal, and whether the colour edition's lockout is set after it."""
    if signal == 3:
        return Sound.WARBLE, False
    if edition != Edition.COLOUR:
        return (Sound.STEADY if signal == 2 else None), False
    if signal == 4:
        return (None if locked_out else Sound.STEADY), False
    return None, True


def sounding_signals(edition: Edition) -> tuple[int, ...]:
    return (3, 4) if edition == Edition.COLOUR else (2, 3)
