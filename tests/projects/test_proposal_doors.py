"""The command, the pages and the routes that propose projects."""

import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from orders.models import Order, Project
from records.models import Cable, Office, Station, Unit
from tests.helpers import errors, exports, text_of
from tests.projects.made import EA, MA, new_link, town
from tests.web.pages import hidden_fields

CUT_OVER = ("cutover", "Main unit 2", "--office", MA, "--from-unit", "1", "--to-unit", "2")
CELLS = {"project": "Main unit 2", "office": MA, "from_unit": "1", "to_unit": "2"}
FORM = "/projects/propose/cutover/"
SHEET = b"cable,pair,new pair\n7,1,11\n"


@pytest.fixture
def served(plant):
    town(plant)
    for n in (1, 2, 3):
        plant.station(n, line=n, terminal="T1", pairs=n, loop_ohms="", customer=f"<b>School {n}")
    return plant


def project(*words):
    """Its exit status, and what it printed."""
    out, status = io.StringIO(), 0
    try:
        call_command("project", *map(str, words), stdout=out, stderr=out)
    except SystemExit as stop:
        status = stop.code
    return status, json.loads(out.getvalue()) if "--json" in words else out.getvalue()


def test_the_command_previews_applies_shows_and_completes(served):
    before = exports()
    status, printed = project(*CUT_OVER, "--remove-old")
    assert status == 0 and "add --apply" in printed and exports() == before
    assert "unit 1, BL 2, N Q, cable 7 pair 2  unit 2, BL 2, N Q, cable 7 pair 2" in printed
    status, made = project(*CUT_OVER, "--remove-old", "--apply", "--json")
    assert (status, made["written"], made["impact"]["lose"]) == (0, True, [])
    assert made["changeset"] and len(made["orders"]) == 3

    status, work = project("show", "main unit 2", "--json")
    assert (status, work["safe"]) == (0, True) and "impact" not in work
    assert [work["steps"][n]["order"] for n in (0, -1)] == ["MAIN-UNIT-2-001", "MAIN-UNIT-2-002"]
    assert "jumper, options, test, complete" in project("show", "Main unit 2")[1]
    assert project("--json", "list")[1][0]["orders_left"] == 5

    status, printed = project("complete", "Main unit 2", "--initials", "AB")
    assert status == 0 and "Project Main unit 2 is completed." in printed
    assert errors(served.dry_run()) == [] and "completed" in project("list")[1]


def test_a_proposal_that_leaves_a_station_out_exits_1(served):
    order = served.alter("change", 2, customer="Library")
    status, printed = project(*CUT_OVER, "--apply", "--station", "1", "BL-0002")
    assert status == 1 and f"It has an open order, {order}." in printed
    assert [each.number for each in Project.objects.get().orders.all()] == [1]


def test_an_outage_is_shown_and_needs_its_authorization(served):
    new_link(served, pairs="TWN.MA cable 7 pair 99")
    status, printed = project("show", "Spring work")
    assert status == 1 and f"Outage: BL-0117 {EA}: from step" in printed
    status, printed = project("complete", "Spring work", "--initials", "AB")
    assert status == 2 and "carw project authorize" in printed
    assert project("authorize", "Spring work", "--json")[1]["state"] == "requested"
    assert "and is requested" in project("show", "Spring work")[1]


def test_orders_are_added_taken_out_and_cancelled(served):
    first, second = served.order(), served.order()
    assert project("add", "Odd jobs", first, second, "--json")[1]["orders"] == ["SO-1", "SO-2"]
    assert "has 1 order: SO-2." in project("remove", "Odd jobs", first)[1]
    assert project("cancel", "Odd jobs", "--json")[1]["status"] == "cancelled"
    assert [order.status for order in Order.objects.all()] == ["entered", "cancelled"]


def test_the_command_throws_and_closes(served, tmp_path):
    (tmp_path / "throw.csv").write_bytes(SHEET)
    status, thrown = project("throw", "Throw", tmp_path / "throw.csv", "--json")
    assert (status, thrown["orders"][0]["new"]["pairs"]) == (0, [11])
    status, closed = project("close", "East", "--office", EA, "--json")
    assert closed["purpose"] == "closing" and not closed["written"]


@pytest.mark.parametrize(
    ("words", "told"),
    [
        (("show", "Nothing"), "There is no project Nothing."),
        (("throw", "Throw", "absent.csv"), "absent.csv"),
        ((*CUT_OVER, "--station", "77"), "There is no station 77."),
        ((*CUT_OVER, "--remove-old", "perhaps"), "remove_old"),
        ((*CUT_OVER, "--strict"), "Add --apply"),
    ],
)
def test_bad_input_exits_2(served, words, told):
    status, printed = project(*words)
    assert status == 2 and told in printed


