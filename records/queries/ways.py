"""In which directions links carry pulses."""

from typing import NamedTuple

from records.models import Link


class Way(NamedTuple):
    """A link's type and direction. Either end of a two-way link may be named first."""

    sender: int | None  # None on a two-way link

    @classmethod
    def of(cls, source: int, link_type: str) -> "Way":
        return cls(None if link_type == "two-way" else source)

    def overlaps(self, other: "Way") -> bool:
        """Whether the two carry pulses in a common direction, and so cannot share a number."""
        return self == other or self.sender is None or other.sender is None


def way_of(link: Link) -> Way:
    return Way.of(link.source_id, link.type)


def clash(one: Link, other: Link) -> bool:
    """Whether two links between the same offices claim one circuit in a common direction."""
    return one.circuit == other.circuit and way_of(one).overlaps(way_of(other))
