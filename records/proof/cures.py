"""For each cause that a finding can give: what to look for on record, and what else cures it."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from carw.practice import items
from carw.practice.equipment import Kind
from carw.simulation.faults import CABLE_CUT
from records.models import Office, Station
from records.proof.causes import (
    MARK,
    POSTED_JUMPER,
    POSTED_STRAPS,
    REPORT,
    STRAY,
    Remedy,
    edit_station,
)
from records.proof.concerns import Concern

# Gives no button where the record that it needs has gone since the run.
Offer = Callable[[Concern], list[Remedy]]

_STANDBY = re.compile(r"[Pp]atch standby link (\S+)[.,](?: |$)")


class Cure(NamedTuple):
    on_record: Sequence[str] = ()  # what its causes act as; each brings its own button
    otherwise: Sequence[Offer] = ()  # where there is none, and so the plant is recorded as wrong
    besides: Sequence[Offer] = ()  # in either case


def _working(concern: Concern) -> Station | None:
    station = concern.subject
    return station if isinstance(station, Station) and station.status == "working" else None


def _station_edit(label: str) -> Offer:
    def offer(concern: Concern) -> list[Remedy]:
        station = _working(concern)
        return [edit_station(station, label)] if station else []

    return offer


def _station_order(action: str, label: str) -> Offer:
    def offer(concern: Concern) -> list[Remedy]:
        station = _working(concern)
        if not station:
            return []
        return [Remedy("orders-add", label, query={"action": action, "of": station.pk})]

    return offer


_change_order = _station_order("change", "Enter a change order")


def _routine_test(concern: Concern) -> list[Remedy]:
    station = _working(concern)
    if not station or station.kind != Kind.BL:
        return []
    return [Remedy("routine-tests-add", "Post a routine test", query={"of": station.pk})]


def _edit_subject(concern: Concern) -> list[Remedy]:
    subject = concern.subject
    if isinstance(subject, str):
        return []
    return [Remedy(f"{subject.section}-edit", f"Edit {subject}", [subject.pk])]


def _edit_link(concern: Concern) -> list[Remedy]:
    link = concern.link
    return [Remedy("links-edit", f"Edit {link}", [link.pk])] if link else []


def _edit_units(concern: Concern) -> list[Remedy]:
    return [Remedy("units-edit", f"Edit {unit}", [unit.pk]) for unit in concern.units]


def _edit_trunking(concern: Concern) -> list[Remedy]:
    """Trunks and test numbers belong to the concentrator, or else to one of its trunk groups."""
    plant = concern.plant
    if not plant:
        return []
    groups = {"concentrator": plant.name}
    return [
        Remedy("concentrators-edit", f"Edit {plant}", [plant.pk]),
        Remedy("trunk_groups", "Edit a trunk group", query=groups, work="trunk_groups-edit"),
    ]


def _even_the_loads(concern: Concern) -> list[Remedy]:
    office = concern.subject
    return (
        [Remedy("rebalance", "Even the loads", [office.pk])] if isinstance(office, Office) else []
    )


def _add_link(concern: Concern) -> list[Remedy]:
    if not isinstance(concern.subject, Office):
        return []
    return [Remedy("links-add", "Add link", query={"to": concern.subject})]


def _add_standby(concern: Concern) -> list[Remedy]:
    if _STANDBY.search(concern.finding["cure"]):
        return []  # it has one
    end = concern.link.target if concern.link else ""
    return [Remedy("links-add", "Add a standby link", query={"to": end, "standby": "yes"})]


def _patch_standby(concern: Concern) -> list[Remedy]:
    match = _STANDBY.search(concern.finding["cure"])
    if not match:
        return []
    query = {"work": "patch", "subject": match[1], "reason": concern.finding["message"]}
    return [Remedy("authorizations-add", f"Ask to patch {match[1]}", query=query)]


def _order_dial(concern: Concern) -> list[Remedy]:
    return [Remedy("orders-add", "Order a control dial", query={"item": items.DIAL})]


def _order_alternate(concern: Concern) -> list[Remedy]:
    return [Remedy("orders-add", "Order an alternate dial", query={"item": items.ALTERNATE_DIAL})]


def _order_indicator(concern: Concern) -> list[Remedy]:
    dial = concern.subject
    if not isinstance(dial, Station):
        return []
    beside = {name: getattr(dial, name) for name in ("office", "customer", "call_number")}
    query = beside | {"item": items.INDICATOR, "station": dial.number}
    return [Remedy("orders-add", "Order an indicator beside it", query=query)]


def dial_again(concern: Concern) -> list[Remedy]:
    if not concern.plant:
        return []
    return [Remedy("dryruns-add", "Make another run", query={"network": concern.plant.name})]


_STRAPS = Cure(["strap", POSTED_STRAPS], [_station_edit("Correct its straps"), _change_order])
_JUMPER = Cure(["jumper", POSTED_JUMPER], [_station_edit("Put its jumper right")])
_DIALLING = Cure(besides=[dial_again])
_TIMEOUT = Cure(besides=[_edit_units, dial_again])
_RESILIENCE = Cure(besides=[_add_standby, _order_alternate])

# By a finding's cause, which is its code where it gives no other.
CURES = {
    # A station, a dial or a call box. A change order takes it off a bad pair or line.
    "open": Cure(["open", CABLE_CUT], besides=[_change_order]),
    "short": Cure(["short"], besides=[_change_order]),
    "ground": Cure(["ground"], besides=[_change_order]),
    "leak": Cure(["leak"], besides=[_change_order]),
    "loop": Cure(["loop", STRAY], [_station_edit("Correct its loop")], besides=[_change_order]),
    "reversed": Cure(["reversed", POSTED_JUMPER], [_station_edit("Turn its pair over")]),
    "strap": _STRAPS,
    "wrong_line": _JUMPER,
    "jumper_off": _JUMPER,
    "dead_tube": Cure(["tube"]),
    "open_ringer": Cure(["ringer"]),
    "no_ground": Cure(["no-ground"]),
    "defective_plant": Cure([MARK], [_station_edit("Correct its pairs")], [_change_order]),
    "failed_in_field": Cure([REPORT], besides=[_routine_test]),
    "signals_alike": Cure(besides=[_change_order]),
    "cable_cut": Cure([CABLE_CUT]),
    # An office and its units.
    "ringing_volts": Cure(["ac-volts"], [_edit_subject]),
    "low_dc_volts": Cure(["dc-volts"], [_edit_subject]),
    "no_positive_battery": Cure(["no-battery"], [_edit_subject]),
    "ringing_overload": Cure(["supply"], [_edit_subject], [_even_the_loads]),
    "dead_office": Cure(["dead"], besides=[_patch_standby]),
    "rco": Cure(["rco", "out-of-service"]),
    "cadence": Cure(["cadence"]),
    "siren_timing": Cure(["timing"], [_edit_units, _change_order]),
    "relay_option": Cure(besides=[_edit_units]),
    "over_capacity": Cure(besides=[_edit_units]),
    "unbalanced": Cure(besides=[_even_the_loads]),
    # The backbone.
    "cut_link": Cure(["cut"], besides=[_patch_standby]),
    "lost_pulse": Cure(["lost-pulse"]),
    "added_pulse": Cure(["added-pulse"]),
    "link_over_limit": Cure(besides=[_edit_link, _patch_standby]),
    "standby_over_limit": Cure(besides=[_edit_link]),
    "ring": Cure(["patch"], besides=[_edit_link]),
    "no_link": Cure(besides=[_edit_link, _add_link, _patch_standby]),
    "too_many_links": Cure(besides=[_add_link]),
    # Control points, and the three sorts of single point of failure.
    "no_control_point": Cure(besides=[_order_dial]),
    "one_control_point": Cure(besides=[_order_alternate]),
    "second_primary_dial": Cure(besides=[_change_order, _station_edit("Correct its item")]),
    "no_indicator": Cure(besides=[_order_indicator]),
    "dial": Cure(besides=[_order_alternate]),
    "link": _RESILIENCE,
    "office": _RESILIENCE,
    # What was dialled.
    "timeout": _TIMEOUT,
    "long_timeout": _TIMEOUT,
    "mutilated_digits": _DIALLING,
    "incomplete_cycle": _DIALLING,
    "cut_short": _DIALLING,
    # Concentrators and their boxes.
    "line_fault": _JUMPER,
    "line": Cure(["open", "short", "ground", "leak", "crosspoint"], besides=[_change_order]),
    "crosspoint": Cure(["crosspoint"], besides=[_change_order]),
    "cross_connection": Cure(
        ["cross-connection", POSTED_STRAPS], [_station_edit("Correct its cross-connection")]
    ),
    "line_group": Cure(besides=[_change_order, _station_edit("Correct its line")]),
    "doubled_number": Cure(besides=[_station_order("disconnect", "Enter a disconnect order")]),
    "sender": Cure(["sender"]),
    "sender_fault": Cure(["sender"]),
    "made_busy": Cure(["made-busy"]),
    "trunk_fault": Cure(["trunk"]),
    "no_trunk": Cure(["trunk"], [_edit_trunking]),
    "no_test_line": Cure(besides=[_edit_trunking]),
}
