"""An assigner's decisions as forks of the picture, so that they can be simulated unwritten."""

from collections.abc import Iterable, Mapping

from carw.practice.equipment import BOXES, Kind
from carw.simulation.warning.snapshot import Set
from orders.assigner.decide import Decision
from orders.assigner.state import Placement, Request
from records.proof.picture import Box, Coming, OfficePicture, Seated


def as_decided(office: int, decisions: Iterable[Decision]) -> dict[int, Coming]:
    """By station, the orders that have been given a place, wired as they are assigned."""
    return {
        decision.request.station: _coming(office, decision.request, decision.placement)
        for decision in decisions
        if decision.placement
    }


def _coming(office: int, request: Request, placed: Placement) -> Coming:
    home, line, pairs = placed.choice
    circuit = seated(request, home, line)._replace(straps=placed.straps, pairs=pairs)
    return Coming(office, circuit, box_of(request, request.number), retime=request.timing)


def seated(request: Request, home: str, line: int | None) -> Seated:
    """The station that an order asks for, on this line; as yet without straps or pairs."""
    loop, item = request.loop, request.item
    set_ = Set(
        request.name,
        request.kind,
        line or 0,
        item.apparatus,
        request.extension,
        loop.ohms,
        loop.insulation,
    )
    return Seated(
        request.station, set_, home, str(item), request.timing,
        terminal=request.terminal, on_a_new_loop=request.leaves_its_loop,
        beyond=request.beyond, measured=request.measured,
    )  # fmt: skip


def box_of(request: Request, sends: int) -> Box | None:
    return Box(request.number, sends, request.headquarters) if request.kind in BOXES else None


def as_reserved(office: OfficePicture, items: Mapping[int, str]) -> dict[int, Coming]:
    """By station, the earlier assignments. `items` are those of any change orders."""
    return {
        circuit.station: Coming(
            office.id,
            circuit._replace(item=items.get(circuit.station, circuit.item), reserved=False),
            retime=circuit.timing,
            stray=(circuit.home, circuit.set.line) if circuit.set.kind == Kind.BS else None,
        )
        for circuit in office.circuits
        if circuit.reserved
    }
