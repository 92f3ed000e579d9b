"""Forms only carry text. Operations read it, and what they refuse is laid beside its field."""

from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from typing import Any

from django import forms
from django.contrib import messages
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from carw.outages import is_busy
from carw.practice.errors import BadValue
from carw.tables.problems import Conflict, Problem, Refusal
from carw.tables.writing import cell_text
from records.store.ledger import Actor
from records.store.trial import Trial, Unconfirmed
from records.web.waiting import busy_message
from records.web.wording import for_pages

Check = Callable[[dict[str, Any]], Iterable[Problem]]


def trial_of(request: HttpRequest) -> Trial:
    """One to a request. It asks before doing harm only within form_page, which can show it."""
    trial: Trial = vars(request).setdefault("carw_trial", Trial())
    return trial


def actor(request: HttpRequest) -> Actor:
    return Actor(request.user.get_username(), trial=trial_of(request), through="page")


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


def attempt(
    form: forms.Form, do: Callable[[dict[str, Any]], HttpResponse], also_wrong: Check | None = None
) -> tuple[HttpResponse | None, int]:
    """The response of `do` if the form was sent and taken; else the status to show it with.

    An operation stops at its first objection. `also_wrong` finds the others, to be shown with it.
    """
    if not form.is_bound:
        return None, 200
    status = 400
    try:
        try:
            if form.is_valid():
                return do(dict(form.cleaned_data)), 200
        except (Refusal, BadValue) as error:
            _lay_beside(
                form, error.problems if isinstance(error, Refusal) else [Problem(str(error))]
            )
            status = 409 if isinstance(error, Conflict) else 400
        if also_wrong and not form.non_field_errors():
            values = {name: form.cleaned_data.get(name, form[name].data) for name in form.fields}
            for problem in also_wrong(values):
                if problem.column in form.fields and problem.column not in form.errors:
                    _lay_beside(form, [problem])
    except OperationalError as error:
        if not is_busy(error):
            raise
        form.add_error(None, f"{busy_message()} What you typed is kept below.")
        status = 503
    return None, status


def _lay_beside(form: forms.Form, problems: Iterable[Problem]) -> None:
    for problem in problems:
        field = form.fields.get(problem.column)
        if field and not problem.file and not field.widget.is_hidden:
            form.add_error(problem.column, for_pages(problem.message))
        else:
            form.add_error(None, for_pages(problem if problem.file else problem.message))


def form_page(
    request: HttpRequest,
    form: forms.Form,
    do: Callable[[dict[str, Any]], HttpResponse],
    title: str,
    submit: str = "Save",
    template: str = "form.html",
    *,
    also_wrong: Check | None = None,
    **context: Any,
) -> HttpResponse:
    """A change that would do harm is shown with its impact, and saved when it is sent again."""
    trial = trial_of(request)
    trial.asks, trial.consent = True, request.POST.get("consent", "")
    try:
        response, status = attempt(form, do, also_wrong)
    except Unconfirmed as question:
        response, status, submit = None, 200, f"{submit} all the same"
        context |= {
            "impact": question.impact.as_json(),
            "consent": question.consent,
            "asking": True,
        }
    return response or render(
        request,
        template,
        {"form": form, "title": title, "submit": submit, **context},
        status=status,
    )


def pressed(request: HttpRequest, do: Callable[[], Any]) -> Any:
    """For a button with no fields: a refusal becomes a message, and gives None."""
    trial = trial_of(request)
    before = deepcopy(trial.impact)
    try:
        return do()
    except (Refusal, BadValue) as error:
        trial.impact = before  # what was tried before the refusal has been undone
        problems = error.problems if isinstance(error, Refusal) else [Problem(str(error))]
        messages.error(request, " ".join(problem.message for problem in problems[:10]))
        return None


def tell(request: HttpRequest, done: str, notices: Iterable[str] = ()) -> None:
    """The message offers to undo what the request has saved, unless that is a fact."""
    undoable = [saved.id for saved in trial_of(request).changesets if not saved.is_fact]
    messages.success(request, done, extra_tags=str(undoable[-1]) if undoable else "")
    for notice in list(notices)[:10]:
        messages.warning(request, notice)


def paper_of(request: HttpRequest) -> str:
    """The choice in the user's menu is kept in a cookie."""
    return request.GET.get("paper") or request.COOKIES.get("paper", "")
