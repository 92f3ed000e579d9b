"""The fields that forms are made of, and the groups that they are shown in."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from django import forms

from carw.tables.columns import Column
from carw.tables.values import Choice, Text, YesNo
from records.web.wording import in_words

Fields = dict[str, forms.Field]
UNCHOSEN = "Choose…"
MAP_FORMATS = "shapefile (zipped, or all its parts), GeoPackage, GeoJSON, KML, GPX."
NEEDED = "This needs a value."


class Group(NamedTuple):
    legend: str
    names: Sequence[str]
    note: str = ""
    folded: bool = False
    to_a_row: int = 0  # fields; each row is offered once the one before it is filled


def needed(field: forms.Field) -> forms.Field:
    """It is starred, and the form is refused without it."""
    field.required = True
    field.error_messages["required"] = NEEDED
    return starred(field)


def starred(field: forms.Field) -> forms.Field:
    """For one that is needed wherever it is shown, which the view itself sees to."""
    field.widget.attrs["aria-required"] = "true"
    return field


def choose(
    options: Mapping[Any, Any] | Iterable[str], label: str, help: str = "", blank: str | None = None
) -> forms.Field:
    named = (
        options.items()
        if isinstance(options, Mapping)
        else [(option, in_words(option)) for option in options]
    )
    unchosen = [] if blank is None else [("", blank)]
    widget = forms.Select(choices=[*unchosen, *named])
    return forms.CharField(label=label, help_text=help, required=False, widget=widget)


def picker(kind: str) -> forms.TextInput:
    """It offers the names of that kind which hold what is typed."""
    return forms.TextInput({"data-names": kind, "autocomplete": "off"} if kind else {})


def suggesting(field: forms.Field, usual: Sequence[str]) -> forms.Field:
    field.widget.attrs |= {"data-usual": json.dumps(list(usual)), "autocomplete": "off"}
    return field


def text(label: str, help: str = "", *, refers: str = "", long: bool = False) -> forms.Field:
    widget = forms.Textarea({"rows": 3}) if long else picker(refers)
    return forms.CharField(label=label, help_text=help, required=False, widget=widget)


def tick(label: str, help: str = "") -> forms.Field:
    return forms.BooleanField(label=label, help_text=help, required=False)


def encoding_field() -> forms.Field:
    usual = ("utf-8", "cp1252", "mac-roman", "cp1250", "cp1251", "cp1254")
    return suggesting(text("Encoding", "Only if the preview asks for it."), usual)


class ManyFiles(forms.FileInput):
    allow_multiple_selected = True


class _FileWithParts(forms.FileField):
    """Only the first is checked here. The view takes them all from the request."""

    def clean(self, data: Any, initial: Any = None) -> Any:
        return super().clean(next(iter(data), None) if isinstance(data, list) else data, initial)


def map_field(label: str, help: str = "", *, needed: bool = True) -> forms.Field:
    help = help or f"Any of these: {MAP_FORMATS}"
    widget = ManyFiles({"multiple": True})
    return _FileWithParts(label=label, help_text=help, required=needed, widget=widget)


def system_field() -> forms.Field:
    return text(
        "Coordinate system", "Such as EPSG:25832. Only for a file that does not state its own."
    )


def hidden() -> forms.Field:
    return forms.CharField(required=False, widget=forms.HiddenInput)


def field_for(column: Column, value: Any = None) -> forms.Field:
    kind, is_needed = column.value, column.required and not column.may_be_blank
    if isinstance(kind, YesNo) and column.default is not None:
        return tick(column.title, column.help)
    if isinstance(kind, YesNo | Choice):
        options = kind.choices if isinstance(kind, Choice) else ["yes", "no"]
        blank = None if column.default else UNCHOSEN * is_needed
        field = choose(options, column.title, column.help, blank)
    else:
        long = (isinstance(kind, Text) and kind.longest > 200) or "\n" in str(value)
        field = text(column.title, column.help, refers=column.refers, long=long)
    return needed(field) if is_needed else field


def column_fields(columns: Iterable[Column], values: Mapping[str, Any] | None = None) -> Fields:
    return {column.name: field_for(column, (values or {}).get(column.name)) for column in columns}


def defaults_of(columns: Iterable[Column]) -> dict[str, object]:
    return {column.name: column.default for column in columns}
