"""Sheets whose kind is only a guess."""

from pathlib import PurePath
from typing import TypedDict

from carw.tables.columns import Layout
from carw.tables.identifying import header_of
from carw.tables.places import has_coordinates
from carw.tables.rows import Hints
from carw.tables.sheet import Sheet
from carw.tables.values import squash

FEW = 3  # recognised columns, which tell little where each has only a general name


class Doubt(TypedDict):
    file: str
    kind: str  # the best guess; blank if there is none
    recognised: list[str]  # headers
    places: bool  # it looks like a list of places, which is for a plan


def doubt_about(sheet: Sheet, layout: Layout | None, hints: Hints) -> Doubt | None:
    """None where the sheet's name or its headers say what it is."""
    doubt = Doubt(file=sheet.file, kind="", recognised=[], places=False)
    if layout:
        header = header_of(sheet, layout, hints)
        if _is_named_for(sheet, layout) or _is_sound(header, layout):
            return None
        doubt["kind"], doubt["recognised"] = layout.name, list(header.values())
    doubt["places"] = has_coordinates(sheet)
    return doubt if layout or doubt["places"] else None


def _is_named_for(sheet: Sheet, layout: Layout) -> bool:
    noun = squash(layout.name).removesuffix("s")
    return any(noun in squash(name) for name in (sheet.name, PurePath(sheet.file).stem))


def _is_sound(header: dict[str, str], layout: Layout) -> bool:
    """`Name` and `Phone` could head anything; `exchange` could not."""
    required = [column for column in layout.columns if column.required]
    own_names = (squash(header.get(c.name, "")) == squash(c.name) for c in required)
    is_whole = all(column.name in header for column in required)
    return any(own_names) or (is_whole and len(header) > FEW)
