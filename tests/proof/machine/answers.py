"""How each place that says who is warned is read. Only this file knows their shapes and words."""

from typing import NamedTuple

from django.contrib.auth.models import User
from django.test import Client

from orders.desk.queries import call_list
from orders.queries.home import readiness
from orders.queries.metrics import gauges
from records.backbone.maps import network_map
from records.models import Network, Station
from tests.proof.machine.runs import NOON

SOUND, NOT_AS_ORDERED, CUT_OFF = "sound", "warned, but not as ordered", "cut off"
ON_THE_MAP = {"warned": SOUND, "unwarned": CUT_OFF}
NOT_IN_SERVICE = ("ordered",)
ON_ITS_PAGE = {
    "It would be warned right now": SOUND,
    "It is not as ordered": NOT_AS_ORDERED,
    "It would not be warned right now": CUT_OFF,
}


class Home(NamedTuple):
    working: int
    unwarned: dict  # by network, where there are any
    otherwise_wrong: int
    boxes_failing: int


def home():
    found = readiness()
    unwarned = {tally.name: tally.stations for tally in found.unwarned}
    return Home(found.working, unwarned, found.otherwise_wrong, found.boxes_failing)


def call_lists():
    return {
        network.name: {entry["id"] for entry in call_list(network)[1]}
        for network in Network.objects.all()
    }


def metrics():
    """The unwarned by network, and the failing boxes. The other gauges are not worked out."""
    samples = {}
    for gauge in gauges(NOON):
        samples[gauge.name] = gauge.samples
        if {"carw_stations_unwarned", "carw_boxes_failing"} <= samples.keys():
            break
    unwarned = {each.labels["network"]: each.value for each in samples["carw_stations_unwarned"]}
    return unwarned, samples["carw_boxes_failing"][0].value


def maps():
    """By id: the verdict on each working station that is drawn."""
    return {
        int(mark["url"].strip("/").rpartition("/")[2]): ON_THE_MAP[mark["state"]]
        for network in Network.objects.all()
        for mark in network_map(network)["stations"]
        if mark["state"] not in NOT_IN_SERVICE
    }


def logged_in():
    client = Client()
    user = User.objects.create(username="reader", is_superuser=True)
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return client


def station_page(client, station):
    """Its verdict; or, unless it gives just one, all that it gives."""
    page = client.get(Station.objects.get(pk=station).get_absolute_url()).content.decode()
    verdicts = {verdict for words, verdict in ON_ITS_PAGE.items() if words in page}
    return verdicts.pop() if len(verdicts) == 1 else verdicts
