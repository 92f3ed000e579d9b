"""Service orders as a kind of table, and with them every other kind."""

from typing import Any

from orders.field.audits.kinds import AUDIT
from orders.field.rounds.kinds import RESULTS
from orders.kinds.orders import ORDERS
from orders.plant.kinds import CIRCUIT_ORDERS, PLANT_ORDERS
from records.catalog import PLANT_KINDS
from records.store.kinds import RecordKind

__all__ = ["KINDS", "ORDERS", "TABLES"]

KINDS: tuple[RecordKind[Any], ...] = (*PLANT_KINDS, CIRCUIT_ORDERS, PLANT_ORDERS, ORDERS)
# All that can be loaded. Sheets from the field are no part of the plant, nor of its workbook.
TABLES: tuple[RecordKind[Any], ...] = (*KINDS, RESULTS, AUDIT)
