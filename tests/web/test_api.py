import io
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from orders.models import Order
from records.accounts import operations as users
from records.accounts.models import Token
from records.models import Exchange
from records.store.models import Change
from tests.helpers import BY, SAMPLE, csv_bytes, order_rows, pdf_pages, run_jobs

ORDER = order_rows(1)[0] | {"office": "TWN.MA"}


class Api:
    def __init__(self, token):
        self.client = Client(headers={"Authorization": f"Bearer {token}"})

    def __call__(self, request, body=None, status=200, **headers):
        method, path = request.split(" ", 1)
        upload = isinstance(body, dict) and body.keys() & {"file", "files"}
        options = {} if upload or method == "GET" else {"content_type": "application/json"}
        send = getattr(self.client, method.lower())
        response = send(f"/api/v1/{path}", body or {}, headers=headers, **options)
        assert response.status_code == status, response.content
        is_json = response.get("Content-Type") == "application/json"
        return response.json() if is_json else response.getvalue()

    def job(self, request, body=None):
        started = self(request, body, 202)
        run_jobs()
        ended = self(f"GET jobs/{started['id']}/")
        assert ended["state"] == "done", ended["problems"]
        return ended["result"] | {"job": ended["id"]}

    def refused(self, request, body, status=400, **headers):
        errors = self(request, body, status, **headers)["errors"]
        assert all(error.keys() == {"field", "message", "row"} for error in errors)
        return [error["field"] for error in errors]


@pytest.fixture
def api(db):
    User.objects.create_superuser("script")
    return Api(users.issue_token(username="script", name="Tests", days=1, by=BY)[1])


def test_the_main_job(api, plant):
    plant.start()
    order = api("POST orders/", ORDER | {"loop_ohms": "1,3k"}, 201)
    assigned = api(f"POST orders/{order['id']}/assign/")
    assert [assigned[key] for key in ("line", "options", "loop_ohms", "limit_ohms")] == [
        1,
        ["N", "Q"],
        1300,
        1300,
    ]
    api(f"POST orders/{order['id']}/steps/", {"step": "jumper", "initials": "AB"}, 201)
    assert api(f"POST orders/{order['id']}/complete/", {"initials": "AB"})["status"] == "completed"
    assert "GP-25" in " ".join(pdf_pages(api("GET cards/", {"of": assigned["station"]})))
    (run,) = api.job("POST dryruns/", {"network": "town"})["runs"]
    (station,) = api(f"GET dryruns/{run['id']}/")["stations"]
    assert (station["station"], station["received"]) == (assigned["station"], [1, 2, 3, 4])
    assert api("GET history/", {"user": "script"})["count"] > 5


def test_a_record_is_added_read_changed_and_removed(api):
    added = api("POST exchanges/", {"exchange": "Mill", "trouble_phone": "5-0100"}, 201)
    path = f"exchanges/{added['id']}/"
    assert api(f"PATCH {path}", api(f"GET {path}") | {"collect": "yes"})["collect"] is True
    assert api.refused(f"PATCH {path}", {"collect": False, "version": added["version"]}, 409)
    assert api.refused("POST exchanges/", {"exchange": "mill", "trouble_phone": "1"}, 409) == [
        "exchange"
    ]
    api(f"DELETE {path}", status=204)
    assert api.refused(f"GET {path}", None, 404) == [None]
    assert [(c.action, c.user) for c in Change.objects.filter(model="exchange")] == [
        (action, "script") for action in ("removed", "changed", "added")
    ]


def test_bulk_entry_is_all_or_nothing_and_names_row_and_field(api, plant):
    plant.start()
    rows = [row | {"office": "TWN.MA"} for row in order_rows(250)]
    bad = [rows[0], rows[1] | {"office": "TWN.MX"}, rows[2] | {"loop_ohms": "much"}]
    errors = api("POST orders/", bad, 400)["errors"]
    assert sorted((error["row"], error["field"]) for error in errors) == [
        (2, "office"),
        (3, "loop_ohms"),
    ]
    assert not Order.objects.exists()
    assert len(api("POST orders/", rows, 201)["results"]) == 250
    assert len(api.job("POST assign/")["orders"]) == 250
    held = api("GET orders/", {"status": "held", "page": 2})
    assert (held["count"], len(held["results"]), held["next"]) == (150, 50, None)
    assert api.refused("GET orders/", {"status": "lost"}) == ["status"]


