"""The user's own fields: plain text by name, beside a record's columns and with no rules.

Among a row's cells, and in history, each goes by its name after `own:`. In an export each has
a column; or, where that would be more than a load takes, a record's fields are packed as JSON.
"""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from carw.practice.errors import BadValue
from carw.practice.spelling import searchable
from carw.practice.wording import natural
from carw.tables import limits
from carw.tables.columns import Layout
from carw.tables.headers import is_part_of_a_coordinate
from carw.tables.jsonfiles import parse_json
from carw.tables.values import Text, says_clear

PREFIX = "own:"
MOST = 100  # of one record
NAME, VALUE = Text(100), Text(2000)
PACKED = "own fields as JSON"  # the header of such a column; further ones are numbered
# A field may double in length as JSON, so this many always fit in a cell.
_TO_A_CELL = limits.CELL_CHARACTERS // (2 * (NAME.longest + VALUE.longest) + 10)

Own = dict[str, str]
Said = Mapping[str, str | None]  # a blank is None


def name_in(key: str) -> str | None:
    """None for a key or header that is not marked as an own field's."""
    return key[len(PREFIX) :] if key[: len(PREFIX)].lower() == PREFIX else None


def read_name(text: str) -> str:
    name: str | None = NAME.read(" ".join(text.split()))
    if not name:
        raise BadValue("An own field needs a name.")
    return name


def merged(standing: Own | None, said: Said | None) -> Own | None:
    """A blank takes a field away, and one that is not named stays. Case does not count in names."""
    if not said:
        return standing
    fields = dict(standing or {})
    spellings = {name.casefold(): name for name in fields}
    for name, value in said.items():
        name = spellings.setdefault(name.casefold(), name)
        if value and not says_clear(value):
            fields[name] = value
        else:
            fields.pop(name, None)
    if len(fields) > MOST:
        raise BadValue(f"A record takes up to {MOST} own fields, and this has {len(fields)}.")
    return fields or None


def differences(old: Own | None, new: Own | None) -> dict[str, tuple[str, str]]:
    """By name: before, and after."""
    old, new = old or {}, new or {}
    both = {name: (old.get(name, ""), new.get(name, "")) for name in in_order([*old, *new])}
    return {name: values for name, values in both.items() if values[0] != values[1]}


def passed_on(old: Own | None, new: Own | None, copy: Own | None) -> Own | None:
    """A copy of `old`, with the changes to `new` but for the fields that it has changed itself."""
    its_own = {name.casefold() for name in differences(old, copy)}
    changes = differences(old, new).items()
    return merged(copy, {name: now for name, (_, now) in changes if name.casefold() not in its_own})


def in_order(names: Iterable[str]) -> list[str]:
    """Each once, in whatever case it came first."""
    spellings: dict[str, str] = {}
    for name in names:
        spellings.setdefault(name.casefold(), name)
    return sorted(spellings.values(), key=natural)


def as_cells(fields: Mapping[str, Any] | None) -> dict[str, Any]:
    return {PREFIX + name: fields[name] for name in sorted(fields, key=natural)} if fields else {}


def in_row(fields: Own | None, names: Iterable[str]) -> list[str]:
    values = {name.casefold(): value for name, value in (fields or {}).items()}
    return [values.get(name.casefold(), "") for name in names]


class Columns:
    """Those that an export of `rows` records gives to their own fields."""

    def __init__(self, layout: Layout, rows: int, names: Sequence[str], most_of_one: int) -> None:
        width = len(layout.columns) + 1 + len(names)
        self._names = names
        self._is_packed = width > limits.COLUMNS or width * (rows + 1) > limits.CELLS
        self.headers: list[str] = []
        if names and self._is_packed:
            cells = math.ceil(most_of_one / _TO_A_CELL)
            self.headers = [PACKED, *(f"{PACKED} {number}" for number in range(2, cells + 1))]
        elif names:
            # An empty column marks them, so that an export loads whole without being asked.
            self.headers = [PREFIX, *(_header_for(name, layout) for name in names)]

    def cells(self, fields: Own | None) -> list[str]:
        if not self.headers:
            return []
        if not self._is_packed:
            return ["", *in_row(fields, self._names)]
        pairs = sorted((fields or {}).items(), key=lambda pair: natural(pair[0]))
        parts = [pairs[at : at + _TO_A_CELL] for at in range(0, len(pairs), _TO_A_CELL)]
        cells = [json.dumps(dict(part), ensure_ascii=False) for part in parts]
        return cells + [""] * (len(self.headers) - len(cells))


def is_packed(header: str) -> bool:
    return bool(re.fullmatch(rf"{PACKED}( [0-9]+)?", header, re.IGNORECASE))


def unpacked(text: str) -> dict[str, str | None]:
    """The fields in one packed cell."""
    fields = parse_json(text) if text else {}
    if not isinstance(fields, dict) or any(isinstance(v, list | dict) for v in fields.values()):
        raise BadValue('Expected names and values in JSON, such as {"Asset number": "A-1041"}.')
    return {read_name(name): VALUE.read(value) for name, value in fields.items()}


def _header_for(name: str, layout: Layout) -> str:
    """Its plain name, unless that would be read back as something else."""
    is_ours = layout.recognise(name) or is_part_of_a_coordinate(name) or is_packed(name)
    is_taken = is_ours or name_in(name) is not None
    return f"{PREFIX} {name}" if is_taken else name


def words_in(fields: Own | None) -> str:
    """What a search finds of them."""
    return searchable(sorted(fields.values())) if fields else ""
