"""Plant orders as kinds of table."""

from orders.plant.kinds.circuits import CIRCUIT_ORDERS
from orders.plant.kinds.equipment import PLANT_ORDERS

__all__ = ["CIRCUIT_ORDERS", "PLANT_ORDERS"]
