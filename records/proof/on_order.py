"""Plant that is on order, and the picture as it will be once that is built.

Ordered is not built: the picture never holds any of this until a fork asks for it. Each piece has
only what its order states, and is laid over whatever the picture has. Nothing here needs Django.
"""

from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from carw.practice.cables import PairKey, TerminalState
from carw.practice.equipment import Kind, UnitType, replaces_its_lines, unit_objections
from carw.practice.plant_work import PlantAction
from carw.practice.wording import listing
from carw.simulation.faults import amount
from carw.simulation.warning.snapshot import Link, Unit
from records.proof.picture import LineKey, NetworkPicture, OfficePicture, Seated, is_there

Offices = Mapping[int, OfficePicture]
Stated = Mapping[str, Any]  # fields of the simulator's Unit or Office, or of a TerminalState


@dataclass(frozen=True, kw_only=True)
class OnOrder:
    """What one open plant order asks for."""

    order: str
    action: str
    offices: tuple[int, ...]  # a link has two
    objection: str = ""  # why it cannot be built, whatever else is done
    flaw: str = ""  # why it would fail its test, though it can be built
    after: tuple[str, ...] = ()  # the open orders that must be completed before its test

    def built_in(self, office: OfficePicture) -> OfficePicture:
        """One of its offices, once it is completed."""
        raise NotImplementedError

    def obstacle(self, offices: Offices) -> str:
        """What is in the way of completing it, in these pictures."""
        return ""

    def obstacle_to_starting(self, offices: Offices, done: Container[str] = ()) -> str:
        return ""

    def foreseen_in(self, office: OfficePicture) -> OfficePicture:
        """As the assigner is to see the office, so that a station can wait for what is ordered."""
        if self.objection or self.obstacle({office.id: office}):
            return office
        return self.built_in(office)

    def awaited(self, done: Container[str], *, to_start: bool = False) -> list[str]:
        """The orders that must still come before its test, or before its first step."""
        return [] if to_start else [other for other in self.after if other not in done]

    def why_not_built(self, offices: Offices, done: Container[str] = ()) -> str:
        """Empty if it could be built. `done` are the orders that are taken as completed."""
        if awaited := self.awaited(done):
            return f"It waits for {listing(awaited)}."
        return self.objection or self.obstacle_to_starting(offices, done) or self.obstacle(offices)

    def why_not(self, offices: Offices, done: Container[str] = ()) -> str:
        """Empty if it would pass its test, but for whom it would harm."""
        return self.why_not_built(offices, done) or self.flaw

    @property
    def only_adds(self) -> bool:
        """It brings plant that nobody is on yet, so nobody can lose by it."""
        return False


