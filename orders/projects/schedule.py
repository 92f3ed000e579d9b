"""A project's order of work, as the plant is now. It is never stored, so it is never stale."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime

from carw.practice.maintenance import PROJECT
from carw.practice.steps import TAKE_DOWN, who_does, work_of
from carw.practice.wording import count, listing, natural
from orders.desk.models import Authorization
from orders.models import Order, Project
from orders.projects.jobs import PlantJob, ServiceJob, Surroundings
from orders.projects.queries import as_member, members_of
from orders.projects.results import (
    ASSIGN,
    OrderOfWork,
    PlannedLoss,
    PlannedOutage,
    PlannedStep,
    PreparedAuthorization,
    Stuck,
    Touched,
)
from orders.projects.search import Found, find_order
from orders.projects.site import Site, Taken
from orders.queries.orders import ASSIGNMENT
from orders.queries.visits import needs_visit
from records.models import Office, Station
from records.proof.scenes import Scene
from records.store.reading import among, consistent_read

AnyJob = PlantJob | ServiceJob


def order_of_work(project: Project, now: datetime) -> OrderOfWork:
    with consistent_read():
        return order_of_work_from(project, *read_site(project, now))


def order_of_work_from(project: Project, start: Site, jobs: Sequence[AnyJob]) -> OrderOfWork:
    """It reads nothing more of the project's orders, so they may be those of a past rehearsal."""
    with consistent_read():
        found = find_order(start, jobs)
        ids = {loss.effect.id for each in found.taken for loss in each.losses}
        customers = dict(among(Station.objects.values_list("pk", "customer"), "pk", ids))
        codes = dict(among(Office.objects.values_list("pk", "code"), "pk", _losing_offices(jobs)))
        steps = [_planned(jobs[each.job], each, customers, codes) for each in found.taken]
        outages = _outages(found.taken, steps)
        stuck = [
            Stuck(**as_member(jobs[job].order), reason=why)
            for job, why in sorted(found.stuck.items())
        ]
        return {
            "project": project.name,
            "safe": not (outages or stuck),
            "steps": steps,
            "outages": outages,
            "stuck": stuck,
            "cut_short": found.cut_short,
            "authorization": _authorization(project, outages, steps),
            "verdict": _verdict(found, outages, stuck),
        }


def read_site(project: Project, now: datetime) -> tuple[Site, list[AnyJob]]:
    """The plant as it stands, and the work that is left on each of the project's orders."""
    members = members_of(project)
    plant = [order for order in members.plant if order.is_open]
    service = [order for order in members.service if order.is_open or order.take_down_at_id]
    around = Surroundings(plant, service, now)
    jobs: list[AnyJob] = [PlantJob(order, around) for order in plant]
    jobs += [ServiceJob(order, around) for order in service]
    scene = Scene.read(around.offices, now)
    return Site(scene, tuple(job.start for job in jobs), frozenset(), {}), jobs


def _losing_offices(jobs: Sequence[AnyJob]) -> set[int]:
    return {office for job in jobs if isinstance(job, ServiceJob) and (office := job.losing)}


def _planned(
    job: AnyJob, taken: Taken, customers: Mapping[int, str], codes: Mapping[int, str]
) -> PlannedStep:
    step = taken.step
    if isinstance(job, PlantJob):
        work, who = job.order.tasks[step]
        office, subject = job.order.offices[0].code, job.order.subject
    else:
        work, who = _task(job.order, step)
        office = codes[job.losing or 0] if step == TAKE_DOWN else job.order.office.code
        subject = job.order.station_name
    lose = [
        PlannedLoss(**effect._replace(customer=customers[effect.id]).as_json(), ordered=is_ordered)
        for effect, is_ordered in taken.losses
    ]
    return PlannedStep(
        **as_member(job.order), step=step, work=work, who=who, office=office, subject=subject,
        lose=lose,
    )  # fmt: skip


