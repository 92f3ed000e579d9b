"""The siren comes off before its line is rung (PP 6.05); bay work waits for leave (PP 5.05)."""

import pytest

from orders.desk.operations import authorizations, troubles
from orders.operations.work import complete
from tests.helpers import BY, DIAL, SIREN, text_of
from tests.web.pages import send

SIREN_FIRST = "must be disconnected from the relay set before this line is rung"
NO_LEAVE = "no authorization in force"


@pytest.fixture
def siren(plant):
    plant.start(unit={"siren_lines": 5})
    plant.assign(order := plant.order(**SIREN))
    return order


def test_the_page_does_not_post_a_siren_s_test_unconfirmed(plant, siren, admin):
    plant.post(siren, "jumper", "options", "record-book")
    page = f"/orders/{siren.pk}/steps/test/"
    assert SIREN_FIRST in text_of(admin.get(page))
    send(admin, page, initials="AB")
    assert not siren.steps.filter(step="test").exists()
    send(admin, page, initials="AB", siren_disconnected="on")
    assert siren.steps.get(step="test").wired == {"siren_disconnected": True}


def test_nor_does_it_complete_one(siren, admin):
    for typed, status in [({}, "assigned"), ({"siren_disconnected": "on"}, "completed")]:
        send(admin, f"/orders/{siren.pk}/complete/", initials="AB", **typed)
        siren.refresh_from_db()
        assert siren.status == status


@pytest.mark.parametrize("confirmed", [False, True])
def test_a_script_goes_ahead_and_is_told(siren, confirmed):
    (done,) = complete(initials="AB", siren_disconnected=confirmed, by=BY)
    assert done["status"] == "completed"
    assert any("was not confirmed" in notice for notice in done["notices"]) != confirmed


def test_a_siren_s_trouble_is_never_rung_from_the_bay(plant, siren, admin):
    plant.complete()
    siren.refresh_from_db()
    trouble = troubles.report(station=siren.station_name, seen={"3": "nothing"}, by=BY)
    page = text_of(admin.get(trouble.get_absolute_url()))
    assert SIREN_FIRST in page
    assert [words for words in ("key 1", "bridging jack") if words in page] == []


def test_bay_work_without_leave_earns_a_notice_and_a_way_to_ask(plant, admin):
    plant.start()
    plant.assign(first := plant.order(), second := plant.order())
    plant.post(first, "jumper")
    page = admin.get(f"/orders/{first.pk}/steps/options/")
    assert "toll control on MA 5-0100" in text_of(page)
    assert "/authorizations/add/?" in page.content.decode()
    assert NO_LEAVE in plant.complete(first)[0]["notices"][0]

    leave = authorizations.request(work="wiring", subject="TWN.MA", reason="Straps", by=BY)
    authorizations.decide(authorization=leave.pk, granted=True, by=BY)
    authorizations.begin(authorization=leave.pk, by=BY)
    assert plant.complete(second)[0]["notices"] == []
    assert plant.dry_run()["verdict"] == "pass"


def test_a_line_without_straps_needs_no_leave(plant):
    plant.start(unit={"type": 8, "lines": 8}).assign(plant.order())
    assert plant.complete()[0]["notices"] == []


@pytest.mark.parametrize(("bridged", "copied"), [("no", False), ("yes", True)])
def test_the_first_order_s_p102_names_its_copies(plant, bridged, copied):
    """PP 4.0701: the district plant engineer has one only where there is outside work."""
    plant.start(dial=False).terminal(bridged=bridged)
    order = plant.order(**DIAL, terminal="T1")
    (first,) = [p for p in plant.assign(order)[0]["p102"] if p["cause"] == "first_in_area"]
    assert "toll service supervisor" in first["message"]
    assert ("district plant engineer" in first["message"]) == copied
