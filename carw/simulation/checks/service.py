"""Service as a set: in what a station falls short, signal by signal and dial by dial.

Two states of a plant are compared by set difference, so a station that is failing already can
still be seen to get worse.
"""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

Signal = int | str  # of a call box: the service, fire or police
EVERY_DIAL = ""  # stands for what no dial at all gives a station
MISSED, FLAWED, REPORTED = "missed", "flawed", "reported"


class Shortfall(NamedTuple):
    """In what one station is not as ordered, when one dial sends each signal."""

    missed: frozenset[Signal] = frozenset()  # ordered, and does not come, or comes wrongly
    flawed: frozenset[Signal] = frozenset()  # comes though restricted; mistimed; or overloaded
    reported: frozenset[Signal] = frozenset()  # people saw it fail, and nothing explains that

    def __bool__(self) -> bool:
        return any(self)

    @property
    def leaves_unwarned(self) -> bool:
        return bool(self.missed or self.reported)

    def faults(self) -> set[tuple[Signal, str]]:
        """To miss a signal includes the lesser faults, so going from one to it gains nothing."""
        return {
            *((signal, MISSED) for signal in self.missed),
            *((signal, FLAWED) for signal in self.missed | self.flawed),
            *((signal, REPORTED) for signal in self.missed | self.reported),
        }


class Lack(NamedTuple):
    """One member of the set that is compared."""

    dial: str
    signal: Signal
    how: str  # MISSED, FLAWED or REPORTED


# As it is stored: by dial, each signal and how it falls short. A dial is listed only where it
# differs from EVERY_DIAL, so a dial that comes or goes is no change to a station by itself.
Lacks = dict[str, list[list[Signal]]]


def lacks_of(
    by_dial: Mapping[str, Shortfall], ordered: Iterable[Signal], every_signal: Iterable[Signal]
) -> Lacks:
    """`by_dial` has every dial of the network."""
    due = frozenset(ordered)
    found = {}
    for dial, shortfall in by_dial.items():
        # Silence is no way of keeping a restriction. Else cutting a line would mend a wrong strap.
        if shortfall.missed >= due:
            shortfall = Shortfall(frozenset(every_signal))
        found[dial] = shortfall.faults()
    common = set.intersection(*found.values())
    listed = {dial: faults for dial, faults in found.items() if faults != common}
    return {
        dial: sorted(map(list, faults)) for dial, faults in {EVERY_DIAL: common, **listed}.items()
    }


def nothing_of(signals: Iterable[Signal]) -> Lacks:
    """What a station lacks while it is not in service."""
    return lacks_of({EVERY_DIAL: Shortfall()}, (), signals)


def new_lacks(before: Lacks, after: Lacks) -> frozenset[Lack]:
    """What is lacking after, and was not before. A station that is as ordered has no lacks."""
    dials = before.keys() | after.keys()
    return frozenset(_spelt_out(after, dials) - _spelt_out(before, dials))


def ended_lacks(before: Lacks, after: Lacks) -> frozenset[Lack]:
    """The reverse. But it is no gain that a new defect accounts for what people had reported."""
    ended = new_lacks(after, before)
    newly_missed = {lack.signal for lack in new_lacks(before, after) if lack.how == MISSED}
    accounted_for = {
        lack
        for lack in ended
        if lack.how == REPORTED
        and lack.signal in newly_missed
        and lack._replace(how=MISSED) not in ended
    }
    return ended - accounted_for


def _spelt_out(lacks: Lacks, dials: Iterable[str]) -> set[Lack]:
    common = lacks.get(EVERY_DIAL, [])
    return {
        Lack(dial, signal, str(how)) for dial in dials for signal, how in lacks.get(dial, common)
    }


def signals_in(lacks: Collection[Lack], ordered: Collection[Signal]) -> list[Signal]:
    """To tell people. A restricted signal is left out where it lacks only by total silence."""
    by_silence = {lack.signal for lack in lacks if lack.how == MISSED} - set(ordered)
    return sorted({lack.signal for lack in lacks} - by_silence)
