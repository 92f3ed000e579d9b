"""Orders of every action at every stage. Each is named for what became of it."""

from itertools import count

SET = {
    "item": "CARW BL REC",
    "customer": "School",
    "office": "HBR.MA",
    "access": "Janitor",
    "call_number": "MA 5-0150",
    "loop_ohms": 500,
}
SIREN = SET | {
    "item": "CARW PU B ALARM SIG RLY",
    "customer": "Pier Siren",
    "siren_type": "Rotary",
    "siren_plate": "5 hp",
    "siren_amps": 3,
    "siren_on": 6,
    "siren_off": 4,
}
BOX = {"item": "520C BOX", "customer": "City", "office": "HBR.MA", "loop_ohms": 400}

STEPS = ("jumper", "options", "record-book", "test", "complete")
STAGES = ("entered", "held", "assigned", *STEPS, "failed", "cancelled", "withdrawn")
NO_STAGE_OF_A_DISCONNECT = ("held", "options", "test", "failed")
ACTIONS = {
    "new": SET,
    "change": {"office": "HBR.MA", "item": "CARW BL REC (Restrict 1)"},
    "move": {"office": "HBR.EA", "address": "9 Hill St", "loop_ohms": 600},
    "disconnect": {"office": "HBR.MA"},
}


def enter_orders(api):
    lines = count(2)
    stages = [(action, stage) for action in ACTIONS for stage in STAGES]
    # Working stations are taken in first, before any order can be given their lines.
    stations = {
        (action, stage): _take_in(api, next(lines))
        for action, stage in stages
        if action != "new" and _is_a_stage(action, stage)
    }
    wrongly_strapped, left_strapped = _take_in(api, next(lines)), _take_in(api, next(lines))
    for action, stage in stages:
        if _is_a_stage(action, stage):
            _bring_to(api, action, stage, stations.get((action, stage), ""))
    _post_straps_on_working_lines(api, wrongly_strapped, left_strapped)
    _order_other_items(api)
    _empty_an_office(api)


def _is_a_stage(action, stage):
    return action != "disconnect" or stage not in NO_STAGE_OF_A_DISCONNECT


def _take_in(api, line):
    number = 100 + line
    api.post("stations/", **SET, station=number, unit="1", line=line, options="N Q")
    return number


def assigned(api, name, **cells):
    pk = api.post("orders/", order=name, **cells)["id"]
    result = api.post("orders/{id}/assign/", pk)
    assert result["status"] == "assigned", result
    return pk


def post(api, order, step, **wired):
    return api.post("orders/{id}/steps/", order, step=step, initials="AB", wired=wired)


def _bring_to(api, action, stage, station):
    name = f"{action}-{stage}".upper()
    cells = ACTIONS[action] | {"action": action, "station": station, "due": "1959-11-02"}
    if stage == "entered":
        api.post("orders/", order=name, **cells)
        return
    if stage == "held":
        order = api.post("orders/", order=name, **cells | {"loop_ohms": 4000})
        assert api.post("orders/{id}/assign/", order["id"])["status"] == "held"
        return
    pk = assigned(api, name, **cells)
    if stage in STEPS:
        for step in STEPS[: STEPS.index(stage) + 1]:
            if _is_a_stage(action, step):
                post(api, pk, step)
    elif stage == "failed":
        post(api, pk, "jumper", reversed=True)
        post(api, pk, "options")
        post(api, pk, "record-book")
        assert post(api, pk, "test")["passed"] is False
    elif stage == "cancelled":
        api.post("orders/{id}/cancel/", pk, reason="Customer withdrew")
    elif stage == "withdrawn":
        api.post("orders/{id}/withdraw/", pk)


def _post_straps_on_working_lines(api, wrongly_strapped, left_strapped):
    change = ACTIONS["change"] | {"action": "change"}
    pk = assigned(api, "CHANGE-WRONG-STRAPS", **change, station=wrongly_strapped)
    post(api, pk, "options", options="none")
    pk = assigned(api, "CHANGE-STRAPPED-CANCELLED", **change, station=left_strapped)
    post(api, pk, "options")
    api.post("orders/{id}/cancel/", pk, reason="Customer withdrew")


def _order_other_items(api):
    pk = assigned(api, "SIREN-WRONG-TIMING", **SIREN | {"office": "HBR.EA"})
    post(api, pk, "jumper")
    post(api, pk, "options", siren_on=8, siren_off=4)

    pk = assigned(api, "NEW-WRONG-LINE", **SET)
    post(api, pk, "jumper", line=99)
    assigned(api, "NEW-ON-A-PAIR", **SET | {"loop_ohms": None, "terminal": "T-1"})

    pk = assigned(api, "BOX-WRONG-NUMBER", **BOX, station=3340, concentrator="Downtown")
    post(api, pk, "jumper")
    post(api, pk, "options", number=3341)
    direct = BOX | {"item": "520C BOX DIRECT", "headquarters": "Police Dispatch"}
    assigned(api, "BOX-DIRECT", **direct, station=5002)


def _empty_an_office(api):
    """Which raises a request to remove its equipment."""
    pk = assigned(api, "DISCONNECT-LAST", action="disconnect", station=31, office="HBR.WE")
    api.post("orders/{id}/complete/", pk, initials="AB")
