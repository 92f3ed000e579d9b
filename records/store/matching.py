"""Comparing text in the database as Python would: alike on SQLite and PostgreSQL, in any locale.

SQLite knows the case of ASCII letters alone, and PostgreSQL of those that its locale knows. So each
lookup first compares as ASCII, which is quick and settles most rows. Only a value with other
letters is then folded: by Python's own function on SQLite, and letter by letter on PostgreSQL.

    name__plain_contains, name__plain_startswith, name__plain_exact    any of `spelling.spellings`
    name__iexact                                                       as `str.casefold`
"""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple

from django.db.models import CharField, Lookup, TextField, lookups

from carw.practice.spelling import END_OF_NAMING, SPELT_OUT, STAND_INS, plain, spellings

_BETWEEN = "\x1f"  # stands round each spelling of a value, so that a pattern can name its ends
_CASED_OR_ACCENT = range(0x1F000)  # no later character has a case, or is an accent


class Sql(NamedTuple):
    text: str
    parameters: Sequence[Any]


def _sql(template: str, *parts: Sql | str) -> Sql:
    """Each `{}` takes a part: other SQL, or a text as a parameter."""
    pieces = [part if isinstance(part, Sql) else Sql("%s", [part]) for part in parts]
    parameters = [parameter for piece in pieces for parameter in piece.parameters]
    return Sql(template.format(*(piece.text for piece in pieces)), parameters)


def _any_of(tests: Iterable[Sql]) -> Sql:
    tests = list(tests)
    return _sql(f"({' OR '.join(['{}'] * len(tests))})", *tests)


def all_of(tests: Iterable[Sql]) -> Sql:
    tests = list(tests)
    return _sql(f"({' AND '.join(['{}'] * len(tests))})", *tests)


def teach_sqlite(connection: Any, **_: object) -> None:
    """For each new connection."""
    if connection.vendor == "sqlite":
        add = connection.connection.create_function
        add("casefold", 1, str.casefold, deterministic=True)
        add("spellings", 1, _between_marks, deterministic=True)


def _between_marks(text: str) -> str:
    return _BETWEEN + _BETWEEN.join(spellings(text)) + _BETWEEN


def _is_beyond_ascii(value: Sql, connection: Any) -> Sql:
    if connection.vendor == "sqlite":
        return _sql("length({}) < length(CAST({} AS BLOB))", value, value)
    return _sql("length({}) < octet_length({})", value, value)


def _is_like(value: Sql, pattern: str, connection: Any) -> Sql:
    """Without regard to the case of ASCII letters. The pattern is in lower case."""
    if connection.vendor == "sqlite":
        return _sql(r"{} LIKE {} ESCAPE '\'", value, pattern)
    return _sql('lower({} COLLATE "C") LIKE {}', value, pattern)


@cache
def _sources(fold: Callable[[str], str]) -> dict[str, list[tuple[str, str]]]:
    """By folded letter: the others that become it, each with all that it becomes."""
    cased = (letter for letter in map(chr, _CASED_OR_ACCENT) if letter.casefold() != letter)
    sources = defaultdict(list)
    for old in [*cased, *STAND_INS]:
        new = fold(old)
        for letter in new if new != old else "":
            sources[letter].append((old, new))
    return dict(sources)


@cache
def _accents() -> str:
    """As a regular expression, in ranges so that it is short to send."""
    runs = groupby(map(chr, _CASED_OR_ACCENT), lambda mark: unicodedata.combining(mark) > 0)
    accents = [list(run) for is_accent, run in runs if is_accent]
    return "[" + "".join(f"{run[0]}-{run[-1]}" for run in accents) + "]"


def _folded_for(wanted: str, value: Sql, fold: Callable[[str], str]) -> Sql:
    """On PostgreSQL. A letter that becomes none of those wanted cannot match, so it is left."""
    changes = {old: new for letter in wanted for old, new in _sources(fold).get(letter, ())}
    single = {old: new for old, new in changes.items() if len(new) == 1}
    value = _sql("translate({}, {}, {})", value, "".join(single), "".join(single.values()))
    for old, new in changes.items():
        if old not in single:
            value = _sql("replace({}, {}, {})", value, old, new)
    return value


