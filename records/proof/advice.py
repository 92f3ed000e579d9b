"""What a page offers with a finding: its causes on record, and buttons for its cure.

A finding may be old, but the advice is always read from the records as they are now.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from carw.simulation.checks.findings import FindingJson
from records.models import Cable, Network, Office, Station
from records.proof.causes import ORDER, REQUEST, Cause, Remedy, without_repeats
from records.proof.concerns import NAMED, Concern, concerns_of
from records.proof.cures import CURES, Cure, Offer, dial_again
from records.proof.models import Fault
from records.proof.on_record import OnRecord
from records.store.models import Named

_WANTS_A_DIAL = ("no_control_point", "one_control_point", "dial", "link", "office")
_WANTS_A_LINK = ("no_link", "too_many_links")
# By cause: the facts of a supply, or of a unit, by which a plant order would bear on it.
_OF_THE_SUPPLY = {
    "loop": ("ac_volts", "earth_volts"),
    "ringing_volts": ("ac_volts", "earth_volts"),
    "ringing_overload": ("ringing_ma",),
    "low_dc_volts": ("dc_volts",),
    "no_positive_battery": ("positive_battery",),
}
_OF_A_UNIT = {
    "siren_timing": ("siren_on",),
    "relay_option": ("relay_option",),
    "over_capacity": ("type", "lines", "siren_lines"),
    "timeout": ("timeout",),
    "long_timeout": ("timeout",),
}


class Advised(NamedTuple):
    finding: FindingJson
    subject: Any  # its record; or its name, where that has gone
    stations: list[Station | str]
    parts: list[Any]  # the link and the units that it is about, besides its subject
    causes: Sequence[Cause] = ()  # and what is in hand: troubles, authorizations and orders
    remedies: Sequence[Remedy] = ()  # besides those of the causes
    is_stale: bool = False  # what caused it is no longer on record

    @property
    def unnamed(self) -> int:
        return max(len(self.finding["stations"]) - NAMED, 0)


def advise(
    plant: Named | None,
    findings: Sequence[FindingJson],
    *,
    is_supposed: bool = False,
    as_of: datetime | None = None,
) -> list[Advised]:
    """`plant` is their network or concentrator. Supposed faults call for no work.

    `as_of` is when the findings were made, if they are stored ones.
    """
    concerns = concerns_of(plant, findings, as_of)
    if is_supposed:
        return [_linked(concern) for concern in concerns]
    on_record = OnRecord(
        {office for concern in concerns for office in concern.offices},
        [station for concern in concerns for station in concern.every_station],
    )
    return [_advised(concern, on_record) for concern in concerns]


def _linked(concern: Concern) -> Advised:
    subject = concern.subject
    stations = [each for each in concern.stations if each != subject]
    parts = [each for each in (concern.link, *concern.units) if each and each != subject]
    return Advised(concern.finding, subject, stations, parts)


def _advised(concern: Concern, on_record: OnRecord) -> Advised:
    finding = concern.finding
    cure = CURES.get(finding["cause"], Cure())  # an earlier release may have stored the run
    nearby = _nearby(concern, on_record)
    causes = [cause for cause in nearby if _explains(cause, cure, finding)]
    in_hand = _in_hand(concern, on_record, nearby)

    needs_a_cause = bool(cure.on_record) and not cure.otherwise and finding["severity"] == "error"
    is_stale = needs_a_cause and not causes
    offers: Sequence[Offer]
    if is_stale:
        offers = [dial_again]
    elif causes:
        offers = cure.besides
    else:
        offers = [*cure.otherwise, *cure.besides]
    remedies = [remedy for offer in offers for remedy in offer(concern)]
    if any(cause.acts_as == ORDER for cause in in_hand):
        # A station takes one order at a time, and a dial that is on order need not be again.
        remedies = [remedy for remedy in remedies if remedy.route != "orders-add"]
    every = without_repeats(causes + in_hand + _equipment_on_order(concern, on_record))
    return _linked(concern)._replace(causes=every, remedies=remedies, is_stale=is_stale)


def _nearby(concern: Concern, on_record: OnRecord) -> list[Cause]:
    """All that stands on the parts that a finding is about, whether or not it is the cause."""
    subject, plant, cause = concern.subject, concern.plant, concern.finding["cause"]
    found = []
    if isinstance(subject, Station):
        found += on_record.at_station(subject)
    if isinstance(subject, Cable):
        found += on_record.at_cable(subject)
    if concern.link:
        found += on_record.at_link(concern.link)
    if concern.units:
        found += on_record.at_office(concern.units[0].office_id, [u.pk for u in concern.units])
    elif isinstance(subject, Office) and not concern.link:
        found += on_record.at_office(subject.pk)
    if plant and not isinstance(plant, Network):
        found += on_record.at_concentrator(plant.pk)
    if cause == "ring":
        found += on_record.patches()
    if cause in _WANTS_A_LINK and isinstance(subject, Office):
        found += on_record.links_on_order(subject)
    if cause == "unbalanced" and isinstance(subject, Office):
        found += on_record.line_changes_on_order(subject)
    if cause in _WANTS_A_DIAL and plant:
        found += on_record.dials_on_order(plant.pk)
    if cause == "no_indicator" and isinstance(subject, Station):
        found += on_record.indicators_on_order(subject)
    return found


def _equipment_on_order(concern: Concern, on_record: OnRecord) -> list[Cause]:
    """The open plant orders that state something on which the finding turns."""
    subject, cause, found = concern.subject, concern.finding["cause"], []
    if cause in _OF_THE_SUPPLY:
        for office in sorted(concern.offices):
            found += on_record.supply_on_order(office, _OF_THE_SUPPLY[cause])
    if cause in _OF_A_UNIT:
        found += on_record.units_on_order([unit.pk for unit in concern.units], _OF_A_UNIT[cause])
    is_of_a_loop = cause in ("loop", "defective_plant") and isinstance(subject, Station)
    if is_of_a_loop and (circuit := on_record.circuit_of(subject)):
        found += on_record.cable_work_on_order(circuit)
    return found


def _explains(cause: Cause, cure: Cure, finding: FindingJson) -> bool:
    if cause.acts_as == "trunk":
        return "trunk" in cure.on_record and _is_that_trunk(cause.record, finding)
    # A fault that cannot be simulated makes its plant defective, and the message quotes it.
    is_quoted = isinstance(cause.record, Fault) and f"({cause.record})" in finding["message"]
    return is_quoted or cause.acts_as in cure.on_record


def _is_that_trunk(fault: Fault, finding: FindingJson) -> bool:
    """A finding says `North Fire trunk 1`. A fault says the same, or `fire 1`."""
    if finding["cause"] != "trunk_fault":
        return True
    return fault.value.split()[-1] == finding["subject"].split()[-1]


def _in_hand(concern: Concern, on_record: OnRecord, nearby: Sequence[Cause]) -> list[Cause]:
    """What people have begun to do about it. Troubles and work say nothing of a mere warning."""
    found = [cause for cause in nearby if cause.acts_as == ORDER]
    if concern.finding["severity"] == "error":
        found += [cause for cause in nearby if cause.acts_as == REQUEST]
        for station in concern.every_station:
            # To clear a report that is not the cause would cure nothing, so it gets no button.
            found += [each._replace(remedies=()) for each in on_record.reports_of(station)]
    return found
