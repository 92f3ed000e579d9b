"""The records that findings are about. A stored finding has only their names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db.models import Q

from carw.practice.equipment import Kind
from carw.simulation.checks.findings import FindingJson
from records.models import Cable, Link, Network, Office, Station, Unit
from records.models.stations import LIVE, NAMED_BY
from records.queries.identity import so_named_at
from records.store.models import Named
from records.store.reading import among

NAMED = 8  # of a finding's stations

_STATION_NUMBER = re.compile(r"(?:4?BL-|Box )([0-9]{4}) ")
# A dial shares its name with the set beside it. These codes are never about the set.
_ABOUT_A_DIAL = (
    "no_indicator", "second_primary_dial", "incomplete_cycle", "cut_short", "mutilated_digits",
)  # fmt: skip
_ABOUT_A_UNIT = (
    "cadence", "rco", "timeout", "long_timeout", "relay_option", "siren_timing", "over_capacity",
)  # fmt: skip
# Where a finding names a link that is not its subject: at the end of its path, or in its cure.
_CUT_LINK = re.compile(r"link (\S+) \(cut\)")
_ONE_WAY_LINK = re.compile(r"Make link (\S+) two-way")


@dataclass
class Concern:
    finding: FindingJson
    plant: Named | None  # its network or concentrator
    subject: Any  # its record; or its name, where it has none
    stations: list[Station | str]  # the first few that suffer
    link: Link | None = None
    units: list[Unit] = field(default_factory=list)

    @property
    def offices(self) -> set[int]:
        """Those whose records can hold its cause."""
        offices = {unit.office_id for unit in self.units}
        if self.link:
            offices |= {self.link.source_id, self.link.target_id}
        if isinstance(self.subject, Office):
            offices.add(self.subject.pk)
        for record in (self.subject, self.plant):
            if office := getattr(record, "office_id", None):
                offices.add(office)
        return offices

    @property
    def every_station(self) -> list[Station]:
        return [each for each in (self.subject, *self.stations) if isinstance(each, Station)]


def concerns_of(
    plant: Named | None, findings: Sequence[FindingJson], as_of: datetime | None = None
) -> list[Concern]:
    names = {name for each in findings for name in (each["subject"], *each["stations"][:NAMED])}
    sets, dials = _stations(names, as_of)
    links = _links(names | {_link_named(finding) for finding in findings})
    subjects: dict[str, Any] = {str(plant): plant, **links}
    if isinstance(plant, Network):
        subjects |= _offices(names - sets.keys() - dials.keys()) | _cables(findings)
    concerns = []
    for finding in findings:
        name = finding["subject"]
        is_of_a_dial = finding["code"] in _ABOUT_A_DIAL or finding["path"] == [f"dial {name}"]
        subject = (dials if is_of_a_dial else sets).get(name) or subjects.get(name, name)
        stations = [sets.get(each, each) for each in finding["stations"][:NAMED]]
        link = links.get(_link_named(finding) or name)
        concerns.append(Concern(finding, plant, subject, stations, link))
    _find_units([each for each in concerns if each.finding["cause"] in _ABOUT_A_UNIT])
    return concerns


def _stations(
    names: set[str], as_of: datetime | None
) -> tuple[dict[str, Station], dict[str, Station]]:
    """Sets and boxes, and dials. A run with assigned orders also names those that are to come."""
    numbers = {int(match[1]) for match in map(_STATION_NUMBER.match, names) if match}
    live = Station.objects.filter(status__in=LIVE).select_related(*NAMED_BY)
    codes = {name.rpartition(" ")[2] for name in names}
    near = live.filter(Q(office__code__in=codes) | Q(kind=Kind.BOX))
    sets, dials = {}, {}
    for station in so_named_at(as_of, among(near, "number", numbers)):
        if station.kind == Kind.DIAL:
            dials[str(station)] = station
        else:
            sets[str(station)] = station
    return sets, dials


def _offices(names: set[str]) -> dict[str, Office]:
    return {office.code: office for office in among(Office.objects.all(), "code", names)}


def _link_named(finding: FindingJson) -> str:
    match = _CUT_LINK.fullmatch(finding["path"][-1]) if finding["path"] else None
    match = match or _ONE_WAY_LINK.match(finding["cure"])
    return match[1] if match else ""


def _links(names: set[str]) -> dict[str, Link]:
    ends = {name.partition(":")[0] for name in names if ":" in name}
    touching = Link.objects.filter(Q(source__code__in=ends) | Q(target__code__in=ends))
    return {str(link): link for link in touching.select_related("source", "target")}


def _cables(findings: Sequence[FindingJson]) -> dict[str, Cable]:
    """A finding names a cable as `OFFICE/CABLE`."""
    codes = {f["subject"].partition("/")[0] for f in findings if f["cause"] == "cable_cut"}
    cables = Cable.objects.filter(office__code__in=codes).select_related("office")
    return {f"{cable.office}/{cable.name}": cable for cable in cables}


def _find_units(concerns: Sequence[Concern]) -> None:
    """The message of each of these names its unit in full."""
    offices = {office for concern in concerns for office in concern.offices}
    units = among(Unit.objects.select_related("office"), "office", offices)
    for concern in concerns:
        message = f" {concern.finding['message']}"
        concern.units = [unit for unit in units if f" {unit} " in message]
