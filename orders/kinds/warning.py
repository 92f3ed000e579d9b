"""Entering orders for the warning plant: sets, sirens and control dials."""

from collections.abc import Sequence

from carw.practice.equipment import SETS, Kind
from carw.practice.items import Item, parse_item
from carw.practice.numbers import block_of, parse_station_number
from carw.practice.steps import Action
from carw.tables.rows import Row
from orders.kinds.plant import Home, Plant
from orders.models import Order
from records.kinds.on_order import moving_away
from records.kinds.stations import STATIONS
from records.kinds.terms import check_suffix, read_terms
from records.models import Office, Station
from records.store import locks
from records.store.batch import Batch, RowError
from records.store.kinds import Values


class WarningPlant(Plant):
    families = (frozenset(SETS), frozenset([Kind.DIAL]))
    without_line = Kind.DIAL

    def noun(self, item: Item) -> str:
        return "dial" if item.kind == Kind.DIAL else "station"

    def lock_before_offices(self, offices: Sequence[Office]) -> None:
        locks.lock_areas(office.numbering_area for office in offices)

    def lock_after_offices(self, rows: Sequence[Row]) -> None:
        """Its offices and their areas hold all that an order touches."""

    def recognises(self, values: Values) -> bool:
        return True

    def stations_named(self, batch: Batch, values: Values, office: Office) -> list[Station]:
        given = parse_station_number(values["station"])
        dials = [False, True]
        if "item" in values:
            dials = [parse_item(values["item"]).kind == Kind.DIAL]
        keys = [(office.numbering_area, given.number, dial) for dial in dials]
        found = [station for key in keys if (station := batch.index(STATIONS).get(key))]
        # An export describes a move in full, and names the station as it will be.
        in_full = "item" in values and "customer" in values
        if found and values["action"] == Action.MOVE and not in_full:
            check_suffix(given, found[0].office)
        return found

    def read_number(
        self, values: Values, office: Office, station: Station | None, old: Order | None
    ) -> int | None:
        if values.get("station"):
            given = parse_station_number(values["station"])
            has_moved = old and old.action == Action.MOVE and not old.is_open
            if not has_moved:  # else the row may name the office that the station has left
                check_suffix(given, office, *(each.office for each in (station, old) if each))
            return given.number
        known = old or station
        sector = values.get("sector")
        if not known or (sector and known.number not in block_of(sector)):
            return None
        return known.number

    def read_terms(
        self, batch: Batch, values: Values, office: Office, number: int | None, standing: Values
    ) -> Values:
        return read_terms(batch, values, office, number, standing)

    def home(self, batch: Batch, item: Item, office: Office, named: Home) -> Home:
        return Home()

    def claim_number(self, batch: Batch, order: Order, row: Row) -> str:
        batch.scratch["numbering"].claim(order, row)
        return order.office.numbering_area

    def claim_move(self, batch: Batch, order: Order, station: Station) -> None:
        if order.office.numbering_area != station.numbering_area:
            raise RowError("office", "A number stays in its area. Disconnect it and order anew.")
        moving_away(batch)[station.pk] = order.name

    def exported_name(self, order: Order) -> str:
        return order.station_name


WARNING_PLANT = WarningPlant()
