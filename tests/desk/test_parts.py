"""Troubles of offices, units, links and cables; work on a whole network; and the daily log."""

from datetime import timedelta

import pytest
from django.urls import reverse

from carw.tables.problems import Conflict, Refusal
from orders.desk import queries as desk
from orders.desk.leave import round_in_force
from orders.desk.models import Authorization, LogEntry, Trouble
from orders.desk.operations import authorizations, troubles
from orders.desk.operations.part_troubles import report_part
from orders.desk.paper import authorization_form, trouble_report
from orders.plant.operations import cancel_plant_order, complete_plant_order
from orders.projects.operations import request_authorization
from orders.queries.home import readiness
from orders.undo.operations import undo
from records.models import Link, Network, Office, Pair, Station, Unit
from records.outages.models import Outage, time_of
from records.store.ledger import Actor
from records.store.models import ChangeSet
from tests.helpers import BY, errors, text_of
from tests.projects.made import project_of
from tests.projects.seeded import put_in_force

HOME, CABLED, OTHER = "BL-0001 TWN.MA", "BL-0002 TWN.EA", "BL-0003 TWN.EA"


@pytest.fixture
def town(plant):
    """TWN.EA has a station on each of two units. That on unit 1 is fed by cable 7."""
    plant.start().office("TWN.EA", link_from="TWN.MA")
    plant.unit(office="TWN.EA", unit="2")
    plant.terminal(office="TWN.EA")
    plant.station(1, line=1)
    plant.station(2, office="TWN.EA", line=1, terminal="T1", pairs="1", loop_ohms="")
    plant.station(3, office="TWN.EA", unit="2", line=1)
    assert errors(plant.dry_run()) == []
    return plant


def later(hours):
    return Actor("tester", BY.at + timedelta(hours=hours))


def called():
    return [each["station"] for each in desk.unwarned(Network.objects.get())]


def alarm(about, subject, by=BY, **told):
    return report_part(about=about, subject=subject, remarks="Fuse alarm", by=by, **told)


def page_of(run):
    return reverse("dryruns-detail", args=[run["id"]])


def logged(*kinds):
    return [entry.text for entry in LogEntry.objects.filter(kind__in=kinds).order_by("pk")]


@pytest.mark.parametrize(
    ("about", "subject", "unwarned", "lamp"),
    [
        ("office", "TWN.EA", [CABLED, OTHER], "no"),
        ("unit", "TWN.EA/2", [OTHER], "no"),
        ("cable", "TWN.EA cable 7", [CABLED], "no"),
        ("link", "TWN.MA:TWN.EA", [], "in-doubt"),
    ],
)
def test_a_part_counts_until_it_is_cleared(town, admin, about, subject, unwarned, lamp):
    trouble = alarm(about, subject)
    troubles.confirm(troubles=[trouble.pk], fault="", by=BY)  # no fault found
    run = town.dry_run()
    assert [code for code, _ in errors(run)] == ["failed_in_field"]
    assert (called(), readiness().look) == (unwarned, lamp)
    for page in (reverse("desk"), reverse("troubles") + "?q=twn", page_of(run)):
        assert trouble.get_absolute_url() in admin.get(page).content.decode()
    assert "may be affected" in text_of(admin.get(trouble.get_absolute_url()))
    assert trouble.subject in str(trouble_report(trouble))
    assert alarm(about, subject, affects_service=False).repeat_of == trouble
    troubles.clear(trouble=trouble.pk, cause="power", by=BY)
    assert (errors(town.dry_run()), called(), readiness().look) == ([], [], "yes")


def test_an_office_that_passes_signals_on_leaves_no_warning_proved(town, admin):
    alarm("office", "TWN.EA")
    assert "No warning is proved" not in text_of(admin.get(reverse("desk")))
    alarm("office", "TWN.MA")
    assert "No warning is proved" in text_of(admin.get(reverse("desk")))


