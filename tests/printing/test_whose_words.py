"""A card that is not in the original's words says so beside its form number."""

import pytest

from carw.practice.signals import Edition
from carw.printing.cards import specimen
from carw.printing.design import Design
from carw.printing.set_cards import Card
from tests.helpers import pdf_pages

ALL_ITS_OWN = "".join(f"[{part}]\nDial.\n" for part in ("caution", "warnings", "tests", "rules"))


@pytest.mark.parametrize(
    ("kind", "edition", "own", "said"),
    [
        ("dial", "1959", "", "GP-250 (10-59), in our own words"),
        ("dial", "1959", "[foot]\nForm 7", "GP-250 (10-59), in our own words"),
        ("dial", "1959", "[tests]\nDial.", "GP-250 (10-59), partly in our own words"),
        ("dial", "1959", ALL_ITS_OWN, "GP-250 (10-59), in the network's words"),
        ("dial", "cdw", "", "GP-249, adapted"),
        ("BL", "colour", "", "GP-252, adapted"),
    ],
)
def test_it_says_whose_words_it_has(kind, edition, own, said):
    design = Design(wording=own)
    card = Card("BL-0001 TWN.MA", kind, Edition(edition), "School", "MA 5-0100", design=design)
    assert said in " ".join(pdf_pages(specimen(card)))
