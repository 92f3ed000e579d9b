"""Jobs: starting a dry run, and the page that follows any job to its result."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from carw.simulation.drills import DRILLS
from carw.simulation.faults import KINDS as FAULTS
from carw.tables.problems import Problem, Refusal, refusing
from orders import jobs as work
from orders.views.files import load_form
from records.models import Job, JobFile
from records.operations import jobs
from records.queries.dryruns import Question, check_wording
from records.queries.filters import FILTERS
from records.queries.finding import find_network_or_concentrator, networks_and_concentrators
from records.queries.maps import plan_map
from records.views.forms import actor, choose, form_page, make_form, text, tick
from records.views.lists import Col, download, list_page

SHOWN = 500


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


def job_list(request: HttpRequest) -> HttpResponse:
    columns = [
        Col("Job", "title"),
        Col("State", "state", "state", is_state=True),
        Col("Started", "created", "pk"),
        Col("By", "user", "user"),
    ]
    about = (
        "Loads, plans, batch assignments, print runs and dry runs. Each is kept for"
        f" {jobs.KEPT_DAYS} days."
    )
    return list_page(
        request,
        "Jobs",
        Job.objects.filter(parent=None).defer("result", "arguments"),
        columns,
        FILTERS["jobs"],
        about=about,
    )


def job(request: HttpRequest, pk: int) -> HttpResponse:
    found = jobs.wait_for(get_object_or_404(Job, pk=pk), 0)
    context: dict[str, Any] = {"job": found, "may_cancel": jobs.may_cancel(request.user, found)}
    if request.headers.get("HX-Request"):
        return (
            render(request, "jobs/progress.html", context)
            if found.unfinished
            else HttpResponseClientRefresh()
        )
    result = found.result
    if found.state == "done" and len(result.get("runs", [])) == 1:
        return redirect(reverse("dryruns-detail", args=[result["runs"][0]["id"]]))
    errors = found.problems + result.get("errors", [])
    context |= {
        "problems": [Problem(**problem) for problem in errors[:SHOWN]],
        "more_problems": max(len(errors) - SHOWN, 0),
    }
    if result:
        context |= {"result": result, "part": f"jobs/{found.kind}.html", "shown": f":{SHOWN}"}
    if result and found.kind == "assign":
        held = sum(order["status"] == "held" for order in result["orders"])
        context |= {
            "held": f"{held:,}" * bool(held),
            "assigned": f"{len(result['orders']) - held:,}",
        }
    if result and found.kind == "load":
        context["form"] = load_form(request, found)
    if result and found.kind == "plan":
        sites = sorted(result["sites"], key=lambda site: site["servable"])
        context |= {
            "chart": plan_map(result),
            "sites": sites,
            "served": sum(site["servable"] for site in sites),
        }
    return render(request, "jobs/job.html", context)


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Job, pk=pk)
    if not jobs.may_cancel(request.user, found):
        raise PermissionDenied
    jobs.cancel(job=found)
    return redirect(found)


def output(request: HttpRequest, pk: int) -> HttpResponse:
    file = get_object_or_404(JobFile, job=pk, is_output=True)
    return download(bytes(file.content), file.name)
