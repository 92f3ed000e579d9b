"""Naming orders on the command line."""

from argparse import ArgumentParser
from typing import Any

from carw.tables.problems import Refusal
from orders.plant.models import PlantOrder
from orders.queries.orders import find_orders, find_orders_of_any_kind


def add_orders(parser: ArgumentParser, every: str) -> None:
    parser.add_argument("orders", nargs="*", metavar="ORDER")
    parser.add_argument("--all", action="store_true", help=every)


def chosen_orders(options: dict[str, Any]) -> list[int] | None:
    """None for --all."""
    return None if _is_all(options) else find_orders(options["orders"])


def chosen_of_any_kind(options: dict[str, Any]) -> tuple[list[int] | None, list[PlantOrder]]:
    """As chosen_orders, and the plant orders that are named."""
    return (None, []) if _is_all(options) else find_orders_of_any_kind(options["orders"])


def _is_all(options: dict[str, Any]) -> bool:
    if options["all"] == bool(options["orders"]):
        raise Refusal("Name some orders, or give --all.")
    return bool(options["all"])
