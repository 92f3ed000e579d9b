"""A town's own list of places: names and coordinates under whatever headers it has."""

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

from carw.practice.errors import BadValue
from carw.practice.wording import listing
from carw.tables.columns import Column
from carw.tables.geography.sheets import MapSheet
from carw.tables.geography.systems import system_of
from carw.tables.lists import locating, zones
from carw.tables.lists.fields import fields_of
from carw.tables.lists.reader import Place, Reader, shortened
from carw.tables.problems import Problem, Refusal, refusing
from carw.tables.sheet import Sheet
from carw.tables.values import as_text, squash


class Places(NamedTuple):
    places: list[Place]  # one for every row, good or bad, that is no zone or route
    notices: list[str]
    columns: dict[str, str]  # ours -> the header that was taken for it
    headers: list[str]
    zones: list[Place]  # and routes, by their looks; the records may know one for a place
    unread: frozenset[str]  # the cells, squashed, of the rows that gave no place with a position


def has_coordinates(sheet: Sheet) -> bool:
    top = Sheet(sheet.file, rows=sheet.rows[:60], keyed=sheet.keyed)
    return any(not source.assumed for source in locating.sources_of(fields_of(top)))


def sheet_of_places(sheets: Sequence[Sheet], name: str, file: str) -> tuple[Sheet, list[str]]:
    """The one that is named; else the first with coordinates, but for a cover sheet or zones."""
    filled = [sheet for sheet in sheets if len(sheet.rows) > 1] or [s for s in sheets if s.rows]
    if not filled:
        raise Refusal([Problem("The list has no rows.", file=file)])
    unread = [f"Sheet “{s.name}”: {notice}" for s in sheets if not s.rows for notice in s.notices]
    if name:
        if found := [sheet for sheet in filled if squash(sheet.name) == squash(name)]:
            return found[0], unread
        message = f"There is no sheet “{name}”. It has {listing(s.name or 'one' for s in filled)}."
        raise Refusal([Problem(message, file=file)])
    located = [sheet for sheet in filled if has_coordinates(sheet)]
    first, *others = sorted(located, key=_is_of_zones) or [max(filled, key=lambda s: len(s.rows))]
    names = listing(f"“{sheet.name}”" for sheet in others)
    notice = f"Only “{first.name}” was read. There are places in {names} too (--sheet)."
    return first, [*unread, notice] if others else unread


def _is_of_zones(sheet: Sheet) -> bool:
    extents = sheet.extents.values() if isinstance(sheet, MapSheet) else ()
    return 2 * sum(each.is_line or zones.is_large(each) for each in extents) >= len(sheet.rows)


def read_places(
    sheet: Sheet,
    order_columns: Sequence[Column],
    chosen: Mapping[str, str],
    *,
    system: str = "",
    boxes: bool = False,
    keep_columns: bool = False,
) -> Places:
    """`chosen` maps our columns to the list's. `system` is that of coordinates that state none."""
    try:
        fields = fields_of(sheet)
    except BadValue as error:
        raise Refusal([Problem(str(error), file=sheet.file)]) from None
    if not fields.numbers:
        raise Refusal([Problem("The list has no rows.", file=sheet.file)])
    with refusing("crs"):
        stated = system_of(system) if system.strip() else None
    reader = Reader(fields, order_columns, chosen, [*sheet.notices, *fields.notices])
    if sheet.system and stated:
        reader.notices.append(f"The file states its own system, {sheet.system}, which was used.")
    found = reader.locate(None if sheet.system else stated, is_placed=sheet.placed)
    reader.choose(boxes=boxes)
    places = [reader.place(at, each) for at, each in enumerate(found)]
    reader.read_details(places)
    reader.note_blank_words(places)
    if keep_columns:
        reader.keep_the_rest(places)
    extents = reader.extents | (sheet.extents if isinstance(sheet, MapSheet) else {})
    for place in places:
        place.extent = extents.get(place.row)
    drawn = [place.drawn for place in places if place.position]
    zone_rows = zones.zones_and_routes(drawn)
    reader.notices += zones.doubts([each for each in drawn if each.row not in zone_rows])
    left_out = [place for place in places if place.row in zone_rows]
    places = [place for place in places if place.row not in zone_rows]
    for at, miles in locating.strays([place.position or "" for place in places]).items():
        places[at].remark = f"It lies far from the rest, {miles:,.0f} miles. Check its coordinates."
    if far := [f"{place.customer} (row {place.row})" for place in places if place.remark]:
        lie = "lies" if len(far) == 1 else "lie"
        reader.notices.append(f"{listing(far)} {lie} far from the rest. Check the coordinates.")
    reader.notices += _doubled(places) + _scattered(places)
    columns = {name: each.header for name, each in reader.taken.items() if each}
    headers = [each.header for each in fields.columns]
    unread = cells_of(sheet, but={place.row for place in places if place.position})
    return Places(places, reader.finish(), columns, headers, left_out, unread)


def cells_of(sheet: Sheet, but: Container[int] = ()) -> frozenset[str]:
    """Squashed, and as short as names are. `but` are rows to pass over."""
    rows = (cells for number, cells in sheet.rows if number not in but)
    return frozenset(squash(shortened(as_text(cell))) for row in rows for cell in row) - {""}


def _doubled(places: Sequence[Place]) -> list[str]:
    rows = defaultdict(list)
    for place in places:
        if place.position and place.is_named:
            rows[place.customer, place.position].append(place.row)
    twice = [f"{name} (rows {listing(at)})" for (name, _), at in rows.items() if len(at) > 1]
    said = f"Listed more than once at one position: {listing(twice)}. Each row gets an order."
    return [said] * bool(twice)


def _scattered(places: Sequence[Place]) -> list[str]:
    found = [place.drawn for place in places if place.extent and place.extent.is_scattered]
    if not found:
        return []
    return [
        "In parts that lie far apart, and planned only at the first point or the largest part:"
        f" {zones.told(found)}. To serve the other parts, give each its own row."
    ]
