"""Naming orders on the command line."""

from argparse import ArgumentParser
from typing import Any

from carw.tables.problems import Refusal
from orders.queries.orders import find_orders


def add_orders(parser: ArgumentParser, every: str) -> None:
    parser.add_argument("orders", nargs="*", metavar="ORDER")
    parser.add_argument("--all", action="store_true", help=every)


def chosen_orders(options: dict[str, Any]) -> list[int] | None:
    """None for --all."""
    if options["all"] == bool(options["orders"]):
        raise Refusal("Name some orders, or give --all.")
    return None if options["all"] else find_orders(options["orders"])
