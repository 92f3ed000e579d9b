"""A circuit order, and what has been posted on it."""

from typing import TypedDict

from django.db import models

from carw.practice.backbone import link_name
from carw.practice.circuit_steps import WORK, LinkAction
from carw.practice.pairs import CablePair
from records.models import Link, Office, Pair
from records.models.plant import LinkFacts
from records.store.models import Named, choices

STATUSES = ("open", "completed", "cancelled")


class Posting(TypedDict):
    step: str
    at: str  # as it is shown
    initials: str
    user: str
    failures: list[str]  # of a test


class CircuitOrder(Named, LinkFacts):
    """Its facts are those that the link will have. Its pairs are marked as reserved for it."""

    section = "circuit_orders"
    action = models.CharField(max_length=6, choices=choices(LinkAction))
    status = models.CharField(max_length=9, choices=choices(STATUSES), default="open")
    source = models.ForeignKey(Office, models.PROTECT, related_name="+")
    target = models.ForeignKey(Office, models.PROTECT, related_name="+")
    # What it changes or removes, while it is open.
    link = models.ForeignKey(Link, models.PROTECT, null=True, related_name="circuit_orders")
    postings: "models.JSONField[list[Posting], list[Posting]]" = models.JSONField(default=list)
    due = models.DateField(null=True)
    remarks = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["name"], name="circuit_order_name"),
            models.UniqueConstraint(fields=["link"], name="one_open_order_to_a_link"),
        ]

    @property
    def is_open(self) -> bool:
        return self.status == "open"

    @property
    def link_name(self) -> str:
        return link_name(self.source.code, self.target.code, self.two_way, self.circuit)

    @property
    def work(self) -> dict[str, str]:
        return WORK[LinkAction(self.action)]

    @property
    def done(self) -> dict[str, Posting]:
        return {posting["step"]: posting for posting in self.postings if not posting["failures"]}

    @property
    def next_step(self) -> str:
        return next((step for step in self.work if step not in self.done), "") * self.is_open

    @property
    def reserved(self) -> models.QuerySet[Pair]:
        return Pair.objects.filter(reserved_for=self.name).select_related("cable__office")

    @property
    def cable_pairs(self) -> list[CablePair]:
        return sorted(pair.as_named for pair in self.reserved) if self.is_open else []
