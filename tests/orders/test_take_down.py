"""A move gives the office that loses the station its work."""

from datetime import date

import pytest
from django.utils import timezone

from carw.tables.problems import Conflict
from orders.models import RemovalRequest
from orders.paper import packet, record_book
from orders.queries.home import queue_sizes
from orders.queries.orders import queues
from orders.queries.take_downs import awaiting_take_down
from records.models import Office, Station
from tests.helpers import errors, received, text_of

STEPS = ("jumper", "options", "record-book", "test", "complete")
DUE, OLD_NAME = date(2031, 5, 14), "BL-0017 TWN.EA"


@pytest.fixture
def town(plant):
    return plant.start()


@pytest.fixture
def move(town):
    town.office("TWN.EA", link_from="TWN.MA")
    town.terminal("T1", office="TWN.EA")
    town.station(17, office="TWN.EA", line=4, terminal="T1", pairs=6)
    order = town.alter("move", 17, loop_ohms=300, due=str(DUE))
    town.assign(order)
    return order


def losing_packet(day=DUE):
    return str(packet(timezone.now(), day, Office.objects.get(code="TWN.EA")))


def frame_queue():
    return [each["stage"] for each in queues("Frame")]


def test_it_is_the_losing_offices_until_it_is_posted(town, move):
    assert losing_packet(date(2031, 5, 13)) == "[]"
    assert "warned over this line until" in losing_packet()
    order = town.post(move, *STEPS).order
    assert (order.status, order.next_step) == ("completed", "")
    assert RemovalRequest.objects.get().office.code == "TWN.EA"
    assert list(awaiting_take_down()) == [move] and queue_sizes()["Frame"] == 1
    assert frame_queue() == ["take down the old line at TWN.EA"]
    for words in (OLD_NAME, "unit 1, BL line 4", "cable 7, pair 6", "record book", "jack strip"):
        assert words in losing_packet(date(2031, 5, 13))
    town.post(move, "take-down")
    assert (losing_packet(), frame_queue(), list(awaiting_take_down())) == ("[]", [], [])
    assert OLD_NAME in str(record_book(Office.objects.get(code="TWN.EA")))
    with pytest.raises(Conflict, match="taken down already"):
        town.post(move, "take-down")


@pytest.mark.parametrize("posted", [(), STEPS])
@pytest.mark.parametrize("named", [False, True])
def test_completing_posts_it_last(town, move, posted, named):
    for step in posted:
        town.post(move, step)
    town.complete(*([move] if named else []))
    assert [each.step for each in move.steps.all()] == [*STEPS, "take-down"]
    assert not awaiting_take_down()


def test_out_of_turn_it_silences_the_station_until_completion(town, move):
    town.post(move, "take-down")
    assert received(town.dry_run())[OLD_NAME] == []
    town.complete(move)
    assert errors(town.dry_run()) == [] and move.steps.filter(step="take-down").count() == 1


def test_cancelling_then_leaves_both_jumpers_to_restore(town, move):
    town.post(move, "jumper", "take-down")
    town.cancel(move)
    assert move.restorations.filter(due=True).count() == 2 and not awaiting_take_down()
    assert Station.objects.get(number=17).wired.jumper == "off"
    town.post(move, "restore")
    assert errors(town.dry_run()) == [] and frame_queue() == []


def test_a_page_asks_before_it_silences_the_station(admin, town, move):
    url = f"/orders/{move.pk}/steps/take-down/"
    assert url in admin.get(move.get_absolute_url()).text
    asked = admin.post(url, {"initials": "AB"})
    assert asked.status_code != 302 and OLD_NAME in text_of(asked) and not move.steps.exists()
    town.post(move, *STEPS)
    assert admin.post(url, {"initials": "AB"}).status_code == 302 and not awaiting_take_down()


def test_a_move_within_an_office_has_none(town):
    town.station(17, line=1)
    order = town.alter("move", 17, loop_ohms=300)
    town.assign(order)
    with pytest.raises(Conflict, match="no old line"):
        town.post(order, "take-down")
