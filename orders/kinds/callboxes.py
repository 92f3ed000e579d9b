"""Entering orders for call boxes, on a concentrator or on a direct line."""

from collections.abc import Sequence

from carw.practice.concentrators import parse_box_number
from carw.practice.equipment import BOXES, Kind
from carw.practice.errors import BadValue
from carw.practice.items import Item, parse_item
from carw.tables.rows import Row
from orders.kinds.plant import Home, Plant
from orders.models import Order
from records.callboxes.kinds.concentrators import CONCENTRATORS
from records.callboxes.kinds.numbers import check_box_number
from records.kinds.terms import read_terms
from records.models import Office, Station
from records.models.stations import LIVE, TERMS
from records.queries.finding import every_station, is_at, split_box_name
from records.store import locks
from records.store.batch import Batch, RowError
from records.store.kinds import Values


class CallBoxes(Plant):
    families = (frozenset([Kind.BOX]), frozenset([Kind.DIRECT]))
    without_line = Kind.DIRECT

    def lock_before_offices(self, offices: Sequence[Office]) -> None:
        """A box is in no numbering area."""

    def lock_after_offices(self, rows: Sequence[Row]) -> None:
        if any(_orders_a_box(row.values) for row in rows):
            locks.lock_boxes()

    def recognises(self, values: Values) -> bool:
        named_as_box = values["station"].lower().startswith("box")
        return named_as_box or _orders_a_box(values) or "concentrator" in values

    def stations_named(self, batch: Batch, values: Values, office: Office) -> list[Station]:
        number, home = _number_and_home(values["station"])
        boxes = every_station().filter(kind__in=BOXES, status__in=LIVE, number=number)
        found = [box for box in boxes if is_at(box, home) and _may_mean(values, box, office)]
        if len(found) > 1 and "item" in values:
            found = [box for box in found if box.kind == parse_item(values["item"]).kind]
        if len(found) > 1:
            raise RowError(
                "concentrator",
                "Two boxes have this number: name the concentrator, or the item and headquarters "
                "of a direct line.",
            )
        return found

    def read_number(
        self, values: Values, office: Office, station: Station | None, old: Order | None
    ) -> int:
        if values.get("station"):
            number, home = _number_and_home(values["station"])
            if home and not (station and is_at(station, home)):
                raise RowError("station", f"Give the number alone, and {home} in its own column.")
            return number
        if not (known := old or station):
            raise RowError("station", "Give the box number that the municipality has chosen.")
        return known.number

    def read_terms(
        self, batch: Batch, values: Values, office: Office, number: int | None, standing: Values
    ) -> Values:
        """A box's number says nothing of its sector."""
        return read_terms(batch, values, office, None, standing)

    def home(self, batch: Batch, item: Item, office: Office, named: Home) -> Home:
        if item.kind == Kind.DIRECT:
            if not named.headquarters:
                raise RowError("headquarters", "Name the headquarters where the direct line ends.")
            return Home(headquarters=named.headquarters)
        here = [each for each in batch.index(CONCENTRATORS).all() if each.office_id == office.pk]
        concentrator = named.concentrator or (here[0] if len(here) == 1 else None)
        if concentrator not in here:
            raise RowError("concentrator", f"Name a concentrator in {office}; it has {len(here)}.")
        return Home(concentrator, named.headquarters)

    def claim_number(self, batch: Batch, order: Order, row: Row) -> str:
        terms = {name: getattr(order, name) for name in TERMS}
        check_box_number(batch, Station(pk=order.station_id, **terms), "station")
        return ""

    def claim_move(self, batch: Batch, order: Order, station: Station) -> None:
        """A box's number goes with its concentrator or headquarters, not with an office."""

    def exported_name(self, order: Order) -> str:
        return f"{order.number:04d}"


def _number_and_home(text: str) -> tuple[int, str]:
    try:
        return parse_box_number(text), ""
    except BadValue:
        return split_box_name(text)


def _may_mean(values: Values, box: Station, office: Office) -> bool:
    if box.kind == Kind.BOX:
        return box.office == office and is_at(box, values.get("concentrator", ""))
    if "concentrator" in values or not is_at(box, values.get("headquarters", "")):
        return False
    # Its headquarters tells a direct line, whichever office it is to pass through.
    return box.office == office or "headquarters" in values


def _orders_a_box(values: Values) -> bool:
    item = values.get("item")
    return item is not None and parse_item(item).kind in BOXES


CALL_BOXES = CallBoxes()
