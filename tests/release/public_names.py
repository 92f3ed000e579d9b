"""The public Python names of docs/api.md, with their arguments and fields."""

import dataclasses
import inspect
import pkgutil
import typing
from contextlib import suppress

PUBLIC = (
    "carw.practice.errors.BadValue",
    "carw.practice.items.parse_item",
    "carw.practice.limits.siren_limit",
    "carw.practice.limits.station_limit",
    "carw.practice.makeup.loop_of",
    "carw.practice.makeup.parse_makeup",
    "carw.practice.numbers.parse_station_number",
    "carw.tables.problems.Conflict",
    "carw.tables.problems.Problem",
    "carw.tables.problems.Refusal",
    "orders.kinds.KINDS",
    "orders.operations.assign.assign",
    "orders.operations.cancel.cancel",
    "orders.operations.cancel.withdraw",
    "orders.operations.dryruns.dry_run",
    "orders.operations.work.complete",
    "orders.operations.work.post_step",
    "records.operations.ledger.Actor",
    "records.operations.loading.load",
    "records.queries.dryruns.Question",
    "records.queries.dryruns.as_json",
    "records.queries.finding.find_network",
    "records.store.trial.Trial",
)


def public_names():
    for name in PUBLIC:
        try:
            thing = pkgutil.resolve_name(name)
        except (ImportError, AttributeError):
            continue  # the comparison names it
        yield name
        if callable(thing):
            yield from _arguments(name, thing)
        if inspect.isclass(thing):
            yield from (f"{name} field {field}" for field in _fields(thing))
            yield from (f"{name} extends {base}" for base in _error_bases(thing))
        elif inspect.isfunction(thing):
            yield from (f"{name} result field {field}" for field in _result_fields(thing))


def _arguments(name, thing):
    with suppress(ValueError):  # a plain exception has no signature
        for place, parameter in enumerate(inspect.signature(thing).parameters.values(), 1):
            if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
                continue
            if parameter.kind != parameter.POSITIONAL_ONLY:
                yield f"{name} keyword {parameter.name}"
            if parameter.kind != parameter.KEYWORD_ONLY:
                yield f"{name} argument {place} is {parameter.name}"
            if parameter.default is parameter.empty:
                yield f"{name} requires {parameter.name}"


def _fields(kind):
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind)]
    return getattr(kind, "_fields", ())


def _error_bases(kind):
    """What else an `except` may name to catch it."""
    return [base.__name__ for base in kind.__mro__[1:] if issubclass(base, Exception)]


def _result_fields(function):
    returned = typing.get_type_hints(function).get("return")
    for kind in (returned, *typing.get_args(returned)):
        yield from _fields(kind)
