"""The record of outages: when each station or box was in service, and when it lacked some of that.

It is written where the verdict is settled (records/proof/impact.py), and nowhere else. An undo
does not take it back, since what has happened has happened.

A time is a whole number of milliseconds since 1970 (see `stamp`), so that either database can
clip and sum it, whatever the clocks did. A period holds its `began` and not its `ended`, and
`ended` is null while it lasts. No period ends before it began.

Stations, offices and networks are plain ids, so that the record outlives them. No id is given
twice. `FormerName` has the names of those that have been removed.
"""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from django.db import models

from carw.practice.concentrators import Service
from carw.practice.signals import SIGNALS
from records.store.models import ChangeSet

HOUR = 3_600_000  # in the unit of `stamp`
_EPOCH, _UNIT = datetime(1970, 1, 1, tzinfo=UTC), timedelta(milliseconds=1)
# The place of each is its bit in Outage.signals, so only ever add to the end.
_SIGNALS: tuple[int | str, ...] = (*SIGNALS, Service.FIRE.value, Service.POLICE.value)


def stamp(at: datetime) -> int:
    return (at - _EPOCH) // _UNIT


def time_of(stamped: int) -> datetime:
    return _EPOCH + stamped * _UNIT


def bits_of(signals: Iterable[int | str]) -> int:
    return sum(1 << _SIGNALS.index(signal) for signal in set(signals))


def signals_of(bits: int) -> list[int | str]:
    """Of a set, 1 to 4. Of a call box, "fire" and "police"."""
    return [signal for place, signal in enumerate(_SIGNALS) if bits & (1 << place)]


class Loss(models.IntegerChoices):
    """How much a station lacks, the worst first.

    A station is *without warning* when the primary dial would not bring it some signal that it has
    ordered, or when people have reported that and the report stands. That is `Failing.unwarned`,
    and who is on the call list. A call box that fails at all is without service, and is TOTAL.

    The other two are *not as ordered*, and fail a dry run, but the station would be warned. They
    count against no availability.
    """

    TOTAL = 1, "no dial warns it"
    PRIMARY = 2, "only an alternate dial warns it"
    ALTERNATE = 3, "an alternate dial does not warn it"
    FLAWED = 4, "warned, but not as ordered"  # such as a lamp that lights though it is restricted


WITHOUT_WARNING = (Loss.TOTAL, Loss.PRIMARY)


class Ending(models.IntegerChoices):
    """Why a stretch ended."""

    # It is warned again; or, after a lesser loss, as ordered. Also where a failure is mended and
    # only planned work goes on.
    RESTORED = 1, "restored"
    CONTINUED = 2, "continued"  # by the station's next stretch, which is no better
    LEFT = 3, "taken out of service"  # disconnected or removed, and so never repaired


class RecordStart(models.Model):
    """From when a network's record runs. Earlier time is unknown, and is no service."""

    network = models.BigIntegerField(unique=True)
    since = models.BigIntegerField()
    # The network is older than its record, which began at an upgrade or with an older backup.
    upgraded = models.BooleanField()

    def __str__(self) -> str:
        return f"The record of network {self.network}"


class InService(models.Model):
    """A period in which a set or call box was working, in one office of one network.

    These are the denominator of availability. Those of one station never overlap, and a move to
    another office or network ends one and begins the next. Dials and boxes on direct lines have
    none, since no dry run lists them.
    """

    station = models.BigIntegerField(db_index=True)
    office = models.BigIntegerField()
    network = models.BigIntegerField()  # the office's, for a call box too
    box = models.BooleanField()
    began = models.BigIntegerField()
    ended = models.BigIntegerField(null=True)

    def __str__(self) -> str:
        return f"Station {self.station} in service"


class OutageCause(models.Model):
    """Shared by all the stretches that one write began for one reason."""

    code = models.CharField(max_length=30)  # of the dry run's finding
    text = models.TextField()  # as the call list gave it, or would have with all work lifted
    # The write that recorded it. Its time is the recorded one, where an earlier one was stated.
    changeset = models.ForeignKey(
        ChangeSet, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
    # The fault or the authorized work that is to blame, where one is. The fault may have gone.
    # A failure names work too, where that takes further signals from the station.
    fault = models.BigIntegerField(null=True, db_index=True)
    authorization = models.BigIntegerField(null=True, db_index=True)

    def __str__(self) -> str:
        return self.text


class Outage(models.Model):
    """A stretch of time in which one station lacked the same thing for the same cause.

    The stretches of one station never overlap, so their lengths can simply be added. Each lies
    within one InService period, whose office, network and `box` it repeats. When the cause, the
    signals or the loss changes, one stretch ends and the next begins at the same moment.

    Station-hours without warning are the lengths of those whose `loss` is in WITHOUT_WARNING.
    """

    station = models.BigIntegerField(db_index=True)
    office = models.BigIntegerField()
    network = models.BigIntegerField()
    box = models.BooleanField()
    loss = models.SmallIntegerField(choices=Loss.choices)
    # Authorized work in force, or the posted work of the station's own order, is the only reason.
    # Where a fault would leave it as badly off without that work, it is a failure.
    planned = models.BooleanField()
    signals = models.SmallIntegerField()  # see signals_of
    cause = models.ForeignKey(
        OutageCause, models.DO_NOTHING, db_constraint=False, related_name="outages"
    )
    # When it really began and ended, where somebody has said; else when that was recorded.
    began = models.BigIntegerField()
    ended = models.BigIntegerField(null=True)
    # The `began` of the first of an unbroken run of stretches that are alike in being planned or
    # not, and in being without warning or not. So `began == onset` counts each outage once, and
    # its time to repair is `ended - onset` of the stretch whose `ending` is RESTORED.
    onset = models.BigIntegerField()
    ending = models.SmallIntegerField(choices=Ending.choices, null=True)
    ended_by = models.ForeignKey(
        ChangeSet,
        models.DO_NOTHING,
        null=True,
        db_constraint=False,
        db_index=False,
        related_name="+",
    )

    class Meta:
        indexes = [models.Index(fields=["network", "ended"], name="outage_network")]

    def __str__(self) -> str:
        return f"Outage of station {self.station}"


class Spell(models.Model):
    """A time in which a fault, authorized work or a trouble report stood, unchanged.

    Outages do not tell of a fault that another hid. These do, so that the past can be simulated
    again when somebody says when one really began or ended.
    """

    model = models.CharField(max_length=13)  # fault, authorization or trouble
    record = models.BigIntegerField()
    office = models.BigIntegerField()
    what = models.JSONField()  # as the picture of the plant has it: see records/proof/spells.py
    wide = models.BooleanField()  # it may bear on other offices than its own
    # As recorded.
    entered = models.BigIntegerField()
    left = models.BigIntegerField(null=True)
    # As stated, where that was done; else the same.
    began = models.BigIntegerField()
    ended = models.BigIntegerField(null=True)

    class Meta:
        indexes = [models.Index(fields=["model", "record"], name="spell_record")]

    def __str__(self) -> str:
        return f"Spell of {self.model} {self.record}"


class FormerName(models.Model):
    """What a station, office or network of the record was called when it was last removed.

    An undo may bring it back under the same id, so look for the record itself first.
    """

    model = models.CharField(max_length=7)  # station, office or network
    record = models.BigIntegerField()
    name = models.TextField()  # as str() gave it
    customer = models.CharField(max_length=200, blank=True)  # of a station

    class Meta:
        constraints = [models.UniqueConstraint(fields=["model", "record"], name="one_former_name")]

    def __str__(self) -> str:
        return self.name
