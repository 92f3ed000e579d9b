"""The tests that a network expects and has not recorded. A missed one changes no verdict."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta

from django.db.models import Max, Min

from carw.practice.uses import DAILY, DAILY_MISSED_AT, TEST_9, USES, WEDNESDAY
from orders.desk.results import MissedUse
from records.models import Network

LOOKING_BACK = 30  # days


def missed_uses(network: Network, now: datetime) -> list[MissedUse]:
    """The latest first. Before a kind was first recorded, only its last day counts."""
    found = []
    for use in filter(None, network.expected_uses.split(", ")):
        first, last = _first_and_last(network, use)
        if use == TEST_9:
            missed = _test_9_due(network, last, now)
        else:
            due = _days_due(network, use, now)
            made = _days_made(network, use, now)
            counted = [day for day in due if day >= first] if first else due[:1]
            missed = [day for day in counted if day not in made]
        found += [
            MissedUse(
                network=network.name,
                use=use,
                title=USES[use],
                due=day,
                made_since=last is not None and last > day,
            )
            for day in missed
        ]
    return sorted(found, key=lambda each: each["due"], reverse=True)


def still_missed(networks: Iterable[Network], now: datetime) -> list[MissedUse]:
    """Of each network and kind the latest, unless one has been made since."""
    latest: dict[tuple[str, str], MissedUse] = {}
    for network in networks:
        for each in missed_uses(network, now):
            if not each["made_since"]:
                latest.setdefault((each["network"], each["use"]), each)
    return list(latest.values())


def _day(network: Network, at: datetime) -> date:
    return at.astimezone(network.zone).date()


def _first_and_last(network: Network, use: str) -> tuple[date | None, date | None]:
    times = network.uses.filter(kind=use).aggregate(first=Min("at"), last=Max("at"))
    if not times["first"]:
        return None, None
    return _day(network, times["first"]), _day(network, times["last"])


def _days_made(network: Network, use: str, now: datetime) -> set[date]:
    recent = network.uses.filter(kind=use, at__gte=now - timedelta(LOOKING_BACK + 2))
    return {_day(network, at) for at in recent.values_list("at", flat=True)}


def _days_due(network: Network, use: str, now: datetime) -> list[date]:
    """Those whose test should be on record by now, the latest first."""
    local = now.astimezone(network.zone)
    past = [local.date() - timedelta(days) for days in range(1, LOOKING_BACK + 1)]
    if use != DAILY:
        return [day for day in past if day.weekday() == WEDNESDAY]
    return [local.date(), *past] if local.time() >= DAILY_MISSED_AT else past


def _test_9_due(network: Network, last: date | None, now: datetime) -> list[date]:
    """One that has never been made is due today."""
    today = _day(network, now)
    if not last:
        return [today]
    due = last + timedelta(network.test_interval or 0)
    return [due] if due < today else []
