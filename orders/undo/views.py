"""The page that shows what an undo would do, and asks."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from carw.middleware import roles_of
from carw.tables.problems import Forbidden
from orders.undo import jobs
from orders.undo.later import CannotUndo
from orders.undo.operations import undo_as_previewed
from records.jobs.models import Job
from records.jobs.views import Part
from records.store.history import changesets_for
from records.web.context import Context
from records.web.forms import actor, tell

MOST_AT_ONCE = 2000  # entries; a larger change set is tried by a job


def undo(request: HttpRequest, pk: int) -> HttpResponse:
    roles = roles_of(request.user)
    changeset = get_object_or_404(changesets_for(roles), pk=pk)
    fingerprint = request.POST.get("fingerprint", "")
    context: Context = {"title": f"Undo change set {pk}", "changeset": changeset, "back": changeset}
    if changeset.size > MOST_AT_ONCE and not changeset.fact:
        if request.method != "POST":
            return render(request, "history/undo.html", context | {"is_large": True})
        by = actor(request)
        return redirect(jobs.start(changeset=pk, by=by, roles=roles, fingerprint=fingerprint))
    status = 200
    try:
        result = undo_as_previewed(
            changeset=pk, by=actor(request), roles=roles, fingerprint=fingerprint
        )
    except CannotUndo as refusal:
        context["obstacles"] = refusal.obstacles
        status = 409 if request.method == "POST" else 200
    except Forbidden as refusal:
        context["barred"], status = str(refusal), 403
    else:
        if result["written"]:
            tell(request, f"Change set {pk} is undone.", result["notices"])
            return redirect("changesets-detail", result["changeset"])
        context |= {"result": result, "notices": result["notices"]}
    return render(request, "history/undo.html", context, status=status)


def undone(request: HttpRequest, job: Job) -> Part:
    return Part("history/undone.html")
