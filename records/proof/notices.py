"""The notices that the simulator gives cause for."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from carw.practice.wording import count, moment
from carw.simulation.checks.findings import Finding
from records.models import Station
from records.models.stations import NAMED_BY
from records.notices.operations import MOST_NAMED, Event, claim, post, receivers
from records.proof.models import DryRun
from records.proof.queries import compare, nightly_overdue, stations_failed_in
from records.proof.subjects import prover_named
from records.queries.finding import stations_named
from records.store.ledger import Actor
from records.store.reading import among
from records.store.trial import Effect


def tell_of_run(run: DryRun, before: DryRun | None, errors: Sequence[Finding]) -> None:
    """A standard run that fails where the last did not, or in a new way; or that passes again."""
    failed_before = before is not None and before.verdict == "fail"
    is_news = failed_before if run.verdict == "pass" else _is_worse(run, before)
    if not is_news or not (to := receivers()):
        return
    if not claim(
        [f"{run.plant} {run.name} {run.verdict} after {before.pk if before else 0}"], run.at
    ):
        return
    if run.verdict == "pass":
        assert before
        event, title = Event.PASSES, f"the dry run of {run.name} passes again"
        about = f"Dry run {run.pk}, a simulation, finds all as ordered. These had failed:"
        named = _lines(dict.fromkeys(sorted(stations_failed_in(before)), ""))
    else:
        event, title = Event.FAILS, f"the dry run of {run.name} fails"
        every = count(run.stations, *prover_named(run.plant).nouns)
        about = (
            f"Dry run {run.pk}, a simulation, has {count(run.errors, 'error')}, and finds "
            f"{run.failed:,} of {every} not as ordered:"
        )
        causes = {name: each.gist for each in errors for name in each.stations or [each.subject]}
        known = stations_failed_in(before) if before else set()
        named = _lines(dict(sorted(causes.items(), key=lambda pair: pair[0] in known)))
    about = about if named else about.removesuffix(" These had failed:")
    post(
        to=to,
        event=event,
        at=run.at,
        title=title,
        about=about,
        named=named,
        path=run.get_absolute_url(),
    )


def _is_worse(run: DryRun, before: DryRun | None) -> bool:
    if not before or run.new_errors:
        return True
    changes = compare(run, before)
    return bool(changes["stations_broken"] or changes["stations_worse"])


def _lines(causes: Mapping[str, str]) -> list[str]:
    known = stations_named(list(causes)[:MOST_NAMED])
    return [
        _line(name, station.customer if (station := known.get(name)) else "", cause)
        for name, cause in causes.items()
    ]


def _line(station: str, customer: str, cause: str) -> str:
    return ": ".join(filter(None, [f"{station} ({customer})" if customer else station, cause]))


def tell_of_unwarned(
    causes: Mapping[int, str], removed: Sequence[Effect], change: str, by: Actor, *, boxes: bool
) -> None:
    """`causes` are by station. `change` is what was written, in words."""
    if not (causes or removed) or not (to := receivers()):
        return
    first = among(Station.objects.select_related(*NAMED_BY), "pk", list(causes)[:MOST_NAMED])
    whom = [(effect.station, effect.customer, "Removed without an order.") for effect in removed]
    whom += [(str(each), each.customer or each.address, causes[each.pk]) for each in first]
    common = whom[0][2] if len({*causes.values(), *(cause for *_, cause in whom)}) == 1 else ""
    named = [_line(name, customer, "" if common else cause) for name, customer, cause in whom]
    named += [""] * (len(causes) - len(first))
    several = count(len(named), *(("box", "boxes") if boxes else ("station",)))
    who = whom[0][0] if len(named) == 1 else several
    what = f" ({change})" if change else ""
    if not first:
        path = f"{reverse('history')}?station={removed[0].id}"
    else:  # the home page tells who is unwarned
        path = first[0].get_absolute_url() if len(named) == 1 else reverse("home")
    post(
        to=to,
        event=Event.UNWARNED,
        at=by.at,
        title=f"a change {f'makes the calls of {who} fail' if boxes else f'leaves {who} unwarned'}",
        about=f"Found by simulation, after a change by {by.user}{what}. {common}",
        named=named,
        path=path,
    )


def watch_the_nights(now: datetime) -> None:
    if not (since := nightly_overdue(now)):
        return
    with transaction.atomic():
        if (to := receivers()) and claim([f"nightly {since.isoformat()}"], now):
            about = (
                f"There has been no nightly dry run since {moment(timezone.localtime(since))}, so "
                "no station has been proved by one. See that the server runs at the nightly hour; "
                "or, with Redis, a worker that has --beat."
            )
            title = "the nightly dry run is overdue"
            post(
                to=to,
                event=Event.OVERDUE,
                at=now,
                title=title,
                about=about,
                path=reverse("dryruns"),
            )
