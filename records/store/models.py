"""What all records have in common, and their history: change sets, and the entries of each."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import suppress
from datetime import datetime, tzinfo
from functools import cache
from typing import Any, ClassVar, NamedTuple, Self, TypedDict

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models.base import ModelState
from django.urls import reverse
from django.utils import timezone

from carw.practice.wording import moment
from carw.tables import own
from carw.tables.writing import cell_text
from records.store import constants, long_lists  # noqa: F401 (they register lookups)
from records.store.outliving import format_field
from records.store.trial import ImpactJson

DERIVED = ("sort_key", "words")  # fields that are worked out from others, and never shown
RESTORE = "restore"  # the `model` of the entry that a restore leaves in the history
ABOUT_ACCOUNTS = ("user", "token")  # the models whose changes only an administrator sees
ACTIONS = ("added", "changed", "removed")
LATER = ACTIONS[1:]

# The sorts of change set that are never undone, each with the reason.
FACTS = {
    "work": "Posted work is a fact.",
    "desk": "What the desk has been told, or has done, is a fact. Clear the trouble, "
    "restore the work or correct the log instead.",
    "field": "What was seen or measured in the field is a fact. Enter a newer observation instead.",
    "account": "Users and tokens are changed on their own pages.",
    "restore": "A restore is taken back by restoring the backup that it set aside.",
    "upgrade": "An upgrade is taken back by restoring a backup into the earlier release.",
    "old": "It was made before format 3, whose history is the first to keep what an undo needs.",
}


def choices(values: Iterable[str]) -> list[tuple[str, str]]:
    return [(str(value), str(value)) for value in values]


def own_field() -> "models.JSONField[own.Own | None, own.Own | None]":
    """The user's own fields; null where there are none, which costs nothing to read."""
    return models.JSONField(null=True)


def own_index(model: str) -> models.Index:
    return models.Index(fields=["id"], condition=models.Q(own__isnull=False), name=f"{model}_own")


def page_of(section: str, pk: int) -> str:
    return f"{_list_of(section)}{pk}/"


@cache
def _list_of(section: str) -> str:
    """A list links to many records, and reverse is slow."""
    return reverse(f"{section}-detail", args=[0]).removesuffix("0/")


class Record(models.Model):
    """Written through a Ledger, which logs each change and counts `version` up."""

    section: ClassVar[str] = ""  # names its pages and API routes
    # The writes that get an entry in the history. An undo takes the others back too. A table with
    # none is only a memory of ours, and never stands in an undo's way.
    logged: ClassVar[Collection[str]] = ACTIONS

    version = models.PositiveIntegerField(default=1)

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        return page_of(self.section, self.pk)

    # Model.__init__ takes longer than reading or writing the row. It sets each field through its
    # descriptor and sends two signals, and no record needs either.

    @classmethod
    def from_db(cls, db: str | None, field_names: Collection[str], values: Collection[Any]) -> Self:
        record = cls.__new__(cls)
        vars(record).update(zip(field_names, values, strict=False))
        state = record._state = ModelState()
        state.adding, state.db = False, db
        return record

    @classmethod
    def made(cls, fields: Mapping[str, Any]) -> Self:
        """As `cls(**fields)`."""
        blank, record = _blank(cls), cls.__new__(cls)
        values = record.__dict__ = {**blank.constants, **fields}
        for name, default in blank.factories:
            if name not in fields:
                values[name] = default()
        related = {}
        for name, column in blank.relations:
            if name in fields:
                other = related[name] = values.pop(name)
                values[column] = None if other is None else other.id
        state = record._state = ModelState()
        vars(state)["fields_cache"] = related
        return record

    @property
    def history_station(self) -> int | None:
        """The station in whose history a change to this record belongs."""
        station: int | None = getattr(self, "station_id", None)
        return station


class _Blank(NamedTuple):
    constants: dict[str, Any]
    factories: list[tuple[str, Callable[[], Any]]]
    relations: list[tuple[str, str]]  # the name, and that of its id


@cache
def _blank(model: type[Record]) -> _Blank:
    fields = model._meta.fields
    return _Blank(
        {field.attname: field.get_default() for field in fields},
        [(f.name, f.default) for f in fields if f.has_default() and callable(f.default)],
        [(field.name, field.attname) for field in fields if field.is_relation],
    )


class Named(Record):
    name = models.CharField(max_length=60)
    sort_key = models.TextField(default="")  # the name, with 2 before 10

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name


_MOMENT = re.compile(r"[0-9-]{10}T[0-9:.]+Z")


Counts = dict[str, dict[str, int]]  # of entries: by model, and then by action


