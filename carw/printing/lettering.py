"""The fonts, and setting users' text in them without losing any of it."""

import unicodedata
from functools import cache
from pathlib import Path

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from carw.practice.wording import listing

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"


@cache
def _characters() -> frozenset[str]:
    """Registers the fonts; what both of them can print."""
    fonts = [
        TTFont(name, Path(__file__).with_name("fonts") / f"{name}.ttf") for name in (REGULAR, BOLD)
    ]
    for font in fonts:
        pdfmetrics.registerFont(font)
    both = set.intersection(*(set(font.face.charToGlyph) for font in fonts))
    # ReportLab neither joins nor reverses scripts that run from right to left.
    printable = (chr(code) for code in both if 32 <= code <= 0xFFFF)
    return frozenset(c for c in printable if unicodedata.bidirectional(c) not in ("R", "AL")) | {
        "\n"
    }


class Lettering:
    """A character that cannot be printed is shown by its code, and reported."""

    def __init__(self) -> None:
        self._known = _characters()
        self._lacking: dict[str, set[str]] = {}

    def printable(self, text: str) -> str:
        text = text.replace("\t", " ")
        if self._known.issuperset(text):
            return text
        self._lacking[text] = set(text) - self._known
        return "".join(c if c in self._known else f"[U+{ord(c):04X}]" for c in text)

    @property
    def notices(self) -> list[str]:
        return [
            f"The font lacks {listing(f'{c} (U+{ord(c):04X})' for c in sorted(characters))} in "
            f"“{text[:80]}”; the code is printed instead."
            for text, characters in self._lacking.items()
        ]


def width(text: str, font: str, size: float) -> float:
    return float(pdfmetrics.stringWidth(text, font, size))


def wrap(text: str, font: str, size: float, room: float) -> list[str]:
    """Break between words, and inside one that is too long by itself."""
    lines = [""]
    for word in text.split():
        if width(joined := f"{lines[-1]} {word}".strip(), font, size) <= room:
            lines[-1] = joined
            continue
        lines += [""] * bool(lines[-1])
        if width(word, font, size) <= room:
            lines[-1] = word
            continue
        for character in word:
            if lines[-1] and width(lines[-1] + character, font, size) > room:
                lines.append("")
            lines[-1] += character
    return lines


def fit(text: str, font: str, size: float, room: float, height: float) -> tuple[list[str], float]:
    """The lines, and the largest size up to `size`, at which all the text goes in a box."""
    if "\n" not in text and width(text, font, size) <= room and size * 1.15 <= height:
        return [text], size
    while len(lines := wrap(text, font, size, room)) * size * 1.15 > height:
        size *= 0.94
    return lines, size
