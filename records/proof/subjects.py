"""What a dry run can be of. Each kind of plant supplies its own way of being proved."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from typing import Any, ClassVar

from django.conf import settings
from django.utils.module_loading import import_string

from carw.simulation.checks import resilience
from carw.simulation.checks.findings import Finding, Outcome, Report
from carw.simulation.in_words import written_fault_in_words
from records.proof.models import Failing, Fault
from records.proof.picture import Coming, OfficePicture, Pending, PendingLinks, StandingFault
from records.proof.station_test import Failures
from records.queries.finding import find_named
from records.store.models import Named

WARBLE_SIGNAL = 3


@dataclass
class Question:
    """What a dry run is asked, in the user's words. By default: every signal from every dial."""

    dial: str = ""
    drill: str = ""
    origin: str = ""
    cuts: Sequence[str] = ()
    faults: Sequence[str] = ()
    pending: bool = False
    resilience: bool = False
    jack: str = ""  # of a hand test set at `origin`: unit, digit-9, or the office that it sends to

    @property
    def standard(self) -> bool:
        dialling = (self.dial, self.drill, self.origin, self.jack)
        return not any((*dialling, self.cuts, self.faults, self.pending))

    def title(self, subject: Named) -> str:
        parts = [prover_of(subject).describe(self)]
        parts += [f"cut {link}" for link in self.cuts] + [
            f"with {written_fault_in_words(fault)}" for fault in self.faults
        ]
        parts += ["with assigned and circuit orders as if done"] * self.pending
        return "; ".join(parts + ["every single failure in turn"] * self.resilience)


@dataclass
class Answer:
    subject: Named
    question: Question
    report: Report
    failures: list[resilience.Failure] = field(default_factory=list)
    is_news: bool = False  # to the table of failing stations: something was written past the ledger


@dataclass
class Scope:
    """What a change can have affected, as far as its own records tell."""

    sets: set[int] = field(default_factory=set)  # the offices whose sets and dials it touches
    boxes: set[int] = field(default_factory=set)  # those whose call boxes it touches
    backbones: set[int] = field(default_factory=set)  # networks
    every_box: bool = False
    stations: set[int] = field(default_factory=set)  # those whose own records it adds or changes

    def __bool__(self) -> bool:
        return bool(self.sets or self.boxes or self.backbones or self.every_box)


@dataclass
class Verdicts:
    """How the stations of some offices stand now."""

    offices: set[int] = field(default_factory=set)
    outcomes: dict[int, tuple[int, Outcome]] = field(default_factory=dict)  # by station: its office
    failing: dict[int, Failing] = field(default_factory=dict)  # by station; not yet saved
    unfit: dict[StandingFault, str] = field(default_factory=dict)  # what cannot stand, and why

    def note(self, station: int, office: int, outcome: Outcome) -> None:
        self.outcomes[station] = (office, outcome)

    def keep_only(self, stations: set[int]) -> None:
        """And the failing ones. The others are as ordered, and nobody will ask after them."""
        kept = self.outcomes.keys() & (stations | self.failing.keys())
        self.outcomes = {station: self.outcomes[station] for station in kept}

    def fail(self, station: int, finding: Finding | None) -> Failing:
        office, outcome = self.outcomes[station]
        differing = set(outcome.expected) ^ set(outcome.received)
        if not differing and finding and finding.code == "siren_timing":
            differing = {WARBLE_SIGNAL}
        self.failing[station] = Failing(
            station=station,
            office=office,
            signals=sorted(differing) or list(outcome.expected),
            code=finding.code if finding else "signal_missed",
            cause=finding.gist if finding else f"{outcome.station} is not as ordered.",
        )
        return self.failing[station]


class Prover(ABC):
    """The behaviour of one kind of plant. The setting CARW_PROVERS lists them."""

    model: ClassVar[type[Named]]
    kinds: ClassVar[tuple[str, ...]]  # of the stations that it has
    listed: ClassVar[tuple[str, ...]]  # those of them that a dry run lists
    nouns: ClassVar[tuple[str, str]]  # of its stations: one, and several

    @abstractmethod
    def describe(self, question: Question) -> str:
        """What is simulated, for a run's title."""

    @abstractmethod
    def signal_names(self, edition: str | None) -> Mapping[Any, str]:
        """What a station can receive, each with its heading."""

    @abstractmethod
    def ask(
        self,
        subject: Any,
        question: Question,
        now: datetime,
        pending: Pending | None,
        links: PendingLinks,
    ) -> Answer:
        """Simulate; nothing is stored. `pending` and `links` are what orders will bring about."""

    @abstractmethod
    def check_wording(self, subject: Any, question: Question) -> None:
        """Refuse now, beside its field, what a job would refuse later."""

    @abstractmethod
    def check_fault(self, subject: Any, fault: Fault) -> None:
        """Raise BadValue for a fault that this plant cannot have."""

    @abstractmethod
    def test(
        self,
        office: OfficePicture,
        coming: Mapping[int, Coming],
        done: Pending,
        now: datetime,
        *,
        excusing: bool = False,
    ) -> Failures:
        """The station test of these orders, taken in turn after those that are `done`."""

    @abstractmethod
    def verdicts(self, scope: Scope, now: datetime) -> Verdicts:
        """Simulate again the offices that a change can have affected, and no others."""


@cache
def provers() -> list[Prover]:
    return [import_string(path) for path in settings.CARW_PROVERS]


def prover_of(subject: Named | None) -> Prover:
    return next(prover for prover in provers() if isinstance(subject, prover.model))


def prover_named(plant: str) -> Prover:
    return next(prover for prover in provers() if prover.model._meta.model_name == plant)


def networks_and_concentrators() -> list[Named]:
    """All that a dry run can be of."""
    return [subject for prover in provers() for subject in prover.model._default_manager.all()]


def find_network_or_concentrator(text: str) -> Named:
    return find_named(text, networks_and_concentrators(), "network")


def check_wording(subject: Named, question: Question) -> None:
    prover_of(subject).check_wording(subject, question)


def ask(
    subject: Named,
    question: Question,
    *,
    now: datetime,
    pending: Pending | None = None,
    links: PendingLinks | None = None,
) -> Answer:
    return prover_of(subject).ask(subject, question, now, pending, links or {})