@dataclass(frozen=True, kw_only=True)
class UnitOnOrder(OnOrder):
    unit: str
    stated: Stated

    @property
    def only_adds(self) -> bool:
        return self.action == PlantAction.ADD

    def _present(self, office: OfficePicture) -> Unit | None:
        return next((unit for unit in office.units if unit.name == self.unit), None)

    def _ordered(self, office: OfficePicture) -> Unit | None:
        if self.action == PlantAction.REMOVE:
            return None
        unit = (self._present(office) or Unit(self.unit, "", 0))._replace(**self.stated)
        if not unit.siren_lines and "timing" not in self.stated:
            unit = unit._replace(timing=None)
        return unit._replace(dc_test_lines=min(unit.dc_test_lines, unit.siren_lines))

    def lines_given_up(self, office: OfficePicture) -> set[LineKey]:
        old, new = self._present(office), self._ordered(office)
        if not old:
            return set()
        kept = {Kind.BL: new.lines, Kind.BS: new.siren_lines} if new else {}
        if new and replaces_its_lines(old.type, new.type):
            kept[Kind.BL] = 0
        return {
            LineKey(self.unit, kind, number)
            for kind, size in ((Kind.BL, old.lines), (Kind.BS, old.siren_lines))
            for number in range(kept.get(kind, 0) + 1, size + 1)
        }

    def obstacle(self, offices: Offices) -> str:
        return next(self._obstacles(offices[self.offices[0]]), "")

    def _obstacles(self, office: OfficePicture) -> Iterator[str]:
        if self.action == PlantAction.ADD and self._present(office):
            yield f"{office.code} has a unit {self.unit} already."
        if new := self._ordered(office):
            for _, reason in unit_objections(
                edition=office.edition,
                unit_type=UnitType(new.type),
                lines=new.lines,
                siren_lines=new.siren_lines,
                timing=new.timing,
                continuous_4=new.continuous_4,
                auto_stop=new.auto_stop,
            ):
                yield reason
        given_up = self.lines_given_up(office)
        for circuit in sorted(office.circuits, key=lambda each: each.set.name):
            if circuit.line in given_up:
                where = f"{circuit.set.kind} line {circuit.set.line} of unit {self.unit}"
                yield f"{circuit.set.name} is on {where}. Move it first."
        for fault in office.faults:
            if fault.kind != "jumper" or not fault.line or fault.line in given_up:
                continue
            if fault.line._replace(number=int(amount(fault.value))) in given_up:
                yield f"A jumper runs to a line that is to go ({fault}). Repair that first."

    def built_in(self, office: OfficePicture) -> OfficePicture:
        new, given_up = self._ordered(office), self.lines_given_up(office)
        gone = {(line.kind, line.number) for line in given_up}
        units = [unit for unit in office.units if unit.name != self.unit]
        if new:
            strays = {line: jumpers for line, jumpers in new.strays.items() if line not in gone}
            place = next((n for n, u in enumerate(office.units) if u.name == self.unit), len(units))
            units.insert(place, new._replace(defective=new.defective - gone, strays=strays))
        seated = [each for each in office.awaiting if new and _has_line_for(new, each)]
        office = replace(
            office,
            units=units,
            circuits=office.circuits + seated,
            awaiting=[each for each in office.awaiting if each not in seated],
            ordered_lines=office.ordered_lines | self._lines_brought(office),
        )
        faults = [f for f in office.faults if f.line not in given_up and is_there(f, office)]
        return replace(office, faults=faults, work=[w for w in office.work if is_there(w, office)])

    def _lines_brought(self, office: OfficePicture) -> frozenset[LineKey]:
        kept = _lines_of(self._present(office)) - self.lines_given_up(office)
        return frozenset(_lines_of(self._ordered(office)) - kept)

    def foreseen_in(self, office: OfficePicture) -> OfficePicture:
        """Lines that are to go take no new station, even while others are still on them."""
        if self.objection or self.obstacle({office.id: office}):
            return replace(office, closing=office.closing | self.lines_given_up(office))
        return self.built_in(office)


def _lines_of(unit: Unit | None) -> set[LineKey]:
    if not unit:
        return set()
    sizes = ((Kind.BL, unit.lines), (Kind.BS, unit.siren_lines))
    return {LineKey(unit.name, kind, n) for kind, size in sizes for n in range(1, size + 1)}


def _has_line_for(unit: Unit, circuit: Seated) -> bool:
    size = unit.lines if circuit.set.kind == Kind.BL else unit.siren_lines
    return circuit.home == unit.name and circuit.set.line <= size


@dataclass(frozen=True, kw_only=True)
class SupplyOnOrder(OnOrder):
    stated: Stated

    def built_in(self, office: OfficePicture) -> OfficePicture:
        return replace(office, spec=office.spec._replace(**self.stated))


@dataclass(frozen=True, kw_only=True)
class TerminalOnOrder(OnOrder):
    terminal: TerminalState  # as it is to be

    def obstacle(self, offices: Offices) -> str:
        office, new = offices[self.offices[0]], self.terminal
        old = office.cables.terminals.get(new.name)
        if not old:
            return ""
        if self.action == PlantAction.ADD:
            return f"{office.code} has a terminal {new.name} already."
        for circuit in office.every_circuit():
            for pair in circuit.pairs if circuit.terminal == new.name else ():
                if old.cable != new.cable or pair not in new.pairs:
                    return f"{circuit.set.name} uses pair {pair} at this terminal. Move it first."
        for (cable, pair), terminal in office.cables.cleared.items():
            if terminal == new.name and (cable != new.cable or pair not in new.pairs):
                return f"Pair {pair} is cleared for this terminal. Take that mark off first."
        return ""

    def foreseen_in(self, office: OfficePicture) -> OfficePicture:
        """A reserved pair is one of the terminal's present cable, so none can wait for another."""
        old = office.cables.terminals.get(self.terminal.name)
        return office if old and old.cable != self.terminal.cable else super().foreseen_in(office)

    def built_in(self, office: OfficePicture) -> OfficePicture:
        new = self.terminal
        old = office.cables.terminals.get(new.name)
        terminals = {**office.cables.terminals, new.name: new}
        office = replace(office, cables=office.cables._replace(terminals=terminals))
        if not old or old.sections == new.sections:
            return office
        office = replace(office, recabled=office.recabled | {new.name})
        return replace(
            office,
            circuits=[office.on_its_cable(each) for each in office.circuits],
            boxes=[(office.on_its_cable(each), box) for each, box in office.boxes],
        )


