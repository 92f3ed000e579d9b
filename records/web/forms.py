"""Forms only carry text. Operations read it, and what they refuse is laid beside its field."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from django import forms
from django.contrib import messages
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from carw.outages import is_busy
from carw.practice.errors import BadValue
from carw.tables.columns import Column
from carw.tables.problems import Conflict, Problem, Refusal
from carw.tables.values import Choice, Text, YesNo
from carw.tables.writing import cell_text
from records.store.ledger import Actor
from records.store.trial import Impact, Trial, Unconfirmed, impact_lines
from records.web.waiting import busy_message


def trial_of(request: HttpRequest) -> Trial:
    """One to a request. It asks before doing harm only within form_page, which can show it."""
    trial: Trial = vars(request).setdefault("carw_trial", Trial())
    return trial


def actor(request: HttpRequest) -> Actor:
    return Actor(request.user.get_username(), trial=trial_of(request))


def choose(
    options: Mapping[Any, str] | Iterable[str], label: str, help: str = "", blank: str | None = None
) -> forms.Field:
    named = (
        options.items()
        if isinstance(options, Mapping)
        else [(option, option) for option in options]
    )
    unchosen = [] if blank is None else [("", blank)]
    widget = forms.Select(choices=[*unchosen, *named])
    return forms.CharField(label=label, help_text=help, required=False, widget=widget)


def text(label: str, help: str = "", *, refers: str = "", long: bool = False) -> forms.Field:
    attrs = {"data-names": refers, "autocomplete": "off"} if refers else {}
    widget = forms.Textarea({"rows": 3}) if long else forms.TextInput(attrs)
    return forms.CharField(label=label, help_text=help, required=False, widget=widget)


def tick(label: str, help: str = "") -> forms.Field:
    return forms.BooleanField(label=label, help_text=help, required=False)


def field_for(column: Column, value: Any = None) -> forms.Field:
    kind = column.value
    if isinstance(kind, YesNo) and column.default is not None:
        field = tick(column.title, column.help)
    elif isinstance(kind, YesNo | Choice):
        options = kind.choices if isinstance(kind, Choice) else ["yes", "no"]
        field = choose(
            options, column.title, column.help, None if column.default or column.required else ""
        )
    else:
        long = (isinstance(kind, Text) and kind.longest > 200) or "\n" in str(value)
        field = text(column.title, column.help, refers=column.refers, long=long)
    if column.required and not column.may_be_blank:
        field.widget.attrs["aria-required"] = "true"
    return field


def make_form(
    request: HttpRequest,
    fields: Mapping[str, forms.Field],
    initial: Mapping[str, Any] | None = None,
    **more: Any,
) -> forms.Form:
    """Bound if the request is a POST."""
    posted = request.method == "POST"
    values = {
        name: (
            value
            if isinstance(fields[name], forms.BooleanField | forms.MultipleChoiceField)
            else cell_text(value)
        )
        for name, value in (initial or {}).items()
        if name in fields
    }
    form = forms.Form(
        request.POST if posted else None,
        request.FILES if posted else None,
        initial=values,
        label_suffix="",
        **more,
    )
    form.fields.update(fields)
    return form


def column_fields(
    columns: Iterable[Column], values: Mapping[str, Any] | None = None
) -> dict[str, forms.Field]:
    return {column.name: field_for(column, (values or {}).get(column.name)) for column in columns}


def defaults_of(columns: Iterable[Column]) -> dict[str, object]:
    return {column.name: column.default for column in columns}


def attempt(
    form: forms.Form, do: Callable[[dict[str, Any]], HttpResponse]
) -> tuple[HttpResponse | None, int]:
    """The response of `do` if the form was sent and taken; else the status to show it with."""
    if not form.is_bound:
        return None, 200
    if not form.is_valid():
        return None, 400
    try:
        return do(dict(form.cleaned_data)), 200
    except (Refusal, BadValue) as error:
        for problem in error.problems if isinstance(error, Refusal) else [Problem(str(error))]:
            beside = problem.column in form.fields and not problem.file
            form.add_error(
                problem.column if beside else None, problem.message if beside else str(problem)
            )
        return None, 409 if isinstance(error, Conflict) else 400
    except OperationalError as error:
        if not is_busy(error):
            raise
        form.add_error(None, f"{busy_message()} What you typed is kept below.")
        return None, 503


def form_page(
    request: HttpRequest,
    form: forms.Form,
    do: Callable[[dict[str, Any]], HttpResponse],
    title: str,
    submit: str = "Save",
    template: str = "form.html",
    **context: Any,
) -> HttpResponse:
    """A change that would do harm is shown with its impact, and saved when it is sent again."""
    trial = trial_of(request)
    trial.asks, trial.consent = True, request.POST.get("consent", "")
    try:
        response, status = attempt(form, do)
    except Unconfirmed as question:
        response, status, submit = None, 200, f"{submit} all the same"
        context |= {
            "impact": question.impact.as_json(),
            "consent": question.consent,
            "asking": True,
        }
    if response:
        _tell_impact(request, trial.impact)
    return response or render(
        request,
        template,
        {"form": form, "title": title, "submit": submit, **context},
        status=status,
    )


def _tell_impact(request: HttpRequest, impact: Impact) -> None:
    """What the page's own message says already is left out."""
    lose = [effect for effect in impact.lose if effect.code != "disconnected"]
    for line in impact_lines(Impact(lose, [], impact.orders, impact.silenced).as_json(), most=5):
        messages.warning(request, line)
    gain = [effect for effect in impact.gain if effect.code != "in_service"]
    for line in impact_lines(Impact([], gain).as_json(), most=5):
        messages.success(request, line)


def pressed(request: HttpRequest, do: Callable[[], Any]) -> Any:
    """For a button with no fields: a refusal becomes a message, and gives None."""
    try:
        return do()
    except (Refusal, BadValue) as error:
        messages.error(request, str(error))
        return None


def tell(request: HttpRequest, done: str, notices: Iterable[str] = ()) -> None:
    messages.success(request, done)
    for notice in list(notices)[:10]:
        messages.warning(request, notice)


def paper_of(request: HttpRequest) -> str:
    """The choice in the page's footer is kept in a cookie."""
    return request.GET.get("paper") or request.COOKIES.get("paper", "")
