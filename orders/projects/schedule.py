"""A project's order of work, as the plant is now. It is never stored, so it is never stale."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

from carw.practice.maintenance import PROJECT
from carw.practice.steps import TAKE_DOWN, Action, who_does, work_of
from carw.practice.wording import count, listing, natural
from orders.desk.models import Authorization
from orders.desk.project_outages import standing_leave, still_lost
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
from records.proof.lacking import Lacking
from records.proof.scenes import Scene
from records.store.reading import among, consistent_read
from records.store.trial import Effect, EffectJson

AnyJob = PlantJob | ServiceJob


def order_of_work(project: Project, now: datetime) -> OrderOfWork:
    with consistent_read():
        return order_of_work_from(project, *read_site(project, now))


def order_of_work_from(project: Project, start: Site, jobs: Sequence[AnyJob]) -> OrderOfWork:
    """It reads nothing more of the project's orders, so they may be those of a past rehearsal."""
    with consistent_read():
        found = find_order(start, jobs)
        out_now, failing = _losses_so_far(start), _left_failing(found, jobs)
        ids = {loss.effect.id for each in found.taken for loss in each.losses}
        ids |= {effect.id for effect in (*out_now, *failing)}
        customers = dict(among(Station.objects.values_list("pk", "customer"), "pk", ids))
        codes = dict(among(Office.objects.values_list("pk", "code"), "pk", _losing_offices(jobs)))
        steps = [_planned(jobs[each.job], each, customers, codes) for each in found.taken]
        outages = _outages(found.taken, steps, [_named(each, customers) for each in out_now])
        not_as_ordered = [_named(effect, customers) for effect in failing]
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
            "not_as_ordered": [_touched(each) for each in not_as_ordered],
            "cut_short": found.cut_short,
            "authorization": _authorization(project, [o for o in outages if o["from_step"]], steps),
            "verdict": " ".join(_verdict(found, outages, stuck, not_as_ordered)),
        }


def read_site(project: Project, now: datetime) -> tuple[Site, list[AnyJob]]:
    """The plant as it stands, and the work that is left on each of the project's orders."""
    members = members_of(project)
    plant = [order for order in members.plant if order.is_open]
    service = [order for order in members.service if order.is_open or order.take_down_at_id]
    around = Surroundings(plant, service, now)
    jobs: list[AnyJob] = [PlantJob(order, around) for order in plant]
    jobs += [ServiceJob(order, around) for order in service]
    lost = still_lost(project)
    where_out = set(among(Station.objects.values_list("office", flat=True), "pk", lost))
    scene = Scene.read(around.offices | where_out, now)
    served = scene.service_at(where_out)
    out = {pk: served[pk].without(each) for pk, each in lost.items() if pk in served}
    return Site(scene, tuple(job.start for job in jobs), frozenset(), out), jobs


def _losses_so_far(start: Site) -> list[Effect]:
    served = start.scene.service_at({before.office for before in start.out.values()})
    losses = (before.loss_by(served[pk], pk) for pk, before in start.out.items())
    return [loss for loss in losses if loss]


def _left_failing(found: Found, jobs: Sequence[AnyJob]) -> list[Effect]:
    """A new station has nothing to lose, so no step would tell that no signal reaches it."""
    if not (end := found.end):
        return []
    new = [
        job
        for job in jobs
        if isinstance(job, ServiceJob) and job.order.action == Action.NEW and job.name in end.done
    ]
    served = end.scene.service_at({job.order.office_id for job in new})
    sets = ((job.station, served[job.station]) for job in new if job.station in served)
    losses = (
        now._replace(lacking=Lacking.of(None, None), errors=[]).loss_by(now, pk) for pk, now in sets
    )
    return [loss for loss in losses if loss]


def _named(effect: Effect, customers: Mapping[int, str]) -> EffectJson:
    return effect._replace(customer=customers[effect.id]).as_json()


def _touched(loss: EffectJson) -> Touched:
    return Touched(
        station=loss["station"], customer=loss["customer"], id=loss["id"], signals=loss["signals"]
    )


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
    lose = [PlannedLoss(**_named(e, customers), ordered=asked) for e, asked in taken.losses]
    return PlannedStep(
        **as_member(job.order), step=step, work=work, who=who, office=office, subject=subject,
        lose=lose,
    )  # fmt: skip


def _task(order: Order, step: str) -> tuple[str, str]:
    if step == ASSIGN:
        return "Assign", ASSIGNMENT
    return work_of(step, order.action), who_does(step, visit=needs_visit(order))


def _outages(
    taken: Sequence[Taken], steps: Sequence[PlannedStep], out_now: Sequence[EffectJson]
) -> list[PlannedOutage]:
    """The stations that are out between the same two steps are one outage."""
    # By station: the step that began it, and its cause.
    begun = {loss["id"]: (0, loss["cause"], _touched(loss)) for loss in out_now}
    spans: dict[tuple[int, int | None], list[tuple[str, Touched]]] = defaultdict(list)
    for number, (each, step) in enumerate(zip(taken, steps, strict=True), 1):
        for loss in (loss for loss in step["lose"] if not loss["ordered"]):
            touched = begun.setdefault(loss["id"], (number, loss["cause"], _touched(loss)))[2]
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
    still_open = standing_leave(project, Authorization.OPEN)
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


def _verdict(
    found: Found,
    outages: Sequence[PlannedOutage],
    stuck: Sequence[Stuck],
    failing: Sequence[EffectJson],
) -> Iterator[str]:
    under_way = _stations([each for each in outages if not each["from_step"]])
    to_come = _stations([each for each in outages if each["from_step"]])
    if under_way:
        yield f"Its work so far has left {count(len(under_way), 'station')} lacking signals."
    if not (found.taken or stuck):
        yield "No work is left."
    elif not (outages or stuck):
        outcome = "nobody loses a signal" if failing else "nobody goes unwarned"
        yield f"Safe: in this order of {count(len(found.taken), 'step')}, {outcome}."
    if to_come:
        whom = count(len(to_come), "station")
        if found.cut_short:
            yield f"No safe order was found. The least outage that was found touches {whom}."
        else:
            yield f"There is no safe order. The least outage touches {whom}."
    if lasting := _stations([each for each in outages if each["until_step"] is None]):
        yield f"{count(len(lasting), 'station')} would not get all signals back."
    elif under_way and not to_come:
        yield "Finish the work without delay, in this order."
    if stuck:
        yield f"{listing(each['order'] for each in stuck)} cannot be finished."
        if found.taken and not to_come:
            yield "The rest can be done with nobody losing a signal."
    if failing:
        whom = listing(each["station"] for each in failing)
        yield f"But {whom} would be in service and not as ordered. {failing[0]['cause']}"
    if found.cut_short:
        yield "The search was cut short, so there may be a better order."
