"""Own fields on a form that someone else has overtaken."""

import pytest

from tests.helpers import text_of
from tests.typed.doors import edit_address, form_on, submit


@pytest.fixture
def station(plant):
    return plant.start().station(7, line=7, **{"own:Asset number": "A-1"})


def saved_twice(client, record, opened, cells):
    refused = submit(client, edit_address(record), cells, opened)
    assert refused.status_code == 409
    assert submit(client, edit_address(record), {}, form_on(refused)).status_code == 302
    record.refresh_from_db()


def test_a_second_save_keeps_a_field_that_someone_has_just_added(plant, admin, station):
    opened = form_on(admin.get(edit_address(station)))
    plant.edit(station, **{"own:Room": "4"})
    saved_twice(admin, station, opened, {"address": "1 Quay"})
    assert (station.address, station.own) == ("1 Quay", {"Asset number": "A-1", "Room": "4"})


@pytest.mark.parametrize(("typed", "own"), [("A-1", None), ("A-2", {"Asset number": "A-2"})])
def test_a_field_that_someone_has_just_removed_returns_only_if_it_was_retyped(
    plant, admin, station, typed, own
):
    opened = form_on(admin.get(edit_address(station)))
    plant.edit(station, **{"own:Asset number": ""})
    saved_twice(admin, station, opened, {"own:Asset number": typed})
    assert station.own == own


@pytest.mark.parametrize("name", ["Asset number", "ASSET  NUMBER"])
def test_a_new_field_does_not_overwrite_one_of_that_name(admin, station, name):
    refused = submit(admin, edit_address(station), {"own_name": name, "own_value": "B-9"})
    assert "There is a field Asset number already" in text_of(refused)
    station.refresh_from_db()
    assert station.own == {"Asset number": "A-1"}
