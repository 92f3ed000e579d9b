"""Proposing a throw or a closing, and carrying it out."""

from django.utils import timezone

from orders.models import Project
from orders.projects.operations import complete_project
from orders.projects.proposing.operations import propose_project
from orders.projects.schedule import order_of_work
from records.models import Circuit
from tests.helpers import BY


def proposed(proposer, cells, *, name="Work", apply=True, **more):
    return propose_project(
        proposer=proposer, name=name, cells=cells, by=BY, apply=apply, searching=False, **more
    )


def carry_out(name="Work"):
    """Nobody may lose a signal on the way. Gives the order of work."""
    project = Project.objects.get(name=name)
    plan = order_of_work(project, timezone.now())
    assert plan["safe"], (plan["verdict"], plan["stuck"], plan["outages"])
    done = complete_project(project=project, initials="AB", by=BY)
    assert (done["status"], done["stuck"], done["impact"]["lose"]) == ("completed", [], [])
    return plan


def wired(number, kind="BL"):
    return Circuit.objects.get(station__number=number, kind=kind, state="wired")


def told(answer):
    return " ".join(answer["notices"])


def left_out(answer):
    return {each["station"]: each["reason"] for each in answer["left_out"]}
