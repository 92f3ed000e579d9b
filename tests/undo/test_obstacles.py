"""A later change that stands in the way is named, and nothing is written."""

import pytest

from orders.desk.operations import troubles
from orders.desk.operations.log import add_entry
from orders.operations.cancel import withdraw
from orders.plant.operations import cancel_plant_order
from records.models import Link, Network, Office, Station, Terminal, Unit
from tests.helpers import BY, exports
from tests.proof.machine import reading
from tests.undo.conftest import in_the_way, latest, refused, take_back


def the_unit():
    return Unit.objects.get(office__code="TWN.MA", name="1")


def the_office():
    return Office.objects.get(code="TWN.MA")


def first():
    return Station.objects.get(number=1, status="working")


# Each story is a generator: what comes before, the mistake, and the later change.


def the_same_field_is_changed(town):
    station = town.station(1, line=1)
    yield town.edit(station, customer="One")
    yield town.edit(station, customer="Two")


def an_added_record_is_edited(town):
    yield town.station(1, line=1)
    yield town.edit(first(), customer="Clinic")


def an_added_record_is_removed(town):
    yield town.station(1, line=1)
    yield town.remove(first())


def an_edited_record_is_removed(town):
    yield town.edit(town.station(1, line=1), customer="Clinic")
    yield town.remove(first())


def an_added_unit_gets_a_station(town):
    yield town.unit(unit="2")
    yield town.station(1, unit="2", line=1)


def an_added_unit_is_chosen_on_an_order(town):
    yield town.unit(unit="2")
    yield town.order(unit="2", order="SO-77")


def added_lines_get_a_station(town):
    yield town.edit(the_unit(), lines=150)
    yield town.station(1, line=140, options="W")


def an_added_line_is_marked(town):
    yield town.edit(the_unit(), lines=150)
    yield town.edit(the_unit().line_circuits.get(number=140), defective="yes")


def an_added_station_gets_a_fault(town):
    yield town.station(1, line=1)
    yield town.add("faults", fault="ringer", subject="BL-0001")


def an_added_station_reports_trouble(town):
    yield town.station(1, line=1)
    yield troubles.report(station="BL-0001", seen={"1": "nothing"}, by=BY)


def an_added_network_gets_a_note_in_its_log(town):
    yield town.add("networks", network="Port")
    yield add_entry(network=Network.objects.get(name="Port"), text="Keys handed over", by=BY)


def the_number_is_taken(town):
    yield town.remove(town.station(1, line=1))
    yield town.station(1, line=2, customer="Clinic")


def the_line_is_taken(town):
    yield town.edit(town.station(1, line=1), line=2)
    yield town.station(2, line=1)


def the_pair_is_taken(town):
    town.terminal()
    yield town.remove(town.station(1, line=1, terminal="T1", pairs="3"))
    yield town.station(2, line=2, terminal="T1", pairs="3")


def the_name_is_taken_in_another_case(town):
    yield town.remove(town.add("exchanges", exchange="Harbor", trouble_phone="5-0100"))
    yield town.add("exchanges", exchange="HARBOR", trouble_phone="5-0100")


def its_unit_is_removed(town):
    unit = town.unit(unit="2")
    yield town.remove(town.station(1, unit="2", line=1))
    yield town.remove(unit)


def its_unit_no_longer_has_those_straps(town):
    unit = town.unit(unit="2", lines=50)
    yield town.remove(town.station(1, unit="2", line=1))
    yield town.edit(unit, type="8", lines=8)


def its_terminal_is_on_another_cable(town):
    terminal = town.terminal()
    yield town.remove(town.station(1, line=1, terminal="T1", pairs="3"))
    yield town.edit(terminal, cable="8")


def a_widened_terminal_gives_out_a_pair(town):
    yield town.edit(town.terminal(), last_pair=20)
    yield town.station(1, line=1, terminal="T1", pairs="15")


def an_edition_is_made_use_of(town):
    yield town.edit(Network.objects.get(), edition="cdw")
    yield town.unit(unit="2", auto_stop="yes")


def an_office_is_linked_in_its_new_network(town):
    town.add("networks", network="Port")
    office = town.office("PRT.MA", network="Port")
    yield town.edit(office, network="Town")
    yield town.add("links", **{"from": "TWN.MA", "to": "PRT.MA", "type": "two-way"})


def a_removed_link_has_a_rival(town):
    town.office("TWN.EA", link_from="TWN.MA")
    yield town.remove(Link.objects.get())
    yield town.add("links", **{"from": "TWN.EA", "to": "TWN.MA", "type": "two-way"})


