"""Why a unit did not ring what was dialled. Everything behind one break is one finding."""

from collections import defaultdict
from functools import cached_property

from carw.practice.equipment import RELAY_OHMS
from carw.practice.limits import DIAL_OHMS
from carw.practice.wording import count, listing, numbered, ohms
from carw.simulation.checks.findings import Finding
from carw.simulation.checks.links import out_of_range, standby_cure
from carw.simulation.warning.record import UnitRecord
from carw.simulation.warning.routes import HandSet, Route, dial_works, path_to, relay_follows, trace
from carw.simulation.warning.snapshot import Dial, Link, Office, Plant, Unit


class Reach:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.dials = {dial.name: (office.code, dial) for office, dial in plant.dials()}
        self._routes: dict[str, Route] = {}
        self._intended: dict[str, Route] = {}
        self._islands: dict[str, dict[str, str]] = {}
        self._causes: dict[tuple[str, str], Finding] = {}
        # Cause -> origin -> the offices that it keeps that origin's signals from.
        self._dark: dict[tuple[str, str], dict[str, dict[str, None]]] = defaultdict(dict)
        self._stations: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        self._untested: set[tuple[str, str]] = set()  # the causes that kept a TST lamp dark

    def route(self, origin: str) -> Route:
        if origin not in self._routes:
            if origin in self.dials:
                self._routes[origin] = trace(self.plant, self.dials[origin][0])
            else:
                self._routes[origin] = HandSet.at(origin).trace(self.plant)
        return self._routes[origin]

    def intended(self, origin: str) -> Route:
        """Where its pulses would go if nothing were broken."""
        if origin not in self._intended:
            if origin in self.dials:
                self._intended[origin] = trace(self._sound_plant, self.dials[origin][0])
            else:
                self._intended[origin] = HandSet.at(origin).trace(self._sound_plant)
        return self._intended[origin]

    def path(self, office: str, origin: str | None = None) -> list[str]:
        """From the dial to the office: by `origin`, else by the first dial that reaches it."""
        for name in [origin] if origin else self.dials:
            if office in self.route(name):
                start = f"dial {name}" if name in self.dials else "hand test set"
                return [start, *path_to(self.route(name), office)]
        return [office]

    def missed(
        self,
        origins: list[str],
        office: Office,
        unit: Unit,
        got: UnitRecord,
        meant: UnitRecord,
        *,
        by_its_timeout: bool = False,
    ) -> None:
        origin = next((o for o in origins if office.code not in self.route(o)), origins[0])
        if by_its_timeout:
            place, finding = self._timed_out(origin, office, unit)
        else:
            place, finding = self._explain(origin, office, unit)
        key = (finding.cause, place)
        if key not in self._causes:
            finding.expected = _signals(meant)
            finding.happened = _signals(got)
            self._causes[key] = finding
        self._dark[key].setdefault(origin, {})[office.code] = None
        self._stations[key].update(dict.fromkeys(set_.name for set_ in unit.sets))
        if "TST" in meant.lamps:
            self._untested.add(key)

    def findings(self, *, had_origin: bool) -> list[Finding]:
        if not had_origin:
            return self._no_control_point()
        for key, finding in self._causes.items():
            finding.stations = list(self._stations[key])
            origins = defaultdict(list)
            for origin, offices in self._dark[key].items():
                origins[listing(offices)].append(origin)
            losses = [
                f"those of {offices} from {listing(some, last='or')}"
                for offices, some in origins.items()
            ]
            if not finding.stations:
                continue
            finding.message += (
                f" {count(len(finding.stations), 'station')} cannot be warned as dialled: "
                f"{'; '.join(losses[:3])}{'; and from other dials' * (len(losses) > 3)}."
            )
        return [f for key, f in self._causes.items() if f.stations or key in self._untested]

    def _no_control_point(self) -> list[Finding]:
        names = [s.name for o in self.plant.offices.values() for u in o.units for s in u.sets]
        finding = Finding(
            "unreachable",
            self.plant.name,
            f"{self.plant.name} has no working control dial, so no signal can be sent.",
            "Order a CARW BL CONT D and complete it.",
            cause="no_control_point",
            expected="signals 1, 2, 3 and 4",
            happened="no signal",
            stations=names,
        )
        return [finding] if names else []

    def _timed_out(self, origin: str, office: Office, unit: Unit) -> tuple[str, Finding]:
        where = f"{office.code} unit {unit.name}"
        return where, Finding(
            "signal_missed",
            office.code,
            f"{where} has a time-out of {unit.timeout} s, and so did not take a signal that other "
            "units took.",
            "Dial STOP before each new signal, and each second digit promptly; or give all units "
            "the same time-out.",
            cause="timeout",
            path=[*self.path(office.code, origin), f"unit {unit.name}"],
        )

    def _explain(self, origin: str, office: Office, unit: Unit) -> tuple[str, Finding]:
        if origin in self.dials and not dial_works(dial := self.dials[origin][1]):
            return origin, dial_fault(dial)
        route = self.route(origin)
        if office.code not in route:
            return self._break(origin, office.code)
        path = self.path(office.code, origin)
        for depth, code in enumerate(path[1:], 2):
            if (link := route[code].link) and link.pulse_error:
                return link.name, _pulse_fault(link, path[:depth])
        where, path = f"{office.code} unit {unit.name}", [*path, f"unit {unit.name}"]
        if (link := route[office.code].link) and not relay_follows(self.plant.edition, unit, link):
            return where, Finding(
                "link_over_limit",
                link.name,
                f"Link {link.name} is {ohms(link.ohms or 0)}, and the receiving relay of {where} "
                f"follows {RELAY_OHMS[unit.relay_option]} Ω with option {unit.relay_option}.",
                "Wire option S on the receiving relay.",
                cause="relay_option",
                path=path,
            )
        if unit.rco:
            return where, Finding(
                "signal_missed",
                office.code,
                f"{where} is out of service or has its RCO key operated, so no ringing leaves it.",
                "Restore the unit and its RCO key, and tell toll control.",
                cause="rco",
                path=path,
            )
        return where, Finding(
            "signal_missed",
            office.code,
            f"{where} did not count the digits as they were dialled.",
            "Dial STOP, then send the signal from one control point only.",
            cause="mutilated_digits",
            path=path,
        )

    @cached_property
    def _sound_plant(self) -> Plant:
        offices = {code: o._replace(dead=False) for code, o in self.plant.offices.items()}
        links = tuple(
            link._replace(cut=False, facility="pair", ohms=None, miles=None)
            for link in self.plant.links
        )
        return self.plant._replace(offices=offices, links=links)

    def _break(self, origin: str, code: str) -> tuple[str, Finding]:
        """Follow the way that the pulses were meant to take, to the first office left dark."""
        intended, route = self.intended(origin), self.route(origin)
        if code not in intended:
            return self._unlinked(origin, code)
        dark = next(office for office in path_to(intended, code) if office not in route)
        hop = intended[dark]
        dead = self.plant.offices[dark].dead
        place, cause = (dark, "dead_office") if dead or not hop.link else (hop.link.name, "")
        for known in [cause] if cause else ["cut_link", "link_over_limit"]:
            if (known, place) in self._causes:
                return place, self._causes[known, place]
        path = self.path(hop.previous, origin) if hop.previous else [f"dial {origin}"]
        meanwhile = self._meanwhile(route, dark, intended)
        if cause:
            return place, Finding(
                "unreachable",
                dark,
                f"{dark} is dead: it rings nothing and passes no pulses on.",
                f"Restore power to the warning bay at {dark}.{meanwhile}",
                cause=cause,
                path=[*path, f"{dark} (dead)"],
            )
        link = next(link for link in self.plant.links if link.name == place)
        if link.cut:
            finding = Finding(
                "unreachable",
                dark,
                f"Link {link.name} is cut{f' ({link.flaw})' * bool(link.flaw)}, so no pulses "
                f"reach {dark}.",
                f"Repair link {link.name}.",
                cause="cut_link",
            )
        else:
            finding = out_of_range(self.plant, link)
        finding.cure += meanwhile
        finding.path = [*path, f"link {link.name} ({'cut' if link.cut else 'out of range'})"]
        return place, finding

    def _meanwhile(self, route: Route, dark: str, intended: Route) -> str:
        beyond = {dark}
        for code, hop in intended.items():
            if hop.previous in beyond and code not in route:
                beyond.add(code)
        if patch := standby_cure(self.plant, route.keys(), beyond):
            return f" Until then, patch standby link {patch[0].name}."
        for name, (_, dial) in self.dials.items():
            if dial_works(dial) and beyond & self.route(name).keys():
                return f" Until then, have the dial at {name} send each signal too."
        return ""

    def _unlinked(self, origin: str, code: str) -> tuple[str, Finding]:
        """No live link leads there at all. Offices joined to one another are one island."""
        intended = self.intended(origin)
        if origin not in self._islands:
            self._islands[origin] = _islands(self.plant, intended)
        first = self._islands[origin][code]
        if ("no_link", first) in self._causes:
            return first, self._causes["no_link", first]
        island = {other for other, head in self._islands[origin].items() if head == first}
        backward = [
            link
            for link in self.plant.links
            if not link.standby and link.source in island and link.target in intended
        ]
        if backward:
            cure = f"Make link {backward[0].name} two-way; it carries pulses the other way only."
        elif patch := standby_cure(self.plant, intended.keys(), island):
            cure = f"Patch standby link {patch[0].name}, or add a live link to {first}."
        else:
            cure = f"Add a link to {first} from an office that the dial reaches."
        return first, Finding(
            "unreachable",
            first,
            f"No live link carries pulses from the dial at {origin} to {first}.",
            cure,
            cause="no_link",
            path=[f"dial {origin}", f"no link to {first}"],
        )


