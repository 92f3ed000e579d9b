"""What a network may set for its cards: the company's name, their sizes, and its own wording."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from carw.practice.errors import BadValue
from carw.practice.signals import Edition
from carw.practice.wording import listing

INCH = 72
Size = tuple[float, float]  # points wide and high

FORMS_COMPANY = "The Pacific Tel. and Tel. Co."  # whose forms they are
SIZES_EXAMPLE = "GP-253 3.5 x 2 in; GP-249 108 mm"
# No source gives a size, so these are ours. GP-249 is round.
USUAL_SIZES: Mapping[int, Size] = {
    249: (4.25 * INCH, 4.25 * INCH),
    250: (7 * INCH, 5.25 * INCH),
    251: (3.5 * INCH, 0.5 * INCH),
    252: (3.5 * INCH, 0.75 * INCH),
    253: (3.5 * INCH, 2 * INCH),
}
# In inches: the least and most width, then height. Each fits on Letter and on A4.
_RANGES = {
    249: ((2, 7), (2, 7)),
    250: ((3, 7), (2, 8)),
    251: ((1, 7), (0.15, 2)),
    252: ((1, 7), (0.25, 2)),
    253: ((1, 7), (0.6, 5)),
}
_POINTS = {"in": INCH, '"': INCH, "mm": INCH / 25.4, "cm": INCH / 2.54}
_NUMBER = r"([0-9]{1,3}(?:[.,][0-9]{1,3})?)"
_SIZE = re.compile(
    rf"(?:gp[ -]?)?(2[0-9][0-9]):? {_NUMBER}(?: ?[x×] ?{_NUMBER})? ?(in|mm|cm|\")\.?"
)
PARTS = ("caution", "warnings", "tests", "rules", "foot")  # of GP-250, from the top down

Section = tuple[str, list[str]]  # a heading, which may be blank, and its lines


@lru_cache(maxsize=64)
def parse_sizes(text: str) -> Mapping[int, Size]:
    """By form number. One that the text leaves out has its usual size."""
    sizes = dict(USUAL_SIZES)
    for part in filter(None, (" ".join(p.split()) for p in re.split(r"[;\n]", text.lower()))):
        match = _SIZE.fullmatch(part)
        if not match or int(match[1]) not in sizes:
            raise BadValue(f"Cannot read “{part}”. Expected the like of {SIZES_EXAMPLE}.")
        form = int(match[1])
        if bool(match[3]) == (form == 249):
            raise BadValue(f"Give GP-{form} {'its diameter' if match[3] else 'width x height'}.")
        wide, high = (
            float(each.replace(",", ".")) * _POINTS[match[4]]
            for each in (match[2], match[3] or match[2])
        )
        sides = zip((wide, high), _RANGES[form], ("wide", "high"), strict=True)
        for points, (least, most), side in sides:
            if not least <= round(points / INCH, 2) <= most:
                raise BadValue(f"GP-{form} can be {least} to {most} in {side}.")
        sizes[form] = (wide, high)
    return sizes


def parse_wording(text: str) -> dict[str, list[Section]]:
    """`[tests]` begins a part, and `#` a heading within it."""
    parts: dict[str, list[Section]] = {}
    sections = None
    for number, line in enumerate((each.strip() for each in text.splitlines()), 1):
        if match := re.fullmatch(r"\[(\w+)\]", line):
            if match[1].lower() not in PARTS:
                raise BadValue(f"Line {number}: the parts are {listing(PARTS)}.")
            sections = parts.setdefault(match[1].lower(), [])
        elif line and sections is None:
            raise BadValue(f"Line {number}: begin with the name of a part, such as [warnings].")
        elif line and sections is not None:
            if line.startswith("#") or not sections:
                sections.append((line.lstrip("# ") if line.startswith("#") else "", []))
            if not line.startswith("#"):
                sections[-1][1].append(line)
    if empty := [name for name, sections in parts.items() if not sections]:
        raise BadValue(f"[{empty[0]}] has no text. Leave it out to keep our wording.")
    return parts


class Design(NamedTuple):
    """As a network's record has them."""

    company: str = ""
    sizes: str = ""
    wording: str = ""

    def size_of(self, form: int) -> Size:
        return parse_sizes(self.sizes)[form]

    def company_in(self, edition: Edition) -> str:
        return self.company or (FORMS_COMPANY if edition == Edition.PACIFIC_1959 else "")


def instructions_number(edition: Edition, own: str) -> str:
    """That of GP-250, which says whose words it has: nobody must take ours for the original's."""
    ours = set(PARTS) - {"foot"}  # we put nothing there
    if not ours & parse_wording(own).keys():
        return f"{form_number(250, edition)}, in our own words"
    if ours - parse_wording(own).keys():
        return f"{form_number(250, edition)}, partly in our own words"
    return f"{form_number(250, edition)}, in the network's words"


def form_number(form: int, edition: Edition) -> str:
    """The forms are of October 1959. In another edition they are adapted, and say so."""
    return f"GP-{form} (10-59)" if edition == Edition.PACIFIC_1959 else f"GP-{form}, adapted"
