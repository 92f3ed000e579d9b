"""Setting users' text, in any script, without losing any of it."""

import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import groupby
from typing import NamedTuple

from reportlab.pdfbase import pdfmetrics

from carw.practice.wording import listing
from carw.printing import typefaces
from carw.printing.typefaces import BOLD, REGULAR, characters, face_for

__all__ = ["BOLD", "REGULAR", "Lettering", "Run", "fit", "is_plain", "runs", "width", "wrap"]

LEADING = 1.15
_RIGHT_TO_LEFT = ("R", "AL")
_JOINERS = "\u200c\u200d"


class Run(NamedTuple):
    """Glyphs of one face, from left to right."""

    face: str
    glyphs: str
    width: float  # at a size of one point


@cache
def _plain(face: str) -> frozenset[str]:
    """Those of a face's characters that are simply set one after another."""
    return frozenset(
        each
        for each in characters(face)
        if each >= " "
        and unicodedata.bidirectional(each) not in _RIGHT_TO_LEFT
        and unicodedata.category(each) not in ("Mn", "Mc", "Cf")
    ) | {"\n"}


def is_plain(text: str, face: str) -> bool:
    return _plain(face).issuperset(text)


class Lettering:
    """A character that no font can print is shown by its code, and reported."""

    def __init__(self) -> None:
        typefaces.register()
        self._lacking: dict[str, set[str]] = {}

    def printable(self, text: str) -> str:
        text = text.replace("\t", " ")
        if is_plain(text, REGULAR):
            return text
        # Marks of direction and the like have no glyph; a joiner changes its neighbours'.
        text = "".join(c for c in text if unicodedata.category(c) != "Cf" or c in _JOINERS)
        lacking = {c for c in set(text) - {"\n", *_JOINERS} if not face_for(c, REGULAR)}
        if lacking:
            self._lacking[text] = lacking
        return "".join(f"[U+{ord(c):04X}]" if c in lacking else c for c in text)

    @property
    def notices(self) -> list[str]:
        return [
            f"No font here has {listing(f'{c} (U+{ord(c):04X})' for c in sorted(lacking))} in "
            f"“{text[:80]}”; the code is printed instead. Install a TrueType font that has, or "
            f"name one in {typefaces.SETTING}."
            for text, lacking in self._lacking.items()
        ]


def _directed(line: str) -> Iterator[str]:
    """Its words and gaps from left to right, each with its letters in the order of reading."""
    if not any(unicodedata.bidirectional(each) in _RIGHT_TO_LEFT for each in line):
        yield from ("".join(part) for _, part in groupby(line, str.isspace))
        return
    from bidi.algorithm import get_display

    def side(character: str) -> str:
        way = unicodedata.bidirectional(character)
        return "right" if way in (*_RIGHT_TO_LEFT, "NSM") else "gap" if way == "WS" else "left"

    # The ordering drops a joiner, so a mark that is otherwise unused stands in for it meanwhile.
    shown = str(get_display(line.replace("\u200c", "\u034f"))).replace("\u034f", "\u200c")
    for way, part in groupby(shown, lambda each: "right" if each in _JOINERS else side(each)):
        yield "".join(part)[:: -1 if way == "right" else 1]


def _in_faces(word: str, face: str) -> Iterator[tuple[str, str]]:
    """A word keeps to one face where any has all of it."""
    if whole := face_for(word.translate(dict.fromkeys(map(ord, _JOINERS))), face):
        yield whole, word
        return
    for own, part in groupby(word, lambda character: face_for(character, face) or REGULAR):
        yield own, "".join(part)


def _shaped(face: str, text: str) -> Run:
    if text.isascii():
        return Run(face, text, pdfmetrics.stringWidth(text, face, 1))
    glyphs = typefaces.shape(text, face)
    return Run(face, glyphs, sum(each.x_advance for each in glyphs.__shapeData__) / 1000)


@lru_cache(maxsize=4096)
def _mixed(line: str, face: str) -> tuple[Run, ...]:
    return tuple(_shaped(*part) for word in _directed(line) for part in _in_faces(word, face))


def runs(line: str, face: str) -> tuple[Run, ...]:
    if is_plain(line, face):
        return (Run(face, line, pdfmetrics.stringWidth(line, face, 1)),)
    return _mixed(line, face)


def width(text: str, font: str, size: float) -> float:
    return size * sum(run.width for run in runs(text, font))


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
    if "\n" not in text and width(text, font, size) <= room and size * LEADING <= height:
        return [text], size
    while len(lines := wrap(text, font, size, room)) * size * LEADING > height:
        size *= 0.94
    return lines, size
