"""Orders of work that can be told by hand."""

import pytest

from carw.tables.problems import Conflict
from orders.desk.operations import authorizations
from orders.models import Project
from orders.plant.operations import cancel_plant_order, post_plant_step
from orders.projects import search
from orders.projects.members import add_to_project, take_out_of_project
from orders.projects.operations import cancel_project, complete_project, request_authorization
from orders.projects.schedule import order_of_work
from records.models import Link
from tests.helpers import BY, DIAL, exports, loaded_and_undone, pdf_pages, text_of
from tests.projects.seeded import post, put_in_force

FAR = "BL-0020 TWN.EA"
PAIR = "TWN.MA cable 7 pair 1"
LINK = {"type": "two-way", "ohms": 500, "miles": 5}


@pytest.fixture
def town(plant):
    """TWN.EA has one station, and hangs on one link from the dial's office."""
    plant.start().office("TWN.EA")
    plant.terminal()
    plant.add("links", **{"from": "TWN.MA", "to": "TWN.EA"} | LINK, pairs=PAIR)
    plant.station(20, office="TWN.EA", line=1, customer="Elm Hospital")
    return plant


def project_of(*orders):
    add_to_project(name="Rework", orders=[order.name for order in orders], by=BY)
    return Project.objects.get()


def plan_of(project):
    return order_of_work(project, BY.at)


def turns(plan):
    return [(step["order"], step["step"]) for step in plan["steps"]]


def replacing_the_link(town, **cells):
    removal = town.circuit_order("remove", "TWN.MA", "TWN.EA", order="OUT")
    return removal, town.circuit_order("add", "TWN.MA", "TWN.EA", order="IN", **LINK | cells)


def test_it_makes_before_it_breaks_whatever_was_entered_first(town):
    plan = plan_of(project_of(*replacing_the_link(town)))
    assert plan["safe"]
    assert turns(plan) == [
        ("IN", "jumper"), ("IN", "line-up"), ("IN", "test"), ("IN", "complete"),
        ("OUT", "test"), ("OUT", "complete"),
    ]  # fmt: skip


def test_a_link_on_the_old_one_s_pair_needs_an_outage_and_its_authorization(town):
    removal, addition = replacing_the_link(town, pairs=PAIR)
    project = project_of(removal, addition)
    plan = plan_of(project)
    assert (plan["safe"], plan["cut_short"], plan["stuck"]) == (False, False, [])
    (outage,) = plan["outages"]
    assert [(s["station"], s["customer"], s["signals"]) for s in outage["stations"]] == [
        (FAR, "Elm Hospital", [1, 2, 3, 4])
    ]
    span = [turns(plan)[outage[end] - 1] for end in ("from_step", "until_step")]
    assert span == [("OUT", "complete"), ("IN", "complete")]

    assert post(removal, "test") is None
    with pytest.raises(Conflict, match="Request its authorization"):
        complete_project(project=project, initials="AB", by=BY)
    asked = request_authorization(project=project, by=BY)
    assert asked.lost == [FAR]
    with pytest.raises(Conflict, match="is requested"):
        complete_project(project=project, initials="AB", by=BY)
    put_in_force(asked)
    assert town.dry_run()["verdict"] == "pass"  # leave for it takes nothing out by itself
    assert complete_project(project=project, initials="AB", by=BY)["status"] == "completed"
    assert Link.objects.get().authorized_by == "IN"
    authorizations.restore(authorization=asked.pk, by=BY)
    assert town.dry_run()["verdict"] == "pass"


def test_all_that_can_be_done_ahead_is_done_before_the_outage(town):
    plan = plan_of(project_of(*replacing_the_link(town, circuit=1)))
    assert turns(plan) == [
        ("IN", "jumper"), ("IN", "line-up"), ("OUT", "test"), ("OUT", "complete"),
        ("IN", "test"), ("IN", "complete"),
    ]  # fmt: skip


def test_an_authorization_covers_only_the_stations_that_it_names(town):
    removal, addition = replacing_the_link(town, pairs=PAIR)
    project = project_of(removal, addition)
    put_in_force(request_authorization(project=project, by=BY))
    town.station(21, office="TWN.EA", line=2)
    assert plan_of(project)["authorization"]["state"] is None
    failed = post_plant_step(order=removal, step="test", initials="AB", by=BY)["test"]
    assert failed[0].startswith("BL-0021 TWN.EA would lose")


