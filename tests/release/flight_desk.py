"""Troubles and authorizations in each state, routine tests and the log.

All of it is in offices that have no orders, so that no fault stands in an order's way.
"""

EVERY_LAMP = {"1": "1", "2": "2", "3": "3", "4": "4"}


def keep_the_desk_busy(api):
    api.post("routine-tests/", station="11", seen=EVERY_LAMP)
    api.post("routine-tests/", station="21", seen=EVERY_LAMP | {"2": "nothing"})
    _troubles(api)
    _authorizations(api)
    network = api.id_of("networks", network="Harbor")
    entry = api.post("networks/{id}/log/", network, text="Quiet night.")
    api.post("networks/{id}/log/", network, text="But for the storm.", corrects=entry["id"])


def _troubles(api):
    closed = _dispatched(api, "11", "open:BL-0011")
    api.post("troubles/{id}/clear/", closed, cause="cable pair", work_done="Spliced")
    api.post("troubles/{id}/close/", closed)
    cleared = _tested(api, "12", "")
    api.post("troubles/{id}/clear/", cleared, cause="no trouble found")
    _dispatched(api, "13", "short:BL-0013")
    _tested(api, "14", "reversed:BL-0014")
    api.post("troubles/", station="11", false_signal=True, remarks="Rang at noon")


def _tested(api, station, fault):
    trouble = api.post("troubles/", station=station, seen={"2": "nothing"}, reporter="Janitor")
    api.get("troubles/{id}/suggestions/", trouble["id"])
    api.post("troubles/{id}/confirm/", trouble["id"], fault=fault)
    return trouble["id"]


def _dispatched(api, station, fault):
    pk = _tested(api, station, fault)
    api.post("troubles/{id}/dispatch/", pk, to="Line crew")
    return pk


def _authorizations(api):
    restored = _decided(api, "bay", "HBR.SO")
    api.post("authorizations/{id}/begin/", restored)
    api.post("authorizations/{id}/restore/", restored)
    api.post("faults/", fault="cut", subject="HBR.MA:HBR.SO")  # which this work is to repair
    api.post("authorizations/{id}/begin/", _decided(api, "link", "HBR.MA:HBR.SO"))
    _decided(api, "rco", "HBR.NO/1")
    _decided(api, "bay", "HBR.MA", granted=False)
    api.post("authorizations/", work="unit", subject="HBR.SO/1", reason="New tubes")


def _decided(api, work, subject, granted=True):
    pk = api.post("authorizations/", work=work, subject=subject, reason="Repairs")["id"]
    api.post("authorizations/{id}/decide/", pk, granted=granted)
    return pk
