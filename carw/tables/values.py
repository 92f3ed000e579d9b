"""What a cell, a form field or a command option may hold, in all its usual spellings."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from carw.practice.blanks import (
    SPREADSHEET_ERRORS,
    marks_empty_cell,
    stands_for_blank,
    stands_for_no_telephone,
)
from carw.practice.errors import BadValue, did_you_mean
from carw.practice.quantities import plain, readings
from carw.practice.wording import listing

_SPACES = str.maketrans(dict.fromkeys("\u00a0\u202f\u2007", " ") | dict.fromkeys("\u200b\ufeff"))
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_SCIENTIFIC = re.compile(r"-?[0-9](\.[0-9]+)?E[+-][0-9]{2}")  # as a spreadsheet writes it
_ROUNDED = re.compile(r"(?i)\+?[0-9](?:[.,]([0-9]+))?E\+([0-9]{1,3})")
# The full-width forms stand in the order of ASCII, from the exclamation mark on.
_NARROW = {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}
_NARROW |= {ord("\u3000"): " ", ord("、"): ",", ord("。"): "."}
# A cell that is blank on purpose. It differs from an empty one where that leaves a value as it is.
CLEAR = "(clear)"


class _NoValue:
    def __str__(self) -> str:
        return "#ERROR"

    def __reduce__(self) -> str:
        """So that it is still the one `NO_VALUE` when it comes from another process."""
        return "NO_VALUE"


NO_VALUE = _NoValue()  # a workbook's cell that would otherwise read as blank


class Shown(int):
    """A workbook's number that the sheet shows as an identifier: 42 as 0042."""

    text: str

    def __new__(cls, number: int, text: str) -> "Shown":
        shown = super().__new__(cls, number)
        shown.text = text
        return shown

    def __reduce__(self) -> tuple[Any, ...]:
        return Shown, (int(self), self.text)

    def __str__(self) -> str:
        return self.text


@dataclass
class Style:
    """How one column writes its numbers and dates. None: the column does not tell."""

    decimal: str | None = None
    day_first: bool | None = None
    # In a file of comma-separated values, or a form, a comma in a number divides thousands.
    comma_groups: bool = True


def as_text(cell: Any) -> str:
    """A cell as the user sees it, without the spaces that cannot be seen."""
    if isinstance(cell, str):
        if cell.isascii() and "\r" not in cell:
            return cell.strip()
        text = cell.translate(_SPACES).replace("\r\n", "\n").replace("\r", "\n")
        return unicodedata.normalize("NFC", text).strip()
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return "" if cell is None else str(cell)


def narrowed(text: str) -> str:
    """With plain forms for the full-width ones of East Asian keyboards, and for other digits.

    Unicode's own folding, NFKC, does too much: it would read 10² as 102.
    """
    if text.isascii():
        return text
    return re.sub(r"\d", lambda digit: str(int(digit[0])), text.translate(_NARROW))


def says_clear(cell: Any) -> bool:
    return isinstance(cell, str) and cell.strip().lower() == CLEAR


