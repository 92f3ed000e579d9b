"""Who may do what. The table here is written apart from the product's, to hold it to account."""

import re
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.auth.models import User
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.db.models import F
from django.http import HttpResponse
from django.urls import clear_url_caches, path, resolve

from carw import access, urls
from orders.desk.models import LogEntry
from tests.helpers import csv_bytes, run_jobs, spread
from tests.web.pages import address, routes

ROLES = {
    "C": "commercial", "A": "assignment", "O": "central-office", "T": "toll-control",
    "R": "read-only", "X": "administrator", "-": "",
}  # fmt: skip
ALL = "CAOTR"
KEEPERS = {
    "AT": "networks exchanges links circuit_orders",
    "A": "offices cables terminals headquarters",
    "AO": "plant_orders units lines pairs concentrators trunk_groups stations boxes",
    "OT": "faults",
    "CA": "orders",
}
# (who may look, who may change), besides the administrator
TABLE = {
    (ALL + "-", ALL + "-"): """login login-link healthz logout password manual manual-chapter
        manual-picture sign-on sign-on-done""",
    ("", ""): "users users-add users-detail tokens tokens-revoke backup verify restore",
    ("X", "X"): "users-unlock notices notices-test",
    (
        ALL,
        ALL,
    ): """home search names limits limit history export template print cards e4052 trace
        capacity backbone-try backbone-best round round-list creeping-loops
        audits audit-sheet
        queues p102s removals steps map backbone console console-play calls calls-play traffic
        dryruns-detail dryruns-compare jobs jobs-detail jobs-file jobs-cancel print-runs desk
        call-list troubles-detail troubles-suggestions authorizations-detail summary calling-list
        uses-detail missed-uses
        docs schema consoles maps exhibit exhibits orders-print orders-cards p102s-print
        cards-preview orders-wiring test-frame geojson ground backdrop-shapes metrics
        maps-not-drawn orders-print-copy outages outages-export
        projects projects-detail projects-steps
        history-follow changesets changesets-detail""",
    ("CAOT", "CAOT"): "load load-again dryruns-add changesets-undo",
    (ALL, "CAOT"): "dryruns",
    ("CAO", "CAO"): "orders-loop",
    ("CA", "CA"): "orders-cancel orders-cure cancel",
    ("A", "A"): """orders-assign orders-withdraw assign plan plan-apply plan-columns plan-offices
        removals-send start projects-add projects-take-out projects-propose projects-cancel
        projects-cutover projects-throw projects-close offices-meter-correct""",
    (ALL, "A"): "rebalance",
    ("O", "O"): """orders-step orders-complete complete plant_orders-step plant_orders-complete
        projects-complete""",
    ("AO", "AO"): "plant_orders-cancel stations-meter-correct audit-correct",
    (ALL, "OT"): "troubles authorizations routine-tests log uses stations-meter offices-meter",
    (
        "OT",
        "OT",
    ): """troubles-add troubles-confirm troubles-dispatch troubles-clear troubles-close
        authorizations-add authorizations-begin authorizations-restore routine-tests-add
        round-call troubles-add-part uses-add uses-report
        circuit_orders-step circuit_orders-complete""",
    ("AT", "AT"): "circuit_orders-cancel backdrop",
    ("T", "T"): "authorizations-decide",
    ("AOT", "AOT"): "projects-authorize audit-fill",
    (ALL, "AOT"): "audit",
}
EXPECTED = {name: who for who, names in TABLE.items() for name in names.split()}
for who, kinds in KEEPERS.items():
    for kind in kinds.split():
        EXPECTED |= dict.fromkeys((kind, f"{kind}-detail"), (ALL, who))
        EXPECTED |= {
            f"{kind}-{verb}": (who, who) for verb in ("add", "edit", "edit-many", "remove")
        }
del EXPECTED["orders-remove"]


def requests(ids):
    for name, pattern, view in routes():
        methods = ["get", "post"]
        if hasattr(view, "cls"):
            methods = [m for m in ("get", "post", "patch", "delete") if hasattr(view.cls, m)]
        for method in methods:
            yield name, method, address(pattern, ids)


