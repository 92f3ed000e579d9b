"""Planning service for a list of places, and carrying the plan out."""

from collections.abc import Callable
from typing import BinaryIO

from carw.planning.geodesy import Point
from carw.tables.places import read_places
from carw.tables.problems import Conflict, Problem, Refusal
from carw.tables.reading import read_sheets
from carw.tables.rows import Hints
from orders.kinds import ORDERS
from orders.planning.answer import answer
from orders.planning.brief import DETAILS, Brief
from orders.planning.graphs import ensure_exchange, ensure_network
from orders.planning.planner.plan import Centre
from orders.planning.planner.siting import Siting, choose_sites
from orders.planning.proposal import Proposal
from orders.planning.results import Plan
from records.kinds.links import LINKS
from records.kinds.offices import OFFICES
from records.kinds.units import UNITS
from records.store.batch import Batch
from records.store.ledger import Actor, writing
from records.store.reading import consistent_read
from records.store.saving import save_cells

MOST_ATTEMPTS = 3


class _Moved(Exception):
    """The plant has changed so that the offices must be sited again."""


class _Sitings:
    """The solver's answers, so that a plan can be made again under the lock without it."""

    def __init__(self) -> None:
        self.known: dict[object, Siting] = {}

    def solve(self, points: tuple[Point, ...], reach: tuple[float, ...]) -> Siting:
        self.known[points, reach] = choose_sites(points, reach)
        return self.known[points, reach]

    def recall(self, points: tuple[Point, ...], reach: tuple[float, ...]) -> Siting:
        if (points, reach) not in self.known:
            raise _Moved
        return self.known[points, reach]


def plan(
    *,
    file: str,
    stream: BinaryIO,
    brief: Brief,
    by: Actor,
    apply: bool = False,
    keep: Callable[[Plan], None] = lambda _: None,
) -> Plan:
    """What `carw plan --json` prints. With `apply`, the equipment and orders are entered too.

    `keep` is given the plan in the transaction that applies it.
    """
    sheets = [sheet for sheet in read_sheets(stream, file, encoding=brief.encoding) if sheet.rows]
    if not sheets:
        raise Refusal([Problem("The list has no rows.", file=file)])
    places, notices = read_places(sheets[0], DETAILS, Hints(), brief.columns)
    notices += [f"Only the first sheet was read, not {sheet.name}." for sheet in sheets[1:]]
    sitings = _Sitings()
    for _ in range(MOST_ATTEMPTS):
        with consistent_read():
            proposed = answer(Proposal(brief, places, notices, sitings.solve))
        if not apply:
            keep(proposed)
            return proposed
        try:
            with writing(by, f"Planned from {file}", whole_plant=True) as ledger:
                applied = _apply(Proposal(brief, places, notices, sitings.recall), Batch(ledger))
                keep(applied)
                return applied
        except _Moved:
            continue
    raise Conflict("The network's offices kept changing while the plan was made. Try again.")


def _apply(proposal: Proposal, batch: Batch) -> Plan:
    _enter(proposal, batch)
    impact = batch.ledger.try_out().as_json()
    return {**answer(proposal), "applied": True, "counts": batch.counts(), "impact": impact}


def _enter(proposal: Proposal, batch: Batch) -> None:
    orders = proposal.orders()
    if not orders:
        return
    ensure_network(batch, proposal.name, proposal.edition)
    offices, units = [], []
    for code, centre in proposal.planner.centres.items():
        supply = centre.supply_needed
        if centre.new:
            offices.append(_new_office(proposal, batch, centre))
        elif centre.served and supply > (centre.supply_before or supply):
            offices.append(OFFICES.cells(proposal.offices[code]) | {"ringing_ma": supply})
        units += [
            {"office": code, "unit": spec.name}
            | {"type": spec.type, "lines": spec.lines, "siren_lines": spec.siren_lines}
            for spec in (unit.spec for unit in centre.state.units)
            if spec != centre.units_before.get(spec.name)
        ]
    links = [
        {
            "from": link.source,
            "to": link.target,
            "type": "two-way",
            "facility": link.facility,
            "miles": link.miles,
        }
        for link in proposal.planner.links
    ]
    save_cells(batch, OFFICES, offices)
    save_cells(batch, UNITS, units)
    save_cells(batch, LINKS, links)
    save_cells(batch, ORDERS, orders)


def _new_office(proposal: Proposal, batch: Batch, centre: Centre) -> dict[str, object]:
    assert centre.point
    known = next(iter(proposal.offices.values()), None)
    trouble_phone = proposal.defaults.get("trouble_phone", "")
    exchange = known.exchange if known else ensure_exchange(batch, proposal.name, trouble_phone)
    return {
        "office": centre.state.code,
        "exchange": exchange.name,
        "network": proposal.name,
        "ac_volts": proposal.given.volts,
        "earth_volts": proposal.given.earth,
        "switchroom_phone": proposal.defaults.get("switchroom_phone"),
        "ringing_ma": centre.supply_needed or None,
        "numbering_area": known.numbering_area if known else None,
        "remarks": "Site proposed by a plan.",
        "latitude": centre.point.latitude,
        "longitude": centre.point.longitude,
    }
