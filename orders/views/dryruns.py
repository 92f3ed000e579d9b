"""Starting a dry run, which may be asked with the assigned orders as if done."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from carw.simulation.drills import DRILLS
from carw.simulation.faults import KINDS as FAULTS
from carw.tables.problems import Refusal, refusing
from orders import jobs as work
from records.jobs.models import Job
from records.jobs.views import Part
from records.proof.subjects import (
    Question,
    check_wording,
    find_network_or_concentrator,
    networks_and_concentrators,
)
from records.web.forms import actor, choose, form_page, make_form, text, tick


def start_dry_run(request: HttpRequest) -> HttpResponse:
    subjects = networks_and_concentrators()
    fields = {
        "network": choose(
            {s.name: s.name for s in subjects} | {"": "all of them"}, "Network or concentrator"
        ),
        "pending": tick(
            "With assigned orders as if done", "Proves them before anyone runs a jumper."
        ),
        "resilience": tick("Also fail each link, office and control point in turn"),
        "drill": choose(DRILLS, "Drill", blank="Every signal from every control point"),
        "dial": text("Or these digits", "Digit@second, such as 6@0 6@2 2@180."),
        "origin": text(
            "From office", "Its dial; or, if it has none, a hand test set.", refers="offices"
        ),
        "cuts": text("Cut links", "One to a line, such as SEA.MA:SEA.PA.", long=True),
        "faults": text(
            "Faults for this run",
            "One to a line, such as reversed:BL-3220 or ac-volts:SEA.MA=60. Kinds:"
            f" {', '.join(FAULTS)}.",
            long=True,
        ),
    }
    asked = request.GET.get("network")
    form = make_form(
        request,
        fields,
        request.GET.dict() | {"network": asked or (subjects[0].name if subjects else "")},
    )
    if (
        asked and form.is_bound and "network" not in request.POST
    ):  # a button that asks for the usual run
        form.data = {"network": asked}

    def start(values: dict[str, Any]) -> HttpResponse:
        with refusing("network"):
            chosen = (
                [find_network_or_concentrator(name)]
                if (name := values.pop("network"))
                else subjects
            )
        if not chosen:
            raise Refusal("There is no network yet. Add or load one first.", column="network")
        lines = {
            name: [line for line in values[name].splitlines() if line.strip()]
            for name in ("cuts", "faults")
        }
        question = Question(**values | lines)
        for subject in chosen:
            check_wording(subject, question)
        return redirect(work.start_dry_runs(subjects=chosen, question=question, by=actor(request)))

    return form_page(request, form, start, "New dry run", "Run the simulation", simulated=True)


def finished(request: HttpRequest, job: Job) -> Part | HttpResponse:
    result: work.DryRunsResult = job.result
    runs = result["runs"]
    if job.state == "done" and len(runs) == 1:
        return redirect("dryruns-detail", runs[0]["id"])
    return Part("proof/finished.html")
