"""A rule between two records holds whichever of them is edited."""

import pytest

from carw.tables.problems import Conflict, Refusal
from orders.operations.cancel import cancel
from records.callboxes.models import Concentrator, Headquarters
from records.models import Network, Terminal
from records.store import saving
from tests.helpers import BY, DIAL, load


@pytest.fixture
def city(plant):
    """C1 reports to North and C2 to South."""
    plant.start()
    for number, name in enumerate(("North", "South"), 1):
        plant.add("headquarters", headquarters=name, service="fire")
        plant.concentrator(
            f"C{number}", line_groups=2, fire_headquarters=name, test_number=9000 + number
        )
    return plant


def second():
    return Concentrator.objects.get(name="C2")


def trunk_group(plant, headquarters, **cells):
    usual = {"first_group": 1, "last_group": 1, "fire_trunks": 2, "test_number": 9003}
    return plant.add(
        "trunk_groups", **usual | cells, concentrator="C2", fire_headquarters=headquarters
    )


def direct_lines(count, headquarters):
    usual = {"concentrator": "", "headquarters": headquarters, "office": "TWN.MA"}
    assert load({"boxes.csv": [usual | {"box": n} for n in range(count)]}).written


@pytest.mark.parametrize("other", ["working", "ordered", "direct", "test line"])
def test_trunks_do_not_bring_a_number_to_a_headquarters_that_has_it(city, other):
    number = 9001 if other == "test line" else 1024
    city.add("boxes", box=number, concentrator="C2")
    if other == "working":
        city.add("boxes", box=number, concentrator="C1")
    elif other == "ordered":
        city.order(item="520C BOX", station=number, concentrator="C1")
    elif other == "direct":
        city.add("boxes", box=number, headquarters="North", office="TWN.MA")
    with pytest.raises(Conflict, match=f"would see both .* as {number}"):
        city.edit(second(), fire_headquarters="North")
    with pytest.raises(Conflict, match=f"would see both .* as {number}"):
        trunk_group(city, "North")


def test_a_test_line_does_not_take_the_number_of_a_box_on_another_concentrator(city):
    city.add("boxes", box=1024, concentrator="C1")
    city.edit(second(), fire_headquarters="North")
    with pytest.raises(Conflict, match="as 1024"):
        city.edit(second(), test_number=1024)


def test_two_test_lines_with_one_number_are_pointed_out(city):
    cells = {"fire_headquarters": "North", "test_number": 9001}
    saved = saving.edit(kind=city.kind("concentrators"), pk=second().pk, cells=cells, by=BY)
    assert "test line of C1 and the test line of C2 as 9001" in saved.notices[0]


@pytest.mark.parametrize(("why", "boxes"), [("as 0001", [1]), ("switchboard takes 40", [])])
def test_removing_a_trunk_group_gives_its_lines_back_to_the_concentrators_trunks(city, why, boxes):
    group = trunk_group(city, "South", first_group=0)
    city.edit(second(), fire_headquarters="North")
    direct_lines(2 if boxes else 38, "North")
    for number in boxes:
        city.add("boxes", box=number, concentrator="C2")
    with pytest.raises(Conflict, match=why):
        saving.remove(kind=city.kind("trunk_groups"), pk=group.pk, by=BY)


def test_a_new_headquarters_takes_the_trunks_that_already_bear_its_name(plant):
    plant.start()
    for number in range(5):
        plant.concentrator(f"C{number}", fire_trunks=9)
    with pytest.raises(Refusal, match="45 trunks"):
        plant.add("headquarters", headquarters="Fire headquarters", service="fire")
    assert not Headquarters.objects.exists()


@pytest.mark.parametrize("way", ["order", "record", "same file"])
def test_a_dial_does_not_join_a_set_that_is_moving_away(plant, way):
    plant.start().station(17, line=1)
    plant.office("TWN.EA")
    move = {"action": "move", "station": 17, "office": "TWN.EA", "loop_ohms": 90}
    dial = DIAL | {"station": 17, "customer": "School", "office": "TWN.MA", "loop_ohms": 90}
    if way != "same file":
        plant.add("orders", **move)
    with pytest.raises(Conflict, match="SO-1 moves number 0017"):
        if way == "record":
            plant.add("stations", **dial)
        else:
            rows = [move, dial] if way == "same file" else [dial]
            saving.add(kind=plant.kind("orders"), rows=rows, by=BY)


def test_it_may_once_the_move_is_cancelled(plant):
    plant.start().station(17, line=1)
    plant.office("TWN.EA")
    cancel(orders=[plant.alter("move", 17, office="TWN.EA", loop_ohms=90).pk], by=BY)
    assert plant.order(**DIAL, station=17).number == 17


def test_only_a_line_that_is_shared_now_bars_the_1959_edition(plant):
    plant.start("cdw", unit={"siren_lines": 5})
    for number in (1, 2):
        plant.station(number, item="CARW B-S", line=1, options="")
    with pytest.raises(Refusal, match="BS line 1 is shared"):
        plant.edit(Network.objects.get(), edition="1959")
    plant.carry_out(plant.alter("disconnect", 1))
    assert plant.edit(Network.objects.get(), edition="1959").edition == "1959"


@pytest.mark.parametrize("cells", [{"last_pair": 8}, {"cable": "8"}])
def test_a_terminal_keeps_the_pairs_that_are_cleared_for_it(plant, cells):
    terminal = plant.start().terminal()
    pair = {"office": "TWN.MA", "cable": "7", "pair": 9}
    plant.add("pairs", **pair, cleared_for="T1")
    with pytest.raises(Refusal, match="pair 9 is cleared for this terminal"):
        plant.edit(terminal, **cells)
    row = plant.kind("terminals").cells(terminal) | cells
    assert load({"terminals.csv": [row], "pairs.csv": [pair | {"cleared_for": ""}]}).written


def test_a_terminal_keeps_the_pairs_of_its_stations(plant):
    terminal = plant.start().terminal()
    plant.station(17, line=1, terminal="T1", pairs=9)
    with pytest.raises(Refusal, match="uses pair 9 here"):
        plant.edit(terminal, last_pair=8)


def test_a_dials_terminal_stays_marked_for_ssm(plant):
    plant.start().terminal()
    plant.carry_out(plant.order(**DIAL, terminal="T1"))
    assert plant.edit(Terminal.objects.get(), ssm="no").ssm
