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
from carw.simulation.checks.service import Signal, lacks_of, new_lacks, signals_in
from carw.simulation.in_words import written_fault_in_words
from records.outages.overlay import Condition
from records.proof.models import Failing, Fault, WithoutWork
from records.proof.on_order import OnOrder
from records.proof.picture import Coming, OfficePicture, Pending, Supposed
from records.proof.station_test import Failures
from records.queries.finding import find_named
from records.store.models import Named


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
    without_work: bool = False  # as if all authorized work had been restored

    @property
    def standard(self) -> bool:
        dialling = (self.dial, self.drill, self.origin, self.jack)
        return not any((*dialling, self.cuts, self.faults, self.pending, self.without_work))

    def title(self, subject: Named) -> str:
        parts = [prover_of(subject).describe(self)]
        parts += [f"cut {link}" for link in self.cuts] + [
            f"with {written_fault_in_words(fault)}" for fault in self.faults
        ]
        parts += ["with assigned and plant orders as if done"] * self.pending
        if self.without_work:
            parts.append("with authorized work lifted")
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
    emptied: set[int] = field(default_factory=set)  # offices that have lost a concentrator
    # The plant is judged as if this were so, and only in the offices that are named.
    supposed: Supposed | None = None

    def add(self, other: "Scope") -> None:
        self.sets |= other.sets
        self.boxes |= other.boxes
        self.backbones |= other.backbones
        self.emptied |= other.emptied

    def __bool__(self) -> bool:
        return bool(self.sets or self.boxes or self.backbones or self.every_box)


@dataclass
class Verdicts:
    """How the stations of some offices stand now. All that it holds is by station."""

    offices: set[int] = field(default_factory=set)
    outcomes: dict[int, tuple[int, Outcome]] = field(default_factory=dict)  # with its office
    failing: dict[int, Failing] = field(default_factory=dict)  # not yet saved
    errors: dict[int, list[Finding]] = field(default_factory=dict)  # that name a failing one
    conditions: dict[int, Condition] = field(default_factory=dict)  # of the failing ones
    # Where it differs: how it would stand with authorized work lifted, and for what errors.
    without_work: dict[int, WithoutWork] = field(default_factory=dict)
    hidden_errors: dict[int, list[Finding]] = field(default_factory=dict)

    def keep_only(self, stations: set[int]) -> None:
        """And the failing ones. The others are as ordered, and nobody will ask after them."""
        kept = self.outcomes.keys() & (stations | self.failing.keys() | self.without_work.keys())
        self.outcomes = {station: self.outcomes[station] for station in kept}

    def take(
        self,
        report: Report,
        ids: Mapping[str, int],
        offices: Mapping[str, int],
        signals: Sequence[Signal],
        dials: Mapping[str, int],
    ) -> None:
        """From a standard run. Its stations, offices and dials are given their ids."""
        for outcome in report.stations:
            self.outcomes[ids[outcome.station]] = (offices[outcome.office], outcome)
        for name, errors in report.errors_by_station().items():
            station = ids[name]
            office, outcome = self.outcomes[station]
            # A dial is known by its id, so that to rename it changes nobody's service.
            by_dial = {str(dials.get(d, d)): each for d, each in report.shortfalls[name].items()}
            lacks = lacks_of(by_dial, outcome.expected, signals)
            self.errors[station] = errors
            self.failing[station] = Failing(
                station=station,
                office=office,
                signals=signals_in(new_lacks({}, lacks), outcome.expected),
                lacks=lacks,
                code=errors[0].code if errors else "signal_missed",
                cause=errors[0].gist if errors else f"{name} is not as ordered.",
            )


class Prover(ABC):
    """The behaviour of one kind of plant. The setting CARW_PROVERS lists them."""

    model: ClassVar[type[Named]]
    kinds: ClassVar[tuple[str, ...]]  # of the stations that it has
    listed: ClassVar[tuple[str, ...]]  # those of them that a dry run lists
    nouns: ClassVar[tuple[str, str]]  # of its stations: one, and several
    signals: ClassVar[Sequence[Signal]]  # all that a station can be ordered to receive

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
        on_order: Sequence[OnOrder],
    ) -> Answer:
        """Simulate; nothing is stored. `pending` and `on_order` are what orders will bring."""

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
    def explained_by(self, fault: Fault, offices: set[int], now: datetime) -> set[int]:
        """The standing troubles in these offices that this fault would cause by itself."""

    @abstractmethod
    def verdicts(self, scope: Scope, now: datetime) -> Verdicts:
        """Simulate again the offices that a change can have affected, and no others."""

    def alone(self, office: OfficePicture, now: datetime) -> Verdicts:
        """How those stations of a picture stand that depend on no other office."""
        return Verdicts()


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
    on_order: Sequence[OnOrder] = (),
) -> Answer:
    return prover_of(subject).ask(subject, question, now, pending, on_order)
