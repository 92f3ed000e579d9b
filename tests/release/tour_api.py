"""Calls every route that flight.py does not, so that the keys of its answer are noted.

A list shows its keys only if it has an item, so each call is chosen to fill its lists.
"""

from tests.release.flight import PASSWORD
from tests.release.flight_orders import SET, assigned
from tests.release.shapes import shape

OFFICE = {"office": "SPR.MA"}
# A record of each kind. Each needs only those before it.
SPARES = {
    "networks": {"network": "Spare"},
    "exchanges": {"exchange": "Spare", "trouble_phone": "SP 5-0100"},
    "offices": OFFICE | {
        "exchange": "Spare", "network": "Harbor", "ac_volts": 75, "earth_volts": 5,
        "switchroom_phone": "SP 5-0101",
    },
    "units": OFFICE | {"unit": "1", "type": 200, "lines": 50},
    "links": {"from": "HBR.MA", "to": "SPR.MA", "type": "one-way"},
    "cables": OFFICE | {"cable": "1"},
    "terminals": OFFICE | {
        "terminal": "T-9", "cable": "1", "first_pair": 1, "last_pair": 5, "makeup": "900 ft 24 ga",
    },
    "pairs": OFFICE | {"cable": "1", "pair": 9},
    "headquarters": {"headquarters": "Spare", "service": "fire"},
    "concentrators": OFFICE | {
        "concentrator": "Spare", "switch": "full", "line_groups": 2, "fire_trunks": 2,
        "test_number": 9993,
    },
    "trunk_groups": {
        "concentrator": "Spare", "first_group": 1, "last_group": 1, "fire_trunks": 2,
        "test_number": 9994,
    },
    "stations": SET | OFFICE | {
        "station": 900, "unit": "1", "line": 1, "options": "N Q", "own": {"Asset number": "A-1041"},
    },
    "boxes": {"box": 7001, "concentrator": "Spare", "line": 0},
    "faults": {"fault": "dead", "subject": "SPR.MA"},
}  # fmt: skip
# Lines come and go with their units, and an order is cancelled, never removed.
ALWAYS_REFUSED = (
    "POST lines/",
    "DELETE lines/{id}/",
    "DELETE orders/{id}/",
    "DELETE circuit_orders/{id}/",
    "DELETE plant_orders/{id}/",
)
LISTS = ("history", "p102s", "steps", "removals", "routine-tests", "tokens", "dryruns", "jobs")


def tour(api):
    _records(api)
    _orders(api)
    _network(api)
    _uses(api)
    _concentrator(api)
    _dry_runs(api)
    _circuit_orders(api)
    _plant_orders(api)
    _proposals(api)
    _projects(api)
    _files(api)
    _system(api)


def _records(api):
    added = {kind: api.post(f"{kind}/", **cells)["id"] for kind, cells in SPARES.items()}
    for kind in (*SPARES, "lines", "orders"):
        pk = added.get(kind) or api.id_of(kind)
        record = api.get(f"{kind}/{{id}}/", pk)
        api.patch(f"{kind}/{{id}}/", pk, version=record["version"])
        api.every(kind)
    for kind, pk in reversed(added.items()):
        api.delete(f"{kind}/{{id}}/", pk)
    added = api.call("POST", "exchanges/", json=[SPARES["exchanges"]])["changeset"]
    undone = api.post("changesets/{id}/undo/", added)["changeset"]
    api.post("changesets/{id}/undo/", undone)
    api.get("changesets/{id}/", undone)
    api.get("changesets/")
    for collection in LISTS:
        api.every(collection)
    for collection in ("troubles", "authorizations"):
        api.get(f"{collection}/{{id}}/", api.id_of(collection))
    refused = api.send("POST", "networks/", json=[{"network": "Spare", "edition": "1066"}])
    api.seen |= shape(f"error {refused.status_code}", refused.json())


