"""Planning service for a list of places, and carrying the plan out."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import PurePath
from typing import BinaryIO

from carw.planning.geodesy import Point
from carw.practice import items
from carw.practice.equipment import Kind
from carw.practice.visible import visible
from carw.progress import checkpoint
from carw.tables.paging import is_one_page
from carw.tables.places import Places, cells_of, has_coordinates, read_places, sheet_of_places
from carw.tables.problems import Conflict, Problem, Refusal
from carw.tables.reading import read_sheets
from orders.planning.answer import answer
from orders.planning.brief import DETAILS, Brief, read_brief
from orders.planning.entering import enter, remember
from orders.planning.planner.siting import Siting, choose_sites
from orders.planning.proposal import Barred, Proposal
from orders.planning.rehearsal import rehearse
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


def plan(
    *,
    file: str,
    stream: BinaryIO,
    brief: Brief,
    by: Actor,
    apply: bool = False,
    keep: Callable[[Plan], None] = lambda _: None,
) -> Plan:
    """What `carw plan --json` prints. With `apply`, the equipment and orders are entered too.

    `keep` is given the plan in the transaction that proves it, and applies it.
    """
    listed, sitings = _read(file, stream, brief), _Sitings()
    propose = partial(Proposal, brief, visible(PurePath(file).name)[:190], listed)
    for _ in range(MOST_ATTEMPTS):
        with consistent_read():
            propose(sitings.solve)
        try:
            with writing(
                by, f"Planned from {file}", whole_plant=True, right="plan-apply"
            ) as ledger:
                proposal, rehearsed = _proved(partial(propose, sitings.recall), by)
                result = answer(proposal, rehearsed)
                if apply:
                    _apply(proposal, Batch(ledger), result)
                keep(result)
                return result
        except _Moved:
            continue
    raise Conflict("The network's offices kept changing while the plan was made. Try again.")


def _read(file: str, stream: BinaryIO, brief: Brief) -> Places:
    item = items.parse_item(read_brief(brief)[0]["item"])
    sheets = read_sheets(stream, file, encoding=brief.encoding)
    sheet, notices = sheet_of_places(sheets, brief.sheet, file)
    if brief.disconnect and is_one_page(sheet.notices):
        message = (
            "This is one page of a longer list, so it cannot tell which places have left."
            " Download the whole list, or plan without disconnecting."
        )
        raise Refusal([Problem(message, "disconnect", file=file)])
    listed = read_places(
        sheet,
        DETAILS,
        brief.columns,
        system=brief.crs,
        boxes=item.kind == Kind.BOX,
        keep_columns=brief.keep_columns,
    )
    # Unless the user chose the sheet, a place may be missing only because we chose another.
    others = [] if brief.sheet else [each for each in sheets if each is not sheet and each.rows]
    unread = listed.unread.union(*(cells_of(each) for each in others if has_coordinates(each)))
    return listed._replace(notices=notices + listed.notices, unread=unread)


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
    remember(proposal, enter(proposal, batch))
    result["applied"], result["counts"] = result["to_enter"], batch.counts()
    result["order_ids"] = orders_saved(batch)
    result["impact"] = batch.ledger.try_out().as_json()
