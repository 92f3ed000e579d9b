"""What a control point attendant dials, and for how long. Cards and drills both follow these."""

from typing import NamedTuple

from carw.practice.signals import Edition


class Burst(NamedTuple):
    """Dial `signal`, let it run for `seconds`, dial STOP, then wait for `pause`."""

    signal: int
    seconds: int
    pause: int = 0


Procedure = tuple[Burst, ...]

# A signal that is absent has no set length: it runs until the authorities end it.
WARNINGS: dict[Edition, dict[int, Procedure]] = {
    Edition.PACIFIC_1959: {
        2: (Burst(2, 180, 60), Burst(2, 180)),
        3: (Burst(3, 180, 60), Burst(3, 180)),
        4: (Burst(4, 60, 30), Burst(4, 60)),
    },
    Edition.COLOUR: {
        3: (Burst(3, 180),),
        4: (Burst(4, 60, 120), Burst(4, 60, 120), Burst(4, 60)),
    },
    Edition.CDW: {2: (Burst(2, 180),), 3: (Burst(3, 180),)},
}

DAILY_TEST: Procedure = (Burst(1, 15),)

# Signal 4 has to run past 16 s to reach the even lines, and signal 3 past 20 s to show one
# whole cycle of the slowest siren.
FIVE_SIGNAL_TEST: Procedure = (
    Burst(4, 20, 5), Burst(1, 10, 5), Burst(2, 10, 5), Burst(3, 25, 5), Burst(4, 20),
)  # fmt: skip
EVERY_SIGNAL: Procedure = FIVE_SIGNAL_TEST[1:]


def siren_test(edition: Edition) -> Procedure:
    """One minute of the edition's steady siren signal."""
    return (Burst(4 if edition == Edition.COLOUR else 2, 60),)