def _uses(api):
    network = api.id_of("networks")
    name = api.get("networks/{id}/", network)["network"]
    use = api.post("uses/", network=name, use="daily")["id"]
    api.post("uses/{id}/reports/", use, other_offices_good=True)
    api.get("uses/{id}/", use)
    api.every("uses")
    api.get("networks/{id}/missed-uses/", network)


def _orders(api):
    api.post("complete/", orders=[assigned(api, "TOUR-1", **SET)], initials="AB")
    waiting = [api.post("orders/", **SET)["id"], api.id_of("orders", order="NEW-HELD")]
    api.result_of(api.post("assign/", orders=waiting))
    api.get("orders/{id}/", waiting[1])
    api.get("queues/")
    api.get("search/", q="North Mill")
    api.get("loop/", office="HBR.MA", loop_ohms=500)
    api.get("limit/", edition=1959, wires=2, volts=75, earth=5, insulation=15, extension="none")
    api.post("removals/{id}/send/", api.id_of("removals"))


def _network(api):
    network = api.id_of("networks", network="Harbor")
    for question in ("backbone", "map", "call-list", "log", "summary", "outages", "outages/export"):
        api.get(f"networks/{{id}}/{question}/", network)
    for question in ("capacity", "round", "calling-list"):
        api.get(f"networks/{{id}}/{question}/", network)
    api.get("networks/{id}/backbone/best/", network)
    api.get("networks/{id}/backbone/try/", network, **{"from": "HBR.MA", "to": "HBR.NO"})
    steps = [{"at": 0, "action": "dial", "target": "HBR.MA", "value": 2}]
    api.post("networks/{id}/console/", network, steps=steps, watched="HBR.MA")
    office = api.id_of("offices", office="HBR.NO")
    line = {"unit": "1", "kind": "BL", "line": 5, "state": "working"}
    api.post("offices/{id}/audit/", office, lines=[line], initials="AB")
    api.post("offices/{id}/audit/correct/", office)
    for question in ("e4052", "calling-list", "rebalance", "audit", "audit/sheet"):
        api.get(f"offices/{{id}}/{question}/", office)
    api.get("stations/{id}/trace/", api.id_of("stations", customer="École Saint-Rémi"))
    set_ = api.id_of("stations", customer="École Saint-Rémi")
    api.post("stations/{id}/meter/", set_, readings={"loop_ohms": "100"}, initials="AB")
    api.post("offices/{id}/meter/", office, readings={"dc_volts": "48"}, initials="AB")
    api.get("stations/{id}/meter/", set_)
    api.get("offices/{id}/meter/", office)
    api.get("networks/{id}/creeping-loops/", network)
    api.post("offices/{id}/rebalance/", _lopsided_office(api))


def _lopsided_office(api):
    office = api.post("offices/", **SPARES["offices"])
    api.post("units/", **SPARES["units"])
    for line in (1, 3, 5):
        api.post("stations/", **SPARES["stations"] | {"station": 900 + line, "line": line})
    return office["id"]


def _concentrator(api):
    pk = api.id_of("concentrators", concentrator="Downtown")
    api.post("concentrators/{id}/calls/", pk, offhook="1024@0 2468p@0.2")
    api.post("concentrators/{id}/console/", pk, moves=[{"at": 0, "action": "lift", "box": "1024"}])
    api.post("concentrators/{id}/traffic/", pk, surge_boxes=3)
    api.post("concentrators/{id}/test-frame/", pk, hours="2")


def _dry_runs(api):
    runs = []
    for question in ({"faults": ["reversed:BL-0001"]}, {"faults": ["open:BL-0012"]}):
        (run,) = api.result_of(api.post("dryruns/", network="Harbor", **question))["runs"]
        runs.append(run["id"])
    api.get("dryruns/{id}/compare/", runs[1], earlier=runs[0])
    for run in api.every("dryruns"):
        api.get("dryruns/{id}/", run["id"])


