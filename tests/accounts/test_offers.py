"""Nobody is offered what they cannot do: each role follows all that the pages put before it."""

from collections import Counter
from html.parser import HTMLParser
from typing import NamedTuple
from urllib.parse import parse_qs, urljoin, urlsplit

import pytest
from django.db import transaction
from django.urls import resolve

from carw import access
from orders import jobs
from records.jobs.models import Job
from records.models import Station
from tests.helpers import BY, csv_bytes, run_jobs, spread, text_of

ROLES = ["central-office", "commercial", "assignment", "", "toll-control", "read-only"]
# Records of one kind differ in state, and so in their buttons. Of these, more pages are opened.
SAMPLES = Counter({"jobs-detail": 20, "orders-detail": 12, "load-again": 20, "stations-detail": 4})
ORDER = {"order": "SO-900", "item": "CARW BL REC"}
FILES = {
    "cables.csv": [{"office": "NOWHERE", "cable": "1"}],
    "networks.csv": [{"network": "Mine"}],
    "exchanges.csv": [{"exchange": "Mine", "trouble_phone": "MA 5-0100"}],
    "orders.csv": [ORDER | {"customer": "School", "office": "SEA.MA", "loop_ohms": 200}],
}


class Offer(NamedTuple):
    method: str
    url: str
    values: tuple = ()
    button: str = ""


class Offers(HTMLParser):
    """A page's links, each button of its forms, and the parts that its scripts fetch."""

    def __init__(self, url, page):
        super().__init__()
        self.url, self.found = url, []
        self.feed(page)

    def offer(self, method, address, *more):
        url = urljoin(self.url, address).partition("#")[0]
        if url.startswith("/"):
            self.found.append(Offer(method.lower(), url, *more))

    def handle_starttag(self, tag, attributes):
        given = {name: value or "" for name, value in attributes}
        if tag == "a":
            self.offer("get", given.get("href", ""))
        elif tag == "form":
            self.form, self.values, self.buttons = given, [], []
        elif tag == "input" and hasattr(self, "form") and "name" in given:
            if given.get("type") not in ("checkbox", "radio", "file") or "checked" in given:
                self.values.append((given["name"], given.get("value", "")))
        elif tag == "button" and hasattr(self, "form"):
            self.buttons.append(given)
        for method in ("get", "post"):
            if f"hx-{method}" in given:
                self.offer(method, given[f"hx-{method}"])

    def handle_endtag(self, tag):
        if tag != "form":
            return
        for button in self.buttons or [{}]:
            name = button.get("name", "")
            pressed = [(name, button.get("value", ""))] if name else []
            method = button.get("formmethod") or self.form.get("method", "get")
            action = button.get("formaction") or self.form.get("action", "")
            self.offer(method, action, (*self.values, *pressed), name)
        del self.form


def is_refused(client, offer, to_follow):
    """Take up an offer, and undo it. What the answer to a GET offers is put in `to_follow`."""
    with transaction.atomic():
        known = list(Job.objects.values_list("pk", flat=True))
        answer = getattr(client, offer.method)(offer.url, dict(offer.values), follow=True)
        # A load is refused for its roles only once it runs.
        loads = Job.objects.filter(kind="load").exclude(pk__in=known)
        if loads:
            run_jobs()
        barred = any("Your roles" in str(job.result["errors"]) for job in loads.all())
        transaction.set_rollback(True)
    if offer.method == "get" and "html" in answer.get("Content-Type", ""):
        url = answer.redirect_chain[-1][0] if answer.redirect_chain else offer.url
        to_follow += Offers(urljoin(offer.url, url), answer.content.decode()).found
    return barred or answer.status_code in (401, 403, 405)


def sweep(client, start):
    """The routes that were offered, and the offers that were refused."""
    to_follow, taken, counts, refused = [Offer("get", start)], set(), Counter(), []
    for offer in to_follow:
        address = urlsplit(offer.url)
        if (offer.method, offer.url, offer.button) in taken or address.path.startswith("/static/"):
            continue
        taken.add((offer.method, offer.url, offer.button))
        route, query = resolve(address.path).url_name, parse_qs(address.query)
        if route == "logout" or query.keys() & {"sort", "page", "export"}:
            continue
        sort = (route, offer.method, offer.button, *sorted(query))
        counts[sort] += 1
        if counts[sort] <= max(SAMPLES[route], 1) and is_refused(client, offer, to_follow):
            refused.append(offer[:2])
    return {sort[0] for sort in counts}, refused


@pytest.fixture
def previews(ids):
    """Someone else's, of kinds that different roles keep."""
    options = {"kind": "", "rewire": False, "graph": {}, "allowed": access.KEEPERS}
    hints = {"encoding": "", "decimal": "", "dates": "", "columns": {}}
    started = {
        name: jobs.start_load(
            files=[(name, csv_bytes(rows))], by=BY, preview=True, hints=hints, **options
        )
        for name, rows in FILES.items()
    }
    run_jobs()
    for name in FILES:
        started[name].refresh_from_db()
        assert bool(started[name].result["errors"]) == (name == "cables.csv")
    return started


@pytest.mark.parametrize("role", spread(ROLES, 3))
def test_no_role_is_refused_what_a_page_offers_it(log_in, previews, role):
    routes, refused = sweep(log_in(role), "/" if role else "/manual/")
    assert refused == []
    assert len(routes) > (60 if role else 2)


def test_a_preview_may_be_loaded_by_just_those_who_keep_its_kinds(log_in, previews):
    for role, expected in {
        "commercial": ["orders.csv"],
        "toll-control": ["networks.csv", "exchanges.csv"],
        "assignment": ["networks.csv", "exchanges.csv", "orders.csv"],
        "read-only": [],
    }.items():
        client = log_in(role)
        pages = {name: client.get(job.get_absolute_url()) for name, job in previews.items()}
        assert [name for name, page in pages.items() if "Load it" in text_of(page)] == expected


def test_the_central_office_gets_the_loop_meter_of_a_station_and_of_a_box(log_in, sample):
    client = log_in("central-office")
    for kind, limit in (("dial", 1500), ("box", 1800)):
        url = Station.objects.filter(kind=kind).first().get_absolute_url() + "edit/"
        form = client.get(url).context["form"]
        typed = {field.name: field.value() or "" for field in form}
        typed |= {"office": "SEA.MA", "terminal": "", "makeup": "", "loop_ohms": 400}
        assert f"400 Ω against a limit of {limit} Ω" in text_of(client.post("/orders/loop/", typed))
