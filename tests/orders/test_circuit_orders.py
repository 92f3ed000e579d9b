"""Links on cable pairs, and the orders that add, change and remove them."""

import pytest

from carw.tables.problems import Conflict, Refusal
from orders.plant.models import CircuitOrder
from orders.plant.operations import cancel_plant_order, post_plant_step
from records.models import Link, Pair
from tests.helpers import BY, errors, exports, load, loaded_and_undone, text_of
from tests.orders.test_plant_orders import adding, editing, fresh, named_by
from tests.undo.conftest import latest, take_back
from tests.web.pages import send

ADDING = ("jumper", "line-up", "test", "complete")


@pytest.fixture
def town(plant):
    """TWN.EA has a station and no link. Cable 7 of TWN.MA has pairs 1 and 2 at a terminal."""
    plant.start().office("TWN.EA")
    plant.terminal(last_pair=2)
    plant.station(20, office="TWN.EA", line=1)
    return plant


def link(plant, **cells):
    usual = {"from": "TWN.MA", "to": "TWN.EA", "type": "one-way", "ohms": 900, "miles": 5}
    return plant.add("links", **usual | cells)


def add(plant, **cells):
    usual = {"type": "one-way", "ohms": 900, "miles": 5}
    return plant.circuit_order("add", "TWN.MA", "TWN.EA", **usual | cells)


def post(order, *steps):
    return [post_plant_step(order=order, step=s, initials="AB", by=BY) for s in steps][-1]


def unreachable(run):
    return [subject for code, subject in errors(run) if code == "unreachable"]


def test_a_cut_cable_cuts_the_link_that_runs_in_it(town):
    link(town, pairs="TWN.MA cable 7 pair 1")
    assert town.dry_run()["verdict"] == "pass"
    town.add("faults", fault="cable-cut", subject="TWN.MA/7")
    assert unreachable(town.dry_run()) == ["TWN.EA"]


def test_so_does_a_defective_pair(town):
    link(town, pairs="TWN.MA cable 7 pair 1")
    town.edit(Pair.objects.get(), defective="yes")
    assert unreachable(town.dry_run()) == ["TWN.EA"]


def test_a_link_s_pair_and_a_reserved_one_go_to_no_station(town):
    link(town, pairs="TWN.MA cable 7 pair 1")
    order = add(town, standby="yes", pairs="TWN.MA cable 7 pair 2")
    waiting = town.order(terminal="T1")
    assert town.assign(waiting)[0]["status"] == "held"
    cancel_plant_order(order=order, by=BY)
    assert town.assign(waiting)[0]["pairs"] == [2]
    with pytest.raises(Conflict, match="serves BL-"):
        add(town, standby="yes", pairs="TWN.MA cable 7 pair 2")


def test_a_new_link_is_proved_as_pending_and_exists_only_on_completion(town):
    order = add(town, order="PLSO 41", circuit_number="CARW 7", pairs="TWN.MA cable 7 pair 1")
    assert [town.dry_run(pending=each)["verdict"] for each in (False, True)] == ["fail", "pass"]
    post(order, *ADDING[:-1])
    assert not Link.objects.exists()
    assert post(order, "complete")["impact"]["gain"][0]["station"] == "BL-0020 TWN.EA"
    made = Link.objects.get()
    assert (made.circuit_number, made.authorized_by) == ("CARW 7", "PLSO 41")
    assert list(Pair.objects.values_list("number", "link", "reserved_for")) == [(1, made.pk, "")]
    assert town.dry_run()["verdict"] == "pass"


def test_steps_come_in_turn(town):
    with pytest.raises(Conflict, match="next step of CO-1 is jumper"):
        post(add(town), "complete")


def test_a_pair_over_1500_ohms_fails_its_test_until_the_order_is_corrected(town):
    """GD 2.12."""
    order = add(town, ohms=1501)
    assert town.dry_run(pending=True)["verdict"] == "fail"
    assert "No pulses cross" in post(order, *ADDING[:-1])["test"][0]
    town.edit(order, ohms=1500)
    assert post(order, *ADDING)["status"] == "completed"


