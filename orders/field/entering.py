"""Observations on their way in. Whichever sheet brings them, one that is on record adds nothing."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import F, Q, Subquery

from carw.tables.rows import Row
from orders.desk.models import Observation, Occasion
from orders.field.times import When
from records.store.ledger import Actor
from records.store.reading import among

# How long a list without dates may go on being filled in, and loaded again under any name.
FILLED_IN_FOR = timedelta(days=7)


@dataclass(slots=True)
class Entering:
    observation: Observation
    when: When
    row: Row | None = None  # of a file
    repeats: Observation | None = None  # the one on record that says the same


def entering(
    model: type[Observation], when: When, by: Actor, row: Row | None = None, **fields: Any
) -> Entering:
    """`fields` name the occasion and the part, and give `seen` and `failed`."""
    fields["at"] = when.moment(is_bad_news=bool(fields["failed"]))
    fields["passed"] = bool(fields["seen"]) and not fields["failed"]
    return Entering(model.made(fields | {"user": by.user}), when, row)


def only_new(entries: Sequence[Entering], now: datetime) -> list[Entering]:
    """Of one occasion. Each of the others is told which observation it `repeats`."""
    earlier = _on_record(entries, now)
    new = []
    for entry in entries:
        of_its_part = earlier[_part_of(entry.observation)]
        entry.repeats = next((e for e in of_its_part if _repeats(entry, e, of_its_part, now)), None)
        if not entry.repeats:
            new.append(entry)
            of_its_part.append(entry.observation)  # a file may hold a row twice
    return new


def _part_of(observation: Observation) -> tuple[object, ...]:
    if observation.line:
        return observation.unit_id, observation.line_kind, observation.line
    return observation.station_id, observation.office_id, observation.unit_id


def _on_record(entries: Sequence[Entering], now: datetime) -> dict[Any, list[Observation]]:
    """By part, the oldest first: those that any of these could repeat."""
    found: dict[Any, list[Observation]] = defaultdict(list)
    asked = [each for each in entries if each.when.is_stated or each.observation.source]
    if not asked:
        return found
    undated = [each.observation for each in asked if not each.when.is_stated]
    near = Q(at__gte=min(now - FILLED_IN_FOR, *(each.when.earliest for each in asked)))
    if undated:  # the same rows, however long ago, and whatever has been seen since
        same_rows = Observation.objects.filter(digest__in={each.digest for each in undated})
        near |= Q(at__gte=Subquery(same_rows.order_by("at").values("at")[:1]))
    stored = Observation.objects.filter(near, occasion=asked[0].observation.occasion)
    stored = stored.annotate(still_stands=F("trouble__stands"))
    parts = [each.observation for each in asked]
    at_offices = among(stored, "office", {each.office_id for each in parts if each.office_id})
    at_stations = among(
        stored.filter(office=None),
        "station",
        {each.station_id for each in parts if each.station_id},
    )
    for each in sorted(at_offices + at_stations, key=lambda each: (each.at, each.pk)):
        found[_part_of(each)].append(each)
    return found


def _repeats(
    entry: Entering, old: Observation, of_its_part: Sequence[Observation], now: datetime
) -> bool:
    new = entry.observation
    if new.seen != old.seen:
        return False
    same_hand = (new.initials, new.remarks) == (old.initials, old.remarks)
    same_name, same_rows = new.source == old.source, new.digest == old.digest
    # A failure that has come back after a repair must not be passed over.
    still_stands = vars(old).get("still_stands")  # None where it opened no trouble
    if entry.when.is_stated:
        if not entry.when.earliest <= old.at <= entry.when.latest:
            return False
        # Only today's date can mean a later time than it did before.
        may_be_back = bool(new.failed) and new.at > old.at and not still_stands
        is_the_same_file = bool(new.source) and same_hand and same_rows
        return is_the_same_file or not may_be_back
    if not (new.source and old.source and same_hand):
        return False
    is_latest, is_recent = old is of_its_part[-1], old.at >= now - FILLED_IN_FOR
    if new.occasion == Occasion.AUDIT:  # a bay that is read again mostly reads as it did before
        return same_rows and (same_name or is_latest)
    if new.failed:
        return same_rows or (is_latest and is_recent and still_stands is not False)
    # Nothing tells when this was seen, and an old pass must not end a newer report.
    return is_recent or (same_rows and (same_name or not is_latest))
