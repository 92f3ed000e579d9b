"""The plants and defects that bring each kind of finding about."""

from itertools import pairwise

from orders.desk.operations import authorizations, troubles
from orders.operations.cancel import withdraw
from records.callboxes.models import Concentrator, Headquarters
from records.models import LineCircuit, Pair, Unit
from tests.helpers import BY, SIREN

LINK = "TWN.EA:TWN.MA"
SET = "BL-0001 TWN.MA"
BOX = "Box 0001 City"


def one_set(**cells):
    return lambda plant: plant.station(1, **{"line": 1} | cells)


def neighbour(plant):
    plant.station(3, line=3, loop_ohms=100)


def cabled(plant):
    plant.terminal()
    plant.station(1, line=1, terminal="T1", pairs="1", loop_ohms="")


def two_offices(**link):
    def set_up(plant):
        plant.office("TWN.EA")
        plant.add("links", **{"from": "TWN.MA", "to": "TWN.EA", "type": "two-way"} | link)
        plant.station(1, line=1, office="TWN.EA")

    return set_up


def then(*steps):
    def set_up(plant):
        for step in steps:
            step(plant)

    return set_up


def fault(kind, subject, value=""):
    return lambda plant: plant.add("faults", fault=kind, subject=subject, value=value)


def confirmed(text):
    def set_up(plant):
        trouble = troubles.report(station="1", remarks="Dead", by=BY)
        troubles.confirm(troubles=[trouble.pk], fault=text, by=BY)

    return set_up


def reported(station, **what):
    return lambda plant: troubles.report(station=station, **what, by=BY)


def in_force(work, subject):
    def set_up(plant):
        asked = authorizations.request(work=work, subject=subject, reason="Cleaning", by=BY)
        authorizations.decide(authorization=asked.pk, granted=True, by=BY)
        authorizations.begin(authorization=asked.pk, by=BY)

    return set_up


def office_has(**cells):
    return lambda plant: plant.edit(Unit.objects.get(office__code="TWN.MA").office, **cells)


def unit_has(office="TWN.MA", **cells):
    return lambda plant: plant.edit(Unit.objects.get(office__code=office), **cells)


def line_has(kind="BL", **cells):
    return lambda plant: plant.edit(LineCircuit.objects.get(kind=kind, number=1), **cells)


def defective_pair(plant):
    plant.edit(Pair.objects.get(number=1), defective="yes")


def link_on_a_pair(plant):
    plant.terminal()
    two_offices(pairs="TWN.MA cable 7 pair 1")(plant)


def standby(**facts):
    link = {"from": "TWN.MA", "to": "TWN.EA", "type": "two-way", "circuit": 2, "standby": "yes"}
    return lambda plant: plant.add("links", **link | facts)


def cabled_dial(plant):
    plant.terminal()
    plant.edit(plant.dial, terminal="T1", pairs="1", loop_ohms="")
    plant.station(1, line=1)


def dial_has(**cells):
    return then(one_set(), lambda plant: plant.edit(plant.dial, **cells))


def second_dial(item):
    cells = {"item": item, "unit": "", "line": "", "options": "", "office": "TWN.EA"}
    return lambda plant: plant.station(4998, **cells)


def siren(plant):
    unit_has(siren_lines=5, siren_on=6, siren_off=4)(plant)
    plant.station(1, line=1, options="", **SIREN)


def given_up_jumper(plant):
    order = plant.order(loop_ohms=300)
    plant.assign(order)
    plant.post(order, "jumper", line=1)
    withdraw(orders=[order.pk], by=BY)


def jumper_left_behind(plant):
    plant.station(2, line=2, loop_ohms=100)
    fault("jumper", "BL-0002", "1")(plant)
    plant.carry_out(plant.alter("disconnect", 2))


def half_disconnected(plant):
    plant.station(2, line=2)  # so that the office does not lose its last station
    order = plant.alter("disconnect", 1)
    plant.assign(order)
    plant.post(order, "jumper")


def odd_lines(plant):
    for line in (1, 3):
        plant.station(line, line=line)


def full_unit(plant):
    plant.unit(unit="2", type=8, lines=4)
    for line in (1, 2, 3):
        plant.station(line, unit="2", line=line, options="", extension="indicator", loop_ohms=100)


def bell_on_a_small_unit(plant):
    plant.unit(unit="2", type=5, lines=5)
    plant.station(1, unit="2", line=1, options="", item="CARW B REC")


def long_chain(plant):
    """Eleven links, where ten are allowed."""
    codes = ["TWN.MA", *(f"TWN.{number}" for number in range(1, 12))]
    for near, far in pairwise(codes):
        plant.office(far, link_from=near, unit=False)


def three_offices(plant):
    plant.office("TWN.EA", link_from="TWN.MA")
    plant.office("TWN.FA", link_from="TWN.EA")
    plant.station(1, line=1, office="TWN.FA")


def unlinked(plant):
    plant.office("TWN.EA")
    plant.station(1, line=1, office="TWN.EA")


def one_box(concentrator=(), **cells):
    def set_up(plant):
        plant.concentrator("City", **{"test_number": 9990} | dict(concentrator))
        plant.add(
            "boxes", **{"box": 1, "concentrator": "City", "line": 1, "loop_ohms": 300} | cells
        )

    return set_up


def box_of_another_district(plant):
    for name in ("North", "South"):
        plant.add("headquarters", headquarters=name, service="fire")
    plant.concentrator("City", line_groups=2, fire_headquarters="North", test_number=9990)
    group = {"first_group": 1, "last_group": 1, "fire_trunks": 2, "fire_headquarters": "South"}
    plant.add("trunk_groups", concentrator="City", test_number=9991, **group)
    plant.add("boxes", box=1, concentrator="City", line=1, loop_ohms=300, headquarters="South")


def doubled_box(plant):
    """Nothing can be entered so, but the records of an earlier release may have it."""
    for name, headquarters in (("City", "North"), ("Port", "South")):
        plant.add("headquarters", headquarters=headquarters, service="fire")
        plant.concentrator(name, fire_headquarters=headquarters)
        plant.add("boxes", box=1, concentrator=name, loop_ohms=300)
    Concentrator.objects.update(fire_headquarters=Headquarters.objects.get(name="North"))
