"""Correcting records on which an open order depends.

An order holds a copy of its station's terms and loop, and hands them back on completion.
"""

from collections.abc import Collection

from django.db.models import F, QuerySet

from carw.practice.steps import Action
from carw.tables import own
from records.kinds.terms import DESCRIPTIVE, words_of
from records.models import Circuit, Station
from records.models.stations import LOOP_FACTS, OPEN
from records.store.batch import Batch, RowError
from records.store.kinds import Draft

_POSITION = ("latitude", "longitude")  # one term in two fields


def _is_on_order(batch: Batch, station: Station) -> bool:
    if "on order" not in batch.scratch:
        changing = Station.objects.filter(status="working", orders__status__in=OPEN)
        batch.scratch["on order"] = set(changing.values_list("pk", flat=True))
    return station.pk in batch.scratch["on order"]


def moving_away(batch: Batch) -> dict[int, str]:
    """The stations on order to move to another office, by id, each with its order's name."""
    if "moving away" not in batch.scratch:
        ordered = Station.objects.annotate(
            to=F("orders__office"), stage=F("orders__status"), order=F("orders__name")
        )
        leaving = ordered.filter(status="working", stage__in=OPEN).exclude(to=F("office"))
        batch.scratch["moving away"] = dict(leaving.values_list("pk", "order"))
    moving: dict[int, str] = batch.scratch["moving away"]
    return moving


def refuse_joining(batch: Batch, companion: int, number: int) -> None:
    """A dial or set cannot take the number of one that is about to leave its office."""
    if order := moving_away(batch).get(companion):
        raise RowError(
            "station",
            f"{order} moves number {number:04d} to another office, and a dial and its set share "
            "an office. Complete or cancel that first.",
            conflict=True,
        )


def check_open_order(batch: Batch, draft: Draft[Station], wiring: Collection[str]) -> None:
    """Refuse a correction that the order would undo, unless it can be passed on to the order."""
    undone = sorted((draft.changes.keys() - DESCRIPTIVE) | {*wiring} & {*LOOP_FACTS})
    if undone and draft.old and _is_on_order(batch, draft.old):
        order = draft.old.orders.get(status__in=OPEN)
        raise RowError(
            undone[0] if undone[0] in draft.row.values else "",
            f"{draft.old} has an open order, {order}, which would undo this. Complete or cancel "
            "that first.",
            conflict=True,
        )


def pass_on_to_order(batch: Batch, draft: Draft[Station]) -> None:
    """Before the station is written. Where the order changes a term, the order's word stands."""
    if not (station := draft.old) or not draft.changes or not _is_on_order(batch, station):
        return
    order = station.orders.get(status__in=OPEN)
    kept = {f: v for f, v in draft.changes.items() if getattr(order, f) == getattr(station, f)}
    goes_elsewhere = order.action == Action.MOVE and order.address != station.address
    if goes_elsewhere or any(getattr(order, name) != getattr(station, name) for name in _POSITION):
        kept = {name: value for name, value in kept.items() if name not in _POSITION}
    if "own" in draft.changes:
        kept["own"] = own.passed_on(station.own, draft.changes["own"], order.own)
    batch.ledger.update([(order, kept | {"words": words_of(vars(order) | kept)})])


def refuse_renaming(column: str, reserved: QuerySet[Circuit]) -> None:
    """An assigned order tells the switchman where to wire by the name that it was given."""
    if circuit := reserved.filter(state=Circuit.RESERVED).first():
        raise RowError(
            column,
            f"The assigned order of {circuit.station} gives the present name. Complete or withdraw "
            "it first.",
            conflict=True,
        )