def _islands(plant: Plant, reached: Route) -> dict[str, str]:
    """Each office that is not reached -> the first office of its island."""
    apart = {code: office for code, office in plant.offices.items() if code not in reached}
    neighbours = defaultdict(list)
    for link in plant.links:
        if not link.standby and link.source in apart and link.target in apart:
            neighbours[link.source].append(link.target)
            neighbours[link.target].append(link.source)
    heads: dict[str, str] = {}
    for head in apart:
        waiting = [head]
        while waiting:
            if (code := waiting.pop()) not in heads:
                heads[code] = head
                waiting += neighbours[code]
    return heads


def _signals(record: UnitRecord) -> str:
    rung = {spell.signal for spell in record.spells if spell.sides}
    lamps = sorted(record.lamps - {"PD"})
    return numbered("signal", rung) + (f", and {listing(lamps)} lit" if lamps else "")


def dial_fault(dial: Dial) -> Finding:
    path = [f"dial {dial.name}"]
    if dial.flaw:
        return Finding(
            "defective_plant",
            dial.name,
            f"The dial at {dial.name} cannot be relied on: {dial.flaw}.",
            "Mend the plant and take the mark off, or transfer the dial to a sound pair without "
            "taps; use another dial until then.",
            cause="defective_plant",
            path=path,
        )
    if dial.defect == "off":
        return Finding(
            "unreachable",
            dial.name,
            f"The jumper of the dial at {dial.name} is off, so it sends no pulses.",
            "Complete its disconnect order, or run the jumper again.",
            cause="jumper_off",
            path=path,
        )
    if dial.defect:
        return Finding(
            "unreachable",
            dial.name,
            f"The loop of the dial at {dial.name} has a fault ({dial.defect}) and sends no pulses.",
            "Clear the pair or transfer the dial to a good one; use another dial until then.",
            cause=dial.defect,
            path=path,
        )
    return Finding(
        "over_limit",
        dial.name,
        f"The loop of the dial at {dial.name} is {ohms(dial.loop_ohms or 0)}; the limit is "
        f"{DIAL_OHMS} Ω.",
        f"Bring the loop down to {DIAL_OHMS} Ω with a coarser gauge or a nearer office.",
        cause="loop",
        path=path,
    )


def _pulse_fault(link: Link, path: list[str]) -> Finding:
    lost = link.pulse_error < 0
    return Finding(
        "signal_missed",
        link.name,
        f"Link {link.name} {'loses a pulse from' if lost else 'adds a pulse to'} each digit, so "
        "the units beyond it count wrong digits.",
        f"Make a pulsing test of link {link.name} and readjust its repeaters to 50 % break.",
        cause="lost_pulse" if lost else "added_pulse",
        path=[*path[:-1], f"link {link.name}", path[-1]],
    )
