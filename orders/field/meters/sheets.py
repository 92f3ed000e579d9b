"""The sheet of one station, dial or office, made from its records and the plant as it stands."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from django.db.models import Max, QuerySet
from django.http import Http404

from carw.practice import craft, meters
from carw.practice.equipment import WARNING_KINDS, Kind, UnitType, has_lamps, wires
from carw.practice.errors import BadValue
from carw.practice.limits import DIAL_OHMS
from carw.practice.meters import LOOP, Check, Line
from carw.practice.sirens import UNSTRAPPED
from carw.simulation.warning import snapshot
from carw.simulation.warning.lines import sharing_of, working_range
from orders.desk.models import Observation, Occasion
from orders.desk.queries import expected_sights
from orders.models import Order
from records.models import Office, Station
from records.proof.forks import fork_office
from records.proof.picture import OfficePicture
from records.proof.reading import read_offices
from records.queries.finding import find_office, find_working
from records.store.reading import among

Part = Station | Office


class Sheet(NamedTuple):
    part: Part
    office: Office
    checks: Sequence[Check]
    keys: dict[str, str] = {}  # what each key should bring, by signal
    signs: Sequence[tuple[str, str, str]] = ()
    cautions: Sequence[str] = (craft.RINGING_CAUTION,)

    @property
    def station(self) -> Station | None:
        return self.part if isinstance(self.part, Station) else None

    @property
    def name(self) -> str:
        return self.station.fault_subject if self.station else str(self.office)

    def observations(self) -> QuerySet[Observation]:
        """The newest first."""
        return self.part.observations.filter(occasion=Occasion.METER).order_by("-at", "-pk")


def key_name(signal: str) -> str:
    return f"key_{signal}"


def find_part(text: str) -> Part:
    """A station's number, with `dial` after it for the dial beside a set; or an office's code."""
    is_a_code = Office.objects.filter(code=text.strip().upper()).exists()
    if not is_a_code and re.match(r"(?i)\s*(4?B-?[LS]|box)?\W*[0-9]", text):
        return find_working(text)
    return find_office(text)


def part_with_id(model: type[Part], pk: int) -> Part:
    found: Part | None = model.objects.filter(pk=pk).first()
    if not found:
        raise Http404
    return found


def loop_readings(stations: QuerySet[Station]) -> dict[int, list[Observation]]:
    """By station, the oldest first. Those from before its last move are of another loop."""
    readings = list(
        Observation.objects.filter(
            occasion=Occasion.METER, station__in=stations, seen__has_key=LOOP
        ).order_by("at", "pk")
    )
    moves = Order.objects.filter(action="move", status="completed", steps__isnull=False).order_by()
    latest = moves.values_list("station").annotate(Max("steps__at"))
    moved = dict(among(latest, "station", {each.station_id for each in readings}))
    found = defaultdict(list)
    for each in readings:
        if each.station_id not in moved or each.at >= moved[each.station_id]:
            found[each.station_id or 0].append(each)
    return found


def lines_of(picture: OfficePicture) -> tuple[dict[int, Line], float]:
    """The loops of an office by station, and its a-c volts, as a dry run takes them."""
    fork = fork_office(picture)
    office, lines = fork.plant.offices[picture.code], {}
    for unit in office.units:
        sharing = sharing_of(unit)
        for set_ in unit.sets:
            bridged = sharing[set_.kind, set_.line] or 1
            limit_at = partial(_limit_at, picture.edition, office, unit, set_, bridged)
            lines[fork.stations[set_.name]] = Line(set_.name, set_.loop_ohms or 0, limit_at)
    for dial in office.dials:
        lines[fork.dials[dial.name]] = Line(dial.name, dial.loop_ohms or 0, lambda _: DIAL_OHMS)
    return lines, office.ac_volts


def _limit_at(
    edition: str,
    office: snapshot.Office,
    unit: snapshot.Unit,
    set_: snapshot.Set,
    bridged: int,
    volts: float,
) -> int | None:
    return working_range(edition, office._replace(ac_volts=volts), unit, set_, bridged)


def sheet_of(part: Part) -> Sheet:
    return _of_station(part) if isinstance(part, Station) else _of_office(part)


def _of_office(office: Office) -> Sheet:
    lines, _ = lines_of(read_offices([office.pk])[office.pk])
    checks = [meters.ac_volts(office.ac_volts, [*lines.values()]), meters.dc_volts(office.dc_volts)]
    if office.units.filter(type=UnitType.LARGE).exists():
        checks.append(meters.positive_battery(is_recorded=office.positive_battery))
    return Sheet(office, office, checks)


def _of_station(station: Station) -> Sheet:
    circuit, office = station.wired, station.office
    if station.kind not in WARNING_KINDS:
        raise BadValue(f"{station} is a call box, which has no meter sheet. Use the test frame.")
    if not circuit or station.status != "working":
        raise BadValue(f"{station} is {station.status}. Only a working station has a meter sheet.")
    lines, volts = lines_of(read_offices([office.pk])[office.pk])
    checks = [meters.loop(circuit.loop, lines[station.pk], office.ac_volts, volts)]
    unit = circuit.line and circuit.line.unit
    if not unit:
        return Sheet(station, office, [*checks, *meters.dial_pulses()])
    if station.kind == Kind.BS:
        checks += meters.siren_timing(station.timing or unit.timing or UNSTRAPPED)
        return Sheet(station, office, checks, cautions=[craft.RINGING_CAUTION, craft.SIREN_CAUTION])
    lamps = has_lamps(circuit.apparatus, circuit.extension)
    if lamps and wires(unit.type) == 2:
        checks.append(meters.ground())
    keys = {signal: saw for signal, saw in expected_sights(station).items() if saw != "nothing"}
    checks += meters.cadences([*map(int, keys)], unit.type, continuous_4=unit.continuous_4)
    signs = meters.signs(has_lamps=lamps, wires=wires(unit.type))
    return Sheet(station, office, checks, keys, signs)
