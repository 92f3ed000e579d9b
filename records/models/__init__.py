"""The warning plant's tables: fields and constraints. Rules live in carw.practice."""

from typing import TYPE_CHECKING

from carw.moved import moved_from
from records.models.outside import Cable, Pair, Terminal
from records.models.plant import Exchange, LineCircuit, Link, Network, Office, Unit
from records.models.stations import Circuit, Station

__all__ = [
    "Cable", "Circuit", "Exchange", "LineCircuit", "Link", "Network", "Office", "Pair", "Station",
    "Terminal", "Unit",
]  # fmt: skip

if not TYPE_CHECKING:
    __getattr__ = moved_from(__name__)