def test_a_removal_that_would_silence_an_office_fails_its_test(town):
    link(town)
    order = town.circuit_order("remove", "TWN.MA", "TWN.EA")
    assert [town.dry_run(pending=each)["verdict"] for each in (False, True)] == ["pass", "fail"]
    steps = list(order.work)
    assert "BL-0020" in " ".join(post(order, *steps[: steps.index("test") + 1])["test"])
    assert Link.objects.count() == 1


def test_a_change_keeps_what_it_does_not_name(town):
    link(town, pairs="TWN.MA cable 7 pair 1", circuit_number="CARW 7")
    order = town.circuit_order(
        "change", "TWN.MA", "TWN.EA", type="two-way", pairs="TWN.MA cable 7 pair 2"
    )
    with pytest.raises(Refusal, match="has an open order already"):
        town.circuit_order("remove", "TWN.MA", "TWN.EA")
    post(order, *order.work)
    changed = Link.objects.get()
    assert (changed.type, changed.ohms, changed.circuit_number) == ("two-way", 900, "CARW 7")
    assert [pair.number for pair in Pair.objects.filter(link=changed)] == [2]


def test_an_open_order_follows_a_correction_in_what_it_was_not_to_change(town):
    made = link(town, pairs="TWN.MA cable 7 pair 1")
    order = town.circuit_order("change", "TWN.MA", "TWN.EA", ohms=600)
    town.edit(made, miles=20, ohms=950, pairs="TWN.MA cable 7 pair 2")
    order.refresh_from_db()
    assert (order.as_link.ohms, order.as_link.miles) == (600, 20)
    assert order.cable_pairs == [("TWN.MA", "7", 2)]
    assert town.dry_run(pending=True)["verdict"] == "fail"  # a plain pair spans 15 miles


def test_an_order_to_remove_a_link_follows_it_to_a_new_circuit_number(town):
    made = link(town)
    order = town.circuit_order("remove", "TWN.MA", "TWN.EA")
    town.edit(made, circuit=2, pairs="TWN.MA cable 7 pair 1")
    link(town, circuit=1)
    order.refresh_from_db()
    assert (order.link_name, list(order.reserved)) == ("TWN.MA:TWN.EA#2", [])
    before = exports()
    assert loaded_and_undone({f"{name}.csv": text for name, text in before.items()}) == before


@pytest.mark.parametrize("action", ["change", "remove"])
def test_an_order_takes_the_direction_of_a_link_that_is_corrected_to_one_way(town, action):
    made = link(town, type="two-way")
    order = town.circuit_order(action, "TWN.EA", "TWN.MA", miles=3)
    town.edit(made, type="one-way")
    order.refresh_from_db()
    link_ = order.as_link
    assert (link_.type, link_.source.code, link_.target.code) == ("one-way", "TWN.MA", "TWN.EA")


def test_a_link_is_unchecked_at_an_end_that_has_a_cut_cable_and_no_pair_on_record(town):
    link(town, pairs="TWN.MA cable 7 pair 1")
    town.terminal("T2", office="TWN.EA")
    town.add("faults", fault="cable-cut", subject="TWN.EA/7")
    assert "TWN.MA:TWN.EA" in [each["subject"] for each in town.dry_run()["unchecked"]]


def test_links_pairs_and_open_orders_load_again_unchanged(town):
    link(town, pairs="TWN.MA cable 7 pair 1", circuit_number="CARW 7")
    add(town, standby="yes", pairs="TWN.MA cable 7 pair 2")
    before = exports()
    assert loaded_and_undone({f"{name}.csv": text for name, text in before.items()}) == before


def test_the_work_is_posted_from_the_order_s_page(town, admin):
    order = add(town)
    for step in ADDING:
        page = send(admin, f"/circuit_orders/{order.pk}/steps/{step}/", initials="AB")
    assert "no authorization in force" in text_of(page)
    assert Link.objects.count() == 1


def test_a_write_that_blocks_a_tested_order_names_it(town):
    order = add(town, pairs="TWN.MA cable 7 pair 1")
    post(order, *ADDING[:-1])
    assert named_by(editing(town, Pair.objects.get(), defective="yes")) == [order.name]
    with pytest.raises(Conflict, match="no longer passes"):
        post(order, "complete")


