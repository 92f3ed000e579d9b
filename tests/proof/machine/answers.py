"""How each place that says who is warned is read. Only this file knows their shapes and words."""

from collections import Counter
from typing import NamedTuple

from django.contrib.auth.models import User
from django.test import Client

from orders.desk.queries import call_list
from orders.queries.home import readiness
from orders.queries.metrics import gauges
from records.backbone.maps import network_map
from records.models import Network, Station
from tests.proof.machine.runs import NOON

SOUND, NOT_AS_ORDERED, UNWARNED = "sound", "not as ordered", "unwarned"
FAILING_BOX, IN_DOUBT = "a failing box", "sound, if the dial works"

ON_THE_MAP = {
    "warned": SOUND,
    "passing": SOUND,
    "not-as-ordered": NOT_AS_ORDERED,
    "unwarned": UNWARNED,
    "failing": FAILING_BOX,
}
NOT_JUDGED = ("ordered", "unchecked")  # not yet in service; a box on a direct line
ON_ITS_PAGE = {
    "It would be warned right now": SOUND,
    "Its calls would go through right now": SOUND,
    "Its warning is not proved": IN_DOUBT,
    "It would be warned, but not as ordered": NOT_AS_ORDERED,
    "It would not be warned right now": UNWARNED,
    "Its calls would fail": FAILING_BOX,
}


class Home(NamedTuple):
    working: int
    failing: Counter  # by network and failure
    doubted: set  # the networks in which a dial is reported
    is_green: bool


class Metrics(NamedTuple):
    failing: Counter  # sets, by network and failure
    failing_boxes: int
    doubted: set


class Map(NamedTuple):
    marks: dict  # by id: the verdict on each station and box that is drawn
    offices: dict  # by code, of those that could be placed: how many have each failure there
    not_drawn: Counter  # by failure
    is_doubted: bool


def home():
    found, failing = readiness(), Counter()
    for tally in found.failing:
        failing[tally.name, UNWARNED] = tally.unwarned
        failing[tally.name, NOT_AS_ORDERED] = tally.not_as_ordered
        failing[tally.name, FAILING_BOX] = tally.boxes
    doubted = {trouble.network.name for trouble in found.dial_reports}
    return Home(found.working, failing, doubted, is_green=found.look == "yes")


def call_lists():
    return {
        network.name: {entry["id"] for entry in call_list(network)[1]}
        for network in Network.objects.all()
    }


def metrics():
    samples = {}
    for gauge in gauges(NOON):
        samples[gauge.name] = gauge.samples
        if gauge.name == "carw_boxes_failing":  # the later gauges say nothing of who is warned
            break
    failing = Counter()
    for sample in samples["carw_stations_unwarned"]:
        failing[sample.labels["network"], UNWARNED] = sample.value
    for sample in samples["carw_stations_not_as_ordered"]:
        failing[sample.labels["network"], NOT_AS_ORDERED] = sample.value
    doubted = {each.labels["network"] for each in samples["carw_dial_reports"] if each.value}
    return Metrics(failing, samples["carw_boxes_failing"][0].value, doubted)


def maps():
    return {network.name: _map(network_map(network)) for network in Network.objects.all()}


def _map(chart):
    marks = {}
    for mark in chart["stations"]:
        if mark["state"] not in NOT_JUDGED:
            station = int(mark["url"].strip("/").rpartition("/")[2])
            marks[station] = ON_THE_MAP[mark["state"]]
    offices = {office["name"]: _failures_in(office) for office in chart["offices"]}
    return Map(marks, offices, _failures_in(chart["not_drawn"]), bool(chart["dial_reports"]))


def _failures_in(counts):
    return Counter(
        {
            UNWARNED: counts["unwarned"],
            NOT_AS_ORDERED: counts["not_as_ordered"],
            FAILING_BOX: counts["boxes_failing"],
        }
    )


def logged_in():
    client = Client()
    user = User.objects.create(username="reader", is_superuser=True)
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return client


def station_page(client, station):
    """The verdicts that it gives, which should be one."""
    page = client.get(Station.objects.get(pk=station).get_absolute_url()).content.decode()
    return {verdict for words, verdict in ON_ITS_PAGE.items() if words in page}
