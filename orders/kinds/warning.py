"""Entering orders for the warning plant: sets, sirens and control dials."""

from collections.abc import Sequence

from carw.practice.equipment import SETS, Kind
from carw.practice.items import Item, parse_item
from carw.practice.numbers import block_of, parse_station_number
from carw.tables.rows import Row
from orders.kinds.plant import Home, Plant
from orders.models import Order
from records.kinds.stations import STATIONS
from records.kinds.terms import check_suffix, read_terms
from records.models import Office, Station
from records.store import locks
from records.store.batch import Batch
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
        number = parse_station_number(values["station"]).number
        dials = [False, True]
        if "item" in values:
            dials = [parse_item(values["item"]).kind == Kind.DIAL]
        keys = [(office.numbering_area, number, dial) for dial in dials]
        return [station for key in keys if (station := batch.index(STATIONS).get(key))]

    def read_number(
        self, values: Values, office: Office, kept: int | None, station: Station | None
    ) -> int | None:
        if values.get("station"):
            given = parse_station_number(values["station"])
            check_suffix(given, office, *([station.office] if station else []))
            return given.number
        sector = values.get("sector")
        return kept if not sector or kept in block_of(sector) else None

    def read_terms(
        self, batch: Batch, values: Values, office: Office, number: int | None, standing: Values
    ) -> Values:
        return read_terms(batch, values, office, number, standing)

    def home(self, batch: Batch, item: Item, office: Office, named: Home) -> Home:
        return Home()

    def claim_number(self, batch: Batch, order: Order, row: Row) -> str:
        batch.scratch["numbering"].claim(order, row)
        return order.office.numbering_area

    def exported_name(self, order: Order) -> str:
        return order.station_name


WARNING_PLANT = WarningPlant()
