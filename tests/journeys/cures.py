"""Each kind of finding: how it comes about, and who does what to cure it.

A case begins with network Town: office TWN.MA with a unit of 100 lines, and a dial. Each turn
begins at the finding, in a new dry run. A text is a button to press, and a dict is what to fill in.
"""

from collections.abc import Callable
from typing import NamedTuple

from tests.journeys.set_ups import (
    BOX,
    LINK,
    SET,
    bell_on_a_small_unit,
    box_of_another_district,
    cabled,
    cabled_dial,
    confirmed,
    defective_pair,
    doubled_box,
    fault,
    full_unit,
    given_up_jumper,
    half_disconnected,
    in_force,
    jumper_left_behind,
    line_has,
    link_on_a_pair,
    long_chain,
    neighbour,
    odd_lines,
    office_has,
    one_box,
    one_set,
    reported,
    second_dial,
    siren,
    standby,
    then,
    three_offices,
    two_offices,
    unit_has,
    unlinked,
)

CLERK, ASSIGNER = "commercial", "assignment"
SWITCHMAN, TOLL = "central-office", "toll-control"


class Case(NamedTuple):
    finding: str  # its code and, where that is another, its cause: `signal_missed/open`
    origin: str  # tells the cases of one finding apart
    set_up: Callable
    turns: list  # each is a role, and then its steps
    asked: dict = {}  # of the dry run

    @property
    def code(self):
        return self.finding.partition("/")[0]

    @property
    def cause(self):
        return self.finding.rpartition("/")[2]


# What is done

REPAIR = [(SWITCHMAN, "Post its repair", "Remove")]
CLEAR = [(SWITCHMAN, "Clear trouble …", {"cause": "cable pair"}, "Clear")]
RESTORE_WORK = [(TOLL, "Restore it to normal", "Restored to normal")]
UNMARK = [(SWITCHMAN, "Take the mark off", {"defective": False}, "Save")]
NO_TROUBLE_FOUND = [(TOLL, "Test or clear trouble …", {"cause": "no trouble found"}, "Clear")]
COMPLETE = (
    SWITCHMAN, "Post the work on SO-1", "Complete as assigned", {"initials": "JK"}, "Complete",
)  # fmt: skip
NEW_DIAL = {
    "customer": "Police", "call_number": "MA 5-0150", "access": "Desk sergeant",
    "loop_ohms": 300, "mounting": "desk", "key_holder": "Duty officer",
}  # fmt: skip
DIAL_PROPERLY = [(TOLL, "Make another run", "Run the simulation")]
CITY = {"name": "City"}
SLOW_SIGNALS = {"dial": "6@0 6@2 8@30 8@32 2@90"}
EACH_FAILURE = {"resilience": True}


def edit(role, button, **cells):
    return [(role, button, cells, "Save")]


def change_order(**cells):
    return [(ASSIGNER, "Enter a change order", cells, "Enter and assign"), COMPLETE]


def alternate_at(office):
    order = NEW_DIAL | {"office": office}
    return [(ASSIGNER, "Order an alternate dial", order, "Enter and assign"), COMPLETE]


def repaired(finding, set_up, *fault_found, **asked):
    return Case(finding, "fault", then(set_up, fault(*fault_found)), REPAIR, asked)


