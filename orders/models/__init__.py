"""Fields and constraints. Writes live in orders.operations."""

from typing import TYPE_CHECKING

from carw.moved import moved_from
from orders.models.orders import DelayReport, Order, RemovalRequest, Restoration, WorkStep
from orders.models.projects import Project

__all__ = ["DelayReport", "Order", "Project", "RemovalRequest", "Restoration", "WorkStep"]

if not TYPE_CHECKING:
    __getattr__ = moved_from(__name__)
