"""Links between offices: their names, facilities and ranges."""

from enum import StrEnum

from carw.practice.signals import Edition
from carw.practice.wording import figure


class Facility(StrEnum):
    PAIR = "pair"
    SIDE = "side"
    PHANTOM = "phantom"
    TELEGRAPH = "telegraph"
    # A pair whose two-way repeaters have the more elaborate balancing networks (GD 2.12).
    LONG_PAIR = "long-pair"


class End(StrEnum):
    """What a link or a dial ends in, at an office."""

    SENDING = "one-way sending circuit"
    RECEIVING = "one-way receiving circuit"
    BALANCED = "balanced-loop repeater"
    OPEN_AND_CLOSED = "open-and-closed repeater"
    COMPOSITE = "net for CX lines"


# The legend of PP's typical network.
SD_NUMBERS = {
    End.SENDING: "SD-95683-01",
    End.RECEIVING: "SD-95683-01",
    End.BALANCED: "SD-95681-01",
    End.OPEN_AND_CLOSED: "SD-95682-01",
    End.COMPOSITE: "SD-95687-01",
}
BALANCED_TO_AN_OFFICE = 2
PAIR_OHMS = 1500
MILES = {Facility.PAIR: 15, Facility.SIDE: 50, Facility.PHANTOM: 100}
MOST_LINKS = 10
ISOLATE_SECONDS = 0.5
# The thermal relay takes 13 to 32 s; simulated units take the middle.
ONE_WAY_ALARM_SECONDS = 22.5


def link_name(source: str, target: str, two_way: bool, circuit: int = 1) -> str:
    """Sender first on a one-way link, else alphabetical; a parallel link adds `#2`."""
    ends = sorted((source, target)) if two_way else (source, target)
    return ":".join(ends) + (f"#{circuit}" if circuit > 1 else "")


def is_plain_pair(edition: str, facility: str) -> bool:
    """The 1959 edition has no long pair (PP 2.10), so there the word changes nothing."""
    if facility == Facility.LONG_PAIR:
        return edition == Edition.PACIFIC_1959
    return facility == Facility.PAIR


def beyond_range(edition: str, facility: str, ohms: float | None, miles: float | None) -> str:
    """Why pulses do not cross such a link; empty where they do."""
    if facility == Facility.TELEGRAPH:
        return "" if edition == Edition.CDW else "only the cdw edition has telegraph converters"
    if is_plain_pair(edition, facility):
        facility = Facility.PAIR
    if facility == Facility.LONG_PAIR:  # no limit is given for it
        return ""
    if facility == Facility.PAIR and ohms is not None and ohms > PAIR_OHMS:
        return f"it is {figure(ohms)} Ω, and a plain pair takes {PAIR_OHMS} Ω"
    most = MILES[Facility(facility)]
    if miles is not None and miles > most:
        return f"it is {figure(miles)} miles, and a {facility} circuit spans {most}"
    return ""


def facility_for(edition: str, ohms: float | None, miles: float | None) -> Facility | None:
    """The simplest facility of the edition that is known to span a link."""
    known = (facility for facility in Facility if facility != Facility.LONG_PAIR)
    return next((f for f in known if not beyond_range(edition, f, ohms, miles)), None)
