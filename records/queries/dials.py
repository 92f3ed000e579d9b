"""Which control dial is a network's primary one, and which takes over when that is taken out."""

from collections.abc import Iterable
from typing import NamedTuple

from carw.practice.equipment import Kind
from carw.practice.items import ALTERNATE_DIAL
from records.models import Network, Station
from records.models.stations import NAMED_BY, Terms


class ControlDial(NamedTuple):
    """They sort as the simulator takes them (`Plant.dials`), so the least is the primary."""

    is_alternate: bool
    name: str
    customer: str
    station: int

    @classmethod
    def of(cls, terms: Terms, station: int) -> "ControlDial":
        """`terms` are those of the station, or of an order for it."""
        return cls(terms.item == ALTERNATE_DIAL, terms.station_name, terms.customer, station)

    def __str__(self) -> str:
        return f"{self.name} ({self.customer})" if self.customer else self.name


def working_dials(network: Network) -> list[ControlDial]:
    dials = Station.objects.filter(kind=Kind.DIAL, status="working", office__network=network)
    return [ControlDial.of(dial, dial.pk) for dial in dials.select_related(*NAMED_BY)]


def succession(network: Network, primary: ControlDial, left: Iterable[ControlDial]) -> str:
    """Says that `primary` is the primary, and what becomes of the network with the dials `left`."""
    # No tense, as this is shown both before the dial is taken out and after.
    opening = f"This takes out the primary control dial of {network}, {primary}."
    heir = min(left, default=None)
    if heir is None:
        return f"{opening} No dial is left, so nobody in {network} can be warned."
    which = "The alternate dial" if heir.is_alternate else "The dial"
    return f"{opening} {which} {heir} becomes the primary."


def demotion(network: Network, primary: ControlDial, dials: Iterable[ControlDial]) -> str:
    """The same, where `primary` stays as an alternate among these `dials`."""
    opening = f"This makes an alternate of the primary control dial of {network}, {primary}."
    heir = min(dials)
    if heir.is_alternate:
        return f"{opening} No dial is then ordered as the primary, so {heir} stands in."
    return f"{opening} The dial {heir} becomes the primary."
