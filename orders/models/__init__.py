"""Fields and constraints. Writes live in orders.operations."""

from orders.models.desk import Authorization, LogEntry, RoutineTest, Trouble
from orders.models.orders import DelayReport, Order, RemovalRequest, WorkStep

__all__ = [
    "Authorization", "DelayReport", "LogEntry", "Order", "RemovalRequest", "RoutineTest",
    "Trouble", "WorkStep",
]  # fmt: skip
