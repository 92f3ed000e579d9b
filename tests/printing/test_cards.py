"""Cards, read back from the PDF."""

from itertools import pairwise
from pathlib import Path

import pypdfium2
import pytest

from carw.practice.signals import Edition
from carw.printing import typefaces
from carw.printing.cards import print_cards
from carw.printing.set_cards import Card
from carw.tables.problems import Refusal
from orders.printing import print_station_cards
from records.models import Exchange, Network
from tests.helpers import lacking, pdf_pages, text_of


def card(kind="BL", edition="1959", customer="School", number=1):
    return Card(f"BL-{number:04d} TWN.MA", kind, Edition(edition), customer, "COLLECT MA 5-0100")


def text(*cards):
    return " ".join(pdf_pages(print_cards(list(cards)).pdf))


def boxes(page, word):
    """Where a word stands: left, bottom, right, top."""
    words, found = page.get_textpage(), []
    search = words.search(word, match_case=True)
    while hit := search.get_next():
        found.append(words.get_charbox(hit[0])[:2] + words.get_charbox(hit[0] + hit[1] - 1)[2:])
    return found


@pytest.mark.parametrize(
    ("kind", "forms"), [("BL", [251, 252, 253]), ("BS", [253]), ("dial", [249, 250])]
)
def test_each_station_gets_its_own_forms(kind, forms):
    assert [number for number in range(249, 254) if f"GP-{number}" in text(card(kind))] == forms


@pytest.mark.parametrize(
    ("edition", "present", "absent"),
    [
        (
            "1959",
            [
                "TAKE COVER",
                "3 minutes",
                "1 minute",
                "30 seconds",
                "15 seconds",
                "10:00",
                "Wednesdays",
                "12:00",
            ],
            "YELLOW",
        ),
        ("colour", ["YELLOW", "BLUE", "RED", "WHITE", "3 minutes", "2 minutes"], "Wednesdays"),
        ("cdw", ["ATTACK WARNING", "LOCAL ALERT", "3 to 5 minutes"], "TAKE COVER"),
    ],
)
def test_names_steps_and_times_follow_the_edition(edition, present, absent):
    words = text(card("dial", edition))
    assert [word for word in present if word not in words] == []
    assert absent not in words
    assert present[0] in text(card("BL", edition))


@pytest.mark.parametrize(("paper", "size"), [("letter", (612, 792)), ("a4", (595, 842))])
def test_cards_are_in_register_on_every_row_and_sheet(paper, size):
    document = pypdfium2.PdfDocument(print_cards([card() for _ in range(60)], paper).pdf)
    assert (len(document), tuple(map(round, document[0].get_size()))) == (10, size)
    first, last = (sorted(boxes(document[n], "BL-0001")) for n in (0, 9))
    assert first == last
    assert [round(b[1] - a[1], 1) for a, b in pairwise(first[:3])] == [3.25 * 72] * 2


@pytest.mark.parametrize("name", ["Sœurs Hospitalières de Saint-Joseph " * 5, "W" * 200])
def test_long_names_fit_their_card(name):
    printed = print_cards([card("BS", customer=name.strip())])
    page = pypdfium2.PdfDocument(printed.pdf)[0].get_textpage()
    places = [
        page.get_charbox(n) for n in range(page.count_chars()) if page.get_text_range(n, 1).strip()
    ]
    assert name.replace(" ", "") in text(card("BS", customer=name)).replace(" ", "")
    assert max(box[2] for box in places) - min(box[0] for box in places) < 3.5 * 72
    assert printed.notices == []


def test_a_character_that_no_font_has_is_reported_and_never_dropped():
    printed = print_cards([card(customer="Łódź \u0378 School")])  # Unicode has not assigned it
    assert "Łódź [U+0378] School" in pdf_pages(printed.pdf)[0]
    assert "(U+0378)" in printed.notices[0]


def test_chinese_prints_in_a_font_of_the_machine():
    if not typefaces.face_for("东", typefaces.REGULAR):
        lacking("a TrueType font with Chinese characters")
    printed = print_cards([card(customer="东区小学")])
    assert ("东区小学" in pdf_pages(printed.pdf)[0], printed.notices) == (True, [])


def test_a_font_that_the_operator_names_comes_before_the_machine_s(monkeypatch):
    named = Path(typefaces.__file__).with_name("fonts") / "DejaVuSans-Bold.ttf"
    monkeypatch.setenv("CARW_FONTS", str(named))
    assert typefaces.face_for("Ж", typefaces.PERIOD) == str(named)


def test_hebrew_runs_from_right_to_left():
    page = pypdfium2.PdfDocument(print_cards([card("BS", customer="אבג")]).pdf)[0].get_textpage()
    lefts = {page.get_text_range(n, 1): page.get_charbox(n)[0] for n in range(page.count_chars())}
    assert lefts["ג"] < lefts["ב"] < lefts["א"]