class KeptImpact(TypedDict):
    first: ImpactJson  # its lists are cut short
    counts: dict[str, int]  # of the whole lists: lose, gain and orders


class _WithoutSteps(models.Manager["ChangeSet"]):
    def get_queryset(self) -> models.QuerySet["ChangeSet"]:
        return super().get_queryset().defer("steps")


class ChangeSet(models.Model):
    """One write: all that a load, a form, a request or a command saved in one transaction."""

    at = models.DateTimeField()
    user = models.CharField(max_length=150)
    through = models.CharField(max_length=10, blank=True)  # page, API, command or script
    note = models.TextField(blank=True)
    counts: "models.JSONField[Counts, Counts]" = models.JSONField(default=dict)
    impact: "models.JSONField[KeptImpact | None, KeptImpact | None]" = models.JSONField(null=True)
    fact = models.CharField(max_length=10, blank=True)  # a key of FACTS, if it is never undone
    rights = models.TextField(blank=True)  # the routes of carw.access that do what it did
    undoes = models.ForeignKey("self", models.PROTECT, null=True, related_name="undos")
    format = models.PositiveSmallIntegerField()
    # See records.store.steps. It is last, since SQLite reads through a long cell to reach the next.
    steps = models.TextField(blank=True)

    objects = _WithoutSteps()
    # Set by history.ready_to_show.
    undone_by: int | None = None
    time_zone = ""

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"change set {self.pk}"

    def get_absolute_url(self) -> str:
        return page_of("changesets", self.pk)

    @property
    def size(self) -> int:
        """How many entries tell of its records."""
        return sum(sum(each.values()) for model, each in self.counts.items() if model != "impact")


class Change(models.Model):
    """Holds names and values as text, never as keys, so that it outlives what it describes."""

    # No change set is ever removed, and a constraint would be checked for each of a load's entries.
    changeset = models.ForeignKey(
        ChangeSet, models.DO_NOTHING, null=True, db_constraint=False, related_name="changes"
    )
    at = models.DateTimeField()
    user = models.CharField(max_length=150)
    action = models.CharField(max_length=7, choices=choices(ACTIONS))
    model = models.CharField(max_length=30)
    record = models.BigIntegerField()
    label = models.TextField()
    station = models.BigIntegerField(null=True)
    note = models.TextField(blank=True)
    before = models.JSONField(encoder=DjangoJSONEncoder, default=dict)
    after = models.JSONField(encoder=DjangoJSONEncoder, default=dict)
    format = format_field()

    class Meta:
        ordering = ["-pk"]
        indexes = [
            models.Index(fields=["model", "record"], name="change_record"),
            models.Index(fields=["station"], name="change_station"),
            models.Index(
                fields=["model", "action"],
                condition=models.Q(action__in=LATER),
                name="change_later",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.label} {self.action}"

    @property
    def in_changeset(self) -> ChangeSet:
        """Enough of it to name it and link to it, without a query."""
        return ChangeSet(pk=self.changeset_id)

    @property
    def summary(self) -> str:
        return self.told({})

    def told(self, labels: Mapping[str, str], zone: tzinfo | None = None) -> str:
        """Before and after. `labels` are what some fields are to be called. Times are in `zone`."""
        sides = (self.before, self.after)
        parts = [
            f"{labels.get(name) or own.name_in(name) or name.replace('_', ' ')}: "
            + " → ".join(_shown(side[name], zone) for side in sides if name in side)
            for name in sorted({*self.before, *self.after})
        ]
        return "; ".join(parts)


class Source(Record):
    """One file's table of one kind, as a load brought it. What its rows said is in the history."""

    logged = ()

    kind = models.CharField(max_length=30)
    name = models.CharField(max_length=200)  # without its folder
    digest = models.CharField(max_length=32)  # of its cells, so that a copy is known
    changeset = models.BigIntegerField(null=True)  # of the load, unless that changed nothing
    bad_news = models.JSONField(default=list)  # a digest of each row that reports a defect
    # By record id and column: what it says anew in the cells that have changed at some time.
    said = models.JSONField(default=dict)

    def __str__(self) -> str:
        return self.name


def _shown(value: object, zone: tzinfo | None) -> str:
    if isinstance(value, dict):
        value = [f"{name.replace('_', ' ')} {_shown(inner, zone)}" for name, inner in value.items()]
    if isinstance(value, list):
        value = ", ".join(_shown(inner, zone) for inner in value)
    if isinstance(value, str) and _MOMENT.fullmatch(value):
        with suppress(ValueError, OverflowError):  # a user's text may only look like one
            value = moment(timezone.localtime(datetime.fromisoformat(value), zone))
    return cell_text(value) or "(blank)"
