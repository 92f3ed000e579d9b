"""What the record of outages is told of a station that is not as ordered."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from carw.simulation.checks.findings import Finding
from carw.simulation.checks.service import Shortfall, Signal
from carw.simulation.faults import CABLE_CUT
from records.outages.models import WITHOUT_WARNING, Loss
from records.outages.overlay import Condition, gravity
from records.proof.cures import CURES, Cure
from records.proof.picture import StandingFault, WorkInForce

_HARM_NEIGHBOURS = ("short", "ground", "jumper")  # those on the same line


def loss_of(by_dial: Mapping[str, Shortfall]) -> tuple[Loss, frozenset[Signal]]:
    """Of a set, with the signals concerned. The primary dial comes first."""
    primary, *alternates = by_dial.values()
    if primary.leaves_unwarned:
        is_total = all(each.leaves_unwarned for each in alternates)
        return Loss.TOTAL if is_total else Loss.PRIMARY, primary.missed | primary.reported
    if missed := frozenset[Signal]().union(*(each.missed for each in alternates)):
        return Loss.ALTERNATE, missed
    return Loss.FLAWED, primary.flawed.union(*(each.flawed for each in alternates))


def beside(condition: Condition, without_work: Sequence[Condition | None]) -> Condition:
    """Planned if the station would be spared without the work. Else a failure, for its own cause.

    There are several ways to be without work where a standby link is patched in.
    """
    best = min(without_work, key=gravity)
    least = Loss.PRIMARY if condition.loss in WITHOUT_WARNING else condition.loss
    if not best or best.loss > least:
        return condition._replace(planned=True, fault=None)
    # The work shares the blame where it takes more than the failure alone would.
    is_worse = (condition.loss, condition.signals) != (best.loss, best.signals)
    work = condition.authorization if is_worse or best.planned else None
    return best._replace(loss=condition.loss, signals=condition.signals, authorization=work)


class Culprits:
    """Which standing fault, and which authorized work, a finding tells of.

    The simulator knows neither by its id, so they are matched by their kind and their place.
    """

    def __init__(
        self,
        faults: Collection[StandingFault],
        work: Collection[WorkInForce],
        codes: Mapping[int, str],
    ) -> None:
        """`codes` are those of the offices."""
        self.work, self.codes = work, codes
        self.on_station: dict[int | None, list[StandingFault]] = defaultdict(list)
        self.shared: dict[str, list[StandingFault]] = defaultdict(list)  # by office
        self.of_links: list[StandingFault] = []
        for fault in sorted(set(faults)):
            self.on_station[fault.station].append(fault)
            if not fault.station or fault.kind in _HARM_NEIGHBOURS:
                self.shared[codes[fault.office]].append(fault)
            if fault.part == "link" or fault.kind == CABLE_CUT or fault.pairs:
                self.of_links.append(fault)

    def fault(self, error: Finding, station: int | None, office: str) -> int | None:
        """`station` is the set, dial or box that the finding is about, if any, in `office`."""
        kinds = _kinds(error)
        if link := _link_of(error):
            for fault in self.of_links:
                if fault.part == "link":
                    if fault.name == link and fault.kind in kinds:
                        return fault.id
                elif self._cuts(fault, error):
                    return fault.id
            return None
        own = self.on_station[station] if station else []
        for fault in (*own, *self.shared[office]):
            is_quoted = f"({fault})" in error.message
            if is_quoted or (fault.kind in kinds and _is_named(fault.subject, fault.part, error)):
                return fault.id
        # A fault on its own part may show as something else, such as a jumper as a wrong lamp.
        return own[0].id if own and error.code != "failed_in_field" else None

    def authorization(self, error: Finding, office: str) -> int | None:
        """Failing any that the finding names, the latest work in force."""
        place = _link_of(error) or office
        for work in self.work:
            is_there = work.subject.partition("/")[0] == place and work.acts_as in _kinds(error)
            if is_there and _is_named(work.subject, "unit", error):
                return work.id
        return max((work.id for work in self.work), default=None)

    def _cuts(self, fault: StandingFault, error: Finding) -> bool:
        """Whether a link is cut by this fault of the cable that it runs in."""
        cable = f"{self.codes[fault.office]} cable {fault.name}"
        if fault.kind == CABLE_CUT:
            return f"(with {cable})" in error.message
        return not fault.station and f"in {cable} has a fault" in error.message


def _kinds(error: Finding) -> Sequence[str]:
    kinds = CURES.get(error.cause or error.code, Cure()).on_record
    return [*kinds, CABLE_CUT] if "open" in kinds else kinds


def _link_of(error: Finding) -> str:
    if error.cause == "cut_link":
        return error.path[-1].removeprefix("link ").removesuffix(" (cut)")
    return error.subject if error.cause in ("lost_pulse", "added_pulse") else ""


def _is_named(subject: str, part: str, error: Finding) -> bool:
    """An office may have several units and cables, of which the finding names one."""
    if error.cause == "cable_cut":
        return subject == error.subject
    code, _, unit = subject.partition("/")
    return part != "unit" or not unit or f"{code} unit {unit} " in error.message
