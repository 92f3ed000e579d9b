"""Holds today's rows to a release's, with the changes that data steps are meant to make."""

from copy import deepcopy
from typing import NamedTuple


class Changed(NamedTuple):
    """Each released row with the values `where` now has the values `to`, in old columns or new."""

    table: str
    where: dict
    to: dict


class Removed(NamedTuple):
    """Each released row with the values `where` is gone."""

    table: str
    where: dict


class Added(NamedTuple):
    """One new row, in an old table or a new one, has these values."""

    table: str
    values: dict


def differences(released, today, changes):
    """All that differs and is not stated, and all that is stated and has not happened."""
    expected = _with_changes(released, changes)
    new = {table: _new_rows(rows, released.get(table, [])) for table, rows in today.items()}
    found = []
    for table, rows in expected.items():
        found += _compare(table, rows, today.get(table, []))
    for change in changes:
        if isinstance(change, Added):
            if rows := _having(change.values, new.get(change.table, [])):
                new[change.table].remove(rows[0])
            else:
                found.append(f"{change.table} has no new row with {change.values}")
        if isinstance(change, Removed):
            ids = {row["id"] for row in _having(change.where, released[change.table])}
            left = [row["id"] for row in today.get(change.table, []) if row["id"] in ids]
            found += [f"{change.table} {pk} is still there" for pk in left]
    for table in released:
        found += [f"{table} has a row that is not stated: {row}" for row in new.get(table, [])]
    return found


def _having(values, rows):
    return [row for row in rows if values.items() <= row.items()]


def _new_rows(rows, released):
    ids = {row["id"] for row in released}
    return [row for row in rows if row.get("id") not in ids]


def _with_changes(released, changes):
    expected = deepcopy(released)
    for change in changes:
        if isinstance(change, Added):
            continue
        ids = {row["id"] for row in _having(change.where, released[change.table])}
        assert ids, f"no released row fits {change}"
        chosen = [row for row in expected[change.table] if row["id"] in ids]
        for row in chosen:
            if isinstance(change, Changed):
                row.update(change.to)
            else:
                expected[change.table].remove(row)
    return expected


def _compare(table, expected, today):
    by_id = {row["id"]: row for row in today}
    for row in expected:
        name = f"{table} {row['id']}"
        if row["id"] not in by_id:
            yield f"{name} is gone"
            continue
        now = by_id[row["id"]]
        for column, value in row.items():
            if column not in now:
                yield f"{name} has no column {column}"
            elif now[column] != value:
                yield f"{name} has {column} {now[column]!r}, not {value!r}"
