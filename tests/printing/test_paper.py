"""Cards and forms, read back from the PDF."""

from itertools import pairwise

import pypdfium2
import pytest

from carw.practice.signals import Edition
from carw.printing.cards import print_cards
from carw.printing.set_cards import Card
from orders.desk.operations import troubles
from orders.printing import FORMS, print_form, print_station_cards
from tests.helpers import BY, pdf_pages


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


def test_a_character_that_the_font_lacks_is_reported_and_never_dropped():
    printed = print_cards([card(customer="Łódź 東 School")])
    assert "Łódź [U+6771] School" in pdf_pages(printed.pdf)[0]
    assert "東 (U+6771)" in printed.notices[0]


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


MARKUP = '<img src="/etc/passwd"/> <b>&amp; Sons'
CASES = {
    "order": (
        ["SO-1"],
        [
            "Installer's copy",
            "GP-253",
            "C OFC MA 5-0101",
            "LINE Unit 1, BL line 2; options N Q",
            "RMKS MA 5-0150",
            MARKUP,
        ],
    ),
    "p102": ([], ["To: Plant engineer", "over_limit", "Bring the measured loop down to 1300 Ω"]),
    "packet": ([], ["Work for", "Frame copy", "GP-253", MARKUP]),
    "line-card": (
        ["4999"],
        ["CONTROL; Private line No. BL-4999 TWN.MA", "Bell and lights set", "Control dial"],
    ),
    "trace": (["4999"], ["500 Ω against a limit of 1300 Ω"]),
    "e4052": (
        ["TWN.MA"],
        ["E-4052 TWN.MA, BL lines", "E-4052 TWN.MA, BS lines", "100 spare", MARKUP],
    ),
    "record-book": (["TWN.EA"], ["BL-0020 TWN.EA", "disconnect", "AB"]),
    "removal": (["TWN.EA"], ["M24.52.1", "BL-0020 TWN.EA"]),
    "calling-list": (["TWN.MA"], ["BL-4999 TWN.MA", "never"]),
    "master-card": (
        ["Town"],
        ["TWN.EA:TWN.MA", "Standby, to be patched", "1 balanced-loop repeater"],
    ),
    "call-list": (["Town"], ["1 station would not be warned", "MA 5-0150", "Simulation only"]),
    "log": (["Town"], ["False signal", "pair open", "Station-hours"]),
    "trouble": (None, ["Abnormal plant condition", "C OFC MA 5-0101"]),
    "dryrun": (None, ["FAIL", "Simulation only", "Clear the pair", "→ BL line 1 → loop (open)"]),
    "line-record": (["City"], ["0 1024 working Elm St", "9 9990 test line"]),
    "cross-connections": (["City"], ["0 1024 1 0 2 4"]),
    "directory": (["City"], ["Box directory: Fire headquarters", "1024 Elm St"]),
}


def test_every_form(plant):
    assert CASES.keys() == FORMS.keys()
    plant.start(unit={"siren_lines": 5}).station(4999, line=1)
    plant.office("TWN.EA", link_from="TWN.MA")
    plant.assign(plant.order(customer=MARKUP), plant.order(loop_ohms=1400))
    plant.station(20, office="TWN.EA", line=1)
    plant.carry_out(plant.alter("disconnect", 20, office="TWN.EA"))
    plant.concentrator("City", test_number=9990)
    plant.add("boxes", box=1024, concentrator="City", address="Elm St")
    trouble = troubles.report(station="4999", false_signal=True, by=BY).pk
    troubles.confirm(troubles=[trouble], fault="open:4999", by=BY)
    numbered = {"trouble": [str(trouble)], "dryrun": [str(plant.dry_run()["id"])]}
    for form, (subjects, expected) in CASES.items():
        pages = pdf_pages(
            print_form(form=form, subjects=numbered.get(form, subjects), now=BY.at).pdf
        )
        assert [words for words in expected if words not in " ".join(pages)] == [], form
        on_every_sheet = {"e4052": "M24.52.1", "dryrun": "Simulation only"}.get(form, "")
        assert all(on_every_sheet in page for page in pages)
