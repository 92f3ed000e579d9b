"""Loss by an order's own posted work is planned, unless the station would suffer without it too."""

from collections.abc import Collection
from datetime import datetime

from django.apps import apps

from records.proof.conditions import beside
from records.proof.picture import BadNews, Supposed
from records.proof.subjects import Prover, Scope, Verdicts
from records.store.reading import among


def weigh_postings(
    prover: Prover,
    verdicts: Verdicts,
    stations: Collection[int],
    now: datetime,
    news: BadNews | None = None,
) -> None:
    """`stations` may have been wired as their orders ask. Most verdicts have none of them."""
    restorations = apps.get_model("orders.Restoration").objects.filter(line=None)
    rows = restorations.values_list("order__station", "unit__office", "unit__name", "was")
    supposed, posted = Supposed(news, {}, {}), set()
    for station, office, unit, was in among(
        rows, "order__station", verdicts.conditions.keys() & stations
    ):
        posted.add(station)
        if unit:
            supposed.units[office, unit] = was
        else:
            supposed.circuits.setdefault(station, {}).update(was)
    if not posted:
        return
    offices = {verdicts.failing[station].office for station in posted}
    unposted = prover.verdicts(Scope(sets=offices, boxes=offices, supposed=supposed), now)
    for station in posted:
        verdicts.failing[station].posted = True
        without = [unposted.conditions.get(station)]
        verdicts.conditions[station] = beside(verdicts.conditions[station], without)
