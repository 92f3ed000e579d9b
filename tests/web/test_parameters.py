"""No route passes over a part of a request: a slip is refused, and nothing is written."""

import json
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from carw.tables.rows import Hints
from orders.models import Order
from records.jobs.models import Job
from records.models import Network
from records.store.models import Change
from tests.helpers import load
from tests.release import releases
from tests.web.pages import address, routes

METHODS = ("get", "post", "put", "patch", "delete")
UPLOADS = (
    "/api/v1/load/",
    "/api/v1/plan/",
    "/api/v1/restore/",
    "/api/v1/verify/",
    "/api/v1/projects/propose/throw/",
)


def every_route(ids):
    for name, path, view in routes():
        if path.startswith("/api/v1/") and name != "docs":  # which is a page
            for method in METHODS:
                if hasattr(view.cls, method):
                    yield method.upper(), address(path, ids)


def refused(response):
    """The fields that it names, and its messages."""
    assert response.status_code == 400, (response.request, response.content[:300])
    errors = response.json()["errors"]
    return [error["field"] for error in errors], " ".join(error["message"] for error in errors)


def send(client, method, url, body):
    if url in UPLOADS:
        return client.post(url, body)
    return client.generic(method, url, json.dumps(body), "application/json")


def test_every_route_refuses_what_it_does_not_know(admin, ids):
    before, swept = (Change.objects.count(), Job.objects.count()), list(every_route(ids))
    assert len(swept) > 140
    for method, url in swept:
        assert refused(admin.generic(method, f"{url}?preveiw=true"))[0] == ["preveiw"], url
        assert "preveiw" in str(refused(send(admin, method, url, {"preveiw": True}))), url
        if url != "/api/v1/load/":  # which has always taken it in either place
            assert "preview" in refused(send(admin, method, url, {"preview": True}))[0], url
        refused(admin.generic(method, f"{url}?preview=ture"))
    assert (Change.objects.count(), Job.objects.count()) == before


@pytest.mark.parametrize("version", releases.VERSIONS)
def test_every_released_parameter_is_known(admin, version):
    recorded = (releases.HERE / version / "surface" / "requests.txt").read_text()
    asked = {}
    for method, path, name in re.findall(r"(?m)^([A-Z]+) (\S+) query (\w+)", recorded):
        asked.setdefault((method, re.sub(r"\{\w+\}", "1", path)), []).append(f"{name}=1")
    assert len(asked) > 30
    for (method, path), names in asked.items():
        query = "&".join([*names, "format=1", "_=1700000000", "slip=1"])
        assert refused(admin.generic(method, f"/api/v1/{path}?{query}"))[0] == ["slip"]


def test_what_was_honoured_without_being_declared(admin, plant):
    network = plant.start().order().office.network_id
    assert admin.get(f"/api/v1/networks/{network}/log/?page_size=5").status_code == 200
    assert send(admin, "POST", "/api/v1/print-runs/?preview=false", {}).status_code == 202
    assert admin.get("/api/v1/orders/?format=json&_=1&status=").json()["count"] == 1


@pytest.mark.parametrize(
    ("request_line", "body", "told"),
    [
        ("GET stations/?ofice=TWN.MA", None, "Did you mean office?"),
        ("GET stations/?customer=Oak", None, "q, office, network"),
        ("GET stations/?status=workng&status=working", None, "Did you mean working?"),
        ("GET stations/?page=1&page=2", None, "Give it once"),
        ("GET export/orders/?template", None, "true or false"),
        ("POST complete/?strcit=", {"initials": "AB"}, "Did you mean strict?"),
        ("POST complete/", {"initials": "AB", "order": [99]}, "Did you mean orders?"),
        ("POST complete/?preview=ture", {"initials": "AB"}, "preview"),
        ("POST complete/?orders=99", {"initials": "AB"}, "in the body"),
        ("POST complete/", {"initials": "AB", "preview": True}, "in the address"),
        ("POST complete/?preview=true&preview=false", {"initials": "AB"}, "Give it once"),
        ("POST print-runs/?preview=true", {}, "no preview"),
        ("POST orders/{pk}/withdraw/", ["preview"], "no body"),
        ("PATCH orders/{pk}/", {"customer": "Mill", "verison": 99}, "verison"),
        (
            "POST orders/{pk}/steps/",
            {"step": "jumper", "initials": "AB", "wired": {"lnie": 2}},
            "lnie",
        ),
    ],
)
def test_a_slip_is_named(admin, plant, request_line, body, told):
    order = plant.start().order()
    plant.assign(order)
    before = Change.objects.count()
    method, path = request_line.format(pk=order.pk).split()
    sent = "" if body is None else json.dumps(body)
    assert told in str(refused(admin.generic(method, f"/api/v1/{path}", sent, "application/json")))
    assert Change.objects.count() == before


@pytest.mark.parametrize(
    ("content_type", "body", "status"),
    [
        ("application/json", "{}", 200),
        ("application/x-www-form-urlencoded", "{}", 200),
        ("text/plain", "\n", 200),
        ("application/x-www-form-urlencoded", "preview=true", 400),
    ],
)
def test_a_route_without_a_body_takes_an_empty_one(admin, plant, content_type, body, status):
    order = plant.start().order()
    url = f"/api/v1/orders/{order.pk}/assign/"
    assert admin.generic("POST", url, body, content_type).status_code == status
    assert Order.objects.get().status == ("assigned" if status == 200 else "entered")


@pytest.mark.parametrize("preview", ["", "ture", ["true", "false"]])
def test_a_load_with_a_doubtful_preview_is_not_started(admin, preview):
    file = SimpleUploadedFile("networks.csv", b"network\nTown\n")
    assert refused(admin.post("/api/v1/load/", {"files": file, "preview": preview}))[0] == [
        "preview"
    ]
    assert not Job.objects.exists()


def test_only_a_plan_takes_its_file_in_parts(admin):
    def parts():
        return [SimpleUploadedFile(name, b"x") for name in ("a.shp", "a.dbf")]

    assert "Give it once" in refused(admin.post("/api/v1/restore/", {"file": parts()}))[1]
    assert "Give it once" not in admin.post("/api/v1/plan/", {"file": parts(), "network": "N"}).text


def test_a_user_can_be_sent_back_as_read(admin):
    user = admin.get("/api/v1/users/").json()["results"][0]
    url = f"/api/v1/users/{user['id']}/"
    assert send(admin, "PATCH", f"{url}?strict=false", user).json() == user
    assert refused(send(admin, "PATCH", url, user | {"username": "other"}))[0] == ["username"]


@pytest.mark.parametrize(
    ("columns", "said"),
    [({"Site": "remaks"}, "Did you mean remarks?"), ({"Sight": "remarks"}, "no header “Sight”")],
)
def test_a_slip_in_a_matched_column_loads_nothing(db, columns, said):
    rows = [{"network": "Town", "edition": "1959", "Site": "North"}]
    loaded = load({"networks.csv": rows}, hints=Hints(columns=columns))
    assert said in loaded.problems[0].message and not Network.objects.exists()


@pytest.mark.parametrize(
    "command",
    ["queue --who Frame --who Commercial", "cards --office A.MA --office B.MA -o cards.pdf"],
)
def test_a_command_passes_over_no_value_of_a_filter(db, command):
    with pytest.raises(CommandError, match="give this once"):
        call_command(*command.split())
