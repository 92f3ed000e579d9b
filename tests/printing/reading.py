"""Reading paper back."""

from collections import defaultdict

from orders.printing import print_form
from tests.helpers import BY, pdf_pages

COPIES = {
    "frame": "Frame copy",
    "switchman": "Switchman's copy",
    "installer": "Installer's copy",
    "center": "Service center copy",
}


def printed(form, *subjects, **options):
    return print_form(form=form, subjects=list(map(str, subjects)), now=BY.at, **options)


def words(form, *subjects):
    return " ".join(pdf_pages(printed(form, *subjects).pdf))


def copies(order):
    """The text of each copy of a service order, and of the cards that come with it."""
    found = defaultdict(str)
    for page in pdf_pages(printed("order", order.name).pdf):
        found[next((name for name, title in COPIES.items() if title in page), "cards")] += page
    return found


def lacking(text, *expected):
    return [each for each in expected if each not in text]
