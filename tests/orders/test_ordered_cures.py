"""A cure that is ordered changes nothing until its work is posted, and then ends in a pass."""

import pytest

from carw import access
from carw.tables.problems import Conflict
from orders.operations.cure import apply_cure
from orders.operations.work import complete
from orders.plant.queries import plant_orders
from orders.queries.cures import cures_of
from orders.undo.operations import undo
from records.models import Pair, Station, Terminal, Unit
from records.store.models import ChangeSet
from tests.helpers import BY, exports, text_of
from tests.orders.test_cures import ANSWERS, CASES, RESTRICTED, SMALL, full, held, press

ON_THE_PLANT = {
    "ringing_volts", "more_lines", "another_unit", "ringing_supply", "more_siren_lines", "restrap",
    "remove_taps", "repair_pairs", "more_pairs", "several", "mend_finding", "equip_office",
}  # fmt: skip
ORDERING = {"ordering": "yes"}


def held_in_a_sound_plant(plant, kind):
    """The stations that fill the office get the straps of their lines."""
    order = held(plant, kind)
    if kind in ("more_lines", "ringing_supply", "several"):
        for station in Station.objects.filter(kind="BL", status="working"):
            plant.edit(station, options="N Q")
    return order


def as_it_stands(plant):
    run, tables = plant.dry_run(), exports()
    built = [tables[name] for name in ("offices", "units", "links")]
    built.append(list(Terminal.objects.values_list("first_pair", "last_pair", "makeup", "bridged")))
    marked = Pair.objects.exclude(defective=False, cleared_for=None)
    built.append(list(marked.values_list("number", "defective", "cleared_for")))
    return run["verdict"], run["stations"], run["findings"], built


def waits_and_then_passes(plant, order, before):
    ordered = plant_orders(status="open")
    assert order.status == "assigned" and not order.blocked
    assert ordered and sorted(order.waits_for) == sorted(each.name for each in ordered)
    assert as_it_stands(plant) == before
    if not order.timing:  # whoever posts a siren's options posts its unit's timing too
        with pytest.raises(Conflict, match="It waits for"):
            plant.post(order, *order.assignment["steps"])
    assert plant.complete(order)[0]["status"] == "completed"
    assert not plant_orders(status="open")


@pytest.mark.parametrize("kind", CASES)
def test_every_kind_of_cure_is_ordered_or_says_that_it_cannot_be(admin, plant, kind):
    order = held_in_a_sound_plant(plant, kind)
    before, tables = as_it_stands(plant), exports()
    page = text_of(press(admin, order, kind, **ANSWERS.get(kind, {}), **ORDERING))
    if kind not in ON_THE_PLANT:
        assert "No plant order does that work" in page and exports() == tables
        return
    assert "is assigned, and waits for it" in page
    waits_and_then_passes(plant, order, before)
    if kind == "equip_office":  # its town has no dial yet
        plant.station(4999, item="CARW BL CONT D", unit="", line="", options="")
    assert plant.dry_run()["verdict"] == "pass"


@pytest.mark.parametrize(
    ("kind", "makeup"),
    [("coarser_gauge", "25000 ft 26 ga"), ("replace_open_wire", "3 mi 26 ga + 1 mi open wire")],
)
def test_a_terminal_s_cable_is_ordered(admin, plant, kind, makeup):
    plant.start().terminal(makeup=makeup)
    order = plant.order(terminal="T1", makeup="100 ft inside")
    plant.assign(order)
    before = as_it_stands(plant)
    press(admin, order, kind, **ORDERING)
    waits_and_then_passes(plant, order, before)
    assert plant.dry_run()["verdict"] == "pass"


def test_a_measured_loop_stays_held_until_its_new_cable_is_measured(admin, plant):
    plant.start().terminal(makeup="20000 ft 26 ga")  # 1666 Ω by the table, within the limit
    order = plant.order(terminal="T1", makeup="100 ft inside", loop_ohms=2100)
    plant.assign(order)
    page = text_of(press(admin, order, "coarser_gauge", loop_ohms="1990", **ORDERING))
    assert (order.status, order.loop_ohms) == ("held", 2100)
    assert "measure the loop again" in page and "Replace" not in page
    complete(orders=[], plant=plant_orders(), initials="AB", by=BY)
    assert Terminal.objects.get().makeup != "20000 ft 26 ga"
    plant.carry_out(plant.edit(order, loop_ohms=1990))
    assert plant.dry_run()["verdict"] == "pass"


def test_an_office_gets_its_unit_and_its_link_by_order(log_in, plant):
    plant.start().office("TWN.EA", unit=False)
    order, client = plant.order(office="TWN.EA"), log_in("assignment")
    plant.assign(order)
    page = text_of(client.get(order.get_absolute_url()))
    assert "Order the work" in page and "It is done already" in page
    before = as_it_stands(plant)
    refused = press(client, order, "equip_office", **ORDERING)
    assert refused.status_code == 400 and b'name="ordering" value="yes"' in refused.content
    press(client, order, "equip_office", **{"from": "TWN.MA"}, **ORDERING)
    assert len(order.waits_for) == 2
    waits_and_then_passes(plant, order, before)
    assert plant.dry_run()["verdict"] == "pass"


def test_a_second_cure_enlarges_the_first_one_s_order(admin, plant):
    first = held_in_a_sound_plant(plant, "ringing_supply")
    press(admin, first, "ringing_supply", **ORDERING)
    # A set draws 10 mA, in one of two phases. So 20 mA carry four, and the fifth needs 30.
    fourth, second = plant.order(), plant.order()
    plant.assign(fourth, second)
    assert "is still open" in text_of(press(admin, second, "ringing_supply"))
    press(admin, second, "ringing_supply", **ORDERING)
    (supply,) = plant_orders()
    assert supply.ringing_ma == 30
    assert {each["status"] for each in plant.complete()} == {"completed"}
    assert plant.dry_run()["verdict"] == "pass"


def test_a_new_unit_does_not_take_the_name_of_one_that_is_to_go(admin, plant):
    plant.start(**SMALL).unit(unit="2")
    full(plant, 1)
    plant.add("plant_orders", part="unit", action="remove", office="TWN.MA", unit="2")
    order = plant.order(**RESTRICTED)
    plant.assign(order)
    press(admin, order, "another_unit", **ORDERING)
    assert plant.complete(order)[0]["status"] == "completed"
    assert sorted(Unit.objects.values_list("name", flat=True)) == ["1", "2", "3"]


def test_an_ordered_cure_is_undone_whole(plant):
    order = held(plant, "more_lines")
    before = exports()
    text = next(cure["text"] for cure in cures_of(order.pk) if cure["kind"] == "more_lines")
    apply_cure(order=order.pk, text=text, answers={}, by=BY, ordering=True)
    undo(changeset=ChangeSet.objects.latest("pk").pk, by=BY, roles=["assignment"])
    assert exports() == before and not plant_orders()


def test_only_a_role_that_may_enter_the_plant_order_orders_a_cure(log_in, plant, monkeypatch):
    order = held(plant, "more_lines")
    text = next(cure["text"] for cure in cures_of(order.pk) if cure["kind"] == "more_lines")
    monkeypatch.setitem(access.ROUTES, "plant_orders-add", (access.ADMIN, access.ADMIN))
    for role in ("commercial", "central-office", "assignment"):
        client = log_in(role)
        assert "Order the work" not in text_of(client.get(order.get_absolute_url()))
        client.post(f"/orders/{order.pk}/cure/", {"cure": text} | ORDERING)
        assert not plant_orders()
