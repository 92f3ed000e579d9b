"""Refusing what a route does not take, so that a misspelt option is never passed over."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django.http import QueryDict
from rest_framework import serializers
from rest_framework.request import Request

from carw.practice.errors import did_you_mean
from carw.practice.wording import listing
from carw.tables.problems import Problem, Refusal
from records.web.rest import Switch

Fields = Mapping[str, Any]
MOST_NAMED = 10  # problems in one answer
_FORM_TOKEN = "csrfmiddlewaretoken"  # in the body, from a browser that is logged in


def is_spared(name: str) -> bool:
    """Clients add these of their own accord, as `_=1700000000` to get past a cache."""
    return name == "format" or name.startswith("_")


@dataclass(frozen=True)
class Takes:
    """All that a route takes."""

    query: Fields
    body: Fields | None  # None where the route judges its own body
    repeated: Collection[str] = ()  # those besides lists that may have several values

    def check(self, request: Request) -> None:
        problems = [*self._in_address(request), *self._in_body(request)]
        if problems:
            raise Refusal(problems[:MOST_NAMED])

    def _in_address(self, request: Request) -> Iterator[Problem]:
        given = request.query_params
        for name in given:
            if name in self.query:
                yield from self._in_values(name, self.query[name], given.getlist(name))
            elif is_spared(name) or _is_turned_off(name, given.getlist(name)):
                continue
            elif name in (self.body or {}):
                yield Problem(f"Give “{name}” in the body, and not in the address.", name)
            else:
                yield _unknown(name, self.query, "address")

    def _in_body(self, request: Request) -> Iterator[Problem]:
        given = request.data
        if not isinstance(given, Mapping):
            if given and self.body == {}:
                yield Problem("This route takes no body. Leave it out.")
            return
        for name in given:
            if name in (self.body or {}):
                if self.body and isinstance(given, QueryDict):
                    yield from self._in_values(name, self.body[name], given.getlist(name))
            elif name in self.query:
                yield Problem(f"Give “{name}” in the address, and not in the body.", name)
            elif self.body is not None and not is_spared(name) and name != _FORM_TOKEN:
                yield _unknown(name, self.body, "body")

    def _in_values(self, name: str, field: Any, values: list[Any]) -> Iterator[Problem]:
        takes_several = isinstance(field, serializers.ListField) or name in self.repeated
        if not takes_several and len(set(values)) > 1:
            yield Problem(f"“{name}” takes one value, and has {len(values)}. Give it once.", name)
        # DRF would take a blank for false.
        is_flag = isinstance(field, serializers.BooleanField) and not isinstance(field, Switch)
        if is_flag and "" in values:
            yield Problem(f"“{name}” is blank. Give true or false.", name)


def _is_turned_off(name: str, values: list[str]) -> bool:
    """Any route can do without a preview, or without being strict."""
    are_false = all(value.lower() in serializers.BooleanField.FALSE_VALUES for value in values)
    return name in ("preview", "strict") and are_false


def _unknown(name: str, known: Fields, place: str) -> Problem:
    if name == "preview":
        return Problem("This route has no preview. Leave that out to do it for real.", name)
    name = name[:60]
    every = listing(known, most=len(known)) or "nothing"
    hint = did_you_mean(name, known) or f" Its {place} takes {every}."
    return Problem(f"This route takes no “{name}”.{hint}", name)
