"""Planning service for a list of places, and carrying the plan out."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import BinaryIO, NamedTuple

from carw.planning.geodesy import Point
from carw.progress import checkpoint
from carw.tables.problems import Conflict
from orders.planning.answer import answer, as_ordered
from orders.planning.brief import Brief, read_brief
from orders.planning.entering import enter
from orders.planning.outcome import differences
from orders.planning.planner.siting import Siting, choose_sites
from orders.planning.proposal import Barred, Proposal
from orders.planning.reading import Issue, ListFile, remembered
from orders.planning.rehearsal import rehearse
from orders.planning.remembering import remember
from orders.planning.results import Plan, Rehearsed
from records.store.batch import Batch
from records.store.ledger import Actor, writing
from records.store.loading import orders_saved
from records.store.reading import consistent_read

OTHER_OFFICES_TRIED = 2
MOST_ATTEMPTS = 3


class _Moved(Exception):
    """The plant has changed so that the offices must be sited again."""


class _Sitings:
    """The solver's answers, so that a plan can be made again under the lock without it."""

    def __init__(self) -> None:
        self.known: dict[object, Siting] = {}

    def solve(self, points: tuple[Point, ...], reach: tuple[float, ...]) -> Siting:
        self.known[points, reach] = choose_sites(points, reach)
        return self.known[points, reach]

    def recall(self, points: tuple[Point, ...], reach: tuple[float, ...]) -> Siting:
        if (points, reach) not in self.known:
            raise _Moved
        return self.known[points, reach]


class Previewed(NamedTuple):
    """A plan that the user has seen, and what was asked for in it."""

    plan: Plan
    brief: Brief


def plan(
    *,
    file: str,
    stream: BinaryIO,
    brief: Brief,
    by: Actor,
    apply: bool = False,
    keep: Callable[[Plan], None] = lambda _: None,
    previewed: Previewed | None = None,
) -> Plan:
    """What `carw plan --json` prints. With `apply`, its orders are entered too, as a project.

    If what was `previewed` would now come out otherwise, nothing is entered: see `moved_on`.
    `keep` is given the plan in the transaction that proves it, and applies it.
    """
    read_brief(brief)
    listed, sitings = ListFile(file, stream, brief.encoding), _Sitings()
    for _ in range(MOST_ATTEMPTS):
        with consistent_read():
            known, issue = remembered(brief), listed.issue(brief)
            Proposal(*issue, sitings.solve)
            # The answers to a preview's questions may change the plan, and are no surprise.
            as_seen = issue
            if previewed and previewed.brief != brief:
                as_seen = listed.issue(previewed.brief)
                Proposal(*as_seen, sitings.solve)
        try:
            with writing(
                by, f"Planned from {file}", whole_plant=True, right="plan-apply"
            ) as ledger:
                if remembered(brief) != known:
                    raise _Moved
                proposal, result = _answered(issue, sitings, by)
                if previewed:
                    again = result if as_seen is issue else _answered(as_seen, sitings, by)[1]
                    if moved_on := differences(previewed.plan, again):
                        result["moved_on"] = moved_on
                if apply and "moved_on" not in result:
                    _apply(proposal, Batch(ledger), result)
                keep(result)
                return result
        except _Moved:
            continue
    raise Conflict("The network's offices kept changing while the plan was made. Try again.")


def _answered(issue: Issue, sitings: _Sitings, by: Actor) -> tuple[Proposal, Plan]:
    proposal, rehearsed = _proved(partial(Proposal, *issue, sitings.recall), by)
    return proposal, answer(proposal, rehearsed)


def _proved(propose: Callable[[Barred], Proposal], by: Actor) -> tuple[Proposal, Rehearsed]:
    """Plan, and rehearse. A place that fails is tried from another office, and then left out.

    Each round bars something more, so the rounds come to an end.
    """
    barred: dict[int, dict[str, str]] = defaultdict(dict)
    while True:
        checkpoint()
        proposal = propose(dict(barred))
        rehearsed = rehearse(proposal, by)
        failed = dict(rehearsed.refused)
        for index, why in rehearsed.failures.items():
            if proposal.is_planned(index) and (
                index in proposal.sites or proposal.entries[index].is_rewired
            ):
                failed[index] = why
        if not failed:
            return proposal, rehearsed
        for index, why in failed.items():
            site = proposal.sites.get(index)
            may_retry = index not in rehearsed.refused and len(barred[index]) < OTHER_OFFICES_TRIED
            barred[index][site.office if site and may_retry else ""] = why


def _apply(proposal: Proposal, batch: Batch, result: Plan) -> None:
    entered = enter(proposal, batch)
    remember(proposal, entered, batch.ledger)
    project = entered.project
    result["project"] = project.name if project else None
    result["project_id"] = project.pk if project else None
    result["plant_orders"] = [as_ordered(order) for order in entered.plant]
    result["applied"], result["counts"] = result["to_enter"], batch.counts()
    result["order_ids"] = orders_saved(batch)
    result["impact"] = batch.ledger.try_out().as_json()
    if batch.ledger.recording.steps:  # even if it is only the list that has changed
        batch.ledger.recording.is_needed = True
    result["changeset"] = batch.ledger.changeset
