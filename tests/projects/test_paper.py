"""Cut sheets, and the packet of a project."""

import pytest
from django.core.management import call_command

from carw.printing.document import Caution, Table
from carw.tables.problems import Refusal
from orders.models import Order
from orders.printing import print_form
from orders.projects.paper import cut_sheets, project_packet
from orders.projects.queries import members_of
from tests.helpers import BY, SIREN, pdf_pages, spread, text_of
from tests.projects import made
from tests.projects.made import EA, MA, PAIR, cut_over, new_link, project_of
from tests.projects.seeded import seeded_project


@pytest.fixture
def town(plant):
    return made.town(plant)


def rows_by_office(project):
    """Each row as one text, with bars between its cells."""
    return {
        form.title.removeprefix("Cut sheet: "): [
            " ".join(" | ".join(row).split())
            for block in form.blocks
            if isinstance(block, Table)
            for row in block.rows
        ]
        for form in cut_sheets(project, BY.at)
    }


def cautions(form):
    return [block.text for block in form.blocks if isinstance(block, Caution)]


def test_forty_stations_take_two_sheets_and_no_other_paper(town):
    project = cut_over(town, 40)
    for form, paper in (("cut-sheet", "letter"), ("project-packet", "a4")):
        printed = print_form(form=form, subjects=["main unit 2"], now=BY.at, paper=paper)
        pages = pdf_pages(printed.pdf)
        assert len(pages) == 2 and all("Order and station" in page for page in pages)
        assert " ".join(pages).count("☐") == 40 and " ".join(pages).count("bay work") == 1
    assert rows_by_office(project)[MA][6] == (
        "7 | CUT-7 BL-0007 | Lincoln Junior High School 7"
        " | unit 1, BL line 7 → unit 2, BL line 7 | 7/7 (stays) | wire N and Q"
        " | jumper, options, book, test, complete | ☐"
    )


def test_a_take_down_is_the_losing_offices_row_and_waits(town):
    move = town.alter("move", 117, order="MOVE", terminal="T1", pairs=8, line=9, unit=1)
    town.assign(move)
    project = project_of(move)
    rows = rows_by_office(project)
    assert f"| at {EA} → unit 1, BL line 9 | → 7/8 |" in rows[MA][0]
    assert "To terminal T1." in rows[MA][0]
    assert ["moved outside" in str(form) for form in cut_sheets(project, BY.at)] == [False, True]
    take_down = "MOVE BL-0117 | Cannery | unit 1, BL line 4 → off | 3/6 → off | |"
    work = "take down: jumper, record book, jack | ☐"
    assert rows[EA] == [f"2 | {take_down} WAIT for turn 1 at {MA}. {work}"]
    town.post(move, "jumper", "options", "record-book", "test", "complete")
    assert rows_by_office(project) == {EA: [f"1 | {take_down} {work}"]}


def test_an_outage_is_marked_at_both_ends_of_a_link(town):
    project = new_link(town, pairs=PAIR)
    rows = rows_by_office(project)
    for office, other in ((MA, EA), (EA, MA)):
        old, new = rows[office]
        assert "OUTAGE BEGINS at “complete”: BL-0117 TWN.EA." in old and f"With {other}" in old
        assert "OUTAGE ENDS at “complete”: BL-0117 TWN.EA." in new
    assert "7/99 → off" in rows[MA][0] and "→ 7/99" in rows[MA][1] and "7/99" not in str(rows[EA])
    for form in cut_sheets(project, BY.at):
        assert "no safe order" in cautions(form)[0] and "No authorization" in cautions(form)[0]


def test_what_must_not_be_wired_says_so(town):
    project = project_of(town.order(order="NEW"), town.order(order="FAR", loop_ohms=9000))
    waiting, stuck = rows_by_office(project)[MA]
    assert "no line yet" in waiting and "Do not wire." in waiting and "unit 1" not in waiting
    assert stuck.startswith("FAR | It would be held.")
    assert "Not to be worked" in str(cut_sheets(project, BY.at))


def test_sirens_have_their_timing_and_one_caution(town):
    orders = [town.order(**SIREN), town.order(**SIREN)]
    town.assign()
    project = project_of(*orders)
    assert all("6 s on, 4 s off" in row for row in rows_by_office(project)[MA])
    (form,) = cut_sheets(project, BY.at)
    assert sum("must be disconnected" in text for text in cautions(form)) == 1


def test_the_packet_adds_only_visits_and_cards_that_change(town):
    project = cut_over(town, 2)
    town.edit(Order.objects.get(name="CUT-2"), customer="Renamed School")
    project_of(town.order(order="NEW"), name=project.name)
    town.assign()
    sheet, visit, cards = project_packet(project, BY.at)
    assert (visit.title, visit.subject) == ("Service order NEW", "Installer's copy; assigned")
    assert [(card.station, card.only) for card in cards.cards] == [("BL-0002 TWN.MA", (253,))]
    assert str(sheet).count("An installer goes out.") == 1


def test_one_office_through_every_door(admin, town, tmp_path):
    project = new_link(town)
    call_command("paper", "cut-sheet", project.name, "--office", EA, "-o", tmp_path / "cut.pdf")
    files = [(tmp_path / "cut.pdf").read_bytes()]
    for door in ("/print", "/api/v1/print"):
        files.append(admin.get(f"{door}/cut-sheet/", {"id": project.pk, "office": EA}).content)
    for file in files:
        (page,) = pdf_pages(file)
        assert f"Cut sheet: {EA}" in page
    town.office("TWN.FA")
    for form, office, why in (
        ("cut-sheet", "TWN.FA", "no cut-sheet to print for Spring work at TWN.FA"),
        ("cut-sheet", "TWN.ZZ", "no office TWN.ZZ"),
        ("bay", EA, "takes no office"),
    ):
        with pytest.raises(Refusal, match=why):
            print_form(form=form, subjects=[project.name], office=office, now=BY.at)


@pytest.mark.parametrize("seed", spread(range(10, 40), 8))
def test_paper_and_page_leave_out_no_order_that_has_work(admin, plant, seed):
    if not (project := seeded_project(plant, seed, most_steps=30)):
        return
    rows = [row for rows in rows_by_office(project).values() for row in rows]
    page = text_of(admin.get(project.get_absolute_url()))
    for order in members_of(project).every:
        if order.is_open:
            assert any(f"{order} " in row for row in rows) and f" {order} " in page
    assert print_form(form="project-packet", subjects=[project.name], now=BY.at).pages