def squash(text: str) -> str:
    """Letters and digits only, in lower case and without accents."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", text).casefold())


def character_name(character: str) -> str:
    """For a message about one that cannot be seen."""
    return (
        "a NUL character (U+0000)"
        if character == "\0"
        else (f"a control character (U+{ord(character):04X})")
    )


def _refuse_rounded(text: str) -> None:
    match = _ROUNDED.fullmatch(text)
    if match and int(match[2]) > max(len(match[1] or ""), 5):
        raise BadValue(
            "A spreadsheet has rounded this number, and its last digits are lost. Format the "
            "column as text, and take it from the original again."
        )


class Value:
    """A type of value. `read` gives None for a blank."""

    blank: Any = None

    def read(self, cell: Any, style: Style | None = None) -> Any:
        text = as_text(cell)
        if cell is NO_VALUE:
            raise BadValue(
                "The cell holds an error, or a formula with no saved result. Correct it in the "
                "spreadsheet and save again."
            )
        if control := _CONTROL.search(text):
            raise BadValue(f"The text holds {character_name(control[0])}; type it again.")
        text = self.plain_form(text)
        if not text or self.is_blank_word(text):
            return None
        if isinstance(self, Name | Telephone):
            _refuse_rounded(text)
        if type(self) not in (Text, Fact) and _SCIENTIFIC.fullmatch(text):
            text = as_text(cell := float(text))
        return self.parse(text, cell, style or Style())

    def plain_form(self, text: str) -> str:
        """Numbers, dates and codes mean the same in full-width characters."""
        return narrowed(text)

    def is_blank_word(self, text: str) -> bool:
        """Where a number or a code is due, `unknown` is no blank: it is refused, or is a value."""
        return self.blank is None and marks_empty_cell(text)

    def parse(self, text: str, cell: Any, style: Style) -> Any:
        raise NotImplementedError

    def write(self, value: Any) -> Any:
        """The cell that reads back as this value."""
        return value


@dataclass
class Text(Value):
    longest: int = 200
    blank = ""

    def plain_form(self, text: str) -> str:
        return text

    def parse(self, text: str, cell: Any, style: Style) -> str:
        if len(text) > self.longest:
            raise BadValue(f"This is {len(text):,} characters long; {self.longest} is the most.")
        return text


@dataclass
class Name(Text):
    """Text by which a record is found again: one line, with single spaces."""

    longest: int = 60

    def plain_form(self, text: str) -> str:
        """A code such as SO-21 is narrowed. A name in another script keeps its own brackets."""
        narrow = narrowed(text)
        return narrow if narrow.isascii() else text

    def parse(self, text: str, cell: Any, style: Style) -> str:
        if text in SPREADSHEET_ERRORS:
            raise BadValue("This is a spreadsheet's error, not a name. Correct the formula.")
        if number := re.fullmatch(r"([0-9]+)(\.0+)?", unicodedata.normalize("NFKC", text)):
            text = number[1]  # unit 1 is unit 1, also where it was saved as 1.0
        return super().parse(" ".join(text.split()), cell, style)


@dataclass
class Fact(Text):
    """Text that someone will act on, such as an address. NULL or `unknown` gives them nothing."""

    may_be_a_name: bool = False  # of a person, who may be called Null

    def is_blank_word(self, text: str) -> bool:
        return stands_for_blank(text, may_be_a_name=self.may_be_a_name)


@dataclass
class Telephone(Fact):
    longest: int = 60

    def is_blank_word(self, text: str) -> bool:
        return stands_for_no_telephone(text)

    def plain_form(self, text: str) -> str:
        return narrowed(text)


@dataclass
class Checked(Text):
    """Text that is kept as it was written, once one of the rules' parsers has taken it."""

    parser: Callable[[str], Any] = str

    def parse(self, text: str, cell: Any, style: Style) -> str:
        self.parser(super().parse(text, cell, style))
        return text


@dataclass
class Parsed(Value):
    """Read by one of the rules' own parsers."""

    parser: Callable[[str], Any]
    writer: Callable[[Any], Any] = str
    blank: Any = None

    def parse(self, text: str, cell: Any, style: Style) -> Any:
        if len(text) > 1000:
            raise BadValue(f"This is {len(text):,} characters long; 1,000 is the most.")
        return self.parser(text)

    def write(self, value: Any) -> Any:
        return None if value is None else self.writer(value)


@dataclass
class Choice(Value):
    choices: Iterable[str]
    spellings: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.choices = [str(choice) for choice in self.choices]
        every = {choice: choice for choice in self.choices} | dict(self.spellings)
        self._known = {squash(spelling): choice for spelling, choice in every.items()}

    def parse(self, text: str, cell: Any, style: Style) -> str:
        if choice := self._known.get(squash(re.sub(r"^([0-9]+)[.,]0+$", r"\1", text))):
            return choice
        expected = listing(self.choices, most=30, last="or")
        raise BadValue(f"Expected {expected}.{did_you_mean(text, self.choices)}")


