"""Headers as people lay them out: on two rows, over a row of units, or a coordinate in parts."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import Any

from carw.tables.values import as_text

Rows = list[tuple[int, list[Any]]]
Recognise = Callable[[str], str | None]

_UNITS = re.compile(
    r"(?i)[km]?(ω|ohms?|v|volts?|a|amps?)|v ?[ad]-?c|s|secs?|seconds?|min|minutes|mi|miles?"
    r"|k?m|met(er|re)s|ft|feet|%|° ?[fcnsew]?|dd|dms|(decimal )?deg(rees?)?([ _]\w+)?|wgs ?84"
    r"|y/n|yes/no|lines|text|yyyy-mm-dd|#[a-z]+( ?\+\w+)*"
)
_AXES = {
    "latitude": {"lat", "latitude", "latitud"},
    "longitude": {"lon", "long", "lng", "longitude", "longitud"},
}
_PARTS = [
    {"d", "deg", "degs", "degree", "degrees", "grad", "grados"},
    {"m", "min", "mins", "minute", "minutes", "minuten", "minutos"},
    {"s", "sec", "secs", "second", "seconds", "sek", "sekunden", "segundos"},
    {"dir", "direction", "hem", "hemi", "hemis", "hemisphere", "ref", "ns", "ew", "h"},
]
_HEMISPHERES = {"ns": "latitude", "ew": "longitude", "we": "longitude"}


def words_of(header: str) -> list[str]:
    """`SirenName` and `SIREN_NAME` are both siren, name."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", header[:200])
    bare = (c for c in unicodedata.normalize("NFKD", parted) if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+|\d+", unicodedata.normalize("NFC", "".join(bare)).casefold())


def two_rows(upper: Sequence[Any], lower: Sequence[Any], recognise: Recognise) -> list[str] | None:
    """The header that two rows make together; None if the lower holds anything but words."""
    header, above = [], ""
    for top, bottom in zip_longest(map(as_text, upper), map(as_text, lower), fillvalue=""):
        if re.search(r"[0-9]{3}|^[-+0-9]", bottom) and bottom != top:
            return None
        above = top or (above if bottom else "")
        both = f"{above} {bottom}".strip()
        if bottom in ("", top):
            header.append(top)
        elif recognise(both) or _part_of(both):
            header.append(both)
        elif recognise(bottom):
            header.append(bottom)
        elif top and recognise(top):
            return None  # it is a value of that column
        else:
            header.append(both)
    return header


def units_in(cells: Sequence[Any]) -> list[str] | None:
    """Each cell's unit, if the row holds nothing else."""
    texts = [as_text(cell) for cell in cells]
    units = [text.strip("()[] -–") for text in texts]
    if not any(units) or not all(not unit or _UNITS.fullmatch(unit) for unit in units):
        return None
    is_plain = all(len(text) == 1 and text.isascii() for text in texts if text)
    return None if is_plain and sum(map(bool, texts)) < 2 else units  # it may be a name, such as A


def _part_of(header: str) -> tuple[str, int] | None:
    """Of `LAT_MIN`: latitude, and the second part."""
    words = words_of(header)
    if axis := _HEMISPHERES.get("".join(words)):
        return axis, 3
    for axis, names in _AXES.items():
        rest = ["".join(words).removeprefix(name) for name in names]
        rest += ["".join(words).removesuffix(name) for name in names]
        for place, spellings in enumerate(_PARTS):
            if any(each in spellings and each != "".join(words) for each in rest):
                return axis, place
    return None


def join_coordinates(header: Sequence[Any]) -> Callable[[Sequence[Any]], list[Any]] | None:
    """Where a coordinate stands in several columns: what puts a row's into the first of them.

    It does the same for the header.
    """
    found: dict[str, dict[int, int]] = {axis: {} for axis in _AXES}
    for column, cell in enumerate(header):
        if part := _part_of(as_text(cell)):
            found[part[0]].setdefault(part[1], column)
    for axis, parts in found.items():
        whole = [n for n, cell in enumerate(header) if as_text(cell).casefold() in _AXES[axis]]
        if whole and 0 in parts:
            parts.clear()  # it is there in one piece as well
        elif whole:
            parts[0] = whole[0]
    groups = {
        axis: [parts[part] for part in sorted(parts)]
        for axis, parts in found.items()
        if 0 in parts and len(parts) > 1
    }

    def joined(row: Sequence[Any]) -> list[Any]:
        cells = [*row, *[""] * (len(header) - len(row))]
        for axis, columns in groups.items():
            text = " ".join(filter(None, (as_text(cells[column]) for column in columns)))
            for column in columns:
                cells[column] = ""
            cells[columns[0]] = axis if row is header else text
        return cells

    return joined if groups else None