@pytest.mark.parametrize(
    ("about", "subject", "fault", "unwarned", "is_explained"),
    [
        ("office", "TWN.EA", f"open:{OTHER}", [OTHER], True),
        ("office", "TWN.EA", "cut:TWN.MA:TWN.EA", [CABLED, OTHER], True),
        ("office", "TWN.EA", f"open:{HOME}", [CABLED, OTHER, HOME], False),
        ("unit", "TWN.EA/2", f"open:{CABLED}", [CABLED, OTHER], False),
        ("link", "TWN.MA:TWN.EA", f"open:{HOME}", [HOME], False),
        ("link", "TWN.MA:TWN.EA", "cut:TWN.MA:TWN.EA", [CABLED, OTHER], True),
    ],
)
def test_only_a_fault_of_the_part_speaks_for_it(
    town, about, subject, fault, unwarned, is_explained
):
    troubles.confirm(troubles=[alarm(about, subject).pk], fault=fault, by=BY)
    codes = {code for code, _ in errors(town.dry_run())}
    assert (called(), "failed_in_field" not in codes) == (unwarned, is_explained)


def test_its_real_times_are_those_of_the_outage(town):
    trouble = alarm("unit", "TWN.EA/2", later(3), began=later(1).at)
    troubles.clear(trouble=trouble.pk, cause="power", ended=later(2).at, by=later(4))
    spans = [(time_of(each.began), time_of(each.ended)) for each in Outage.objects.all()]
    assert [round((end - start).total_seconds()) for start, end in spans] == [3600]


def test_it_follows_a_rename_and_ends_with_its_part(town, admin):
    office = town.office("TWN.WE", link_from="TWN.MA")
    parts = [("unit", "TWN.WE/1"), ("link", "TWN.MA:TWN.WE"), ("office", "TWN.WE")]
    of_unit, of_link, _ = (alarm(*part) for part in parts)
    town.edit(office, office="TWN.NO")
    town.remove(Unit.objects.get(office=office))
    town.remove(Link.objects.get(target=office))
    of_unit = Trouble.objects.get(pk=of_unit.pk)
    assert (of_unit.subject, of_unit.cause) == ("TWN.NO unit 1", "plant changed")
    assert "since taken out" in text_of(admin.get(of_unit.get_absolute_url()))
    town.remove(Office.objects.get(pk=office.pk))
    assert (list(Trouble.objects.all()), errors(town.dry_run())) == ([of_link], [])
    undo(changeset=ChangeSet.objects.order_by("pk").last().pk, by=BY)
    assert [each.subject for each in Trouble.objects.filter(stands=True)] == ["TWN.NO"]
    assert town.dry_run()["verdict"] == "fail"


def test_a_reported_cable_fails_the_call_boxes_in_it(town):
    town.concentrator("North", office="TWN.EA")
    town.add("boxes", box="1024", concentrator="North", line=0, terminal="T1", pairs="2")
    assert errors(town.dry_run("North")) == []
    alarm("office", "TWN.EA")
    assert errors(town.dry_run("North")) == []
    alarm("cable", "TWN.EA/7")
    assert errors(town.dry_run("North")) == [("failed_in_field", "TWN.EA")]


def test_the_page_and_the_api_take_one(town, admin):
    told = {"about": "unit", "subject": "TWN.EA unit 2", "remarks": "Fuse"}
    assert admin.post(reverse("troubles-add-part"), told).status_code == 302
    assert called() == []  # the box was not ticked
    answer = admin.post("/api/v1/troubles/", told, content_type="application/json").json()
    assert (answer["subject"], answer["station"], called()) == ("TWN.EA unit 2", None, [OTHER])
    with pytest.raises(Refusal, match="Say which unit"):
        alarm("unit", "TWN.EA")


def in_force(work, **told):
    asked = authorizations.request(work=work, subject="town", reason="Dial tests", by=BY)
    authorizations.decide(authorization=asked.pk, granted=True, by=BY)
    authorizations.begin(authorization=asked.pk, by=BY, **told)
    return asked


