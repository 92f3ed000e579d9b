"""The search for an order of work in which nobody loses a signal, or else the least outage.

It goes depth first, making before breaking, and remembers where it has been. Most steps, such as
an entry in the record book, change nothing for anyone. Those are taken with the next step of their
order that does, so only those are ever put in another order.

Its effort is counted in stations simulated, and not in seconds, so that the same plant always
gives the same plan.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from carw.practice.wording import listing
from orders.projects.site import Job, Obstacle, Site, Taken, take_step

MOST_EFFORT = 400_000  # on the first way through
MOST_EFFORT_ON_OTHER_WAYS = 30_000
FEW_ORDERS, FEW_STEPS = 7, 20  # with no more, every way is tried, whatever it takes


class Move(NamedTuple):
    """Steps of one order, up to one that changes the plant; or the steps that prepare for it."""

    taken: tuple[Taken, ...]
    site: Site

    @property
    def harms(self) -> set[int]:
        return {station for each in self.taken for station in each.harms}


class Cost(NamedTuple):
    """Less is better, in this order."""

    unfinished: int  # orders
    touched: int  # stations that are in an outage at some time
    length: int  # of their outages, in steps, added up


class Way(NamedTuple):
    """From the start to a site."""

    site: Site
    before: "Way | None" = None
    last: tuple[Taken, ...] = ()
    touched: frozenset[int] = frozenset()
    length: int = 0

    def then(self, move: Move) -> "Way":
        length = self.length + sum(len(each.out) for each in move.taken)
        return Way(move.site, self, move.taken, self.touched | move.harms, length)

    @property
    def taken(self) -> list[Taken]:
        parts, way = [], self
        while way.before:
            parts.append(way.last)
            way = way.before
        return [each for part in reversed(parts) for each in part]


@dataclass
class Found:
    taken: list[Taken]
    stuck: dict[int, str] = field(default_factory=dict)  # by job: why it cannot be finished
    cut_short: bool = False
    end: Site | None = None  # where the steps leave the plant


def find_order(start: Site, jobs: Sequence[Job]) -> Found:
    """An order that cannot be finished is not begun, so it is left out and the rest tried again."""
    todo = sorted(range(len(jobs)), key=lambda number: jobs[number].rank)
    found = Found([])
    while todo:
        search = _best_search(start, jobs, todo)
        found.cut_short |= search.cut_short
        way = search.best
        left = {job: search.reason_of(job) for job in todo if way.site.progress[job].left}
        found.stuck |= left
        found.taken, found.end = way.taken, way.site
        if found.stuck:
            left |= _harmful_for_good(way)
            found.stuck |= left
        # Taking its steps out changes nothing for the others, unless they changed the plant.
        if not any(each.job in left for each in found.taken):
            break
        todo = [job for job in todo if job not in left]
        found.taken, found.end = [], None
    return found


def _harmful_for_good(way: Way) -> dict[int, str]:
    """By job, with the reason. What was to make up for its harm may be an order that is stuck."""
    found = {}
    for each in way.taken:
        lost = [loss.effect for loss in each.losses if not loss.is_ordered]
        if names := [effect.station for effect in lost if effect.id in way.site.out]:
            found[each.job] = (
                f"{listing(names)} would lose signals for good, while other orders of the project "
                "cannot be finished."
            )
    return found


def _best_search(start: Site, jobs: Sequence[Job], todo: list[int]) -> "_Search":
    hopeless: dict[int, str] = {}
    tried = [_Search(start, jobs, todo, hopeless, with_outages=False).run()]
    if tried[0].is_out_of_effort:
        return tried[0]
    if tried[0].cut_short:  # what could not be done last may be possible first
        left = tried[0].unfinished(tried[0].best)
        others = [job for job in todo if job not in left]
        tried.append(_Search(start, jobs, left + others, hopeless, with_outages=False).run())
    if tried[-1].unfinished(tried[-1].best) and any(search.met_an_outage for search in tried):
        tried.append(_Search(start, jobs, todo, hopeless, with_outages=True).run())
    best = min(tried, key=lambda search: search.cost(search.best))
    best.cut_short = any(best.cost(best.best)) and any(search.cut_short for search in tried)
    return best


class _Search:
    def __init__(
        self,
        start: Site,
        jobs: Sequence[Job],
        todo: list[int],
        hopeless: dict[int, str],
        *,
        with_outages: bool,
    ) -> None:
        self.jobs, self.todo, self.with_outages = jobs, todo, with_outages
        self.hopeless = hopeless  # by job, with the reason; it is shared with the next search
        self.best = Way(start)
        self.cut_short = self.is_out_of_effort = self.met_an_outage = False
        self._seen: dict[object, int] = {}  # by site and those touched: the least length so far
        self._start = start

    def unfinished(self, way: Way) -> list[int]:
        """But for the hopeless."""
        progress = way.site.progress
        return [job for job in self.todo if progress[job].left and job not in self.hopeless]

    def cost(self, way: Way) -> Cost:
        return Cost(len(self.unfinished(way)), len(way.touched), way.length)

    def reason_of(self, job: int) -> str:
        if job in self.hopeless:
            return self.hopeless[job]
        site = self.best.site
        while site.progress[job].left and not self.is_out_of_effort:
            move = self._move(site, job)
            if isinstance(move, Obstacle):
                return move.reason
            site = move.site
        return "The search was cut short before it found a place for this order."

    def run(self) -> "_Search":
        scene = self._start.scene
        limit, is_first_way = scene.effort + MOST_EFFORT, True
        is_small = len(self.todo) <= FEW_ORDERS and self._steps_left() <= FEW_STEPS
        stack = [(self.best, self._moves(self.best.site, 0))]
        while stack and any(self.cost(self.best)):
            if scene.effort > limit and not is_small:
                self.cut_short, self.is_out_of_effort = True, is_first_way
                break
            way, moves = stack[-1]
            move = next(moves, None)
            if not move:
                stack.pop()
                if is_first_way:
                    limit, is_first_way = scene.effort + MOST_EFFORT_ON_OTHER_WAYS, False
                continue
            way = way.then(move)
            if self.cost(way) < self.cost(self.best):
                self.best = way
            if self._is_worth_going_on(way):
                # The same order goes on if it can, so that one station is done before the next.
                stack.append((way, self._moves(way.site, self.todo.index(move.taken[-1].job))))
        return self

    def _steps_left(self) -> int:
        return sum(len(self._start.progress[job].left) for job in self.todo)

    def _is_worth_going_on(self, way: Way) -> bool:
        best = self.cost(self.best)
        if not best.unfinished and (len(way.touched), way.length) >= best[1:]:
            return False
        key = tuple(way.site.progress[job].mark for job in self.todo), way.touched
        if self._seen.get(key, way.length + 1) <= way.length:
            return False
        self._seen[key] = way.length
        return True

    def _moves(self, site: Site, first: int) -> Iterator[Move]:
        """Those that harm nobody come first, each worked out only when it is wanted."""
        harmful = []
        for job in self.todo[first:] + self.todo[:first]:
            if not site.progress[job].left or job in self.hopeless:
                continue
            move = self._move(site, job)
            if isinstance(move, Obstacle):
                if move.is_lasting:
                    self.hopeless[job] = move.reason
            elif move.harms:
                self.met_an_outage = True
                harmful.append((len(move.harms), job))
            else:
                yield move
        if harmful and self.with_outages:
            ready = self._made_ready(site)
            for _, job in sorted(harmful):
                move = self._move(ready.site, job)
                if isinstance(move, Move):
                    yield Move(ready.taken + move.taken, move.site)

    def _move(self, site: Site, job: int) -> Move | Obstacle:
        taken: list[Taken] = []
        scene = site.scene
        # What is left after completion changes nothing, and is done at once.
        while site.progress[job].left and (site.scene is scene or self.jobs[job].name in site.done):
            found = take_step(site, job, self.jobs[job])
            if isinstance(found, Obstacle):
                return found
            site, step = found
            taken.append(step)
        return Move(tuple(taken), site)

    def _made_ready(self, site: Site) -> Move:
        """Before an outage begins, all is done that changes nothing and needs no test."""
        taken = []
        for job in self.todo:
            while job not in self.hopeless and _can_be_done_ahead(site.progress[job].left):
                found = take_step(site, job, self.jobs[job])
                if isinstance(found, Obstacle) or found[0].scene is not site.scene:
                    break
                site = found[0]
                taken.append(found[1])
        return Move(tuple(taken), site)


def _can_be_done_ahead(steps: Sequence[str]) -> bool:
    return bool(steps) and steps[0] not in ("test", "complete")
