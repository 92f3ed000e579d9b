"""JSON: a list of objects, or an object that holds such lists by name."""

import json
import math
import re
from collections import Counter
from typing import Any

from carw.practice.errors import BadValue
from carw.tables import limits
from carw.tables.paging import paging_notices
from carw.tables.sheet import Sheet, check_extent

_NOT_SPACE = re.compile(r"[^ \t\r\n]|\Z")
_ROW_DEPTH = 3  # a document, its tables, their rows
_MOST_TABLES = 50


def parse_json(text: str) -> Any:
    """One document; or several objects, one to a line, which are given as a list."""
    if text.count("[") + text.count("{") > limits.JSON_PARTS:
        raise BadValue(
            f"The JSON has over {limits.JSON_PARTS:,} lists and objects. Divide it into smaller"
            " files."
        )
    try:
        documents = _documents(text)
    except json.JSONDecodeError as error:
        raise BadValue(
            f"Bad JSON at line {error.lineno}, column {error.colno}: {error.msg}."
        ) from None
    except RecursionError:
        raise _too_deep() from None
    except BadValue:
        raise
    except ValueError:
        raise BadValue("The JSON holds a number of too many digits.") from None
    _check_shape(documents)
    return documents if len(documents) > 1 else documents[0]


def _documents(text: str) -> list[Any]:
    def next_start(place: int) -> int:
        found = _NOT_SPACE.search(text, place)
        return found.start() if found else len(text)

    decoder = json.JSONDecoder(
        object_pairs_hook=_object, parse_float=_number, parse_constant=_number
    )
    documents, start = [], next_start(0)
    while True:
        document, end = decoder.raw_decode(text, start)
        documents.append(document)
        if (start := next_start(end)) == len(text):
            return documents
        if not isinstance(documents[0], dict) or not {"\n", "\r"} & set(text[end:start]):
            raise json.JSONDecodeError("Extra data", text, start)


def _check_shape(level: list[Any]) -> None:
    rows = 0
    for depth in range(1, limits.JSON_DEPTH + 2):
        if not (parts := [part for part in level if isinstance(part, list | dict)]):
            return
        rows += len(parts) if depth <= _ROW_DEPTH else 0
        check_extent(rows - _MOST_TABLES, 0, 0)
        level = [x for part in parts for x in (part.values() if isinstance(part, dict) else part)]
    raise _too_deep()


def _number(text: str) -> float | None:
    """NaN is no JSON, but it is how some programs write a blank."""
    if math.isinf(number := float(text)):
        raise BadValue(f"The JSON holds a number that is too large: {text[:20]}.")
    return None if math.isnan(number) else number


def _too_deep() -> BadValue:
    return BadValue(f"The JSON is nested over {limits.JSON_DEPTH} levels deep.")


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        doubled, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise BadValue(f"The key “{doubled}” stands twice in one object.")
    return found


def tables_of(document: Any, file: str) -> list[Sheet]:
    if isinstance(document, dict):
        holder, tables = _tables_within(document)
        if tables:
            sheets = {name: sheet_of(file, name, rows) for name, rows in tables.items()}
            # A reply's links to its other pages are a list of objects too.
            main = max(tables, key=lambda name: (not _are_links(tables[name]), len(tables[name])))
            sheets[main].notices += paging_notices(document | holder, len(tables[main]))
            return list(sheets.values())
        document = [document]
    if not _is_table(document):
        raise BadValue("Expected a JSON list with one object for each row.")
    return [sheet_of(file, "", document)]


def _tables_within(
    document: dict[str, Any],
) -> tuple[dict[str, Any], dict[str, list[dict[str, Any]]]]:
    """The object that holds them, and they. A portal may wrap its `records` in a `result`."""
    for level in (document, *(part for part in document.values() if isinstance(part, dict))):
        if tables := {name: rows for name, rows in level.items() if _is_table(rows)}:
            return level, tables
    return document, {}


def _are_links(rows: list[dict[str, Any]]) -> bool:
    return all("href" in row for row in rows)


def _is_table(rows: Any) -> bool:
    return isinstance(rows, list) and all(isinstance(row, dict) for row in rows)


def sheet_of(file: str, name: str, objects: list[dict[str, Any]]) -> Sheet:
    """A key that an object leaves out gives None: no opinion, unlike a blank."""
    keys = list(dict.fromkeys(key for entry in objects for key in entry))
    check_extent(len(objects), len(keys), len(objects) * len(keys))
    sheet = Sheet(file, name, keyed=True)
    sheet.add(0, list(keys))
    for number, entry in enumerate(objects, 1):
        sheet.add(number, [_cell(entry[key]) if key in entry else None for key in keys])
    return sheet


def _cell(value: Any) -> Any:
    if isinstance(value, list) and all(map(_is_word_or_count, value)):
        return ", ".join(map(str, value))
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False)
    return "" if value is None else value


def _is_word_or_count(part: Any) -> bool:
    """Not so a coordinate, even in quotes: the order of a list's two is not that of a text's."""
    return isinstance(part, str | int) and not re.fullmatch(r"-?[0-9]+\.[0-9]+", str(part))
