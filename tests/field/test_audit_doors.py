"""Audits by command, page and API."""

import html
import re

from django.utils import timezone

from orders.desk.models import Observation
from orders.printing import print_form
from records.models import Office, Station
from tests import ready
from tests.helpers import Home, pdf_pages, text_of, town_tables
from tests.web.pages import send

SHEET = "office;unit;kind;line;station;straps\nTWN.0;1;BL;1;BL-0001;Q\nTWN.0;1;BL;2;;\n"


def test_the_command_and_a_backup(home, tmp_path):
    usual = {"customer": "School", "office": "TWN.0", "loop_ohms": 500}
    stations = [
        usual | {"station": 1, "item": "CARW BL REC", "unit": 1, "line": 1, "options": "N Q"},
        usual | {"station": 2, "item": "CARW BL CONT D"},
    ]
    home.run("load", home.write(**town_tables(lines=50), stations=stations))
    home.run("audit", "--office", "TWN.0", "-o", "blank.xlsx")
    assert home.json("audit", "blank.xlsx")["covered"] == 0
    (tmp_path / "bad.csv").write_text(SHEET + "TWN.0;1;BL;51;;\n")
    assert home.json("audit", "bad.csv", status=2)["errors"][0]["row"] == 4
    (tmp_path / "bay.csv").write_text(SHEET)
    (difference,) = home.json("audit", "bay.csv", status=1)["differences"]
    assert (difference["fact"], difference["recorded"], difference["found"]) == (
        "options",
        "N Q",
        "Q",
    )

    before = home.json("audit", "--office", "TWN.0", status=1)
    home.run("backup", "plant.carw")
    with Home(tmp_path / "other") as other:
        ready.copy_a_migrated_home(other.path)
        other.run("restore", "plant.carw")
        assert other.json("audit", "--office", "TWN.0", status=1) == before
        assert "failed_in_field" in other.run("dryrun", "Town", "--json", status=1).stdout
    assert home.json("audit", "--office", "TWN.0", "--correct")["corrected"] == ["BL-0001 TWN.0"]
    assert "2 of 50 lines verified" in home.run("audit", "--office", "TWN.0").stdout


def link(page, label):
    return html.unescape(re.search(rf'href="([^"]+)">{label}', page.content.decode())[1])


def test_from_the_phone_to_each_button(plant, admin):
    plant.start()
    plant.station(1, line=1)
    plant.station(2, line=2)
    home = f"/offices/{Office.objects.get().pk}/"
    assert "BL-000" not in text_of(admin.get(f"{home}audit/fill/"))
    printed = print_form(form="audit", now=timezone.now(), subjects=["TWN.MA"])
    assert "BL-000" not in " ".join(pdf_pages(printed.pdf))
    typed = {"initials": "AB", "station1": "1", "options1": "Q", "station2": "2", "options2": "N"}
    typed |= {"station4": "77", "options4": "NQ", "others_spare": "on"}
    refused = send(admin, f"{home}audit/fill/", **typed | {"options2": "W"})
    assert list(refused.context["form"].errors) == ["options2"]
    assert "lines 11 to 20" in text_of(send(admin, f"{home}audit/fill/", **typed))
    assert Observation.objects.count() == 10
    assert "3 differences to be settled. An audit has verified 7" in text_of(admin.get(home))
    assert "Audit of TWN.MA" in text_of(admin.get("/audits/"))

    page = admin.get(f"{home}audit/")
    assert "Corrected 1 station" in text_of(send(admin, link(page, "Correct the record<")))
    adding = admin.get(link(page, "Add BL-0077")).context["form"]
    assert [adding[name].value() for name in ("unit", "line", "options")] == ["1", "4", "N Q"]
    ordering = link(page, "Order BL-0002")
    form = admin.get(ordering).context["form"]
    send(admin, ordering, **{each.name: each.value() or "" for each in form.visible_fields()})
    (order,) = Station.objects.get(number=2).orders.all()
    plant.assign(order)
    order.refresh_from_db()
    assert order.next_step == "options"


def test_a_reader_sees_the_differences_and_no_button(plant, log_in):
    plant.start()
    address = f"/offices/{Office.objects.get().pk}/audit/"
    line = {"unit": "1", "kind": "BL", "line": 1, "state": "working"}
    log_in("central-office").post(f"/api/v1{address}", {"lines": [line]}, "application/json")
    page = text_of(log_in("read-only").get(address))
    assert "On record: spare . Found: working" in page
    assert "Add its station: work for Assignment or the central office" in page


def test_the_api(plant, admin):
    plant.start()
    plant.station(1, line=1)
    address = f"/api/v1/offices/{Office.objects.get().pk}/audit/"

    def post(path, body):
        return admin.post(address + path, body, "application/json")

    line = {"unit": "1", "kind": "BL", "line": 1, "station": "1"}
    assert post("", {"lines": [line]}).json()["differences"] == []
    assert post("", {"lines": [line | {"straps": "Q"}]}).status_code == 400
    answer = post("", {"lines": [line | {"options": "Q"}], "initials": "AB"}).json()
    assert [each["station"] for each in answer["impact"]["lose"]] == ["BL-0001 TWN.MA"]
    assert admin.get(address).json()["differences"] == answer["differences"]
    assert post("correct/", {"line": 1}).status_code == 400
    assert post("correct/", {"unit": "1", "kind": "BL", "line": 1}).json()["differences"] == []
    assert admin.get(f"{address}sheet/").status_code == 200
