"""Puts a made-up plant into full flight, through the API."""

from tests.release.flight_desk import keep_the_desk_busy
from tests.release.flight_orders import SET, enter_orders
from tests.release.releases import HERE

PLACES = {"places.csv": (HERE / "places.csv").read_bytes()}
PLAN_DEFAULTS = [
    "access=Caretaker",
    "call_number=555-0100",
    "trouble_phone=555-0101",
    "switchroom_phone=555-0102",
    "key_holder=Duty officer",
    "mounting=desk",
]
PASSWORD = "made-up-for-tests"


def fly(api):
    tables = {path.name: path.read_bytes() for path in sorted((HERE / "plant").glob("*.csv"))}
    api.result_of(api.upload("load/", "files", tables))
    _give_two_links_one_name(api)
    _dry_runs(api)
    plan = api.upload("plan/", "file", PLACES, network="Valley", default=PLAN_DEFAULTS, apply=True)
    api.result_of(plan)
    enter_orders(api)
    api.post("orders/", order="OWN-FIELDS", **SET, own={"Asset number": "A-1040"})
    _begin_a_circuit_order(api)
    keep_the_desk_busy(api)
    api.post("faults/", fault="trunk", subject="Downtown", value="fire 1")
    api.post("faults/", fault="leak", subject="1025", remarks="Wet since the storm")
    api.post("faults/", fault="loop", subject="BL-0015", value="2500")
    _dry_runs(api)
    api.result_of(api.post("print-runs/", office="HBR.SO"))
    _add_users(api)


def _give_two_links_one_name(api):
    """Release 0.1.0 lets an edit do this. A release that refuses is recorded without it."""
    ends = {"from": "HBR.NO", "to": "HBR.EA"}
    back = api.post("links/", **ends, type="one-way", ohms=700, miles=5, standby=True)
    answer = api.send("PATCH", "links/{id}/", back["id"], json={"type": "two-way"})
    assert answer.status_code in (200, 400, 409), answer.text


def _begin_a_circuit_order(api):
    link = {"from": "HBR.SO", "to": "HBR.EA", "type": "two-way", "ohms": 700, "miles": 5}
    order = api.post("circuit_orders/", order="CO-JUMPER", action="add", **link)
    api.post("circuit_orders/{id}/steps/", order["id"], step="jumper", initials="AB")


def _dry_runs(api):
    api.result_of(api.post("dryruns/", network="Harbor", resilience=True))
    api.result_of(api.post("dryruns/", network="Harbor", faults=["reversed:BL-0001"]))
    api.result_of(api.post("dryruns/", network="Downtown"))


def _add_users(api):
    api.post("users/", username="frame", password=PASSWORD, roles=["central-office", "assignment"])
    api.post("users/", username="retired", password=PASSWORD, roles=["read-only"], active=False)
    token = api.post("tokens/", username="frame", name="Lost laptop")
    api.post("tokens/{id}/revoke/", token["id"])


def start_a_job_of_each_kind(api):
    order = api.post("orders/", order="QUEUED", **SET)
    exchanges = {"exchanges.csv": b"exchange,trouble_phone\nIsland,IS 5-0100\n"}
    api.post("assign/", orders=[order["id"]])
    api.upload("load/", "files", exchanges)
    api.upload("plan/", "file", PLACES, network="Upland")
    api.post("dryruns/", network="Harbor", drill="daily")
    api.post("print-runs/", office="HBR.SO")