SETS = [
    Case("signal_missed/open", "trouble", then(one_set(), confirmed("open:1")), CLEAR),
    Case("signal_missed/open", "transfer", then(cabled, fault("open", SET)), change_order()),
    repaired("signal_missed/short", cabled, "short", SET),
    repaired("signal_missed/ground", one_set(), "ground", SET),
    repaired("signal_missed/dead_tube", one_set(), "tube", SET, "3"),
    repaired("signal_missed/open_ringer", one_set(), "ringer", SET),
    repaired("signal_missed/no_ground", one_set(), "no-ground", SET),
    repaired("signal_missed/cable_cut", cabled, "cable-cut", "TWN.MA/7"),
    repaired("signal_missed/strap", one_set(), "strap", SET, "Q"),
    Case("signal_missed/strap", "order", one_set(options="Q"), change_order()),
    Case(
        "restricted_signal_received/strap", "record", one_set(item="CARW BL REC (Restrict 1)"),
        edit(SWITCHMAN, "Correct its straps", options="Q"),
    ),
    Case(
        "wrong_lamp/reversed", "record", one_set(reversed="yes"),
        edit(SWITCHMAN, "Turn its pair over", reversed=False),
    ),
    Case(
        "wrong_line", "record", then(one_set(loop_ohms=100, jumper=3), neighbour),
        edit(SWITCHMAN, "Put its jumper right", jumper=""),
    ),
    repaired("signal_missed/wrong_line", one_set(), "jumper", SET, "3"),
    Case(
        "signal_missed/jumper_off", "record", one_set(jumper="off"),
        edit(SWITCHMAN, "Put its jumper right", jumper=""),
    ),
    Case("signal_missed/jumper_off", "order", then(one_set(), half_disconnected), [COMPLETE]),
    repaired("over_limit/loop", one_set(), "loop", SET, "2500"),
    Case(
        "over_limit/loop", "record", one_set(loop_ohms=2500),
        edit(ASSIGNER, "Correct its loop", loop_ohms=900),
    ),
    # The limit here is 1300 Ω, and 400 Ω with a second set on the line.
    Case(
        "over_limit/loop", "stray of an order", then(one_set(loop_ohms=1200), given_up_jumper),
        [(SWITCHMAN, "Post that it is restored", {"initials": "JK"}, "Post")],
    ),
    Case(
        "over_limit/loop", "stray", then(one_set(loop_ohms=1200), line_has(stray_jumpers=1)),
        edit(SWITCHMAN, "Take the stray jumper off", stray_jumpers=0),
    ),
    Case(
        "over_limit/loop", "fault left behind", then(one_set(loop_ohms=1200), jumper_left_behind),
        REPAIR,
    ),
    Case("defective_plant", "line", then(one_set(), line_has(defective="yes")), UNMARK),
    Case("defective_plant", "pair", then(cabled, defective_pair), UNMARK),
    Case(
        "failed_in_field", "report", then(one_set(), reported("1", seen={"2": "lamp"})),
        NO_TROUBLE_FOUND,
    ),
    Case(
        "failed_in_field", "good test", then(one_set(), reported("1", seen={"2": "cadence"})),
        [(SWITCHMAN, "Post a routine test", "Post the result")],
    ),
    Case("signals_alike", "order", bell_on_a_small_unit, change_order(item="CARW BL REC")),
]  # fmt: skip

OFFICES = [
    repaired("over_limit/ringing_volts", one_set(), "ac-volts", "TWN.MA", "50"),
    repaired("signal_missed/no_positive_battery", one_set(), "no-battery", "TWN.MA"),
    Case(
        "signal_missed/low_dc_volts", "record", then(one_set(), office_has(dc_volts=40)),
        edit(ASSIGNER, "Edit TWN.MA", dc_volts=48),
    ),
    Case(
        "ringing_overload", "record", then(odd_lines, office_has(ringing_ma=1)),
        edit(ASSIGNER, "Edit TWN.MA", ringing_ma=500),
    ),
    repaired("unreachable/dead_office", two_offices(), "dead", "TWN.EA"),
    Case("signal_missed/rco", "work", then(one_set(), in_force("rco", "TWN.MA/1")), RESTORE_WORK),
    repaired("signal_missed/cadence", one_set(), "cadence", "TWN.MA/1"),
    Case(
        "siren_timing", "record", then(siren, unit_has(siren_on=4)),
        edit(SWITCHMAN, "Edit TWN.MA unit 1", siren_on=6),
    ),
    Case(
        "link_over_limit/relay_option", "record",
        then(two_offices(type="one-way", ohms=1400), unit_has("TWN.EA", relay_option="T")),
        edit(SWITCHMAN, "Edit TWN.EA unit 1", relay_option="S"),
    ),
    Case("over_capacity", "record", full_unit, edit(SWITCHMAN, "Edit TWN.MA unit 2", lines=8)),
    Case(
        "unbalanced", "orders", odd_lines,
        [(ASSIGNER, "Even the loads", "Enter these change orders"),
         (ASSIGNER, "Assign SO-1", "Assign")],
    ),
]  # fmt: skip

BACKBONE = [
    repaired("unreachable/cut_link", two_offices(), "cut", LINK),
    Case("unreachable/cut_link", "pair", then(link_on_a_pair, defective_pair), UNMARK),
    Case(
        "unreachable/cut_link", "cable", then(link_on_a_pair, fault("cable-cut", "TWN.MA/7")),
        REPAIR,
    ),
    Case("unreachable/cut_link", "work", then(two_offices(), in_force("link", LINK)), RESTORE_WORK),
    Case(
        "unreachable/cut_link", "standby", then(two_offices(), standby(), fault("cut", LINK)),
        [(TOLL, f"Ask to patch {LINK}#2", "Request", "Grant", "Begin the work")],
    ),
    repaired("signal_missed/lost_pulse", two_offices(), "lost-pulse", LINK),
    repaired("signal_missed/added_pulse", two_offices(), "added-pulse", LINK),
    Case(
        "link_over_limit", "record", two_offices(ohms=9000), edit(TOLL, f"Edit {LINK}", ohms=900)
    ),
    Case(
        "standby_over_limit", "record", then(two_offices(), standby(ohms=9000)),
        edit(TOLL, f"Edit {LINK}#2", ohms=900),
    ),
    Case(
        "ring", "record", then(two_offices(), standby(standby="no")),
        edit(TOLL, f"Edit {LINK}#2", standby=True),
    ),
    Case(
        "unreachable/no_link", "none", unlinked,
        [(TOLL, "Add link", {"from": "TWN.MA", "type": "two-way"}, "Add")],
    ),
    Case(
        "unreachable/no_link", "backward",
        two_offices(**{"from": "TWN.EA", "to": "TWN.MA", "type": "one-way"}),
        edit(TOLL, "Edit TWN.EA:TWN.MA", type="two-way"),
    ),
    Case(
        "too_many_links", "record", long_chain,
        [(TOLL, "Add link", {"from": "TWN.MA", "type": "one-way"}, "Add")],
    ),
]  # fmt: skip

