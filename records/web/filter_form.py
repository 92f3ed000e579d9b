"""Reading a list's filters from its address. One that cannot be read lets nothing through."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS
from django.http import QueryDict

from carw.practice.errors import did_you_mean
from carw.practice.spelling import plain
from carw.practice.wording import listing
from records.web.parameters import is_spared
from records.web.selection import NOT_FILTERS

MOST_VALUES = 100  # of one filter
# What else the address of a list, or of a button under it, may say. Any other name is taken for a
# misspelt filter, so a new option of such a page belongs here.
OPTIONS = (
    *NOT_FILTERS, "page_size", "sort", "counts", "paper", "copy", "anyway", "prove",
)  # fmt: skip


class Chip(NamedTuple):
    """A filter that is in force."""

    label: str
    value: str
    without: str  # the list's query, less this value


class FilterForm(forms.Form):
    """Each filter's cleaned value is the list of those that were given."""

    data: QueryDict
    besides: Sequence[str] = ()  # what the page itself reads from its address

    def __init__(self, data: QueryDict | None = None, **options: Any) -> None:
        super().__init__(QueryDict() if data is None else data, **options)
        self.data = self.data.copy()
        for name in self.fields.keys() & self.data.keys():
            given = [self._as_offered(name, value.strip()) for value in self.data.getlist(name)]
            self.data.setlist(name, list(dict.fromkeys(filter(None, given))) or [""])

    def _as_offered(self, name: str, value: str) -> str:
        """`Working` is the choice `working`."""
        choices = {plain(choice): choice for choice in self._choices(name)}
        return choices.get(plain(value), value)

    def _choices(self, name: str) -> dict[str, str]:
        return dict(getattr(self.fields[name], "choices", ()))

    def _values(self, name: str) -> list[str]:
        return [value for value in self.data.getlist(name) if value]

    def _unknown(self) -> list[str]:
        others = [name for name in self.data if name not in (*self.fields, *self.besides)]
        if self.data.get("statuses") == "yes":  # with any other value, a slip for `status`
            others.remove("statuses")
        return [name for name in others if name not in OPTIONS and not is_spared(name)]

    def clean(self) -> dict[str, Any]:
        self.errors.clear()  # Django has judged each filter by its last value alone
        for name in self._unknown():
            hint = did_you_mean(name, self.fields)
            self.add_error(None, f"This list has no filter “{name[:60]}”.{hint}")
        for name in self.fields:
            try:
                self.cleaned_data[name] = self._cleaned(name)
            except forms.ValidationError as error:
                self.add_error(name, error)
        return self.cleaned_data

    def _cleaned(self, name: str) -> list[str]:
        values = self._values(name)
        if len(values) > MOST_VALUES:
            raise forms.ValidationError(f"Give a filter up to {MOST_VALUES} values.")
        choices = [choice for choice in self._choices(name) if choice] if values else []
        for value in values:
            if choices and value not in choices:
                every = listing(choices, most=len(choices), last="or")
                hint = did_you_mean(value, choices) or f" Give {every}."
                raise forms.ValidationError(f"There is no choice “{value[:60]}”.{hint}")
        return [self.fields[name].clean(value) for value in values]

    def problems(self) -> list[str]:
        return [
            str(message) if name == NON_FIELD_ERRORS else f"{self[name].label}: {message}"
            for name, messages in self.errors.items()
            for message in messages
        ]

    def several(self) -> list[tuple[str, str]]:
        """The values of repeated filters. Their fields are not shown, as each holds but one."""
        repeated = [name for name in self.fields if len(self._values(name)) > 1]
        return [(name, value) for name in repeated for value in self._values(name)]

    def __iter__(self) -> Iterator[forms.BoundField]:
        return (self[name] for name in self.fields if len(self._values(name)) < 2)

    def chips(self) -> list[Chip]:
        """An unknown filter has one too, by which it can be taken off."""
        chips = [Chip(name, str(self.data[name]), self._without(name)) for name in self._unknown()]
        for name, field in self.fields.items():
            values = self._values(name)
            for value in values[: MOST_VALUES + 1]:
                others = [other for other in values if other != value]
                words = self._choices(name).get(value, value)
                chips.append(Chip(str(field.label), words, self._without(name, keeping=others)))
        return chips

    def _without(self, name: str, keeping: list[str] | None = None) -> str:
        query = self.data.copy()
        query.pop("page", None)
        query.setlist(name, keeping or [])
        return query.urlencode()