def _task(order: Order, step: str) -> tuple[str, str]:
    if step == ASSIGN:
        return "Assign", ASSIGNMENT
    return work_of(step, order.action), who_does(step, visit=needs_visit(order))


def _outages(taken: Sequence[Taken], steps: Sequence[PlannedStep]) -> list[PlannedOutage]:
    """The stations that are out between the same two steps are one outage."""
    begun: dict[int, tuple[int, str, Touched]] = {}  # by station: the step, and its cause
    spans: dict[tuple[int, int | None], list[tuple[str, Touched]]] = defaultdict(list)
    for number, (each, step) in enumerate(zip(taken, steps, strict=True), 1):
        for loss in (loss for loss in step["lose"] if not loss["ordered"]):
            touched = Touched(
                station=loss["station"], customer=loss["customer"], id=loss["id"], signals=[]
            )
            touched = begun.setdefault(loss["id"], (number, loss["cause"], touched))[2]
            touched["signals"] = sorted({*touched["signals"], *loss["signals"]})
        for station in sorted(begun.keys() - each.out):
            first, cause, touched = begun.pop(station)
            spans[first, number].append((cause, touched))
    for first, cause, touched in begun.values():
        spans[first, None].append((cause, touched))
    return [
        {
            "stations": sorted((each for _, each in out), key=lambda t: natural(t["station"])),
            "from_step": first,
            "until_step": last,
            "cause": out[0][0],
        }
        for (first, last), out in sorted(spans.items(), key=lambda span: span[0][0])
    ]


def _stations(outages: Sequence[PlannedOutage]) -> dict[int, Touched]:
    return {each["id"]: each for outage in outages for each in outage["stations"]}


def _span(outage: PlannedOutage, steps: Sequence[PlannedStep]) -> str:
    def told(number: int) -> str:
        return f"“{steps[number - 1]['step']}” of {steps[number - 1]['order']}"

    last = outage["until_step"]
    until = f"until {told(last)}" if last else "and no step of the project brings it back"
    whom = listing(each["station"] for each in outage["stations"])
    return f"{whom}: from {told(outage['from_step'])}, {until}."


def _authorization(
    project: Project, outages: Sequence[PlannedOutage], steps: Sequence[PlannedStep]
) -> PreparedAuthorization | None:
    if not outages:
        return None
    stations = sorted({each["station"] for each in _stations(outages).values()}, key=natural)
    still_open = project.authorizations.filter(state__in=Authorization.OPEN)
    covering = [each for each in still_open if set(each.lost) >= set(stations)]
    furthest = max(covering, key=lambda each: Authorization.OPEN.index(each.state), default=None)
    spans = " ".join(_span(outage, steps) for outage in outages[:10])
    return {
        "work": PROJECT,
        "subject": steps[outages[0]["from_step"] - 1]["office"],
        "reason": f"Project {project}. Signals are lost at {spans}",
        "stations": stations,
        "id": furthest.pk if furthest else None,
        "state": furthest.state if furthest else None,
    }


def _verdict(found: Found, outages: Sequence[PlannedOutage], stuck: Sequence[Stuck]) -> str:
    if not (found.taken or stuck):
        return "No work is left."
    if not (outages or stuck):
        return f"Safe: in this order of {count(len(found.taken), 'step')}, nobody goes unwarned."
    told = []
    if outages:
        whom = count(len(_stations(outages)), "station")
        if found.cut_short:
            told.append(f"No safe order was found. The least outage that was found touches {whom}.")
        else:
            told.append(f"There is no safe order. The least outage touches {whom}.")
        if lasting := _stations([each for each in outages if each["until_step"] is None]):
            told.append(f"{count(len(lasting), 'station')} would not get all signals back.")
    if stuck:
        told.append(f"{listing(each['order'] for each in stuck)} cannot be finished.")
        if found.taken and not outages:
            told.append("The rest can be done with nobody going unwarned.")
    if found.cut_short:
        told.append("The search was cut short, so there may be a better order.")
    return " ".join(told)
