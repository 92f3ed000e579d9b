"""The one operation behind every proposer: rehearse a project, or make it."""

import hashlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from carw.practice.wording import listing, natural
from carw.tables.problems import Conflict, Problem, Refusal
from carw.tables.rows import read_values
from orders.kinds import ORDERS
from orders.models import Project
from orders.operations.assign import assign_within
from orders.plant.kinds import CIRCUIT_ORDERS, PLANT_ORDERS
from orders.plant.models import PlantOrder
from orders.plant.queries import plant_orders
from orders.projects.members import enlist, make_project
from orders.projects.proposing.answer import told_of_orders, told_of_work
from orders.projects.proposing.numbers import order_numbers
from orders.projects.proposing.proposal import Asked, Proposal, Proposer, Sheet
from orders.projects.proposing.results import Proposed
from orders.projects.schedule import order_of_work, order_of_work_from, read_site
from orders.results import Assigned
from records.store import locks, saving
from records.store.batch import Batch, R
from records.store.kinds import RecordKind, Values
from records.store.ledger import Actor, Ledger, rehearsing, writing
from records.store.trial import Impact, Outdated

NOTHING_TO_ORDER = "There is nothing that can be ordered, so no project is made."


class _NothingToOrder(Exception):
    """Takes back the project, which was made first in order to hold its name."""

    def __init__(self, answer: Proposed) -> None:
        self.answer = answer


def propose_project(
    *,
    proposer: Proposer,
    name: str,
    cells: Mapping[str, Any],
    by: Actor,
    stations: Collection[int] | None = None,
    sheet: Sheet | None = None,
    apply: bool = False,
    fingerprint: str = "",
    searching: bool = True,
) -> Proposed:
    """`cells` are the proposer's options. Without `apply`, nothing is left of it.

    With the `fingerprint` of a preview, it raises Outdated unless it does just what that showed.
    A page that applies it goes on to the project's own, and so wants no `searching`.
    """
    if proposer.takes_a_sheet and not sheet:
        raise Refusal("Give the sheet.", column="file")
    if stations is not None and not proposer.takes_stations:
        raise Refusal("This kind of project takes no selection of stations.", column="stations")
    asked = Asked(read_values(proposer.options, cells), stations, sheet)
    if blank := [each for each in proposer.options.needed if asked.values[each] in (None, "")]:
        raise Refusal([Problem("This needs a value.", column) for column in blank])
    # Either way the search comes after the locks are given back, so that nobody waits for it.
    try:
        if apply:
            project, answer = _write(proposer, name, asked, by, fingerprint)
            if searching:
                answer["order_of_work"] = order_of_work(project, by.at)
            answer["written"], answer["id"] = True, project.pk
        else:
            with rehearsing(by):
                project, answer = _write(proposer, name, asked, by, fingerprint)
                site = read_site(project, by.at)
            answer["order_of_work"] = order_of_work_from(project, *site)
            answer["changeset"] = None
    except _NothingToOrder as nothing:
        return nothing.answer
    return answer


def _write(
    proposer: Proposer, name: str, asked: Asked, by: Actor, fingerprint: str
) -> tuple[Project, Proposed]:
    with writing(by, whole_plant=not proposer.works_in, right="projects-propose") as ledger:
        project = make_project(ledger, name, proposer.purpose)
        ledger.note = f"Project {project} proposed"
        numbers = order_numbers(project.name)
        if proposer.works_in:
            locks.lock_offices([proposer.works_in(asked)])
        proposal = proposer.propose(asked)
        answer = _without_orders(project, proposal)
        if not (proposal.plant_orders or proposal.circuit_orders or proposal.orders):
            answer["notices"].append(NOTHING_TO_ORDER)
            raise _NothingToOrder(answer)
        ledger.update([(project, {"remarks": _remarks(proposal)})])
        _order(ledger, project, proposal, numbers, answer)
        ledger.try_out()
        answer["impact"] = ledger.recording.impact.as_json()
        answer["changeset"] = ledger.changeset
        answer["fingerprint"] = _fingerprint(ledger, proposal)
        if fingerprint and fingerprint != answer["fingerprint"]:
            raise Outdated
    return project, answer