@dataclass(frozen=True, kw_only=True)
class PairOnOrder(OnOrder):
    pair: PairKey
    is_repaired: bool = False
    cleared_for: str = ""

    def built_in(self, office: OfficePicture) -> OfficePicture:
        cables = office.cables
        if self.is_repaired:
            cables = cables._replace(defective=cables.defective - {self.pair})
        if self.cleared_for:
            cables = cables._replace(cleared={**cables.cleared, self.pair: self.cleared_for})
        return replace(office, cables=cables)


@dataclass(frozen=True, kw_only=True)
class LinkOnOrder(OnOrder):
    present: str  # the name of the link that it changes or removes
    link: Link | None  # as it is to be
    # Each of these has an office's id, and a pair of one of its cables.
    takes: frozenset[tuple[int, PairKey]] = frozenset()
    frees: frozenset[tuple[int, PairKey]] = frozenset()
    # The orders of other links that must give up pairs, before its jumpers can be run.
    pairs_after: tuple[str, ...] = ()

    @property
    def only_adds(self) -> bool:
        """A station whose pair is not on record may be left short by the pairs that it takes."""
        return self.action == PlantAction.ADD and not self.takes

    @property
    def is_live(self) -> bool:
        return self.link is not None and not self.link.standby

    def awaited(self, done: Container[str], *, to_start: bool = False) -> list[str]:
        freeing = [other for other in self.pairs_after if other not in done]
        return freeing + super().awaited(done, to_start=to_start)

    def obstacle_to_starting(self, offices: Offices, done: Container[str] = ()) -> str:
        if awaited := self.awaited(done, to_start=True):
            return f"It waits for {listing(awaited)} to free a pair."
        for pk, (cable, pair) in sorted(self.takes):
            office = offices[pk]
            for circuit in office.every_circuit():
                if pair in circuit.pairs and office.cable_of(circuit) == cable:
                    return f"{office.code} cable {cable}, pair {pair} serves {circuit.set.name}."
        return ""

    def foreseen_in(self, office: OfficePicture) -> OfficePicture:
        """Its old pairs are nobody's until they are really free."""
        return replace(office, on_network=True) if self.is_live else office

    def built_in(self, office: OfficePicture) -> OfficePicture:
        freed = {pair for pk, pair in self.frees if pk == office.id}
        taken = {pair for pk, pair in self.takes if pk == office.id}
        cables = office.cables._replace(
            backbone=office.cables.backbone - freed,
            only_reserved=office.cables.only_reserved - taken,
        )
        # Faults and work know a link by its name, which a change of type may alter.
        name = self.link.name if self.link else ""
        faults = [
            fault._replace(name=name)
            if (fault.part, fault.name) == ("link", self.present)
            else fault
            for fault in office.faults
        ]
        work = [w._replace(subject=name) if w.subject == self.present else w for w in office.work]
        return replace(
            self.foreseen_in(office),
            cables=cables,
            faults=[fault for fault in faults if fault.part != "link" or fault.name],
            work=[each for each in work if each.subject],
        )

    def among(self, links: Iterable[Link]) -> tuple[Link, ...]:
        """A network's links, once it is completed."""
        found = [self.link if link.name == self.present else link for link in links]
        if not self.present:
            found.append(self.link)
        return tuple(link for link in found if link)


def foreseen(office: OfficePicture, on_order: Iterable[OnOrder]) -> OfficePicture:
    for each in on_order:
        office = each.foreseen_in(office)
    return office


def with_built(picture: NetworkPicture, on_order: Iterable[OnOrder]) -> NetworkPicture:
    """With all of these completed, in the order given."""
    offices, links = dict(picture.offices), picture.links
    for each in on_order:
        for pk in each.offices:
            offices[pk] = replace(each.built_in(offices[pk]), ordered_lines=frozenset())
        if isinstance(each, LinkOnOrder):
            links = each.among(links)
    return picture._replace(offices=offices, links=links)
