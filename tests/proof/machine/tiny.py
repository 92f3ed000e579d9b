"""A plant small enough for every short sequence of moves to be tried on it.

    AAA.MA ===== BBB.PA ----> CCC.UL      ===== two-way, ----> one-way
       : . . . . standby . . . . ^

The primary dial is at AAA.MA and the alternate at BBB.PA. Hospital and Depot share a terminal at
BBB.PA, where the siren is too. School, at CCC.UL, lacks the strap for Test, so it fails already.
"""

from tests.proof.machine.moves import choices
from tests.proof.machine.steps import step

A, B, C = choices.OFFICES[:3]
HOSPITAL, DEPOT, SIREN = (f"BL-000{number} {B}" for number in (1, 2, 3))
SCHOOL = f"BL-0004 {C}"
ON_THE_MAP = {"latitude": 40, "longitude": 10}
NOTHING = dict.fromkeys("1234", "nothing")
EVERY_LAMP = {signal: signal for signal in "1234"}


def _office(code):
    return {
        "office": code, "exchange": "Town", "network": "Town", "ac_volts": 80, "earth_volts": 0,
        "switchroom_phone": "MA 5-0101", "ringing_ma": 100, **ON_THE_MAP,
    }  # fmt: skip


def _station(name, item, **cells):
    usual = {"station": name, "item": item, "office": name.split()[1]}
    return usual | choices.CUSTOMER | ON_THE_MAP | cells


def _set(name, line, options="N Q", **loop):
    return _station(name, choices.INDICATOR, unit="1", line=line, options=options, **loop)


def _dial(name, item):
    return _station(name, item, mounting="desk", key_holder="Chief", loop_ohms=300)


def _link(near, far, link_type, standby="no"):
    return {"from": near, "to": far, "type": link_type, "ohms": 900, "miles": 6, "standby": standby}


_SIREN = {
    "siren_on": 6,
    "siren_off": 4,
    "siren_type": "Rotary",
    "siren_plate": "5",
    "siren_amps": 3,
}
TABLES = {
    "networks": [{"network": "Town", "edition": "cdw"}],
    "exchanges": [{"exchange": "Town", "trouble_phone": "MA 5-0100"}],
    "offices": [_office(A), _office(B), _office(C)],
    "units": [
        {
            "office": B,
            "unit": "1",
            "type": "200",
            "lines": 50,
            "siren_lines": 5,
            "siren_on": 6,
            "siren_off": 4,
        },
        {"office": C, "unit": "1", "type": "200", "lines": 50},
    ],
    "links": [_link(A, B, "two-way"), _link(B, C, "one-way"), _link(A, C, "one-way", "yes")],
    "terminals": [
        {
            "office": B,
            "terminal": "T1",
            "cable": "7",
            "first_pair": 1,
            "last_pair": 4,
            "makeup": "2000 ft 24 ga",
        }
    ],
    "stations": [
        _dial(f"BL-0010 {A}", choices.DIAL),
        _dial(f"BL-0011 {B}", choices.ALTERNATE_DIAL),
        _set(HOSPITAL, 1, terminal="T1", pairs="1"),
        _set(DEPOT, 2, terminal="T1", pairs="2", loop_ohms=1200),  # a second set would overload it
        _station(SIREN, choices.RELAY, unit="1", line=1, loop_ohms=300, **_SIREN),
        _set(SCHOOL, 1, options="Q", loop_ohms=300),
    ],
}


def _order(name, **cells):
    usual = {"order": name} | choices.CUSTOMER | ON_THE_MAP
    return step("add", table="orders", cells=usual | cells)


def _fault(kind, subject, value=""):
    return step("add", table="faults", cells={"fault": kind, "subject": subject, "value": value})


def _authorized(work, subject):
    return [
        step("request_work", work=work, subject=subject),
        step("decide_work", where={"work": work}, granted=True),
    ]


# Orders and work stand ready, so that three moves go far.
OPENING = (
    step("load", tables=TABLES),
    _order("OUT", action="disconnect", station=HOSPITAL, item=choices.INDICATOR, office=B),
    _order("WIRED", item=choices.INDICATOR, office=B, loop_ohms=300),
    step("assign", orders=None),
    _order("NEXT", item=choices.INDICATOR, office=B, terminal="T1"),
    step(
        "add",
        table="circuit_orders",
        cells={"order": "CO-1", "action": "remove", "from": B, "to": C},
    ),
    *_authorized("link", f"{B}:{C}"),
)

# They are tried in this order. Those that a deliberate bug needs come early, to catch it soon.
MOVES = {
    # Authorized work
    "begin work on the link": step("begin_work", where={"work": "link"}),
    "restore the link": step("end_work", where={"work": "link"}),
    # Bad news
    "record volts too low for the siren": step(
        "edit", table="offices", where={"office": B}, cells={"ac_volts": 70, "dc_volts": 60}
    ),
    "open Hospital's pair": _fault("open", HOSPITAL),
    "open a spare pair": _fault("open", f"{B}/7 pair 3"),
    "cut the link to School": _fault("cut", f"{B}:{C}"),
    "cut off the primary dial": _fault("cut", f"{A}:{B}"),
    "find fair volts": _fault("ac-volts", B, "78"),
    "mark Hospital's line": step(
        "mark",
        table="lines",
        cells={"office": B, "unit": "1", "kind": "BL", "line": 1, "defective": "yes"},
    ),
    "run a jumper to Depot's line": step("post", order="WIRED", work="jumper", wired={"line": 2}),
    # The field
    "fail Hospital's test": step("routine_test", station=HOSPITAL, seen=NOTHING),
    "pass Hospital's test": step("routine_test", station=HOSPITAL, seen=EVERY_LAMP),
    "confirm a dead tube": step("confirm", stations=[HOSPITAL], fault=f"tube:{HOSPITAL}=3"),
    "clear Hospital's trouble": step("clear", station=HOSPITAL),
    # Orders
    "assign": step("assign", orders=None),
    "complete": step("complete", orders=None),
    "withdraw the wired order": step("withdraw", orders=["WIRED"]),
    "restore its wiring": step("post", order="WIRED", work="restore", wired={}),
    "test the link's removal": step("post_circuit", order="CO-1", work="test"),
    "complete the link's removal": step("post_circuit", order="CO-1", work="complete"),
    # The records
    "make the standby live": step(
        "edit", table="links", where={"from": A, "to": C}, cells={"standby": "no"}
    ),
    "take School's last strap off": step(
        "edit", table="stations", where={"station": SCHOOL}, cells={"options": "none"}
    ),
}