def test_a_retried_post_takes_effect_once(api, plant):
    plant.start()
    unnumbered, key = ORDER | {"order": ""}, {"Idempotency-Key": "k1"}
    api.refused("POST orders/", unnumbered | {"office": "NO.WH"}, **key)  # a refusal is not kept
    assert api("POST orders/", unnumbered, 201, **key) == api(
        "POST orders/", unnumbered, 201, **key
    )
    assert Order.objects.count() == 1
    assert api.refused("POST orders/", ORDER, 409, **key) == ["Idempotency-Key"]


@pytest.mark.parametrize("end", ["expired", "revoked", "user inactive"])
def test_a_token_is_stored_hashed_and_comes_to_an_end(api, end):
    user = api(
        "POST users/",
        {"username": "kiosk", "password": "tall-green-door", "roles": ["read-only"]},
        201,
    )
    issued = api("POST tokens/", {"username": "kiosk", "name": "Lobby"}, 201)
    assert issued["token"][5:] not in str([*Token.objects.values(), *Change.objects.values()])
    kiosk = Api(issued["token"])
    kiosk("GET networks/")
    kiosk("POST networks/", {"network": "Mine"}, 403)
    if end == "expired":
        Token.objects.filter(pk=issued["id"]).update(expires=timezone.now() - timedelta(seconds=1))
    elif end == "revoked":
        api(f"POST tokens/{issued['id']}/revoke/")
    else:
        api(f"PATCH users/{user['id']}/", {"active": False})
    assert kiosk.refused("GET networks/", None, 401) == [None]


def test_files_go_in_and_out(api):
    def file():
        return SimpleUploadedFile("exchanges.csv", csv_bytes([{"exchange": "=Mill", "Ring": "1"}]))

    options = {"column": ["trouble_phone=Ring"]}
    assert not api.job("POST load/", {"files": [file()], "preview": True} | options)["written"]
    assert api.job("POST load/", {"files": [file()]} | options)["written"]
    assert b"'=Mill,1" in api("GET export/exchanges/")
    assert Exchange.objects.get().name == "=Mill"
    with (SAMPLE / "places.csv").open("rb") as places:
        planned = api.job("POST plan/", {"file": places, "network": "Skagit", "apply": True})
    assert Order.objects.count() == len(planned["sites"]) + 1 == 25


def test_the_desk(api, sample):
    network = api("GET networks/")["results"][0]["id"]
    trouble = (
        f"troubles/{api('POST troubles/', {'station': '1021', 'seen': {'1': '3'}}, 201)['id']}"
    )
    (suspect,) = api(f"GET {trouble}/suggestions/")["suspects"]
    api(f"POST {trouble}/confirm/", {"fault": suspect["fault"]})
    unwarned = api(f"GET networks/{network}/call-list/")["stations"]
    assert [each["station"] for each in unwarned] == ["BL-1021 SEA.MA"]
    api.refused(f"POST {trouble}/close/", None, 409)
    assert api(f"POST {trouble}/clear/", {"cause": "cable pair"})["still_stands"] == []
    work = api("POST authorizations/", {"work": "bay", "subject": "KEN.UL", "reason": "Paint"}, 201)
    api.refused(f"POST authorizations/{work['id']}/begin/", None, 409)
    assert api(f"GET networks/{network}/log/")["count"] == 4
    assert api(f"GET networks/{network}/summary/")["by_cause"] == {"cable pair": 1}


def test_clearing_a_trouble_answers_with_what_still_stands(api, plant):
    plant.start().station(1, line=1)
    plant.add("faults", fault="open", subject="BL-0001")
    trouble = api("POST troubles/", {"station": "BL-0001", "seen": {"1": "nothing"}}, 201)["id"]
    cleared = api(f"POST troubles/{trouble}/clear/", {"cause": "no trouble found"})
    (stands,) = cleared["still_stands"]
    assert "BL-0001 TWN.MA" in stands and "open" in stands


def test_a_print_run_and_calls(api, sample):
    printed = api.job("POST print-runs/", {"office": "KEN.UL", "paper": "a4"})
    assert len(pdf_pages(api(f"GET jobs/{printed['job']}/file/"))) == printed["pages"]
    concentrator = api("GET concentrators/")["results"][0]["id"]
    (call,) = api(f"POST concentrators/{concentrator}/calls/", {"offhook": "1024p@0"})["calls"]
    assert (call["box"], call["trunk"]) == ("1024", "police")


def test_the_schema_is_valid_openapi():
    out = io.StringIO()
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=out)
    assert "/api/v1/orders/{id}/assign/" in out.getvalue()
