"""Headers as people lay them out: on two rows, over a row of units, or a coordinate in parts."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from itertools import takewhile, zip_longest
from typing import Any

from carw.tables.values import as_text, narrowed

Rows = list[tuple[int, list[Any]]]
Recognise = Callable[[str], str | None]

_UNITS = re.compile(
    r"(?i)[km]?(ω|ohms?|v|volts?|a|amps?)|v ?[ad]-?c|s|secs?|seconds?|min|minutes|mi|miles?"
    r"|k?m|met(er|re)s|ft|feet|%|° ?[fcnsew]?|dd|dms|(decimal )?deg(rees?)?([ _]\w+)?|wgs ?84"
    r"|['′’\"″”]|''|y/n|yes/no|lines|text|yyyy-mm-dd|#[a-z]+( ?\+\w+)*"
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
_BETWEEN_WORDS = re.compile(
    r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})"
    r"|(?<=[a-zA-Z])(?=[\u2e80-\ud7ff])|(?<=[\u2e80-\ud7ff])(?=[a-zA-Z])"
)
_SYMBOLS = str.maketrans(
    {"°": " deg "} | dict.fromkeys("'′’", " min ") | dict.fromkeys('"″”', " sec ")
)
_SOUTH_OR_WEST = {"latitude": {"s", "south"}, "longitude": {"w", "west"}}
_HEMISPHERES = {"ns": "latitude", "ew": "longitude", "we": "longitude"}


def words_of(header: str) -> list[str]:
    """`SirenName` and `SIREN_NAME` are both siren, name."""
    parted = _BETWEEN_WORDS.sub(" ", header[:200])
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
    if not any(texts) or not all(not unit or _UNITS.fullmatch(unit) for unit in units):
        return None
    is_plain = all(len(text) == 1 and text.isascii() for text in units if text) and any(units)
    return None if is_plain and sum(map(bool, texts)) < 2 else units  # it may be a name, such as A


def _part_of(header: str) -> tuple[str, int] | None:
    """Of `LAT_MIN`: latitude, and the second part."""
    words = words_of(header.replace("''", '"').translate(_SYMBOLS))
    if axis := _HEMISPHERES.get("".join(words)):
        return axis, 3
    for axis, names in _AXES.items():
        rest = ["".join(words).removeprefix(name) for name in names]
        rest += ["".join(words).removesuffix(name) for name in names]
        for place, spellings in enumerate(_PARTS):
            if any(each in spellings and each != "".join(words) for each in rest):
                return axis, place
    return None


def is_part_of_a_coordinate(header: str) -> bool:
    return _part_of(header) is not None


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
        axis: [parts[n] for n in sorted(parts)] for axis, parts in found.items() if 0 in parts
    }
    # Under a header that is merged across them, the further parts have none of their own.
    unheaded = {
        axis: list(takewhile(lambda n: not as_text(header[n]), range(max(at) + 1, len(header))))[:3]
        for axis, at in groups.items()
    }
    groups = {axis: at for axis, at in groups.items() if len(at) > 1 or unheaded[axis]}

    def joined(row: Sequence[Any]) -> list[Any]:
        cells = [*row, *[""] * (len(header) - len(row))]
        for axis, columns in groups.items():
            columns = columns + [
                n for n in unheaded[axis] if _is_a_part(cells[n], cells[columns[0]])
            ]
            if len(columns) == 1:
                continue
            text = " ".join(filter(None, (as_text(cells[column]) for column in columns)))
            for column in columns:
                cells[column] = ""
            cells[columns[0]] = axis if row is header else text
        return cells

    return joined if groups else None


def _is_a_part(cell: Any, degrees: Any) -> bool:
    """A compass letter; or minutes or seconds, after whole degrees."""
    text = as_text(cell)
    is_whole = re.fullmatch(r"-?[0-9]{1,3} ?°?", as_text(degrees))
    return bool(re.fullmatch(r"(?i)[nsew]", text) or (is_whole and re.match(r"[0-9]", text)))


def hemisphere_of(axis: str, header: str, unit: str = "") -> str:
    """S or W, where a header such as `Longitude (W)`, or its unit, says so; else blank."""
    words = words_of(f"{header} {unit}")
    is_either = {"n", "north", "e", "east"} & set(words)
    said = _SOUTH_OR_WEST.get(axis, set()) & set(words) if not is_either else set()
    return min(said)[0].upper() if said else ""


def with_letter(cell: Any, letter: str) -> Any:
    """Unless it is blank, or has a letter of its own."""
    text = narrowed(as_text(cell))
    return (
        f"{text} {letter}" if letter and re.fullmatch(r"[^a-zA-Z]*[0-9][^a-zA-Z]*", text) else cell
    )