def _without_orders(project: Project, proposal: Proposal) -> Proposed:
    return {
        "project": project.name,
        "id": None,
        "purpose": project.purpose,
        "remarks": proposal.remarks,
        "written": False,
        "whole": False,
        "orders": [],
        "plant_orders": [],
        "left_out": proposal.left_out,
        "notices": list(proposal.notices),
        "order_of_work": None,
        "fingerprint": "",
        "impact": Impact().as_json(),
        "changeset": None,
    }


def _remarks(proposal: Proposal) -> str:
    """Whoever opens the project later must learn that it does not take every station."""
    if not proposal.left_out:
        return proposal.remarks
    names = sorted((each["station"] for each in proposal.left_out), key=natural)
    return f"{proposal.remarks} Left out when it was proposed: {listing(names, most=50)}."


def _fingerprint(ledger: Ledger, proposal: Proposal) -> str:
    """Who is left out was shown too, though nothing is written for them."""
    left_out = [each["station"] for each in proposal.left_out]
    return hashlib.sha256(repr((ledger.fingerprint, left_out)).encode()).hexdigest()[:32]


def _order(
    ledger: Ledger, project: Project, proposal: Proposal, numbers: Iterator[str], answer: Proposed
) -> None:
    """Enter and assign the proposal's orders, and put them in the answer."""
    batch = Batch(ledger, only_new=True)
    work: list[PlantOrder] = [*_enter(batch, PLANT_ORDERS, proposal.plant_orders, numbers)]
    orders = _enter(batch, ORDERS, proposal.orders, numbers)
    # Last, since a link may reserve a station's pair only once an order is to free it.
    links = _enter(batch, CIRCUIT_ORDERS, proposal.circuit_orders, numbers)
    work += links
    enlist(ledger, project, [*work, *orders])
    assigned = assign_within(ledger, [order.pk for order in orders]) if orders else []
    # Most of a project's plant work must wait its turn. The order of work tells what is stuck.
    answer["notices"] += [each for each in batch.notices if " will fail its test." not in each]
    work += _take_in_what_is_awaited(ledger, project, assigned, answer["notices"])
    answer["plant_orders"] = [told_of_work(order) for order in work]
    answer["orders"] = told_of_orders(orders, assigned)
    is_any_held = any(each["status"] == "held" for each in assigned)
    answer["whole"] = not proposal.left_out and not is_any_held


def _enter(
    batch: Batch, kind: RecordKind[R], cells: Sequence[Values], numbers: Iterator[str]
) -> list[R]:
    if not cells:
        return []
    rows = saving.read_cells(batch, kind, [each | {"order": next(numbers)} for each in cells])
    # Nobody typed these rows, so a problem is told by its subject, and not by row and column.
    for number, (row, each) in enumerate(zip(rows, cells, strict=True), 1):
        row.number, row.label = number, _subject(each)
    first = len(batch.entries)
    kind.lock(batch, rows)
    kind.save(batch, rows)
    if batch.problems:
        raise Conflict(
            Problem(f"{rows[(each.row or 1) - 1].label}: {each.message}") for each in batch.problems
        )
    records: list[Any] = [entry.record for entry in batch.entries[first:]]
    return records


def _subject(cells: Values) -> str:
    if "from" in cells:
        return f"Link {cells['from']}:{cells.get('to')}"
    if part := cells.get("part"):
        return f"{cells.get('office')} {part} {cells.get(part) or ''}".rstrip()
    return str(cells.get("station") or cells.get("customer") or "")


def _take_in_what_is_awaited(
    ledger: Ledger, project: Project, assigned: Sequence[Assigned], notices: list[str]
) -> list[PlantOrder]:
    """The project could not be finished without the plant that was on order already."""
    names = {name for each in assigned for name in each["waits_for"]}
    awaited = plant_orders(name__in=names, status="open") if names else []
    loose = [order for order in awaited if not order.project_id]
    for order in awaited:
        if not order.project_id:
            notices.append(f"{order} was open already. Stations wait for it, so it joins them.")
        elif order.project_id != project.pk:
            notices.append(f"Stations wait for {order}, which is in project {order.project}.")
    enlist(ledger, project, loose)
    return loose