def the_link_of_a_cancelled_circuit_order_is_changed(town):
    town.office("TWN.EA", link_from="TWN.MA")
    order = town.circuit_order("change", "TWN.MA", "TWN.EA", miles=4)
    yield cancel_plant_order(order=order, by=BY)
    yield town.edit(Link.objects.get(), ohms=900)


def an_order_copies_the_loop(town):
    yield town.edit(town.station(1, line=1), loop_ohms=900)
    yield town.alter("change", "BL-0001", extension="ringer", order="SO-77")


def a_corrected_order_is_assigned(town):
    order = town.order()
    yield town.edit(order, loop_ohms=900)
    yield town.assign(order)


def the_station_of_a_cancelled_order_is_corrected(town):
    station = town.station(1, line=1)
    yield town.cancel(town.alter("change", "BL-0001", extension="ringer"))
    yield town.edit(station, loop_ohms=1900)


def the_terminal_of_a_withdrawn_assignment_is_changed(town):
    town.terminal()
    order = town.order(terminal="T1")
    town.assign(order)
    yield withdraw(orders=[order.pk], by=BY)
    yield town.edit(Terminal.objects.get(), first_pair=5)


def work_is_posted_on_an_assignment(town):
    order = town.order()
    yield town.assign(order)
    yield town.post(order, "jumper")


def the_cable_of_a_link_s_new_pairs_is_cut(town):
    town.terminal()
    town.office("TWN.EA", link_from="TWN.MA")
    yield town.edit(Link.objects.get(), pairs="TWN.MA cable 7 pair 9")
    yield town.add("faults", fault="cable-cut", subject="TWN.MA/7")


def the_same_fault_is_entered_again(town):
    town.station(1, line=1)
    yield town.remove(town.add("faults", fault="open", subject="BL-0001"))
    yield town.add("faults", fault="open", subject="BL-0001")


def the_station_of_a_removed_fault_has_other_pairs(town):
    town.terminal()
    station = town.station(1, line=1, terminal="T1", pairs="3")
    yield town.remove(town.add("faults", fault="open", subject="BL-0001"))
    yield town.edit(station, pairs="4")


def a_box_has_the_earlier_test_number(town):
    yield town.edit(town.concentrator("C1", test_number="9000"), test_number="9001")
    yield town.add("boxes", box="9000", concentrator="C1", loop_ohms=300)


STORIES = [
    story
    for story in list(globals().values())
    if getattr(story, "__module__", "") == __name__ and story.__code__.co_argcount == 1
]


@pytest.mark.parametrize("story", STORIES)
def test_the_later_change_is_named_and_undoing_it_first_clears_the_way(town, story):
    mistake, later = (latest() for _ in story(town))
    assert in_the_way(mistake) == [later]
    if story.__name__.endswith(("trouble", "log")) or "posted" in story.__name__:
        assert "is a fact" in str(refused(mistake))
        return
    take_back(later)
    take_back(mistake)
    files = {name: text for name, text in exports().items() if text.count("\n") > 1}
    with reading.empty_home():
        assert reading.load_files(files, BY).problems == []


def test_a_completed_move_stands_in_the_way_and_the_move_back_is_offered(town):
    station = town.station(1, line=1, address="1 Mill Lane", loop_ohms=300)
    town.edit(station, loop_ohms=400)
    mistake = latest()
    town.carry_out(town.alter("move", "BL-0001", address="90 Ridge Road", loop_ohms=1700))
    (obstacle,) = refused(mistake).obstacles
    assert obstacle.changeset.pk == latest()
    (offer,) = obstacle.offers
    wanted = {"action": "move", "address": "1 Mill Lane", "loop_ohms": "400"}
    assert wanted.items() <= offer.button.query.items()


def test_nothing_is_undone_twice(town):
    town.edit(the_office(), remarks="Wrong")
    mistake = latest()
    the_undo = take_back(mistake)["changeset"]
    assert f"undone already, by change set {the_undo}" in str(refused(mistake))
    take_back(the_undo)
    take_back(mistake)
    assert the_office().remarks == ""


def test_a_later_write_of_the_same_value_is_in_the_way(town):
    town.edit(the_office(), ac_volts=60)
    mistake = latest()
    town.edit(town.edit(the_office(), ac_volts=75), ac_volts=60)
    assert in_the_way(mistake) == [latest()]
