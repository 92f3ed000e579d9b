"""Which stored link each row means, among those between two offices.

A circuit number belongs to one two-way link, or to at most one one-way link each way.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count

from carw.tables.columns import Layout
from carw.tables.rows import Row
from records.models import Link
from records.queries.ways import Way, way_of
from records.store.kinds import Values

_DETAILS = ("facility", "ohms", "miles", "standby")


@dataclass(eq=False)
class Mention:
    """A row that names a link; and, once matched, what it means."""

    row: Row
    source: int
    way: Way
    circuit: int | None
    details: Values
    link: Link | None = None
    rivals: list[Link] = field(default_factory=list)  # all that it could mean, if several

    @classmethod
    def of(cls, row: Row, source: int, layout: Layout) -> "Mention":
        values = row.values
        details = {
            name: layout.by_name[name].empty if values[name] is None else values[name]
            for name in _DETAILS
            if name in values
        }
        return cls(row, source, Way.of(source, values["type"]), values.get("circuit"), details)

    def agrees_with(self, link: Link) -> bool:
        return all(getattr(link, name) == value for name, value in self.details.items())


def match(mentions: Sequence[Mention], stored: Sequence[Link]) -> None:
    """Give each mention its link, if it has one, and its circuit number.

    Each file or sheet is matched on its own, so that it means the same whatever is loaded with it.
    """
    stated = [(each.circuit, each.way) for each in mentions if each.circuit]
    sheets: dict[tuple[str, str], list[Mention]] = {}
    for each in mentions:
        sheets.setdefault((each.row.file, each.row.sheet), []).append(each)
    for sheet in sheets.values():
        free = sorted(stored, key=lambda link: link.circuit)
        for each in sheet:
            if each.row.target:
                _take_edited(each, free)
        _match_numbered(_unmatched(sheet, numbered=True), free)
        _match_within_ways(_unmatched(sheet, numbered=False), free)
        _match_by_change_of_type(sheet, free)
        taken = [(link.circuit, way_of(link)) for link in free]
        taken += [(each.circuit, each.way) for each in sheet if each.circuit]
        _number_the_rest(sheet, [*taken, *stated])


def _unmatched(sheet: Sequence[Mention], *, numbered: bool) -> list[Mention]:
    return [each for each in sheet if not each.link and bool(each.circuit) == numbered]


def _take(mention: Mention, link: Link, free: list[Link]) -> None:
    mention.link, mention.circuit = link, mention.circuit or link.circuit
    free.remove(link)


def _take_edited(mention: Mention, free: list[Link]) -> None:
    """A link that is given other ends does not bring its number along."""
    if mention.row.target in free:
        _take(mention, mention.row.target, free)
    else:
        mention.link = mention.row.target


def _match_numbered(mentions: Sequence[Mention], free: list[Link]) -> None:
    for fits in (Way.__eq__, Way.overlaps):
        for each in mentions:
            links = [k for k in free if k.circuit == each.circuit and fits(each.way, way_of(k))]
            if links and not each.link:
                _take(each, _same_end_first(each, links), free)


def _match_within_ways(mentions: Sequence[Mention], free: list[Link]) -> None:
    for way in dict.fromkeys(each.way for each in mentions):
        rows = [each for each in mentions if each.way == way]
        links = [link for link in free if way_of(link) == way]
        if len(rows) == len(links):
            for each in rows:
                equal = [link for link in links if link in free and each.agrees_with(link)]
                if equal:
                    _take(each, equal[0], free)
        links = [link for link in links if link in free]
        for each, link in zip([each for each in rows if not each.link], links, strict=False):
            _take(each, link, free)
            each.rivals = links if len(links) > 1 else []


def _match_by_change_of_type(sheet: Sequence[Mention], free: list[Link]) -> None:
    for each in _unmatched(sheet, numbered=False):
        links = [link for link in free if each.way.overlaps(way_of(link))]
        if links and not _twin_of(each, sheet):
            _take(each, _same_end_first(each, links), free)
            each.rivals = links if len(links) > 1 else []


def _same_end_first(mention: Mention, links: Iterable[Link]) -> Link:
    return min(links, key=lambda link: link.source_id != mention.source)


def _twin_of(mention: Mention, sheet: Sequence[Mention]) -> Mention | None:
    """A row that says just the same, and has its number."""
    for other in sheet:
        alike = (other.way, other.details) == (mention.way, mention.details)
        if alike and other.circuit and not other.row.values.get("circuit"):
            return other
    return None


def _number_the_rest(sheet: Sequence[Mention], taken: list[tuple[int, Way]]) -> None:
    for each in sheet:
        if each.circuit:
            continue
        if twin := _twin_of(each, sheet):  # one link named twice, which will be refused
            each.link, each.circuit = twin.link, twin.circuit
            continue
        used = {circuit for circuit, way in taken if way.overlaps(each.way)}
        each.circuit = next(number for number in count(1) if number not in used)
        taken.append((each.circuit, each.way))