DIALS = [
    repaired("unreachable/open", one_set(), "open", "BL-4999 dial"),
    Case("defective_plant", "dial", then(cabled_dial, defective_pair), UNMARK),
    Case(
        "failed_in_field", "dial",
        then(lambda plant: plant.station(4999, line=1), reported("4999 dial", remarks="Sticks")),
        NO_TROUBLE_FOUND,
    ),
    Case(
        "unreachable/no_control_point", "order",
        then(one_set(), lambda plant: plant.remove(plant.dial)),
        [
            (CLERK, "Order a control dial", NEW_DIAL, "Enter"),
            (ASSIGNER, "Assign SO-1", "Assign"),
            COMPLETE,
        ],
    ),
    Case("one_control_point", "order", two_offices(), alternate_at("TWN.EA")),
    *(
        Case(
            f"single_point_of_failure/{element}", "order", three_offices, alternate_at("TWN.FA"),
            EACH_FAILURE,
        )
        for element in ("dial", "link", "office")
    ),
    Case(
        "second_primary_dial", "record", then(two_offices(), second_dial("CARW BL CONT D")),
        edit(ASSIGNER, "Correct its item", item="CARW BL CONT D ALT"),
    ),
    Case(
        "no_indicator", "order", one_set(),
        [
            (
                ASSIGNER, "Order an indicator beside it", {"access": "Janitor", "loop_ohms": 300},
                "Enter and assign",
            ),
            COMPLETE,
        ],
    ),
]  # fmt: skip

DIALLING = [
    Case(
        "signal_missed/timeout", "record", then(two_offices(), unit_has("TWN.EA", timeout=48)),
        edit(SWITCHMAN, "Edit TWN.EA unit 1", timeout=16), SLOW_SIGNALS,
    ),
    Case(
        "long_timeout", "record", then(one_set(), unit_has(timeout=48)),
        edit(SWITCHMAN, "Edit TWN.MA unit 1", timeout=16), SLOW_SIGNALS,
    ),
    Case("incomplete_cycle", "digits", one_set(), DIAL_PROPERLY, {"dial": "8@0 8@2"}),
    Case("cut_short", "digits", one_set(), DIAL_PROPERLY, {"dial": "0@0 0@2 2@10"}),
    Case(
        "mutilated_digits", "digits", then(two_offices(), second_dial("CARW BL CONT D ALT")),
        DIAL_PROPERLY, {"dial": "6@0 8@0.1/TWN.EA 6@2 2@60"},
    ),
]  # fmt: skip

BOXES = [
    repaired("line_fault/leak", one_box(), "leak", BOX, **CITY),
    repaired("crosspoint_fault/crosspoint", one_box(), "crosspoint", BOX, "0", **CITY),
    repaired("sender_fault", one_box(), "sender", "City", "dead", **CITY),
    repaired("trunk_fault", one_box(), "trunk", "City", "fire 1", **CITY),
    repaired("call_failed/made_busy", one_box(), "made-busy", "City", **CITY),
    Case(
        "line_fault", "jumper", one_box(jumper="off"),
        edit(SWITCHMAN, "Put its jumper right", jumper=""), CITY,
    ),
    Case(
        "over_limit/loop", "box", one_box(loop_ohms=2500, long_line="no"),
        edit(SWITCHMAN, "Correct its loop", long_line="yes"), CITY,
    ),
    Case("defective_plant", "box", then(one_box(), line_has("box", defective="yes")), UNMARK, CITY),
    Case(
        "wrong_number/cross_connection", "record", one_box(cross_connected=30),
        edit(SWITCHMAN, "Correct its cross-connection", cross_connected=""), CITY,
    ),
    Case("wrong_headquarters/line_group", "order", box_of_another_district, change_order(), CITY),
    Case(
        "no_test_line", "record", one_box({"test_number": ""}),
        edit(SWITCHMAN, "Edit City", test_number=9990), CITY,
    ),
    Case(
        "doubled_number", "order", doubled_box,
        [(ASSIGNER, "Enter a disconnect order", "Enter and assign"), COMPLETE], CITY,
    ),
]  # fmt: skip

CASES = [*SETS, *OFFICES, *BACKBONE, *DIALS, *DIALLING, *BOXES]
