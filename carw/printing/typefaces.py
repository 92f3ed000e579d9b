"""The faces that carw carries, and finding another for a script that they lack."""

import os
import threading
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont, shapeStr

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"
# Revivals of two faces of the period: a geometric sans for printed matter, and a typewriter's.
PERIOD, PERIOD_BOLD = "LeagueSpartan-Medium", "LeagueSpartan-Bold"
TYPED, TYPED_BOLD = "CourierPrime-Regular", "CourierPrime-Bold"
_CARRIED = (REGULAR, BOLD, PERIOD, PERIOD_BOLD, TYPED, TYPED_BOLD)

SETTING = "CARW_FONTS"
FOLDERS = (
    "/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts",
    "/System/Library/Fonts", "/Library/Fonts", "~/Library/Fonts",
    "$WINDIR/Fonts", "$LOCALAPPDATA/Microsoft/Windows/Fonts",
)  # fmt: skip
_STYLED = ("bold", "italic", "oblique", "light", "thin", "black", "mono", "condensed")
_changing_fonts = threading.Lock()


class _SharedFont(TTFont):  # type: ignore[misc]
    """ReportLab keeps one object of each font for the whole process, and changes it in two ways.

    Embedding moves its one place in the font's file, and shaping gives codes to glyphs that have
    none. Threads take turns at those, which are brief; the rest of a document needs no turn.
    """

    def __init__(self, name: str, path: Path) -> None:
        super().__init__(name, path)
        codes = self.face.charToGlyph.items()  # before shaping has added to them
        self.characters = frozenset(chr(code) for code, glyph in codes if glyph and code <= 0xFFFF)

    def addObjects(self, document: Any) -> None:
        with _changing_fonts:
            super().addObjects(document)


def shape(text: str, face: str) -> Any:
    """The glyphs that HarfBuzz chooses, as a string that carries their places."""
    with _changing_fonts:
        return shapeStr(text, face, 10, force=True)


def _register(name: str, path: Path) -> frozenset[str]:
    with _changing_fonts:
        if name not in pdfmetrics.getRegisteredFontNames():
            pdfmetrics.registerFont(_SharedFont(name, path))
        font: _SharedFont = pdfmetrics.getFont(name)
    return font.characters


@cache
def characters(face: str) -> frozenset[str]:
    """What a face can print. Any but our own is named by its file. This registers it too."""
    if face in _CARRIED:
        return _register(face, Path(__file__).with_name("fonts") / f"{face}.ttf")
    try:
        return _register(face, Path(face))
    except (TTFError, OSError, KeyError, IndexError, ValueError):
        return frozenset()  # it is damaged, or its licence forbids embedding


def register() -> None:
    for face in _CARRIED:
        characters(face)


def named_files() -> list[str]:
    return [name for name in os.environ.get(SETTING, "").split(os.pathsep) if name]


@cache
def _on_this_machine() -> list[tuple[str, frozenset[int]]]:
    """Its TrueType fonts, the plain ones first. A PDF of ours can embed no other kind."""
    import uharfbuzz

    folders = [Path(os.path.expandvars(folder)).expanduser() for folder in FOLDERS]
    files = [path for folder in folders for path in folder.rglob("*.[tT][tT][fFcC]")]
    files.sort(key=lambda path: (any(word in path.stem.lower() for word in _STYLED), path))
    found = []
    for path in files:
        if os.access(path, os.R_OK) and path.is_file():
            face = uharfbuzz.Face(uharfbuzz.Blob.from_file_path(path))
            if "glyf" in face.table_tags:
                found.append((str(path), frozenset(face.unicodes)))
    return found


def _candidates(text: str, face: str) -> Iterator[str]:
    yield face
    yield from named_files()
    yield from (BOLD, REGULAR) if face.endswith("Bold") else (REGULAR,)
    wanted = set(map(ord, text))
    yield from (path for path, has in _on_this_machine() if has >= wanted)


def face_for(text: str, face: str) -> str | None:
    """`face` if it has all of these characters; else the first other one that has."""
    return next((f for f in _candidates(text, face) if characters(f).issuperset(text)), None)
