"""Putting the picture's faults and work into the simulator's plant. Nothing here needs Django."""

from collections.abc import Iterable, Mapping, Sequence

from carw.practice.equipment import Kind
from carw.practice.errors import BadValue
from carw.simulation.checks.findings import Ordered, Unchecked
from carw.simulation.faults import (
    KINDS,
    SET,
    Dormant,
    Fault,
    FaultyPlant,
    amount,
    faulty_link,
    set_can_have,
)
from carw.simulation.warning.snapshot import Link, Office, Plant
from records.proof.picture import LineKey, NetworkPicture, OfficePicture, Seated, StandingFault


def links_as_they_stand(picture: NetworkPicture) -> tuple[Link, ...]:
    found = {link.name: link for link in picture.links}
    for office in picture.offices.values():
        kinds = [(fault.name, fault.kind) for fault in office.faults if fault.part == "link"]
        kinds += [(work.subject, work.acts_as) for work in office.work]
        for name, kind in kinds:
            if name in found:
                found[name] = faulty_link(found[name], kind)
    return tuple(found.values())


def office_as_it_stands(
    picture: OfficePicture,
    wired: Office,
    circuits: Sequence[Seated],
    ordered: Mapping[str, Ordered],
) -> Office:
    office = _FaultyOffice(picture, wired, circuits, ordered)
    for work in picture.work:
        if KINDS[work.acts_as].subject != "link":
            office.apply_to_equipment(Fault(work.acts_as, work.subject))
    # Straps come last: which sets they serve depends on where the jumpers run.
    for fault in sorted(picture.faults, key=lambda fault: fault.kind == "strap"):
        office.apply(fault)
    return office.result


def unfitting(fault: StandingFault) -> str:
    """The flaw of a station whose fault cannot be simulated. It is never taken to be harmless."""
    return f"a fault stands on what it uses ({fault})"


def lost_loops(picture: OfficePicture) -> list[Unchecked]:
    """Any later station of the office may have been put on such a pair."""
    return [
        Unchecked(
            subject=picture.code,
            reason=f"No record says which pair this is, so it may be in use again: {fault}.",
        )
        for fault in picture.faults
        if fault.is_left_behind and not fault.name
    ]


class _FaultyOffice:
    def __init__(
        self,
        picture: OfficePicture,
        wired: Office,
        circuits: Sequence[Seated],
        ordered: Mapping[str, Ordered],
    ) -> None:
        self.picture, self.circuits = picture, circuits
        self.plant = FaultyPlant(Plant(wired.code, picture.edition, {wired.code: wired}), ordered)

    @property
    def result(self) -> Office:
        return self.plant.offices[self.picture.code]

    def apply(self, fault: StandingFault) -> None:
        if fault.part in ("office", "unit"):
            self.apply_to_equipment(Fault(fault.kind, fault.subject, fault.value))
            return
        sufferers = list(self._sufferers(fault))
        for circuit in sufferers:
            self._apply_to(circuit, fault)
        if fault.kind == "jumper" and fault.line and not sufferers:
            self._leave_a_stray(fault.line, int(amount(fault.value)))

    def apply_to_equipment(self, fault: Fault) -> None:
        """Work on all the units of an office, or a fault of them, may outlast the last one."""
        if self.result.units or KINDS[fault.kind].subject == "office":
            self.plant.apply(fault)

    def _sufferers(self, fault: StandingFault) -> Iterable[Seated]:
        if fault.kind != "strap":
            return (each for each in self.circuits if self.picture.suffers(each, fault))
        on_the_line = {
            set_.name
            for unit in self.result.units
            for set_ in unit.sets
            if (unit.name, set_.kind, set_.line) == fault.line
        }
        return (each for each in self.circuits if each.home and each.set.name in on_the_line)

    def _apply_to(self, circuit: Seated, fault: StandingFault) -> None:
        set_, is_dial = circuit.set, circuit.set.kind == Kind.DIAL
        if fault.kind == "jumper" and amount(fault.value) == set_.line:
            return  # whatever the record says of the jumper is worse
        if fault.part == SET and not set_can_have(
            fault.kind, set_.kind, set_.apparatus, set_.extension
        ):
            return  # an order is about to take the faulty set out
        try:
            if fault.kind not in KINDS:
                raise BadValue("It is the fault of a call box's line.")
            subject = f"{set_.name} dial" if is_dial else set_.name
            self.plant.apply(Fault(fault.kind, subject, fault.value))
        except Dormant:
            return
        except BadValue:
            self.plant.distrust(self.picture.code, set_.name, unfitting(fault), is_dial=is_dial)

    def _leave_a_stray(self, line: LineKey, runs_to: int) -> None:
        """Its station has gone, and the misplaced jumper still loads the line that it runs to."""
        for unit in self.result.units:
            if unit.name == line.home and runs_to != line.number:
                key = (line.kind, runs_to)
                strays = {**unit.strays, key: unit.strays.get(key, 0) + 1}
                self.plant.put(self.picture.code, unit._replace(strays=strays))
