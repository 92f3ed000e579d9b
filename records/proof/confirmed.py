"""How much of a verdict has been confirmed in the field, and how lately. It changes no verdict."""

from datetime import datetime, timedelta

from django.db.models import Count, Max, Min, Q

from carw.practice.equipment import SETS
from carw.practice.wording import count
from records.models import Network, Station
from records.proof.models import Failing
from records.proof.results import Confirmed, Evidence


def confirmed(stations: int, now: datetime, network: Network | None = None) -> Confirmed:
    """`stations` is how many are working, which the caller knows already."""
    observed = Station.objects.filter(Q(last_passed__isnull=False) | Q(last_audited__isnull=False))
    sound = observed.filter(status="working", kind__in=SETS).exclude(
        pk__in=Failing.objects.values("station")
    )
    figures = (sound.filter(office__network=network) if network else sound).aggregate(
        *(of(field) for field in ("last_passed", "last_audited") for of in (Count, Min, Max))
    )

    def evidence(field: str) -> Evidence:
        def days_since(at: datetime | None) -> int | None:
            return max(now - at, timedelta()).days if at else None

        return Evidence(
            stations=figures[f"{field}__count"],
            newest_days=days_since(figures[f"{field}__max"]),
            oldest_days=days_since(figures[f"{field}__min"]),
        )

    return Confirmed(
        stations=stations, tested=evidence("last_passed"), audited=evidence("last_audited")
    )


def in_words(field: Confirmed | None) -> str:
    if not field or not field["stations"]:
        return ""
    tested, audited = field["tested"], field["audited"]
    if not (tested["stations"] or audited["stations"]):
        return "No station is confirmed in the field: this rests on the records alone."
    return (
        f"Confirmed in the field, of {count(field['stations'], 'station')}: "
        f"{_share(tested, 'by a routine test')}, and {_share(audited, 'by an audit')}."
    )


def _share(evidence: Evidence, how: str) -> str:
    newest, oldest = evidence["newest_days"], evidence["oldest_days"]
    if newest is None or oldest is None:
        return f"none {how}"
    if not oldest:
        when = "within the last day"
    elif newest == oldest:
        when = f"{count(oldest, 'day')} ago"
    else:
        when = f"{newest:,} to {oldest:,} days ago"
    return f"{evidence['stations']:,} {how} ({when})"