def _circuit_orders(api):
    cells = {"action": "add", "from": "HBR.NO", "to": "SPR.MA", "type": "two-way"}
    order = api.post("circuit_orders/", **cells)
    api.patch("circuit_orders/{id}/", order["id"], ohms=900)
    api.post("circuit_orders/{id}/steps/", order["id"], step=order["next_step"], initials="AB")
    api.get("circuit_orders/{id}/", order["id"])
    api.every("circuit_orders")
    api.post("circuit_orders/{id}/cancel/", order["id"])
    api.post("circuit_orders/{id}/steps/", order["id"], step="restore", initials="AB")
    standby = api.post("circuit_orders/", **cells, standby="yes")
    api.post("circuit_orders/{id}/complete/", standby["id"], initials="AB")


def _plant_orders(api):
    cells = {"part": "unit", "office": "SPR.MA", "unit": "9", "type": "200", "lines": 50}
    order = api.post("plant_orders/", **cells)
    api.patch("plant_orders/{id}/", order["id"], lines=100)
    api.post("plant_orders/{id}/steps/", order["id"], step=order["next_step"], initials="AB")
    api.get("plant_orders/{id}/", order["id"])
    api.every("plant_orders")
    api.post("plant_orders/{id}/cancel/", order["id"])
    again = api.post("plant_orders/", **cells)
    api.post("plant_orders/{id}/complete/", again["id"], initials="AB")


def _proposals(api):
    """Previews, so that the plant stays as the rest of the tour expects it."""
    units = {"office": "HBR.NO", "from_unit": "1", "to_unit": "9"}
    api.post("projects/propose/cutover/", project="North unit 9", type="8", **units)
    api.post("projects/propose/close/", project="Close Spare", office="SPR.MA")
    sheet = {"throw.csv": b"office,cable,pair,new pair\nHBR.MA,7,1,11\n"}
    api.upload("projects/propose/throw/", "file", sheet, project="Pier 1")


def _projects(api):
    """Too small a supply makes an outage. An order over its limit is stuck."""
    supply = api.post("plant_orders/", part="supply", office="HBR.MA", ringing_ma=1)["order"]
    near, far = (
        api.post("orders/", **SET | {"office": "HBR.MA", "loop_ohms": ohms})["order"]
        for ohms in (500, 9000)
    )
    project = api.post("projects/add/", project="Spare", orders=[supply])["id"]
    api.get("projects/{id}/steps/", project)
    api.post("projects/{id}/authorize/", project)
    api.post("projects/add/", project="Spare", orders=[near, far])
    api.get("projects/{id}/steps/", project)
    api.post("projects/{id}/take-out/", project, orders=[supply])
    api.post("projects/{id}/complete/", project, initials="AB")
    api.post("projects/add/", project="Spare", orders=[supply])
    api.get("projects/{id}/", project)
    api.every("projects")
    api.post("projects/{id}/cancel/", project)


def _files(api):
    for route, address, query in (
        ("export/{kind}/", "export/offices/", {}),
        ("print/{form}/", "print/p102/", {}),
        ("cards/", "cards/", {"of": "BL-0011"}),
    ):
        api.note(f"GET {route}", api.send("GET", address, params=query))
    changed = {"exchanges.csv": b"exchange,trouble_phone,colour\nHarbor,MA 5-0199,red\n"}
    api.result_of(api.upload("load/", "files", changed, preview=True))
    api.get("jobs/{id}/file/", api.id_of("jobs", kind="print", state="done"))
    api.post("jobs/{id}/cancel/", api.id_of("jobs", kind="print", state="queued"))


def _system(api):
    user = api.id_of("users", username="frame")
    api.get("users/{id}/", user)
    api.patch("users/{id}/", user, password=PASSWORD)
    api.get("history/follow/", after=api.get("history/")["results"][2]["id"])
    api.post("notices/test/")
    api.get("notices/")
    api.upload("verify/", "file", {"plant.carw": api.get("backup/")})
    api.upload("restore/", "file", {"plant.carw": api.get("backup/")}, replace=True)
