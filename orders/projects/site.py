"""The plant and a project's orders, after some of their steps. Nothing here is written."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

from records.proof.picture import Coming
from records.proof.scenes import Scene, Service
from records.store.trial import Effect


class Progress(NamedTuple):
    """How far one order has come."""

    left: tuple[str, ...]  # its steps
    coming: Coming | None = None  # of an assigned service order that is no disconnect
    keeps_its_line: bool = False  # so its jumper and straps are working ones

    @property
    def mark(self) -> object:
        """Tells it from any other progress of the same order."""
        if not self.coming:
            return self.left
        circuit = self.coming.circuit
        return self.left, circuit.line, tuple(circuit.pairs)


class Obstacle(NamedTuple):
    reason: str
    is_lasting: bool = False  # no step of the project can take it away


class Loss(NamedTuple):
    effect: Effect
    is_ordered: bool  # by the order whose step it is, so it is no outage


@dataclass(frozen=True)
class Site:
    scene: Scene
    progress: tuple[Progress, ...]  # of each job
    done: frozenset[str]  # the names of the orders that have been completed on the way
    out: Mapping[int, Service]  # by station that is in an outage: its service before that

    def with_progress(self, job: int, progress: Progress) -> "Site":
        return replace(self, progress=(*self.progress[:job], progress, *self.progress[job + 1 :]))


class Job(Protocol):
    """The work that is left on one order."""

    name: str
    start: Progress
    rank: int  # in the order that is tried first: make before break

    def take_step(self, site: Site, progress: Progress) -> tuple[Scene, Progress] | Obstacle:
        """Its next step, as the real operation would take it, or refuse it."""

    def asks_for(self, step: str, loss: Effect) -> bool:
        """Whether the loss is the very thing that is ordered."""


class Taken(NamedTuple):
    job: int
    step: str
    losses: tuple[Loss, ...]
    out: frozenset[int]  # the stations that are in an outage after it

    @property
    def harms(self) -> set[int]:
        return {loss.effect.id for loss in self.losses if not loss.is_ordered}


def take_step(site: Site, number: int, job: Job) -> tuple[Site, Taken] | Obstacle:
    progress = site.progress[number]
    found = job.take_step(site, progress)
    if isinstance(found, Obstacle):
        return found
    (scene, later), step = found, progress.left[0]
    out, losses = dict(site.out), []
    for station, was, now in scene.changes_since(site.scene):
        if effect := was.loss_by(now, station):
            loss = Loss(effect, job.asks_for(step, effect))
            losses.append(loss)
            if not loss.is_ordered:
                out.setdefault(station, was)
        if station in out and (now.is_taken_out or not out[station].loss_by(now, station)):
            del out[station]
    done = site.done | {job.name} if step == "complete" else site.done
    after = Site(scene, site.with_progress(number, later).progress, done, out)
    losses.sort(key=lambda loss: loss.effect.station)
    return after, Taken(number, step, tuple(losses), frozenset(out))
