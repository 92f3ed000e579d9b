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
from carw.simulation.checks.findings import Report
from records.proof.models import Fault
from records.queries.circuits import Pending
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

    @property
    def standard(self) -> bool:
        return not any((self.dial, self.drill, self.origin, self.cuts, self.faults, self.pending))

    def title(self, subject: Named) -> str:
        parts = [prover_of(subject).describe(self)]
        parts += [f"cut {link}" for link in self.cuts] + [f"with {fault}" for fault in self.faults]
        parts += ["with assigned orders as if done"] * self.pending
        return "; ".join(parts + ["every single failure in turn"] * self.resilience)


@dataclass
class Answer:
    subject: Named
    question: Question
    report: Report
    failures: list[resilience.Failure] = field(default_factory=list)


class Prover(ABC):
    """The behaviour of one kind of plant. The setting CARW_PROVERS lists them."""

    model: ClassVar[type[Named]]
    nouns: ClassVar[tuple[str, str]]  # of its stations: one, and several

    @abstractmethod
    def describe(self, question: Question) -> str:
        """What is simulated, for a run's title."""

    @abstractmethod
    def signal_names(self, edition: str | None) -> Mapping[Any, str]:
        """What a station can receive, each with its heading."""

    @abstractmethod
    def ask(
        self, subject: Any, question: Question, now: datetime, pending: Pending | None
    ) -> Answer:
        """Simulate; nothing is stored. `pending` is what assigned orders will bring about."""

    @abstractmethod
    def check_wording(self, subject: Any, question: Question) -> None:
        """Refuse now, beside its field, what a job would refuse later."""

    @abstractmethod
    def check_fault(self, subject: Any, fault: Fault) -> None:
        """Raise BadValue for a fault that this plant cannot have."""


@cache
def provers() -> list[Prover]:
    return [import_string(path) for path in settings.CARW_PROVERS]


def prover_of(subject: Named | None) -> Prover:
    return next(prover for prover in provers() if isinstance(subject, prover.model))


def networks_and_concentrators() -> list[Named]:
    """All that a dry run can be of."""
    return [subject for prover in provers() for subject in prover.model._default_manager.all()]


def find_network_or_concentrator(text: str) -> Named:
    return find_named(text, networks_and_concentrators(), "network")


def check_wording(subject: Named, question: Question) -> None:
    prover_of(subject).check_wording(subject, question)


def ask(
    subject: Named, question: Question, *, now: datetime, pending: Pending | None = None
) -> Answer:
    return prover_of(subject).ask(subject, question, now, pending)