def test_the_rco_keys_of_a_network_silence_all_of_it_as_planned(town, admin):
    work = in_force("rco-all", told="Keypoint, Mr. Hale")
    assert sorted(work.lost) == sorted(called()) == [HOME, CABLED, OTHER]
    assert set(Outage.objects.values_list("planned", "cause__authorization")) == {(True, work.pk)}
    run = town.dry_run()
    assert work.get_absolute_url() in admin.get(page_of(run)).content.decode()
    assert sum("In force" in notice for notice in run["notices"]) == 1
    assert work.get_absolute_url() in admin.get(reverse("desk")).content.decode()
    with pytest.raises(Conflict, match="in force already"):
        in_force("rco-all")
    admin.post(reverse("authorizations-restore", args=[work.pk]), {"told": "Every office"})
    assert called() == []
    page = text_of(admin.get(work.get_absolute_url()))
    paper = str(authorization_form(Authorization.objects.get(pk=work.pk)))
    for where in (page, paper, " ".join(logged("authorization"))):
        assert "Keypoint, Mr. Hale" in where and "Every office" in where


def test_a_round_of_tests_silences_nobody(town):
    network = Network.objects.get()
    assert round_in_force(network) is None
    work = in_force("tests")
    town.edit(network, network="Town: East/West")
    assert (round_in_force(network), work.lost, called()) == (work, [], [])
    assert round_in_force(network).title == "Round of routine tests, Town: East/West"


def test_a_mark_is_logged_with_whom_it_silences_and_so_is_its_end(town):
    spare = town.add("pairs", office="TWN.EA", cable="7", pair=5, defective="yes")
    town.edit(spare, defective="no")
    town.edit(Pair.objects.get(number=1), defective="yes")
    town.edit(Pair.objects.get(number=1), defective="no")
    assert logged("silenced", "service back") == [
        "TWN.EA cable 7, pair 1 marked defective. 1 station without warning.",
        "TWN.EA cable 7, pair 1 no longer marked defective. 1 station warned again.",
    ]


def test_a_plant_order_is_logged_and_so_is_any_write_that_gives_service_back(town):
    order = town.circuit_order("remove", "TWN.MA", "TWN.EA")
    same_again = town.circuit_order("add", "TWN.MA", "TWN.EA", type="two-way", circuit=1)
    put_in_force(request_authorization(project=project_of(order, same_again), by=BY))
    complete_plant_order(order=order, initials="AB", by=BY)
    cancel_plant_order(order=same_again, by=BY)
    town.add("links", **{"from": "TWN.MA", "to": "TWN.EA", "type": "two-way"})
    lost, back = logged("silenced", "service back")
    assert lost == f"Work posted on {order}. 2 stations without warning."
    assert back.endswith("2 stations warned again.")


def test_what_a_fault_tells_of_is_logged_once(town):
    town.remove(town.add("faults", fault="open", subject=CABLED))
    assert (len(logged("fault")), logged("silenced", "service back")) == (2, [])


def test_a_back_dated_fault_is_simulated_with_the_work_on_its_whole_network(town):
    work = in_force("rco-all")
    authorizations.restore(authorization=work.pk, by=later(2))
    trouble = troubles.report(station=HOME, seen={"1": "nothing"}, began=later(1).at, by=later(3))
    troubles.confirm(
        troubles=[trouble.pk], fault="cut:TWN.MA:TWN.EA", began=later(1).at, by=later(3)
    )
    behind_it = Outage.objects.filter(station=Station.objects.get(number=3).pk).order_by("began")
    hours = [round((time_of(each.began) - BY.at) / timedelta(hours=1)) for each in behind_it]
    assert (hours[:2], [each.planned for each in behind_it][:2]) == ([0, 1], [True, False])
    assert not any(each.planned for each in behind_it[1:])