def test_so_does_a_fault_on_the_link_that_a_removal_relies_on(town):
    first, second = link(town), link(town, circuit=2)
    removal = town.circuit_order("remove", "TWN.MA", "TWN.EA", circuit=2)
    assert named_by(adding(town, "faults", fault="cut", subject=str(first))) == [removal.name]
    assert fresh(removal).link == second


def test_an_office_does_not_leave_the_network_of_its_open_order(town):
    order = add(town)
    town.add("networks", network="Other")
    with pytest.raises(Refusal, match=order.name):
        town.edit(order.target, network="Other")


def test_an_order_for_no_pairs_that_is_loaded_with_its_link_gets_none(town):
    ends = {"from": "TWN.MA", "to": "TWN.EA"}
    change = {"order": "CO-1", "action": "change", "facility": "side", "pairs": "none"}
    load(
        {
            "links.csv": [ends | {"type": "two-way", "pairs": "TWN.MA cable 7 pair 1"}],
            "circuit_orders.csv": [ends | change],
        }
    )
    assert "pair 1" not in exports()["circuit_orders"]
    post(CircuitOrder.objects.get(), *ADDING)
    assert Link.objects.get().cable_pairs == []


def test_a_removal_names_one_of_two_parallel_links_exactly(town):
    link(town, type="two-way", circuit_number="SC-1")
    link(town, circuit=2, circuit_number="SC-2")
    for wrong in ({}, {"circuit_number": "SC-3"}, {"type": "two-way", "circuit_number": "SC-2"}):
        with pytest.raises(Refusal, match="Between these offices"):
            town.circuit_order("remove", "TWN.MA", "TWN.EA", **wrong)
    order = town.circuit_order("remove", "TWN.MA", "TWN.EA", type="one-way", circuit_number="SC-2")
    post(order, "test", "complete")
    assert Link.objects.get().circuit_number == "SC-1"


def test_a_defective_pair_is_told_at_entry_and_by_the_pending_run(town):
    link(town)
    town.add("pairs", office="TWN.MA", cable="7", pair=2, defective="yes")
    row = {"order": "CO-1", "action": "add", "from": "TWN.MA", "to": "TWN.EA", "type": "two-way"}
    row |= {"standby": "yes", "pairs": "TWN.MA cable 7 pair 2"}
    assert "defective" in " ".join(load({"circuit_orders.csv": [row]}).notices)
    assert "defective" in str(town.dry_run(pending=True)["unchecked"])


def test_a_completed_order_keeps_its_pairs_whatever_becomes_of_its_link(town):
    order = add(town, pairs="TWN.MA cable 7 pair 1")
    post(order, *ADDING)
    town.edit(Link.objects.get(), pairs="TWN.MA cable 7 pair 2")
    assert fresh(order).cable_pairs == [("TWN.MA", "7", 1)]


def test_a_pair_and_a_circuit_can_be_had_once_another_order_has_freed_them(town):
    link(town)
    link(town, circuit=2, standby="yes", pairs="TWN.MA cable 7 pair 1")
    wanted = {"circuit": 2, "standby": "yes", "pairs": "TWN.MA cable 7 pair 1"}
    with pytest.raises(Conflict):
        add(town, **wanted)
    removal = town.circuit_order("remove", "TWN.MA", "TWN.EA", circuit=2)
    order = add(town, **wanted)
    with pytest.raises(Conflict, match=removal.name):
        post(order, "jumper")
    post(removal, "test", "complete")
    post(order, *ADDING)
    assert Link.objects.get(circuit=2).cable_pairs == [("TWN.MA", "7", 1)]


def test_cancelling_after_the_jumpers_leaves_them_to_the_frame(town):
    order = add(town)
    post(order, "jumper")
    cancel_plant_order(order=order, by=BY)
    assert fresh(order).queue == "Frame"
    post(order, "restore")
    assert fresh(order).queue == ""


def test_a_correction_can_be_undone_under_an_open_order(town):
    """The order holds no copy of what was corrected."""
    town.edit(link(town), ohms=700)
    mistake, order = latest(), town.circuit_order("change", "TWN.MA", "TWN.EA", miles=4)
    take_back(mistake)
    post(order, *ADDING)
    assert (Link.objects.get().ohms, Link.objects.get().miles) == (900, 4)