def test_a_loss_that_nothing_ends_is_told_as_such(town):
    plan = plan_of(project_of(town.circuit_order("remove", "TWN.MA", "TWN.EA")))
    assert [outage["until_step"] for outage in plan["outages"]] == [None]
    assert "1 station would not get all signals back" in plan["verdict"]


def test_the_rest_is_checked_again_when_the_plant_changes(town):
    project = project_of(*replacing_the_link(town, pairs="TWN.MA cable 7 pair 2"))
    assert plan_of(project)["safe"]
    town.add("faults", fault="cable-cut", subject="TWN.MA/7")
    plan = plan_of(project)
    assert not plan["safe"]
    assert [each["order"] for each in plan["stuck"]] == ["IN"]


def test_nothing_is_broken_for_good_because_its_replacement_is_stuck(town):
    plan = plan_of(project_of(*replacing_the_link(town, ohms=1501)))  # a pair spans 1500 ohms
    assert (plan["steps"], plan["outages"]) == ([], [])
    assert [each["order"] for each in plan["stuck"]] == ["OUT", "IN"]


def test_an_order_that_cannot_be_finished_is_not_begun(town):
    town.station(21, office="TWN.EA", line=2)
    restricted = {"office": "TWN.EA", "item": "CARW BL REC (Restrict 1)"}
    orders = [town.alter("change", number, **restricted) for number in ("20", "21")]
    town.assign()
    town.add("faults", fault="ringer", subject="BL-0020")
    project = project_of(*orders)
    plan = plan_of(project)
    assert {order for order, _ in turns(plan)} == {orders[1].name}
    done = complete_project(project=project, initials="AB", by=BY)
    assert (done["status"], [each["order"] for each in done["stuck"]]) == ("open", [orders[0].name])


def test_an_order_that_waits_for_one_outside_the_project_says_so(town):
    unit = town.add("plant_orders", part="unit", office="TWN.EA", unit=2, type=200, lines=50)
    change = town.alter("change", "20", office="TWN.EA", unit=2)
    town.assign()
    project = project_of(change)
    assert (
        "PO-1, which must be completed first. That is not in"
        in plan_of(project)["stuck"][0]["reason"]
    )
    assert plan_of(project_of(unit))["safe"]
    take_out_of_project(project=project, orders=[unit.name], by=BY)
    assert not plan_of(project)["safe"]


def test_a_step_out_of_turn_shows_its_impact(town):
    move = town.alter("move", "20", loop_ohms=400)
    town.assign()
    project = project_of(move)
    assert turns(plan_of(project))[-2:] == [(move.name, "complete"), (move.name, "take-down")]
    assert [loss.station for loss in post(move, "take-down").lose] == [FAR]


def test_the_only_dial_goes_after_the_new_one_has_come(town):
    old = town.alter("disconnect", "4999")
    new = town.order(office="TWN.EA", **DIAL)
    plan = plan_of(project_of(old, new))
    assert plan["safe"]
    assert turns(plan).index((new.name, "complete")) < turns(plan).index((old.name, "jumper"))


def test_a_call_box_s_order_is_planned_like_any_other(town):
    town.concentrator("Main")
    town.add("boxes", box="1024", concentrator="Main", line=3, loop_ohms=300)
    gone = town.alter("disconnect", "1024", concentrator="Main")
    project = project_of(gone)
    plan = plan_of(project)
    assert plan["safe"]
    assert [step["step"] for step in plan["steps"] if step["lose"]] == ["jumper"]
    assert complete_project(project=project, initials="AB", by=BY)["status"] == "completed"


def test_a_role_that_may_not_assign_posts_nothing_past_an_assignment(town):
    project = project_of(town.order())
    with pytest.raises(Conflict, match="must be assigned first"):
        complete_project(project=project, initials="AB", by=BY, assigning=False)


def test_a_search_that_is_cut_short_says_so_and_is_never_safe(town, monkeypatch):
    orders = [town.order() for _ in range(9)]
    town.assign()
    project = project_of(*orders)
    monkeypatch.setattr(search, "MOST_EFFORT", 60)
    plan = plan_of(project)
    assert (plan["safe"], plan["cut_short"]) == (False, True)
    assert "cut short" in plan["verdict"]
    assert complete_project(project=project, initials="AB", by=BY)["status"] == "completed"


