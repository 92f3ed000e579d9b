"""What an order for a working station takes over from it, and what it says anew.

On such an order a blank leaves a term as it is, unless it is one of the row's `cleared`.
"""

from collections.abc import Iterator

from django.db.models import QuerySet

from carw.practice.steps import Action
from carw.practice.wording import listing
from carw.tables import own
from carw.tables.rows import Row
from carw.tables.values import CLEAR
from orders.columns import LAYOUT
from orders.kinds.premises import facts_of, wire_that_stays
from orders.models import Order
from records.kinds.terms import DESCRIPTIVE
from records.models import Station
from records.models.stations import LOOP_FACTS, OPEN, TERMS
from records.store.batch import Batch
from records.store.kinds import Draft, Values

_TERM_COLUMNS = [name for name in LAYOUT.by_name if name in TERMS]
_BLANK = (None, "")


def stated_in(row: Row) -> Values:
    """The row's values, without those that leave a term as it is."""
    meant = row.cleared | row.resent
    if not row.file:  # whoever types N/A over a value means that there is none
        meant |= row.blank_words.keys() - {"customer"}
    values = {
        name: value for name, value in row.values.items() if value is not None or name in meant
    }
    if "own" in values and row.file:  # a script that names an own field means its blank
        values["own"] = {name: value for name, value in values["own"].items() if value}
    return values


def standing_service(station: Station, action: str, address: str | None) -> Values:
    """What a new order starts from. `address` is what its row states.

    A move keeps no loop, and keeps the position only if it states the same address.
    """
    standing = {name: getattr(station, name) for name in TERMS}
    if action == Action.MOVE:
        if address and address == station.address:
            return standing
        return standing | dict.fromkeys(("latitude", "longitude"))
    return standing | {name: getattr(station.wired, name) for name in LOOP_FACTS}


def without_other_names(
    batch: Batch, row: Row, values: Values, station: Station, standing: Values
) -> Values:
    """A disconnect shows whom it cuts off and what comes out, whatever its row says of them."""
    wrong = [
        name
        for name in ("customer", "item")
        if name in values and values[name] not in (getattr(station, name), standing[name])
    ]
    if wrong:
        said = listing(f"“{values[name]}”" for name in wrong if values[name]) or "a blank"
        whose = station.customer or station.address
        batch.notice(
            row,
            f"This disconnects {station}, the {station.item} of {whose}, though it says {said}."
            " If that is not the station meant, cancel the order.",
        )
    return {name: value for name, value in values.items() if name not in wrong}


def note_what_is_left(batch: Batch, draft: Draft[Order]) -> None:
    """Where whoever entered an order may have expected a term to go."""
    order, row = draft.record, draft.row
    if draft.old or order.action == Action.DISCONNECT:
        return
    left = []
    if not row.file:
        blank = [name for name, value in row.values.items() if value is None]
        left = [name for name in blank if name in DESCRIPTIVE and getattr(order, name)]
    if left:
        batch.notice(row, f"A blank leaves {listing(left)} as it is. To blank it, write {CLEAR}.")
    keeps_address = order.address and not row.values.get("address") and "address" not in left
    if order.action == Action.MOVE and keeps_address:
        batch.notice(
            row,
            f"{order} gives no new address, so it keeps “{order.address}”. Give the new one, or "
            f"write {CLEAR}.",
        )


def cleared_by(orders: QuerySet[Order]) -> dict[int, list[str]]:
    """By order: the blank cells of its row that a load would fill in from its station."""
    changing = orders.filter(status__in=OPEN).exclude(action=Action.NEW)
    with_stations = changing.select_related("station").prefetch_related("station__circuits")
    return {order.pk: list(_cleared(order)) for order in with_stations.iterator(500)}


def _cleared(order: Order) -> Iterator[str]:
    station = order.station
    assert station
    not_taken_over = order.ordered.foreign_terms if order.item != station.item else []
    if order.action == Action.MOVE and not (order.address and order.address == station.address):
        not_taken_over += ["latitude", "longitude"]
    for name in _TERM_COLUMNS:
        stored = Station._meta.get_field(name).attname  # type: ignore[union-attr]
        is_gone = getattr(order, stored) in _BLANK and getattr(station, stored) not in _BLANK
        if is_gone and name not in not_taken_over:
            yield name
    for name, (_, now) in own.differences(station.own, order.own).items():
        if not now and not own.in_row(order.own, [name])[0]:
            yield own.PREFIX + name
    wired = station.wired
    if order.action == Action.MOVE or not wired:
        return
    # With another terminal or make-up, the older facts go by themselves, but for the set's wire.
    if order.terminal_id != wired.terminal_id:
        if (
            order.terminal_id
            and not order.makeup
            and wire_that_stays(facts_of(wired), wired.office)
        ):
            yield "makeup"
        return
    if wired.makeup and not order.makeup:
        yield "makeup"
    if order.makeup == wired.makeup and order.loop_ohms is None and wired.loop_ohms is not None:
        yield "loop_ohms"