class YesNo(Value):
    YES = frozenset(
        ["yes", "y", "true", "t", "1", "x", "on", "✓", "✔", "ja", "oui", "si", "sí", "wahr", "vrai"]
    )
    NO = frozenset(["no", "n", "false", "f", "0", "off", "none", "nein", "non", "falsch", "faux"])

    def parse(self, text: str, cell: Any, style: Style) -> bool:
        word = re.sub(r"[.,]0*$", "", text.lower())
        if word not in self.YES | self.NO:
            raise BadValue("Expected yes or no.")
        return word in self.YES


_UNIT_SPELLINGS = {
    "Ω": r"ω|ohms?|r",
    "V": r"v(?:olts?)?(?: ?[ad]-?c)?",
    "mA": r"ma|milliamps?",
    "A": r"a|amps?|amperes?",
    "s": r"s|secs?|seconds?",
    "mi": r"mi|miles?",
    "°F": r"° ?f?|f",
    "°": r"°",
    "%": r"%",
    "": r"lines?",
}


@dataclass
class Number(Value):
    least: float
    most: float
    unit: str = ""
    whole: bool = False

    def __post_init__(self) -> None:
        kilo = "k" if self.unit == "Ω" else "(?!)"
        units = _UNIT_SPELLINGS.get(self.unit, re.escape(self.unit.lower()))
        self._form = re.compile(rf"(?:±|\+/?-)? ?(.*?) ?({kilo})? ?(?:{units})?\.?", re.S)

    def _readings(self, text: str) -> dict[str, float]:
        match = self._form.fullmatch(text.lower()[:100])
        assert match
        try:
            found = readings(match[1])
        except BadValue:
            raise BadValue(f"Expected {self._expected}.") from None
        return {mark: round(n * 1000, 9) if match[2] else n for mark, n in found.items()}

    def _fits(self, number: float) -> bool:
        return self.least <= number <= self.most and (not self.whole or number == int(number))

    @property
    def _expected(self) -> str:
        kind = "a whole number" if self.whole else "a number"
        return f"{kind} from {self.least:,g} to {self.most:,.10g} {self.unit}".strip()

    def is_in(self, unit: str) -> bool:
        """Whether that names its own unit."""
        units = _UNIT_SPELLINGS.get(self.unit, re.escape(self.unit.lower()))
        return bool(re.fullmatch(units, unit.lower()))

    def decimal_mark(self, cell: Any) -> str | None:
        """The mark that this cell shows its column to use, if it shows one."""
        text = narrowed(cell) if isinstance(cell, str) else ""
        if not ("." in text or "," in text):
            return None
        try:
            found = self._readings(as_text(text))
        except BadValue:
            return None
        return next(iter(found)) if len(found) == 1 else None

    def parse(self, text: str, cell: Any, style: Style) -> float:
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            found = {".": cell} if isinstance(cell, int) or math.isfinite(cell) else {}
        elif text.isascii() and text.isdigit() and len(text) < 16:
            found = {".": int(text)}
        else:
            found = self._readings(text)
            if style.decimal and len(set(found.values())) > 1:
                found = {style.decimal: found[style.decimal]}
        fitting = {mark: number for mark, number in found.items() if self._fits(number)}
        if not fitting:
            raise BadValue(f"Expected {self._expected}.")
        if len(set(fitting.values())) > 1 and not (style.comma_groups and "," in text):
            small, large = sorted(fitting.values())
            raise BadValue(
                f"This may be {plain(large)} or {plain(small)}, and nothing else in the column "
                "tells which. Write it as one of those, or state the decimal mark (--decimal)."
            )
        number = fitting.get(".", next(iter(fitting.values())))
        return int(number) if self.whole else float(number)