def test_cancelling_leaves_the_plant_as_it_was(town):
    before = exports()
    unit = town.add("plant_orders", part="unit", office="TWN.EA", unit=2, type=200, lines=50)
    change = town.alter("change", "20", office="TWN.EA", unit=2)
    town.assign()
    cancel_project(project=project_of(unit, change, *replacing_the_link(town)), by=BY)
    assert exports() | {"orders": ""} == before | {"orders": ""}


def begun_outage(town):
    removal, addition = replacing_the_link(town, pairs=PAIR)
    project = project_of(removal, addition)
    asked = request_authorization(project=project, by=BY)
    put_in_force(asked)
    assert post(removal, "test") is not None
    assert post(removal, "complete").lose
    return project, asked


def test_half_way_through_its_outage_a_project_is_not_safe(town):
    project, asked = begun_outage(town)
    plan = plan_of(project)
    assert not plan["safe"]
    (outage,) = plan["outages"]
    assert [each["station"] for each in outage["stations"]] == [FAR]
    assert (outage["from_step"], turns(plan)[outage["until_step"] - 1]) == (0, ("IN", "complete"))
    with pytest.raises(Conflict, match=FAR):
        cancel_project(project=project, by=BY)
    with pytest.raises(Conflict, match=FAR):
        authorizations.restore(authorization=asked.pk, by=BY)

    done = complete_project(project=project, initials="AB", by=BY)
    assert not [notice for notice in done["notices"] if "no authorization" in notice]
    authorizations.restore(authorization=asked.pk, by=BY)
    town.add("faults", fault="cut", subject="TWN.MA:TWN.EA#2")
    assert plan_of(project)["outages"] == []  # that is no outage of the project's


def test_an_outage_under_way_is_on_the_page_and_the_cut_sheet(town, admin):
    project, _ = begun_outage(town)
    assert "An outage is under way" in text_of(admin.get(project.get_absolute_url()))
    sheets = " ".join(pdf_pages(admin.get(f"/print/cut-sheet/?id={project.pk}").getvalue()))
    assert "OUTAGE ENDS" in sheets


def test_leave_for_an_outage_lapses_with_the_order_that_was_to_end_it(town):
    removal, addition = replacing_the_link(town, pairs=PAIR)
    project = project_of(removal, addition)
    put_in_force(request_authorization(project=project, by=BY))
    cancel_plant_order(order=addition, by=BY)
    assert plan_of(project)["authorization"]["id"] is None
    assert post(removal, "test") is None


def test_a_new_station_that_nothing_will_reach_is_told_of(town):
    town.office("TWN.FA")
    link = town.circuit_order("add", "TWN.EA", "TWN.FA", **LINK)
    order = town.order(office="TWN.FA", station="30")
    town.assign()
    project = project_of(order)
    cancel_plant_order(order=link, by=BY)
    plan = plan_of(project)
    assert [each["station"] for each in plan["not_as_ordered"]] == ["BL-0030 TWN.FA"]
    assert "nobody goes unwarned" not in plan["verdict"]
    assert "BL-0030 TWN.FA is in service, and not as" in " ".join(town.complete()[0]["notices"])


@pytest.mark.parametrize(
    ("corrected", "in_the_end"),
    [
        (f"{PAIR}; TWN.EA cable 7 pair 3", [("TWN.EA", "7", 3), ("TWN.MA", "7", 2)]),
        (f"{PAIR}; TWN.MA cable 7 pair 5", [("TWN.MA", "7", 2), ("TWN.MA", "7", 5)]),
        ("TWN.MA cable 7 pair 5", [("TWN.MA", "7", 2)]),
    ],
)
def test_a_link_that_changes_its_pair_keeps_those_recorded_since(town, corrected, in_the_end):
    town.terminal(office="TWN.EA")
    order = town.circuit_order("change", "TWN.MA", "TWN.EA", pairs="TWN.MA cable 7 pair 2")
    town.edit(Link.objects.get(), pairs=corrected)
    before = exports()
    assert loaded_and_undone({f"{name}.csv": text for name, text in before.items()}) == before
    complete_project(project=project_of(order), initials="AB", by=BY)
    assert Link.objects.get().cable_pairs == in_the_end


def test_an_order_to_enlarge_does_not_cut_down_a_corrected_record(town):
    order = town.add("plant_orders", part="unit", office="TWN.EA", unit=1, lines=150)
    town.edit(order.of_unit, lines=200)
    (stuck,) = plan_of(project_of(order))["stuck"]
    assert "corrected to 200" in stuck["reason"]
