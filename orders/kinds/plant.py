"""What the entry of an order asks of the plant that the order is for."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from carw.practice.equipment import Kind
from carw.practice.items import Item
from carw.tables.rows import Row
from orders.models import Order
from records.callboxes.models import Concentrator, Headquarters
from records.models import Office, Station
from records.store.batch import Batch
from records.store.kinds import Values


class Home(NamedTuple):
    """The equipment that a station belongs to, besides its office."""

    concentrator: Concentrator | None = None
    headquarters: Headquarters | None = None


class Plant(ABC):
    # A change order keeps its station within one family of kinds.
    families: ClassVar[tuple[frozenset[Kind], ...]]
    without_line: ClassVar[Kind]

    def family_of(self, kind: str) -> frozenset[Kind]:
        """Empty for a kind of another plant."""
        return next((family for family in self.families if kind in family), frozenset())

    def noun(self, item: Item) -> str:
        return "station"

    @abstractmethod
    def lock_before_offices(self, offices: Sequence[Office]) -> None: ...

    @abstractmethod
    def lock_after_offices(self, rows: Sequence[Row]) -> None: ...

    @abstractmethod
    def recognises(self, values: Values) -> bool:
        """Whether a row that concerns a working station may mean one of this plant."""

    @abstractmethod
    def stations_named(self, batch: Batch, values: Values, office: Office) -> list[Station]:
        """The live stations that the row may mean, the likeliest first."""

    @abstractmethod
    def read_number(
        self, values: Values, office: Office, station: Station | None, old: Order | None
    ) -> int | None:
        """None where the next free number is wanted."""

    @abstractmethod
    def read_terms(
        self, batch: Batch, values: Values, office: Office, number: int | None, standing: Values
    ) -> Values: ...

    @abstractmethod
    def home(self, batch: Batch, item: Item, office: Office, named: Home) -> Home: ...

    @abstractmethod
    def claim_number(self, batch: Batch, order: Order, row: Row) -> str:
        """Hold a new order's number. Returns the numbering area that its station is in."""

    @abstractmethod
    def claim_move(self, batch: Batch, order: Order, station: Station) -> None:
        """Refuse a move to another office that the station cannot make."""

    @abstractmethod
    def exported_name(self, order: Order) -> str: ...
