"""A station's circuit from end to end."""

from collections.abc import Iterable
from typing import NamedTuple, TypedDict

from carw.practice.equipment import Kind, wires
from carw.practice.makeup import parse_makeup
from carw.practice.pairs import pair_colours
from carw.practice.steps import JUMPER_OFF
from carw.practice.wording import listing, ohms
from records.models import Circuit, Station
from records.queries.awaited import awaited_in_words, line_as_assigned
from records.queries.e4052 import limit_of, wire_designations


class StageJson(TypedDict):
    part: str
    detail: str
    ohms: float | None
    so_far: float | None


class TraceJson(TypedDict):
    station: str
    state: str
    stages: list[StageJson]
    loop_ohms: float | None
    limit_ohms: int | None
    verdict: str


class Stage(NamedTuple):
    part: str
    detail: str
    ohms: float | None = None
    so_far: float | None = None

    def as_json(self) -> StageJson:
        return {"part": self.part, "detail": self.detail, "ohms": self.ohms, "so_far": self.so_far}


class Trace(NamedTuple):
    circuit: Circuit
    stages: list[Stage]
    loop_ohms: float | None
    limit_ohms: int | None

    def as_json(self) -> TraceJson:
        return {
            "station": str(self.circuit.station),
            "state": self.circuit.state,
            "stages": [stage.as_json() for stage in self.stages],
            "loop_ohms": self.loop_ohms,
            "limit_ohms": self.limit_ohms,
            "verdict": self.verdict,
        }

    @property
    def over(self) -> bool:
        if self.limit_ohms is None:
            return self.circuit.kind in (Kind.BL, Kind.BS)
        return (self.loop_ohms or 0) > self.limit_ohms

    @property
    def verdict(self) -> str:
        if self.limit_ohms is None:
            return (
                "No limit applies: it cannot be served."
                if self.over
                else "It has a long line circuit."
            )
        if self.loop_ohms is None:
            return f"No loop is recorded. The limit is {self.limit_ohms} Ω."
        margin = ohms(abs(self.limit_ohms - self.loop_ohms))
        estimate = " (an estimate)" if self.circuit.is_estimate else ""
        return (
            f"{ohms(self.loop_ohms)}{estimate} against a limit of {self.limit_ohms} Ω: {margin} "
            f"{'over' if self.over else 'to spare'}."
        )


def traces_of(stations: Iterable[Station]) -> list[Trace]:
    """The working circuit of each, then any that is reserved for it."""
    circuits = (circuit for station in stations for circuit in (station.wired, station.reserved))
    return [trace_of(circuit) for circuit in circuits if circuit]


def trace_of(circuit: Circuit) -> Trace:
    office, terminal, loop = circuit.office, circuit.terminal, circuit.loop
    line = line_as_assigned(circuit)
    four_wire = bool(line and line.unit and circuit.kind == Kind.BL and wires(line.unit.type) == 4)
    straps = f"; options {circuit.options}" if circuit.options else ""
    direct = "One-way receiving circuit" if circuit.kind == Kind.DIAL else "Direct line"
    jumper = wire_designations(circuit, four_wire) or "a pair that is not on record"
    reversal = "; REVERSED" if circuit.reversed else ""
    if circuit.jumper:
        astray = "OFF" if circuit.jumper == JUMPER_OFF else f"RUN TO LINE {circuit.jumper}"
        jumper = f"{jumper} ({astray})"
    start = str(line or f"{direct}, {office}")
    if circuit.awaited_line:
        start = f"{office} {awaited_in_words(circuit)}"
    stages = [
        Stage("Line circuit", f"{start}{straps}"),
        Stage("Frame", f"Jumper to {jumper}; special service{reversal}"),
    ]
    total, in_cable = 0.0, len(parse_makeup(terminal.makeup)) if terminal else 0
    for number, section in enumerate(loop.sections, 1):
        total += (part := section.ohms(office.temperature_f))
        name = f"Cable {terminal.cable.name}" if terminal and number <= in_cable else "Loop"
        detail = f"{section} (estimated ohms)" if section.estimated else str(section)
        stages.append(Stage(name, detail, round(part, 1), round(total, 1)))
        if terminal and number == in_cable:
            colours = listing(f"pair {pair} {pair_colours(pair)}" for pair in circuit.pairs)
            details = [terminal.address, colours, "SSM" if terminal.ssm else ""]
            stages.append(Stage(f"Terminal {terminal.name}", "; ".join(filter(None, details))))
    if circuit.loop_ohms is not None:
        stages.append(
            Stage("Measured", "A measurement wins over the make-up", None, circuit.loop_ohms)
        )
    extension = "" if circuit.extension == "none" else f", with extension: {circuit.extension}"
    stages.append(Stage("Set", f"{circuit.apparatus.capitalize()}{extension}"))
    return Trace(circuit, stages, loop.ohms, limit_of(circuit, office, _sharing(circuit)))


def _sharing(circuit: Circuit) -> int:
    """How many stations its line has, or will have."""
    if circuit.kind != Kind.BS:
        return 1
    if circuit.line:
        return circuit.line.circuits.exclude(seat=None).count()
    alike = {"awaited_unit": circuit.awaited_unit, "awaited_line": circuit.awaited_line}
    return Circuit.objects.filter(office=circuit.office_id, kind=Kind.BS, **alike).count()
