"""One coordinate, in decimal degrees or in degrees, minutes and seconds."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from carw.practice.errors import BadValue
from carw.practice.quantities import readings
from carw.tables.values import Style, Value, narrowed


class Axis(NamedTuple):
    name: str
    letters: str  # the positive side's, then the negative's
    most: int


LATITUDES, LONGITUDES = Axis("latitude", "NS", 90), Axis("longitude", "EW", 180)
EXPECTED = "Expected degrees, such as 47.6062 or 47°36'22\" N."
REGROUPED = (
    "A spreadsheet has regrouped these digits, and lost their decimal mark. Write plain degrees,"
    " such as 47.6062."
)
_WORDS = {
    "N": "n north nord norte noord 北緯 北纬 북위",
    "S": "s south sud süd sur sul zuid 南緯 南纬 남위",
    "E": "e east est este ost oost leste 東経 东经 東經 동경",
    "W": "w west ouest oeste ovest 西経 西经 西經 서경",
}
_LETTER_OF = {word: letter for letter, words in _WORDS.items() for word in words.split()}
_COMPASS = "|".join(sorted([*_LETTER_OF, "o"], key=len, reverse=True))
_SIGNS = str.maketrans("−–—º˚度分秒도분초", "---°°°'\"°'\"")
_REGROUPED = re.compile(r"[-−]?[1-9][0-9]{0,2}([.,])[0-9]{3}(\1[0-9]{3})+")
_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_MARKS = r"(?:degrees?|deg\.?|min\.?|sec\.?|[°*d'′’‘´`m\"″”“:_ -])"
_SEXAGESIMAL = re.compile(
    rf"(?P<degrees>[0-9]{{1,3}}){_MARKS}{{1,5}}(?P<minutes>{_NUMBER})"
    rf"(?:{_MARKS}{{1,5}}(?P<seconds>{_NUMBER}))?{_MARKS}{{0,4}}"
)
# 47.36.22N; 473622N, as in aviation; and 4736.372N, as a GPS receiver gives it.
_PACKED = (
    re.compile(
        r"(?P<degrees>[0-9]{1,3})\.(?P<minutes>[0-9]{2})\.(?P<seconds>[0-9]{2}(?:\.[0-9]+)?)"
    ),
    re.compile(r"(?P<degrees>[0-9]{2,3})(?P<minutes>[0-9]{2})(?P<seconds>[0-9]{2}(?:\.[0-9]+)?)"),
    re.compile(r"(?P<degrees>[0-9]{2,3})(?P<minutes>[0-9]{2}(?:\.[0-9]+)?)"),
)
_LETTERED = (
    re.compile(rf"(?P<compass>{_COMPASS})\.? ?(?P<rest>[-+0-9.].*)"),
    re.compile(rf"(?P<rest>.*?[^a-zü]|.*[0-9][dms]) ?(?P<compass>{_COMPASS})\.?"),
)


class Angle(NamedTuple):
    """Any number, so that a projected one can be told for what it is."""

    value: float
    letter: str = ""

    @property
    def axis(self) -> Axis | None:
        return next((a for a in (LATITUDES, LONGITUDES) if self.letter in set(a.letters)), None)


def is_regrouped(text: str) -> bool:
    """As 45.036.126, which a spreadsheet with a decimal comma makes of 45.036126."""
    return bool(_REGROUPED.fullmatch(text))


def parse_angle(text: str) -> Angle:
    text = " ".join(narrowed(text[:80]).translate(_SIGNS).lower().split())
    text = re.sub(r"(m ?[0-9.,]+) ?s", r'\1"', text)  # in 47d36m22s, s is not south
    letter = ""
    if match := _LETTERED[0].fullmatch(text) or _LETTERED[1].fullmatch(text):
        if match["compass"] == "o":
            raise BadValue("O is east in German, and west in French and Spanish. Write E or W.")
        text, letter = match["rest"].strip(), _LETTER_OF[match["compass"]]
    is_negative = text.startswith("-")
    if is_negative and letter in ("N", "E"):
        raise BadValue(f"The minus sign and the letter {letter} contradict each other.")
    size = _size(re.sub(r"^[-+] ?", "", text), lettered=bool(letter))
    return Angle(-size if is_negative or letter in ("S", "W") else size, letter)


def _size(text: str, *, lettered: bool) -> float:
    packed = (form.fullmatch(text) for form in _PACKED if lettered)
    is_decimal = re.fullmatch(r"[0-9]+ [0-9]{3}\b.*", text)  # 361 720 is one number
    if match := (not is_decimal and _SEXAGESIMAL.fullmatch(text)) or next(
        filter(None, packed), None
    ):
        parts = [match.groupdict().get(name) or "0" for name in ("degrees", "minutes", "seconds")]
        degrees, minutes, seconds = (float(part.replace(",", ".")) for part in parts)
        if minutes >= 60 or seconds > 60 or (seconds and minutes != int(minutes)):
            raise BadValue("Minutes and seconds run from 0 to 59, and only the last has decimals.")
        return degrees + minutes / 60 + seconds / 3600
    try:
        found = readings(re.sub(r" ?(°|deg\.?|degrees?)$", "", text)).values()
    except BadValue:
        raise BadValue(EXPECTED) from None
    if min(found) < 0:
        raise BadValue(EXPECTED)
    return min(found) if min(found) <= LONGITUDES.most else max(found)


class AnyAngle(Value):
    def parse(self, text: str, cell: Any, style: Style) -> Angle:
        return angle_of(text, cell)


def angle_of(text: str, cell: Any) -> Angle:
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e12:
        return Angle(float(cell))
    return parse_angle(text)


@dataclass
class Degrees(Value):
    axis: Axis

    def parse(self, text: str, cell: Any, style: Style) -> float:
        angle, axis = angle_of(text, cell), self.axis
        if angle.axis not in (None, axis):
            raise BadValue(f"A {axis.name} is {' or '.join(axis.letters)}, not {angle.letter}.")
        if abs(angle.value) > axis.most:
            within = f"Expected degrees from -{axis.most} to {axis.most}."
            raise BadValue(REGROUPED if is_regrouped(text) else within)
        return angle.value
