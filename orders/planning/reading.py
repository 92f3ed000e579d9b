"""Reading a list, as it was read before unless the user says otherwise."""

from contextlib import suppress
from pathlib import PurePath
from typing import BinaryIO, NamedTuple

from carw.practice import items
from carw.practice.equipment import Kind
from carw.practice.visible import visible
from carw.practice.wording import listing
from carw.tables.paging import is_one_page
from carw.tables.places import Places, cells_of, has_coordinates, read_places, sheet_of_places
from carw.tables.problems import Problem, Refusal
from carw.tables.reading import read_sheets
from orders.planning.amendments import Amendments
from orders.planning.brief import DETAILS, Brief, read_brief
from orders.planning.lists import Lists, Remembered, filled_in, is_named_after
from orders.planning.proposal import network_named


class Issue(NamedTuple):
    """One issue of a list."""

    brief: Brief  # with what its list remembers
    file: str
    places: Places


def remembered(brief: Brief) -> dict[str, Remembered]:
    """By list, of the brief's network."""
    return Lists(network_named(brief.network)).briefs()


class ListFile:
    def __init__(self, file: str, stream: BinaryIO, encoding: str) -> None:
        self.path, self.name = file, visible(PurePath(file).name)[:190]
        self.sheets = read_sheets(stream, file, encoding=encoding)
        self._read: dict[str, Places] = {}

    def issue(self, brief: Brief) -> Issue:
        """A list is known by its places, and those are known only by its item and its columns.

        So the file is tried as each list was last asked for, until it turns out to be that list.
        """
        network = network_named(brief.network)
        lists = Lists(network)
        briefs = lists.briefs()
        if brief.list_name:
            names = list({lists.spelt(brief.list_name)} & briefs.keys())
        else:
            names = sorted(briefs, key=lambda name: (not is_named_after(name, self.name), name))
        tried: dict[str, Amendments] = {}
        for name in names:
            for filled in filled_in(brief, briefs[name]):
                with suppress(Refusal):  # it may be no issue of that list
                    places = self._places(filled)
                    if repr(filled) not in tried:
                        tried[repr(filled)] = Amendments(network, self.name, places, filled, lists)
                    if name in tried[repr(filled)].own_lists:
                        notices = [*_as_before(brief, filled, name), *places.notices]
                        return Issue(filled, self.name, places._replace(notices=notices))
        return Issue(brief, self.name, self._places(brief))

    def _places(self, brief: Brief) -> Places:
        are_boxes = items.parse_item(read_brief(brief)[0]["item"]).kind == Kind.BOX
        keep_columns = brief.keep_columns is not False
        way = repr((are_boxes, keep_columns, brief.columns, brief.crs, brief.sheet))
        sheet, notices = sheet_of_places(self.sheets, brief.sheet, self.path)
        if brief.disconnect and is_one_page(sheet.notices):
            message = (
                "This is one page of a longer list, so it cannot tell which places have left."
                " Download the whole list, or plan without disconnecting."
            )
            raise Refusal([Problem(message, "disconnect", file=self.path)])
        if way in self._read:
            return self._read[way]
        listed = read_places(
            sheet, DETAILS, brief.columns, system=brief.crs, boxes=are_boxes,
            keep_columns=keep_columns,
        )  # fmt: skip
        # Unless the user chose the sheet, a place may be missing only because we chose another.
        others = [] if brief.sheet else [s for s in self.sheets if s is not sheet and s.rows]
        unread = listed.unread.union(*(cells_of(each) for each in others if has_coordinates(each)))
        self._read[way] = listed._replace(notices=notices + listed.notices, unread=unread)
        return self._read[way]


def _as_before(asked: Brief, filled: Brief, name: str) -> list[str]:
    taken = []
    if not asked.item and filled.item != items.INDICATOR:
        taken.append(f"the item is {filled.item}")
    taken += [f"{n} is {value}" for n, value in filled.defaults.items() if n not in asked.defaults]
    taken += [f"{n} is from “{h}”" for n, h in filled.columns.items() if n not in asked.columns]
    if filled.crs != asked.crs:
        taken.append(f"the coordinates are in {filled.crs}")
    if filled.sheet != asked.sheet:
        taken.append(f"the sheet is {filled.sheet}")
    if filled.keep_columns is False and asked.keep_columns is None:
        taken.append("other columns are not kept")
    return [f"As {name} was last planned, {listing(taken, len(taken))}."] if taken else []
