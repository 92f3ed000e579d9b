"""Fields in which a station, a fault and its subject are picked."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from django import forms
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from carw.practice.errors import BadValue
from carw.simulation.concentrator.faults import KINDS as BOX_KINDS
from carw.simulation.faults import Fault
from carw.simulation.in_words import ALL_KINDS, MEASURES
from carw.tables.problems import Problem, Refusal
from records.models import Station
from records.queries.finding import NAME_FOLLOWS, find_picked, picked
from records.web.fields import NEEDED, UNCHOSEN, Fields, choose, picker, starred, suggesting, text

# What a fault can be of: what that is called, and the names that are offered for it.
_SUBJECTS = {
    "station": ("Station", "warning-stations"),
    "office": ("Office", "offices"),
    "unit": ("Unit", "office-units"),
    "link": ("Link", "links"),
    "cable": ("Cable", "office-cables"),
    "network": ("Network", "networks"),
    "box": ("Call box", "boxes"),
    "concentrator": ("Concentrator", "concentrators"),
}


def _with_customer(value: Any) -> Any:
    with suppress(BadValue):
        if value and NAME_FOLLOWS not in value and "\0" not in value:
            return picked(find_picked(value))
    return value


def station_asked_for(request: HttpRequest) -> str:
    """The name of the station that a link gives by its id, as `of`; else `station`, as typed."""
    if "of" not in request.GET or request.method == "POST":  # a posted form names its own
        return request.GET.get("station", "")
    pk = request.GET["of"]
    if not re.fullmatch(r"[0-9]{1,15}", pk):
        raise Http404
    # The number of one that is out of service may be another customer's by now.
    return get_object_or_404(Station, pk=pk, status="working").fault_subject


class StationField(forms.CharField):
    """Takes a number or a customer, and gives the station's full name."""

    def __init__(self, label: str = "Station", names: str = "stations") -> None:
        help_text = "Its customer or its number."
        super().__init__(label=label, help_text=help_text, widget=picker(names))
        self.error_messages["required"] = NEEDED

    def prepare_value(self, value: Any) -> Any:
        return _with_customer(value)

    def clean(self, value: Any) -> str:
        name: str = super().clean(value)
        try:
            return name and find_picked(name).fault_subject
        except BadValue as error:
            raise forms.ValidationError(str(error)) from None


class _SubjectField(forms.CharField):
    """Gives what was picked as a file would write it."""

    def __init__(self, about: str) -> None:
        label, names = _SUBJECTS.get(about, ("Subject", "stations"))
        super().__init__(label=label, required=False, widget=picker(names))
        self.about = about

    def prepare_value(self, value: Any) -> Any:
        if self.about in ("station", "box", ""):  # an edited fault's kind is not known here
            is_named = re.match(r"4?BL-|Box ", value or "")
            return _with_customer(value) if is_named or self.about else value
        return value and value.replace("/", f" {self.about} ", self.about in ("unit", "cable"))

    def clean(self, value: Any) -> str:
        name: str = super().clean(value)
        if self.about in ("unit", "cable"):
            return re.sub(rf"(?i) {self.about} ", "/", name, count=1)
        if name and self.about in ("station", "box"):
            with suppress(BadValue):  # it may be one that only an assigned order will bring
                return find_picked(name).fault_subject
        return name.partition(NAME_FOLLOWS)[0]


def _about(kind: str) -> str:
    """`kind` is that of a fault, or already says what is picked."""
    return ALL_KINDS[kind].subject if kind in ALL_KINDS else kind


def _asks(kind: str, suffix: str) -> dict[str, Any]:
    """What the fields beside a kind of fault become when it is chosen."""
    label, names = _SUBJECTS[_about(kind)]
    if kind in BOX_KINDS and label == "Station":
        label, names = "Station or call box", "stations"
    asks: dict[str, Any] = {f"subject{suffix}": {"label": label, "names": names}}
    if measure := MEASURES.get(kind):
        unit = f" ({measure.unit})" if measure.unit else ""
        asks[f"value{suffix}"] = {"label": measure.label + unit, "usual": measure.usual}
    return asks


def subject_of(
    request: HttpRequest, select: forms.Field, name: str, kinds: Mapping[str, str], suffix: str = ""
) -> forms.Field:
    """The field for the subject of what `select` chooses. `kinds` are the faults that it means."""
    select.widget.attrs["data-asks"] = json.dumps({o: _asks(k, suffix) for o, k in kinds.items()})
    kind = kinds.get(request.POST.get(name, request.GET.get(name, "")))
    return starred(_SubjectField(_about(kind) if kind else ""))


def fault_fields(
    request: HttpRequest, kinds: Iterable[str] = ALL_KINDS, suffix: str = "", blank: str = UNCHOSEN
) -> Fields:
    """`fault`, `subject` and `value`, each with the suffix."""
    kinds, grouped = list(kinds), defaultdict(list)
    for kind in kinds:
        about = ALL_KINDS[kind]
        meaning = about.meaning[0].upper() + about.meaning[1:]
        grouped[_SUBJECTS[about.subject][0]].append((kind, meaning))
    fault = choose(grouped, "Fault", blank=blank)
    subject = subject_of(request, fault, f"fault{suffix}", {kind: kind for kind in kinds}, suffix)
    fields = {"fault": fault, "subject": subject, "value": suggesting(starred(text("Value")), ())}
    return {f"{name}{suffix}": field for name, field in fields.items()}


def picked_fault(values: Mapping[str, Any], suffix: str = "") -> Fault | None:
    kind, subject, value = (values.get(f"{n}{suffix}") or "" for n in ("fault", "subject", "value"))
    if not kind:
        return None
    if kind not in ALL_KINDS:
        raise Refusal("Choose one of the faults.", column=f"fault{suffix}")
    wanted = {"subject": subject} | ({"value": value} if kind in MEASURES else {})
    if blank := [name for name, given in wanted.items() if not given]:
        raise Refusal([Problem(NEEDED, f"{name}{suffix}") for name in blank])
    return Fault(kind, subject, wanted.get("value", ""))
