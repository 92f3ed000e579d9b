"""The home page, the menu and the manual."""

import re

import pytest

from records.web import manual, navigation
from tests.helpers import ROOT, text_of
from tests.web.pages import routes


def test_the_menu_is_short_and_has_the_console_and_the_map(admin, sample):
    menu = re.search(r'<nav class="menu".*?</nav>', admin.get("/").content.decode(), re.S)[0]
    links = re.findall(r"<a [^>]*>(.*?)</a>", menu)
    assert len(links) <= 14 and {"Console", "Map"} <= set(links)


def test_a_record_has_breadcrumbs_up_to_its_network(admin, plant):
    plant.start()
    page = admin.get(f"{plant.station(1001, line=1).get_absolute_url()}edit/").content.decode()
    crumbs = re.search(r'<nav class="crumbs".*?</nav>', page, re.S)[0]
    assert re.findall(r">([^<>]+)</a>", crumbs) == ["Stations", "Town", "TWN.MA", "BL-1001 TWN.MA"]


def test_the_home_page_never_says_yes_of_nobody_or_of_a_silent_plant(admin, plant):
    def answer():
        return re.search(r"right now\? (Not yet|Yes|No)\.", text_of(admin.get("/")))[1]

    plant.start(dial=False)
    assert answer() == "Not yet"
    plant.station(1001, line=1)
    assert answer() == "No"
    plant.station(4999, item="CARW BL CONT D", unit="", line="", options="")
    assert answer() == "Yes"


def test_the_guide_stays_until_a_run_passes_with_a_station_in_it(admin, plant):
    plant.start()
    assert plant.dry_run()["verdict"] == "pass" and "guide" in admin.get("/").context
    station = plant.station(1001, line=1, options="Q")
    assert plant.dry_run()["verdict"] == "fail" and "guide" in admin.get("/").context
    plant.edit(station, options="N Q")
    assert plant.dry_run()["verdict"] == "pass" and "guide" not in admin.get("/").context


@pytest.mark.parametrize(
    ("role", "orders"),
    [("commercial", {"SO-104"}), ("central-office", {"SO-101", "SO-102"}), ("toll-control", set())],
)
def test_the_home_page_shows_the_work_of_the_user_s_role(log_in, sample, role, orders):
    assert {row.name for row in log_in(role).get("/").context["next_up"].rows} == orders


def test_an_office_folds_its_spare_lines_and_its_unit_shows_them(admin, plant):
    plant.start()
    station = plant.station(1001, line=40)
    assert "1–39 39 spare lines" in text_of(admin.get(station.office.get_absolute_url()))
    unit = admin.get(station.office.units.get().get_absolute_url()).content.decode()
    assert unit.count('<tr class="spare">') == 99


def test_the_manual_has_every_chapter_and_no_link_that_leads_nowhere(admin):
    assert set(manual.CHAPTERS) == {path.stem for path in (ROOT / "docs").glob("*.md")}
    pages = {name: admin.get(f"/manual/{name}/").content.decode() for name in manual.CHAPTERS}
    places = {navigation.help_for(name) for name, _, _ in routes()} - {""}
    places |= {f"glossary#{manual.anchor_for(term)}" for term in manual.glossary()}
    for name, page in pages.items():
        article = page.partition("<article>")[2].partition("</article>")[0]
        for link in re.findall(r'href="(.*?)"', article):
            assert link.startswith(("#", "/manual/")), link
            places.add(name + link if link[0] == "#" else link[8:].replace("/", ""))
        for picture in re.findall(r'src="(.*?)"', article):
            assert admin.get(picture)["Content-Type"] == "image/png"
    for place in places:
        name, _, anchor = place.partition("#")
        assert f'id="{anchor or "main"}"' in pages[name], place