def test_a_verb_s_usage_error_is_told_in_json(home):
    assert "--office" in home.json("project", "close", "East", status=2)["errors"][0]["message"]


def apply_form(preview):
    return next(fields for fields in hidden_fields(preview) if "fingerprint" in fields)


def test_a_page_applies_just_what_it_previewed(admin, served):
    unit = Unit.objects.get(office__code=MA)
    assert f"{FORM}?office={MA}&amp;from_unit=1" in admin.get(unit.get_absolute_url()).text
    assert admin.get(f"{FORM}?office={MA}&from_unit=1").context["form"]["from_unit"].value() == "1"
    preview = admin.post(FORM, CELLS | {"remove_old": "on"})
    assert "nobody goes unwarned" in text_of(preview) and "<b>School" not in preview.text
    assert not Project.objects.exists()

    served.station(4, line=4)
    again = admin.post(FORM, apply_form(preview))
    assert again.status_code == 409 and "has changed since the preview" in text_of(again)
    assert "BL-0004" in text_of(again) and not Project.objects.exists()

    for _ in range(2):  # a double click
        done = admin.post(FORM, apply_form(again))
        assert done.url == Project.objects.get().get_absolute_url()
    assert "is made, with 6 orders" in text_of(admin.get(done.url))


def test_a_refusal_is_laid_beside_its_field(admin, served):
    answer = admin.post(FORM, CELLS | {"lines": "60"})
    assert answer.status_code == 400 and [*answer.context["form"].errors] == ["lines"]
    assert admin.get("/projects/propose/other/").status_code == 404


def test_a_selection_of_stations_is_carried_to_the_project(admin, served):
    ticked = Station.objects.filter(number__in=[1, 3]).values_list("pk", flat=True)
    which = admin.get("/projects/propose/", {"ticking": "yes", "id": list(ticked)})
    offered = {proposer.name: address for proposer, address in which.context["offered"]}
    assert [*offered] == ["cutover", "close"]
    form = admin.get(offered["cutover"])
    assert "selection of 2 stations" in text_of(form)
    assert form.context["form"]["office"].value() == MA
    preview = admin.post(FORM, hidden_fields(form)[0] | CELLS)
    admin.post(FORM, apply_form(preview))
    assert [each.number for each in Project.objects.get().orders.all()] == [1, 3]
    assert "No working station" in text_of(admin.get("/projects/propose/?ticking=yes"))


def test_a_sheet_is_chosen_once(admin, served):
    address = "/projects/propose/throw/"
    assert address in admin.get(Cable.objects.get(name="7").get_absolute_url()).text
    assert b"new_pair" in admin.get(f"{address}?export=csv").content
    assert [*admin.post(address, {"project": "Throw"}).context["form"].errors] == ["file"]
    preview = admin.post(address, {"project": "Throw", "file": SimpleUploadedFile("t.csv", SHEET)})
    renamed = admin.post(address, hidden_fields(preview)[-1] | {"project": "Elm St"})
    assert "it is t.csv" in text_of(renamed)
    admin.post(address, apply_form(renamed))
    assert Project.objects.get(name="Elm St").orders.get().pairs == [11]


def test_only_assignment_is_offered_a_proposal(log_in, served):
    office = Office.objects.get(code=EA).get_absolute_url()
    assert "/projects/propose/close/" in log_in("assignment").get(office).text
    clerk = log_in("central-office")
    assert "/projects/propose/" not in clerk.get(office).text
    assert clerk.post(FORM, CELLS).status_code == 403


def test_the_routes_preview_and_apply(admin, served):
    def post(query="", **more):
        return admin.post(f"/api/v1{FORM}{query}", CELLS | more, content_type="application/json")

    preview = post(type=200).json()
    assert (preview["written"], preview["changeset"]) == (False, None)
    assert not post("?preview=true", apply=True).json()["written"]
    assert post(apply=True, lines=150, fingerprint=preview["fingerprint"]).status_code == 409
    assert not Project.objects.exists()
    made = post(apply=True, fingerprint=preview["fingerprint"]).json()
    assert made["id"] == Project.objects.get().pk and made["changeset"]
    assert made["order_of_work"]["safe"]
    assert post().status_code == 409  # the name is taken

    sheet = SimpleUploadedFile("t.csv", b"cable,pair,new pair\n3,6,7\n")
    thrown = admin.post("/api/v1/projects/propose/throw/", {"project": "East", "file": sheet})
    assert thrown.json()["orders"][0]["new"]["pairs"] == [7]
