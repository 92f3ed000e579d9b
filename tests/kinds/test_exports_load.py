"""Whatever state the operations reach, its export loads: here unchanged, and in an empty home."""

import pytest
from django.db import transaction

from carw.tables.problems import Conflict, Refusal
from carw.tables.writing import to_xlsx
from orders.kinds import KINDS
from orders.operations.cancel import cancel
from records.models import LineCircuit, Network, Office, Unit
from records.queries import e4052
from records.store import saving
from tests.helpers import BY, DIAL, exports, load, loaded_and_undone

STATES = []


def state(build):
    STATES.append(build)
    return build


def remove(plant, record):
    saving.remove(kind=plant.kind(record.section), pk=record.pk, by=BY)


def headquarters(plant):
    return [plant.add("headquarters", headquarters=n, service="fire") for n in ("North", "South")]


@state
def siren_circuit_extended_past_its_dc_test(plant):
    for size in (5, 10, 20, 25):
        row = {"office": "TWN.MA", "unit": f"S{size}", "type": 200, "lines": 50}
        plant.unit(**row, siren_lines=size, dc_test="yes")
        assert load({"units.csv": [row | {"siren_lines": 30}]}).written


@state
def unit_renamed_under_open_and_closed_orders(plant):
    plant.carry_out(plant.order(unit="1"))
    waiting = plant.order(unit="1")
    plant.edit(Unit.objects.get(), unit="East")
    waiting.refresh_from_db()
    assert waiting.unit == "East"


@state
def unit_removed_under_a_closed_order(plant):
    unit = plant.unit(unit="2")
    order = plant.order(unit="2")
    with pytest.raises(Conflict, match="chosen on SO-1"):
        remove(plant, unit)
    cancel(orders=[order.pk], by=BY)
    remove(plant, unit)


@state
def order_given_an_office_that_lacks_its_unit(plant):
    plant.office("TWN.EA", unit={"unit": "A"})
    plant.order(unit="1")
    row = {"order": "SO-1", "item": "CARW BL REC", "customer": "School", "office": "TWN.EA"}
    (problem,) = load({"orders.csv": [row]}).problems
    assert "TWN.EA has no unit 1" in problem.message
    assert load({"orders.csv": [row | {"unit": ""}]}).written


@state
def everything_renamed(plant):
    north, _ = headquarters(plant)
    concentrator = plant.concentrator("City", fire_headquarters="North")
    terminal = plant.terminal()
    for cells in ({}, DIAL, {"item": "520C BOX", "station": 5, "headquarters": "North"}):
        order = plant.order(terminal="T1", **cells)
        plant.carry_out(order)
        plant.alter("change", order.station_name, item=order.item, customer="Academy")
    plant.edit(north, headquarters="Nord")
    plant.edit(concentrator, concentrator="Cité")
    plant.edit(terminal.cable, cable="70")
    plant.edit(terminal, terminal="T10")
    plant.edit(terminal.office.exchange, exchange="Ville")
    plant.edit(terminal.office, office="VIL.CE")
    plant.edit(Network.objects.get(), network="Ville")


@state
def office_moved_to_another_network_and_area(plant):
    plant.carry_out(plant.order(station=17))
    plant.carry_out(plant.alter("disconnect", 17))
    plant.order(station=17)
    plant.add("networks", network="County", edition="colour")
    plant.edit(Office.objects.get(), network="County", numbering_area="East")
    plant.office("TWN.EA")
    plant.station(17, line=1, office="TWN.EA")


@state
def move_between_offices_under_way(plant):
    plant.office("TWN.EA", link_from="TWN.MA")
    plant.station(17, line=1)
    plant.assign(plant.alter("move", 17, office="TWN.EA", customer="Academy", loop_ohms=90))


@state
def position_blanked_under_an_order_that_changes_half_of_it(plant):
    station = plant.station(17, line=1, latitude=47, longitude=8)
    plant.alter("change", 17, longitude=9)
    plant.edit(station, latitude="", longitude="")


@state
def boxes_on_a_defective_line_and_on_the_test_line(plant):
    concentrator = plant.concentrator("City", test_number=9990)
    plant.add("boxes", box=1, concentrator="City", line=9)
    plant.add("boxes", box=2, concentrator="City", line=0)
    plant.edit(LineCircuit.objects.get(concentrator=concentrator, number=0), defective="yes")


@state
def concentrator_that_is_sound_only_with_its_trunk_groups(plant):
    headquarters(plant)
    concentrator = plant.concentrator("City", test_number=9990)
    group = {"first_group": 0, "last_group": 0, "fire_trunks": 2, "fire_headquarters": "South"}
    plant.add("trunk_groups", concentrator="City", **group)
    plant.edit(concentrator, fire_trunks=0)


@state
def switchboard_that_is_large_enough_only_with_the_trunk_groups(plant):
    headquarters(plant)
    group = {"first_group": 0, "last_group": 0, "fire_trunks": 2, "fire_headquarters": "South"}
    for name in "ABCDE":
        plant.concentrator(name, fire_trunks=9, fire_headquarters="North", test_number=9990)
        plant.add("trunk_groups", concentrator=name, **group)


@state
def open_orders_on_direct_lines_with_one_number(plant):
    plant.office("TWN.EA", numbering_area="East")
    plant.concentrator("City")
    plant.add("boxes", box=7, concentrator="City")
    for each in headquarters(plant):
        plant.add("boxes", box=7, headquarters=each.name, office="TWN.MA")
    plant.alter("change", "Box 7 City", address="1 Elm St")
    plant.alter("disconnect", "Box 7", item="520C BOX DIRECT", headquarters="North")
    move = {"headquarters": "South", "loop_ohms": 90}
    plant.carry_out(plant.alter("move", "Box 7 South", office="TWN.EA", **move))
    plant.alter("move", "Box 7 South", **move)


@state
def change_orders_that_leave_parts_of_the_loop(plant):
    plant.terminal()
    plant.terminal("T2", cable="8")
    changes = [{"terminal": "T2"}, {"terminal": "none", "makeup": "1 mi 19 ga"}]
    for number, cells in enumerate(changes, 1):
        plant.station(number, line=number, terminal="T1", pairs=number, makeup="90 ft drop")
        plant.alter("change", number, **cells)


@state
def four_wire_station_on_one_pair(plant):
    plant.unit(unit="2", type=8, lines=4)
    plant.terminal()
    cells = {"unit": "2", "line": 1, "options": "", "terminal": "T1"}
    with pytest.raises(Refusal, match="takes 2 pairs"):
        plant.station(17, pairs="1-3", **cells)
    station = plant.station(17, pairs=1, **cells)
    assert e4052.sheets(station.office)


@pytest.mark.parametrize("build", STATES, ids=lambda build: build.__name__)
def test_the_export_loads(plant, build):
    with transaction.atomic():
        build(plant.start())
        before = exports()
        files = {"all.xlsx": to_xlsx(kind.grid() for kind in KINDS)}
        again = load(files)
        assert (again.problems, again.changes) == ([], [])
        transaction.set_rollback(True)
    assert loaded_and_undone(files) == before


def test_a_concentrator_that_no_trunk_group_puts_right_is_refused_once(plant):
    plant.start()
    row = {"concentrator": "C", "office": "TWN.MA", "switch": "full", "line_groups": 1}
    files = {"concentrators.csv": [row | {"fire_trunks": 0}], "stations.csv": exports()["stations"]}
    (problem,) = load(files).problems
    assert (problem.file, problem.column) == ("concentrators.csv", "fire_trunks")
