"""Fields and constraints. Rules live in carw.practice, and writes in records.operations."""

from records.models.access import KeptAnswer, Token
from records.models.base import Record
from records.models.checks import DryRun, DryRunOffice, Fault
from records.models.concentrators import Concentrator, Headquarters, TrunkGroup
from records.models.history import Change
from records.models.jobs import Job, JobFile
from records.models.outside import Cable, Pair, Terminal
from records.models.plant import Exchange, LineCircuit, Link, Network, Office, Unit
from records.models.stations import Circuit, Station

__all__ = [
    "Cable", "Change", "Circuit", "Concentrator", "DryRun", "DryRunOffice", "Exchange", "Fault",
    "Headquarters", "Job", "JobFile", "KeptAnswer", "LineCircuit", "Link", "Network", "Office",
    "Pair", "Record", "Station", "Terminal", "Token", "TrunkGroup", "Unit",
]  # fmt: skip
