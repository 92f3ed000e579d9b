"""Starting a dry run, which may be asked with the assigned orders as if done."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from carw.practice.signals import DIGIT_OF, NETWORK_TEST, STOP
from carw.simulation.drills import DRILLS
from carw.simulation.faults import CABLE_CUT
from carw.simulation.in_words import ALL_KINDS
from carw.simulation.warning.routes import DIGIT_9
from carw.simulation.warning.script import BETWEEN_DIGITS, LONGEST_SECONDS
from carw.tables.problems import Problem, Refusal, refusing
from orders import jobs as work
from orders.queries.batches import orders_of_job
from orders.views.bulk import plants_of
from records.jobs.models import Job
from records.jobs.views import Part
from records.proof.pickers import fault_fields, picked_fault
from records.proof.subjects import (
    Question,
    check_wording,
    find_network_or_concentrator,
    networks_and_concentrators,
)
from records.proof.warning import UNIT_JACK
from records.store.models import Named
from records.web.fields import NEEDED, Fields, Group, choose, hidden, starred, text, tick
from records.web.forms import actor, form_page, make_form

FAULT_ROWS, DIGIT_ROWS = [str(n) for n in range(1, 7)], [str(n) for n in range(1, 13)]
DIGITS = (
    {str(digit): f"{digit}: signal {signal}" for signal, digit in DIGIT_OF.items()}
    | {str(STOP): f"{STOP}: Stop", str(NETWORK_TEST): f"{NETWORK_TEST}: network test"}
    | {digit: f"{digit}: a wrong digit" for digit in "1357"}
)
LEG = "leg"
JACKS = {
    UNIT_JACK: "Into its units alone",
    DIGIT_9: "From the digit-9 jack",
    LEG: "From a one-way repeater's jack",
}
GROUPS = (
    Group("", ["network", "pending", "resilience"]),
    Group(
        "What if something is broken?",
        [f"{name}{row}" for row in FAULT_ROWS for name in ("fault", "subject", "value")],
        "These count in this run only.",
        to_a_row=3,
    ),
    Group("What is dialled", ["drill", "origin", "jack", "leg"]),
    Group(
        "Or dial digits of your own",
        [f"{name}{row}" for row in DIGIT_ROWS for name in ("digit", "at", "from")],
        f"A signal takes its digit twice. Without a time, a digit follows in {BETWEEN_DIGITS} s.",
        folded=True,
        to_a_row=3,
    ),
)


def _fields(request: HttpRequest, subjects: Sequence[Named]) -> Fields:
    plants = {subject.name: subject.name for subject in subjects} | {"": "All of them"}
    fields = {
        "network": choose(plants, "Network or concentrator"),
        "pending": tick(
            "With assigned orders as if done", "Proves them before anyone runs a jumper."
        ),
        "resilience": tick("Also fail each link, office and control point in turn"),
        "drill": choose(DRILLS, "Drill", blank="Every signal from every control point"),
        "origin": text(
            "From office", "Its dial; or, if it has none, a hand test set.", refers="offices"
        ),
        "jack": choose(JACKS, "With a hand test set", blank="No"),
        "leg": starred(text("Office that the repeater sends to", refers="offices")),
    }
    asks = {LEG: {"leg": {"label": fields["leg"].label, "names": "offices"}}}
    fields["jack"].widget.attrs["data-asks"] = json.dumps(asks)
    fields |= {name: hidden() for name in ("dial", "cuts", "faults")}  # as a link may give them
    for row in FAULT_ROWS:
        fields |= fault_fields(request, (k for k in ALL_KINDS if k != CABLE_CUT), row, "None")
    for row in DIGIT_ROWS:
        fields[f"digit{row}"] = choose(DIGITS, "Digit", blank="None")
        fields[f"at{row}"] = forms.FloatField(
            label="At second", required=False, min_value=0, max_value=LONGEST_SECONDS
        )
        fields[f"from{row}"] = text("From another office", refers="offices")
    return fields


def _digits(values: Mapping[str, Any]) -> Iterator[str]:
    at = -BETWEEN_DIGITS
    for row in DIGIT_ROWS:
        if digit := values[f"digit{row}"]:
            at = at + BETWEEN_DIGITS if values[f"at{row}"] is None else values[f"at{row}"]
            office = values[f"from{row}"].replace(" ", "")
            yield f"{digit}@{at:.3f}".rstrip("0").rstrip(".") + f"/{office}" * bool(office)


def _with_faults(question: Question, values: Mapping[str, Any], subjects: Sequence[Named]) -> None:
    """Each is tried alone, so that every refusal is laid beside its own row."""
    problems: list[Problem] = []
    for row in FAULT_ROWS:
        try:
            fault = picked_fault(values, row)
        except Refusal as refusal:
            problems += refusal.problems
            continue
        if not fault:
            continue
        is_cut = fault.kind == "cut"
        alone = Question(cuts=[fault.subject]) if is_cut else Question(faults=[str(fault)])
        try:
            for subject in subjects:
                check_wording(subject, replace(alone, pending=question.pending))
        except Refusal as refusal:
            reason = refusal.problems[0].message.removeprefix(f"{fault}: ")
            problems.append(Problem(reason, f"subject{row}"))
        question.cuts = [*question.cuts, *alone.cuts]
        question.faults = [*question.faults, *alone.faults]
    if problems:
        raise Refusal(problems)


def _question(values: Mapping[str, Any], subjects: Sequence[Named]) -> Question:
    if values["jack"] == LEG and not values["leg"]:
        raise Refusal(NEEDED, column="leg")
    question = Question(
        jack=values["leg"] if values["jack"] == LEG else values["jack"],
        dial=" ".join(_digits(values)) or values["dial"],
        cuts=[line for line in values["cuts"].splitlines() if line.strip()],
        faults=[line for line in values["faults"].splitlines() if line.strip()],
        **{name: values[name] for name in ("drill", "origin", "pending", "resilience")},
    )
    _with_faults(question, values, subjects)
    for subject in subjects:
        check_wording(subject, question)
    return question


def _offered_first(request: HttpRequest, subjects: Sequence[Named]) -> str:
    """After a `job`, the plant that its orders are in; or, if in several, blank for all.

    A load may have touched any, so its button asks for `every` one.
    """
    of_the_job = plants_of(orders_of_job(request.GET["job"])) if "job" in request.GET else []
    if len(of_the_job) > 1 or not subjects or "every" in request.GET:
        return ""
    return (of_the_job or subjects)[0].name


def start_dry_run(request: HttpRequest) -> HttpResponse:
    subjects, asked = networks_and_concentrators(), request.GET.get("network")
    initial = request.GET.dict() | {"network": asked or _offered_first(request, subjects)}
    form = make_form(request, _fields(request, subjects), initial)
    if asked and form.is_bound and "network" not in request.POST:  # a button for the usual run
        form.data = {"network": asked}

    def start(values: dict[str, Any]) -> HttpResponse:
        with refusing("network"):
            name = values["network"]
            chosen = [find_network_or_concentrator(name)] if name else subjects
        if not chosen:
            raise Refusal("There is no network yet. Add or load one first.", column="network")
        question = _question(values, chosen)
        return redirect(work.start_dry_runs(subjects=chosen, question=question, by=actor(request)))

    return form_page(
        request, form, start, "New dry run", "Run the simulation", simulated=True, groups=GROUPS
    )


def finished(request: HttpRequest, job: Job) -> Part | HttpResponse:
    result: work.DryRunsResult = job.result
    runs = result["runs"]
    if job.state == "done" and len(runs) == 1:
        return redirect("dryruns-detail", runs[0]["id"])
    return Part("proof/finished.html")