def _spellings_for(wanted: str, value: Sql, connection: Any) -> Sql:
    """As `_between_marks`."""
    if connection.vendor == "sqlite":
        return _sql("spellings({})", value)
    longer = apart = _sql("normalize({}, NFKD)", value)
    for pattern, replacement in SPELT_OUT:
        longer = _sql("regexp_replace({}, {}, {}, 'g')", longer, pattern, replacement)
    both = _sql("concat_ws({}, '', {}, {}, '')", _BETWEEN, apart, longer)
    return _folded_for(wanted, _sql("regexp_replace({}, {}, '', 'g')", both, _accents()), plain)


def matches(value: Sql, text: str, connection: Any, before: str = "", after: str = "") -> Sql:
    """Whether a value is the text, in any spelling. `%` lets anything stand before or after it."""
    tests = []
    for spelling in spellings(text):
        wanted = connection.ops.prep_for_like_query(spelling or text)  # accents alone fold to ""
        tests.append(_is_like(value, before + wanted + after, connection))
        marked = _spellings_for(spelling, value, connection)
        pattern = "%" + ("" if before else _BETWEEN) + wanted + ("" if after else _BETWEEN) + "%"
        folded = _sql(r"{} LIKE {} ESCAPE '\'", marked, pattern)
        tests.append(_only_beyond_ascii(value, folded, connection))
    return _any_of(tests)


def _only_beyond_ascii(value: Sql, test: Sql, connection: Any) -> Sql:
    """Unlike AND, CASE fixes the order in which the two are tried."""
    return _sql("CASE WHEN {} THEN {} ELSE FALSE END", _is_beyond_ascii(value, connection), test)


class _Plain(Lookup):  # type: ignore[type-arg]
    prepare_rhs = False
    before = after = ""

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        value = Sql(*self.process_lhs(compiler, connection))
        return matches(value, self.rhs, connection, self.before, self.after)


class PlainExact(_Plain):
    lookup_name = "plain_exact"


class PlainStartsWith(_Plain):
    lookup_name = "plain_startswith"
    after = "%"


class PlainContains(_Plain):
    lookup_name = "plain_contains"
    before = after = "%"


class IExact(lookups.IExact):  # type: ignore[type-arg]
    """Names that differ in case alone are one name. Accents still tell two apart."""

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        if not isinstance(self.rhs, str):
            return super().as_sql(compiler, connection)
        value, wanted = Sql(*compiler.compile(self.lhs)), self.rhs.casefold()
        if connection.vendor == "sqlite":
            folded = _sql("casefold({})", value)
        else:
            folded = _folded_for(wanted, value, str.casefold)
        as_ascii = _is_like(value, connection.ops.prep_for_like_query(wanted), connection)
        beyond = _only_beyond_ascii(value, _sql("{} = {}", folded, wanted), connection)
        return _any_of([as_ascii, beyond])


@TextField.register_lookup
class Holds(Lookup):  # type: ignore[type-arg]
    """For stored words, which are folded already."""

    lookup_name = "holds"
    prepare_rhs = False
    then = ""  # what must follow

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        wanted = connection.ops.prep_for_like_query(self.rhs)
        words = Sql(*self.process_lhs(compiler, connection))
        return _sql(r"{} LIKE {} ESCAPE '\'", words, f"%{wanted}%{self.then}")


@TextField.register_lookup
class HoldsInNaming(Holds):
    lookup_name = "holds_in_naming"
    then = f"{END_OF_NAMING}%"


for _lookup in (PlainExact, PlainStartsWith, PlainContains, IExact):
    CharField.register_lookup(_lookup)
    TextField.register_lookup(_lookup)
