"""Observations on their way in. Whichever sheet brings them, one that is on record adds nothing."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import F, Q

from carw.tables.rows import Row
from orders.desk.models import Observation
from orders.field.times import When
from records.store.ledger import Actor
from records.store.reading import among

# For rows without a date: how long one file may go on being filled in and loaded again, and how
# long a copy of it under another name is known.
FILLED_IN_FOR = timedelta(days=7)
COPIED_WITHIN = timedelta(days=1)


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
    near = Q(at__gte=min(now - COPIED_WITHIN, *(each.when.earliest for each in asked)))
    near |= Q(source__in={each.source for each in undated})
    near |= Q(digest__in={each.digest for each in undated})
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
    if entry.when.is_stated:
        return entry.when.earliest <= old.at <= entry.when.latest
    if not (new.source and old.source) or (new.initials, new.remarks) != (
        old.initials,
        old.remarks,
    ):
        return False
    # Nothing tells when this was seen. So an old pass must not count again, where it would end a
    # newer report; and a failure that has come back after a repair must not be passed over.
    same_name, same_rows = new.source == old.source, new.digest == old.digest
    if same_rows and (same_name or new.failed):
        return True
    if new.failed and vars(old).get("still_stands") is False:
        return False
    is_latest = old is of_its_part[-1]
    if same_name and old.at >= now - FILLED_IN_FOR:
        return is_latest or not new.failed
    return is_latest and old.at >= now - COPIED_WITHIN