def test_the_table_has_every_route_and_no_other():
    assert {name for name, _, _ in routes()} == EXPECTED.keys() == access.ROUTES.keys()


@pytest.mark.parametrize("role", spread(ROLES, 4))
def test_every_route_with_every_role(log_in, ids, role):
    client, log, wrong = log_in(ROLES[role]), list(LogEntry.objects.values()), []
    for name, method, url in requests(ids):
        if name == "logout":
            continue
        allowed = role in EXPECTED[name][method != "get"] + "X"
        if name == "jobs-cancel" and method == "post":
            allowed = role == "X"  # the job is another's
        with transaction.atomic():
            as_json = url.startswith("/api/") and name not in ("load", "plan", "verify", "restore")
            options = {"content_type": "application/json"} if as_json else {}
            status = getattr(client, method)(url, **options).status_code
            assert list(LogEntry.objects.values()[: len(log)]) == log, (method, url)
            transaction.set_rollback(True)
        if (status != 403) != allowed or status == 401:
            wrong.append((method, url, status))
    assert wrong == []


def test_without_a_login_only_the_login_page_and_healthz_answer(client, ids):
    answered = set()
    for _, method, url in requests(ids):
        response = getattr(client, method)(url)
        if response.status_code != 401 and not response.get("Location", "").startswith("/login/"):
            answered.add(url)
    assert answered == {"/login/", "/healthz"}


def test_a_route_that_the_table_omits_is_closed(admin, monkeypatch):
    forgotten = path("new/", lambda request: HttpResponse(), name="new")
    monkeypatch.setattr(urls, "urlpatterns", [*urls.urlpatterns, forgotten])
    clear_url_caches()
    try:
        assert admin.get("/new/").status_code == 403
    finally:
        clear_url_caches()


@pytest.mark.parametrize("role", spread("CAOTR", 4))
def test_a_page_offers_only_what_its_user_may_do(log_in, ids, role):
    client, offered = log_in(ROLES[role]), set()
    for _, method, url in requests(ids):
        response = client.get(url) if method == "get" and not url.startswith("/api/") else None
        if response and response.status_code == 200 and "html" in response["Content-Type"]:
            page = response.content.decode()
            offered |= {("GET", link) for link in re.findall(r'<a [^>]*href="(/[^"?#]*)', page)}
            offered |= {("GET", to) for to in re.findall(r'formaction="(/[^"]*)', page)}
            offered |= {("POST", to) for to in re.findall(r'"post" action="(/[^"?]*)', page)}
    assert len(offered) > 100
    for method, link in offered:
        assert role in EXPECTED[resolve(link).url_name][method == "POST"], (method, link)


def test_a_file_is_held_to_the_same_table(log_in, sample):
    client = log_in("commercial")
    file = SimpleUploadedFile("networks.csv", csv_bytes([{"network": "Mine"}]))
    job = client.post("/api/v1/load/", {"files": [file]}).json()["id"]
    run_jobs()
    result = client.get(f"/api/v1/jobs/{job}/").json()["result"]
    assert not result["written"] and "networks" in result["errors"][0]["message"]


def test_no_method_reaches_a_log_entry(admin, ids):
    before = list(LogEntry.objects.values())
    for url in ("/log/", f"/api/v1/networks/{ids['networks']}/log/"):
        for method in ("put", "patch", "delete"):
            for target in (url, f"{url}{before[0]['id']}/"):
                getattr(admin, method)(target, {"text": "x"}, content_type="application/json")
    assert list(LogEntry.objects.values()) == before


def test_failed_logins_are_throttled_for_a_time(client, db):
    User.objects.create_user("clerk", password="right-horse-staple")

    def attempt(password):
        return client.post("/login/", {"username": "clerk", "password": password}).status_code

    assert [attempt("wrong") for _ in range(5)] == [200] * 4 + [429]
    assert attempt("right-horse-staple") == 429
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=16))
    assert attempt("right-horse-staple") == 302


def test_pages_carry_a_content_security_policy(client, db):
    assert client.get("/login/")["Content-Security-Policy"].startswith("default-src 'self';")