@pytest.mark.parametrize(
    ("edition", "on_the_dial", "imprint"),
    [
        ("1959", "STOP TEST ALERT TAKE COVER LISTEN TO RADIO", "GP-249 (10-59)"),  # PP 2.03
        ("colour", "STOP Y B R W", "GP-249"),  # GD 3.01
        ("cdw", "STOP 1 2 3 4", "GP-249"),  # CDW 3.01
    ],
)
def test_the_dial_is_lettered_as_its_edition_has_it(edition, on_the_dial, imprint):
    assert f"{on_the_dial} {imprint}" in text(card("dial", edition))


def test_the_caution_heads_gp_250_and_the_rules_stand_under_both_columns():
    page = pypdfium2.PdfDocument(print_cards([card("dial")]).pdf)[0]
    caution, tests, last_step, slip = (
        boxes(page, words)[-1] for words in ("NEVER HURRY", "Siren test", "1 minute", "A SLIP")
    )
    assert caution[1] > tests[1] > last_step[1] > slip[1]
    assert slip[2] < tests[0]


def test_a_network_sets_its_company_sizes_and_wording(plant):
    plant.start()
    plant.edit(
        Network.objects.get(),
        company="Town Telephone Co.",
        card_sizes="GP-253 100 x 50 mm",
        card_wording="[tests]\n# Noon\nRing the <b>mayor</b>.",
    )
    plant.station(10, line=1)
    words = " ".join(pdf_pages(print_station_cards()[0].pdf))
    assert [each in words for each in ("Town Telephone Co.", "Ring the <b>mayor</b>.")] == [
        True
    ] * 2
    assert [each in words for each in ("Pacific", "Wednesdays", "TAKE COVER twice")] == [0, 0, 1]
    pages = pypdfium2.PdfDocument(print_station_cards(stations=["10"])[0].pdf)
    outlines = [each.get_bounds() for each in pages[0].get_objects(max_depth=5)]
    millimetres = {
        (round((right - left) * 25.4 / 72), round((top - foot) * 25.4 / 72))
        for left, foot, right, top in outlines
    }
    assert (100, 50) in millimetres


@pytest.mark.parametrize(
    ("cells", "why"),
    [
        ({"card_sizes": "GP-253 12 x 2 in"}, "GP-253 can be 1 to 7 in wide"),
        ({"card_sizes": "GP-249 4 x 4 in"}, "its diameter"),
        ({"card_sizes": "large"}, "Cannot read “large”"),
        ({"card_wording": "Dial twice."}, "Line 1: begin with the name of a part"),
        ({"card_wording": "[rules]"}, "has no text"),
    ],
)
def test_sizes_and_wording_that_cannot_be_printed_are_refused(plant, cells, why):
    with pytest.raises(Refusal, match=why):
        plant.add("networks", network="Town", **cells)


def test_a_page_asks_before_it_prints_a_blank_trouble_number(plant, admin):
    plant.start()
    plant.edit(Exchange.objects.get(name="Town"), trouble_phone="")
    asked = admin.get("/cards/", {"of": "4999"})
    assert "no trouble number" in text_of(asked)
    answer = admin.get("/cards/", {"of": "4999", "anyway": "yes"})
    assert answer["Content-Type"] == "application/pdf"
    assert "give one to Town" in print_station_cards()[0].notices[0]


def test_cards_are_ready_on_assignment_and_follow_a_change(plant):
    plant.start().station(10, line=1)
    plant.assign(
        plant.order(station=11, exchange="Outer"),
        plant.alter("change", 10, customer="Academy"),
        plant.order(loop_ohms=9000),
    )
    printed, stations = print_station_cards(office="twn.ma")
    assert stations == ["BL-0010 TWN.MA", "4BL-0011 TWN.MA", "BL-4999 TWN.MA"]
    assert ("Academy" in (words := " ".join(pdf_pages(printed.pdf))), words.count("COLLECT")) == (
        True,
        1,
    )


def test_a_run_that_is_printed_in_parts_is_one_file_with_the_same_cards(sample, monkeypatch):
    whole, stations = print_station_cards()
    monkeypatch.setattr("orders.printing.OFFICES_AT_ONCE", 3)
    in_parts, the_same = print_station_cards()
    pages = pdf_pages(in_parts.pdf)
    assert the_same == stations and len(pages) == in_parts.pages >= whole.pages
    assert sorted(" ".join(pages).split()) == sorted(" ".join(pdf_pages(whole.pdf)).split())
    document = pypdfium2.PdfDocument(in_parts.pdf)
    assert document.get_metadata_value("Title") == "Station cards"
    assert pypdfium2.raw.FPDF_DocumentHasValidCrossReferenceTable(document)
    assert not pypdfium2.raw.FPDF_VIEWERREF_GetPrintScaling(document)
