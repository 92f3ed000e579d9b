"""The one rule by which a file or a list meets what has changed since: three ways, cell by cell."""

from collections.abc import Mapping
from typing import Any, NamedTuple

Cells = Mapping[str, Any]


class Merged(NamedTuple):
    """The columns in which the source and the record differ."""

    taken: list[str]  # the source says something new
    kept: list[str]  # it only repeats itself, so the record's later value stands
    clashed: list[str]  # those of `taken` that the record has changed too


def merge(said: Cells, before: Cells, now: Cells) -> Merged:
    """`before` is what the source said earlier, as far as that is known."""
    merged = Merged([], [], [])
    for name, value in said.items():
        if value == now.get(name):
            continue
        if name in before and value == before[name]:
            merged.kept.append(name)
            continue
        merged.taken.append(name)
        if name in before and before[name] != now.get(name):
            merged.clashed.append(name)
    return merged
