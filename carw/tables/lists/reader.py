"""Making a place of each row of a list, from the columns that are chosen for it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from carw.practice.errors import BadValue, did_you_mean
from carw.practice.wording import count, listing, numbered
from carw.tables import own
from carw.tables.columns import Column
from carw.tables.geography.shapes import Extent
from carw.tables.geography.systems import System
from carw.tables.lists import choosing, locating, vocabulary, zones
from carw.tables.lists.fields import JOINED, Field, Fields
from carw.tables.lists.positions import Position, without_position
from carw.tables.problems import Problem, Refusal
from carw.tables.values import NO_VALUE, Telephone, Text, as_text, squash

_CHOOSERS = {
    "customer": choosing.names,
    "address": choosing.addresses,
    "call_number": choosing.telephones,
    "id": choosing.ids,
    "box": choosing.box_numbers,
}
POSITION = ("latitude", "longitude", "coordinates", "x", "y")
NONE = "none"  # in place of a header: no column is that
LONGEST = Text().longest
_TITLES = {
    "customer": "names",
    "address": "addresses",
    "call_number": "telephones",
    "id": "ids",
    "box": "box numbers",
}
_OPEN_TO = {"yes", "no", "private", "public", "permissive", "customers", "restricted", "limited"}
_TERMINAL_COLOURS = re.compile(r"\x1b\[[0-9;]*m")
_NAME_THEM = (
    "name the columns of latitude and longitude (--column latitude=NAME --column longitude=NAME), "
    "or the one that holds both (--column coordinates=NAME)."
)


@dataclass
class Place:
    row: int
    customer: str
    position: tuple[float, float] | None = None
    problem: str = ""
    details: dict[str, Any] = field(default_factory=dict)  # any columns of an order that it has
    id: str = ""  # the list's own
    box: str = ""
    is_named: bool = True  # else its name is only a number of ours
    remark: str = ""
    cells: frozenset[str] = frozenset()  # the short ones of its row
    own: dict[str, str] = field(default_factory=dict)  # the columns that are none of ours
    extent: Extent | None = None

    @property
    def drawn(self) -> zones.Drawn:
        return zones.Drawn(
            self.row, self.customer if self.is_named else "", self.cells, self.extent
        )


class Reader:
    def __init__(
        self,
        fields: Fields,
        order_columns: Sequence[Column],
        chosen: Mapping[str, str],
        notices: list[str],
    ) -> None:
        self.fields, self.notices = fields, notices
        self.details = {each.name: each for each in order_columns if each.name not in _CHOOSERS}
        ours = [*_CHOOSERS, *POSITION, *self.details]
        for name in chosen.keys() - set(ours):
            known = did_you_mean(name, ours) or f" Use {', '.join(ours)}."
            raise Refusal(f"A place has no “{name}”.{known}", column="column")
        self.by_hand = frozenset(chosen)
        self.taken: dict[str, Field | None] = {
            name: None if header.lower() in ("", NONE) else fields.named(header)
            for name, header in chosen.items()
        }
        self.other_names: list[Field] = []
        self.kept: list[Field] = []
        self.stand_ins: list[Field] = []  # further columns of telephones that were drawn on
        self.extents: dict[int, Extent] = {}  # of lines and outlines, by row

    @property
    def _free(self) -> list[Field]:
        taken = [f.header for name, f in self.taken.items() if f and name != "coordinates"]
        parts = {part for header in taken for part in (header, *header.split(JOINED))}
        return [each for each in self.fields.columns if each.header not in parts]

    def locate(self, system: System | None, *, is_placed: bool) -> list[locating.Degrees | str]:
        source = locating.chosen_source(self.fields, self.taken)
        if not source and is_placed:
            source = locating.Source(*map(self.fields.named, POSITION[:2]))
        if not source:
            source, *others = locating.sources_of(self.fields, system) or [self._refuse()]
            for other in [each for each in others if each.worth(system)[0]][:3]:
                names = POSITION[:2] if len(other.fields) == 2 else POSITION[2:3]
                headers = " and ".join(f"“{each.header}”" for each in other.fields)
                options = " ".join(f"--column {name}=NAME" for name in names)
                self.notices.append(f"For coordinates there is also {headers} ({options}).")
        self.taken = {name: each for name, each in self.taken.items() if name not in POSITION}
        names = POSITION[:2] if len(source.fields) == 2 else POSITION[2:3]
        self.taken |= dict(zip(names, source.fields, strict=True))
        for row, each in zip(self.fields.numbers, source.positions, strict=True):
            if isinstance(each, Position) and each.extent:
                self.extents[row] = each.extent
        return locating.locate(source, system, self.notices)

    def _refuse(self) -> locating.Source:
        message = f"No coordinates were found. If the list has them, {_NAME_THEM}"
        if choosing.addresses(self.fields.columns):
            message = (
                "The list has addresses but no coordinates, and carw looks nothing up. Have a "
                "geocoder add latitude and longitude: QGIS has one, and the U.S. Census Bureau "
                f"runs one for American addresses. If they are there already, {_NAME_THEM}"
            )
        raise Refusal([Problem(message, file=self.fields.file)])

    def _offer(self, name: str, headers: Sequence[str]) -> None:
        if headers:
            self.notices.append(
                f"For {_TITLES.get(name, name)} there is also "
                f"{listing((f'“{header}”' for header in headers), 3, 'or')} (--column {name}=NAME)."
            )

    def choose(self, *, boxes: bool) -> None:
        for column in self.details.values():
            spellings = (squash(column.name), squash(column.title))
            same = [each for each in self._free if squash(each.header) in spellings]
            if same and column.name not in self.taken and self._is_ours(column, same[0]):
                self.taken[column.name] = same[0]
        for name, chooser in _CHOOSERS.items():
            if name in self.taken or (name == "box" and not boxes) or (name == "id" and boxes):
                continue
            free = [
                f for f in self._free if name == "address" or f is not self.taken.get("coordinates")
            ]
            found = chooser(free)
            self.taken[name], others = next(iter(found), None), found[1:]
            if name == "customer":
                self.other_names = [f for f in others if choosing.name_weight(f) > 1]
                self._offer(name, [each.header for each in self.other_names])
            elif name == "call_number" and others:
                self._fill_telephones(found[0], others)
            elif name != "id":
                self._offer(name, [each.header for each in others])
        self._explain_names()

    def _fill_telephones(self, first: Field, others: Sequence[Field]) -> None:
        """A place that has no number in the first column gets that of the next which has one."""
        cells = list(first.cells)
        lacking = {at for at, text in enumerate(first.texts) if not choosing.is_dialable(text)}
        for other in others:
            rows = {at for at in lacking if choosing.is_dialable(other.texts[at])}
            if rows and choosing.may_stand_in(other):
                for at in rows:
                    cells[at] = other.cells[at]
                lacking -= rows
                self.stand_ins.append(other)
                self.notices.append(
                    f"“{other.header}” was used for {count(len(rows), 'place')} with no number in"
                    f" “{first.header}”."
                )
        self.taken["call_number"] = Field(first.header, cells)
        self._offer("call_number", [each.header for each in others if each not in self.stand_ins])

    def _explain_names(self) -> None:
        names = self.taken["customer"]
        if names and "address" not in self.by_hand and not self.taken["address"]:
            is_where = vocabulary.WHEREABOUTS.within(names.words)
            self.taken["address"] = names if is_where else None
        empty = [f for f in self._free if not f.sample and choosing.name_weight(f) == 3]
        said = f"The column “{empty[0].header}” is empty. " if empty else ""
        if "customer" in self.by_hand or (names and not empty):
            return
        if names:
            said += f"“{names.header}” looks like names, and was taken"
        else:
            instead = "go by their addresses" if self.taken["address"] else "are numbered"
            said += f"No column of names was found, so places {instead}. Say which it is"
        self.notices.append(f"{said} (--column customer=NAME).")

    def _is_ours(self, column: Column, given: Field) -> bool:
        """A list's own column may happen to have the name of one of an order's."""
        fits = given.share(lambda text: _reading(column, text)[1] == "")
        is_ours = fits > (0 if column.name == "item" else 0.5)
        is_ours &= column.name != "access" or given.share(lambda t: t.lower() in _OPEN_TO) < 0.5
        if given.sample and not is_ours:
            self.notices.append(
                f"“{given.header}” holds something else than an order's, and was not used."
            )
        return is_ours

    def _text(self, name: str, at: int) -> str:
        column = self.taken.get(name)
        return _tidied(column, at) if column else ""

    def place(self, at: int, found: locating.Degrees | str) -> Place:
        row, own_id, box = self.fields.numbers[at], self._text("id", at), self._text("box", at)
        address = self.taken["address"]
        where = (
            shortened(without_position(address.texts[at]))
            if address and _tidied(address, at)
            else ""
        )
        names = [self._text("customer", at), *(_tidied(f, at) for f in self.other_names), where]
        name = next(filter(None, names), "")
        place = Place(row or at + 1, name, id=own_id, box=box, is_named=bool(name))
        place.customer = name or (f"Box {box}" if box else f"Site {own_id or at + 1}"[:LONGEST])
        place.details = {"address": where} if where else {}
        place.cells = frozenset(
            f.texts[at] for f in self.fields.columns if len(f.texts[at]) <= LONGEST
        )
        place.problem = self.fields.problems.get(at) or (found if isinstance(found, str) else "")
        if not place.problem and not isinstance(found, str):
            place.position = found
        return place

    def read_details(self, places: Sequence[Place]) -> None:
        columns = {**self.details, "call_number": Column("call_number", Telephone())}
        for name, column in columns.items():
            if not (given := self.taken.get(name)):
                continue
            passed_over = []
            rows = zip(places, given.cells, given.texts, given.as_typed, strict=True)
            for place, cell, text, typed in rows:
                if name == "call_number" and len(text) > Telephone().longest:
                    cell = re.split(r" ?[/|;,\n]", text)[0]  # the first of many
                value, why = _reading(column, cell if typed else "")
                if not text:  # such as `none`: a value in some columns, and a blank in the rest
                    why = ""
                if why and (name in (*self.by_hand, "item") or "rounded" in why):
                    place.problem = place.problem or f"{given.header}: {why}"
                elif why:
                    passed_over.append(f"row {place.row}: {why}")
                elif value is not None:
                    place.details[name] = value
            if passed_over:
                cells = count(len(passed_over), "cell")
                self.notices.append(
                    f"“{given.header}” has {cells} that could not be used, as in {passed_over[0]}"
                )

    def note_blank_words(self, places: Sequence[Place]) -> None:
        for name, given in self.taken.items():
            if not given or name in POSITION:  # a place with no position has a problem of its own
                continue
            words = {
                place.row: as_text(cell)
                for place, cell, text in zip(places, given.cells, given.texts, strict=True)
                if not text and as_text(cell) and name not in place.details
            }
            if words:
                quoted = listing((f"“{word}”" for word in dict.fromkeys(words.values())), last="or")
                self.notices.append(
                    f"In “{given.header}”, {quoted} counts as a blank: {numbered('row', words)}."
                )

    @property
    def _unused(self) -> list[Field]:
        used = [self.taken.get("coordinates"), *self.kept]
        return [each for each in self._free if each not in used and each.header != "feature"]

    def keep_the_rest(self, places: Sequence[Place]) -> None:
        """As own fields, with the list's ids. What a record has no room for is left out."""
        names: set[str] = set()
        at_row = {row or at + 1: at for at, row in enumerate(self.fields.numbers)}
        for column in filter(None, [self.taken.get("id"), *self._unused]):
            try:
                name = own.read_name(column.header)
                values = [
                    own.VALUE.read(column.as_typed[at_row[each.row]]) or "" for each in places
                ]
            except BadValue:
                continue
            if name.casefold() not in names and len(names) < own.MOST:
                names.add(name.casefold())
                self.kept += [column] * any(values)  # an empty one may still take values away
                for place, value in zip(places, values, strict=True):
                    place.own[name] = value

    def finish(self) -> list[str]:
        notices = list(self.notices)
        for words, columns in (
            ("Kept as own fields", self.kept),
            ("Columns not used", [each for each in self._unused if each not in self.stand_ins]),
        ):
            if columns:
                notices.append(f"{words}: {listing((each.header for each in columns), 20)}.")
        return notices


def _reading(column: Column, cell: Any) -> tuple[Any, str]:
    """Its value; or why it has none."""
    try:
        return column.value.read(cell), ""
    except BadValue as error:
        return None, str(error)


def _tidied(column: Field, at: int) -> str:
    if column.cells[at] is NO_VALUE:
        return ""
    return shortened(column.texts[at])


def shortened(text: str) -> str:
    text = text[: 10 * LONGEST]  # a cell may be far longer, and is gone through letter by letter
    text = _TERMINAL_COLOURS.sub("", text)
    text = " ".join(
        "".join(c if c.isprintable() or c in "\u200c\u200d" else " " for c in text).split()
    )
    return text if len(text) <= LONGEST else f"{text[: LONGEST - 1]}…"
