"""Every route of the product, and an address for each on the sample plant."""

import re
from html.parser import HTMLParser

from django.contrib.auth.models import User
from django.urls import URLResolver, get_resolver
from django.utils import timezone

from orders import jobs
from orders.desk.operations import authorizations, troubles
from orders.desk.operations.log import add_entry
from orders.field.rounds.operations import routine_test
from orders.field.uses.operations import record_use
from orders.kinds import KINDS
from orders.models import Order
from orders.planning.brief import Brief
from orders.planning.jobs import start_plan
from orders.projects.members import add_to_project
from records.accounts import operations as users
from records.callboxes.models import Concentrator
from records.models import Network, Office
from records.proof.models import DryRun
from records.store.models import ChangeSet
from tests.helpers import BY, SAMPLE, Plant, run_jobs

SLUGS = {
    "kind": "offices",
    "form": "p102",
    "proposer": "throw",
    "step": "jumper",
    "name": "orders",
    "picture": "console",
}


def routes(patterns=None, prefix="/"):
    """(name, path with its placeholders, view), for pages and API alike."""
    for each in patterns or get_resolver().url_patterns:
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, prefix + str(each.pattern))
        else:
            yield each.name, prefix + str(each.pattern), each.callback


def keep_busy():
    """Give the sample one of everything that it lacks. Returns an id for each first path part."""
    plant, network = Plant(), Network.objects.get()
    plant.add(
        "trunk_groups",
        concentrator="Downtown",
        first_group=2,
        last_group=2,
        fire_trunks=3,
        test_number=9991,
    )
    plant.circuit_order("add", "SEA.MA", "SEA.CH", type="one-way", ohms=700, standby="yes")
    plant.add("plant_orders", part="terminal", office="SEA.MA", terminal="T-101", address="1 Quay")
    plant.add("faults", fault="reversed", subject="BL-1003")
    places = [("places.csv", (SAMPLE / "places.csv").read_bytes())]
    start_plan(files=places, brief=Brief("Skagit"), apply=False, by=BY)
    ids = {
        "projects": add_to_project(name="Spring work", orders=["CO-1", "PO-1"], by=BY)["id"],
        "jobs": jobs.start_print_run(office="SEA.EA", by=BY).pk,
        "troubles": troubles.report(station="1021", seen={"1": "3"}, by=BY).pk,
        "uses": record_use(network=network, use="daily", by=BY).pk,
        "authorizations": authorizations.request(
            work="bay", subject="KEN.UL", reason="Paint", by=BY
        ).pk,
        "users": User.objects.create(username="someone", last_login=timezone.now()).pk,
        "tokens": users.issue_token(username="someone", name="Script", days=1, by=BY)[0].pk,
        "dryruns": DryRun.objects.filter(network=network).first().pk,
    }
    troubles.report(station="1035", remarks="The bell is faint.", by=BY)
    run_jobs()
    add_entry(network=network, text="Quiet night.", by=BY)
    ids["history"] = ids["changesets"] = ChangeSet.objects.first().pk  # no role may undo a note
    routine_test(station="1006", as_ordered=True, by=BY)
    routine_test(station="1021", seen={"1": "3"}, by=BY)
    return (
        {kind.name: kind.records().first().pk for kind in KINDS}
        | ids
        | {
            "orders": Order.objects.get(name="SO-101").pk,
            "offices": Office.objects.get(code="SEA.MA").pk,
            "concentrators": Concentrator.objects.get().pk,
        }
    )


def address(path, ids):
    if path == "/orders/print/" and "orders" in ids:  # else it prints them all
        return f"{path}?id={ids['orders']}"
    path = re.sub(r"<slug:(\w+)>", lambda match: SLUGS[match[1]], path)
    return re.sub(r"([\w-]+)/<id:pk>", lambda m: f"{m[1]}/{ids.get(m[1], 999_999)}", path)


class _Forms(HTMLParser):
    def __init__(self):
        super().__init__()
        self.forms = []

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        if tag == "form":
            self.forms.append((attributes, {}))
        elif tag == "input" and attributes.get("type") == "hidden":
            self.forms[-1][1][attributes["name"]] = attributes.get("value") or ""


def hidden_fields(response, action=None):
    """Of each form of a page that is posted to `action`; without one, to the page itself."""
    reader = _Forms()
    reader.feed(response.content.decode())
    return [
        fields
        for form, fields in reader.forms
        if form.get("method") == "post" and form.get("action") == action
    ]


def send(client, url, **typed):
    """Opens a page, and sends its form."""
    return client.post(url, hidden_fields(client.get(url))[0] | typed, follow=True)
