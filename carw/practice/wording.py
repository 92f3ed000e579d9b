"""Small helpers for the sentences that explain a result."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime

_DIGITS = re.compile(r"[0-9]+")


def figure(value: float) -> str:
    """A number without trailing zeros: 519, 129.6."""
    return f"{value:.2f}".rstrip("0").rstrip(".")


def ohms(value: float) -> str:
    return f"{figure(value)} Ω"


def count(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listing(things: Iterable[object], most: int = 6, last: str = "and") -> str:
    """`a, b and c`, cut short after `most`."""
    names = [str(thing) for thing in things]
    if len(names) > most:
        names = [*names[:most], f"{len(names) - most:,} more"]
    return f"{', '.join(names[:-1])} {last} {names[-1]}" if len(names) > 1 else "".join(names)


def numbered(noun: str, numbers: Iterable[int]) -> str:
    """`signal 1`, `signals 3 and 4`, `no signal`."""
    ordered = sorted(numbers)
    return f"{noun}{'s' * (len(ordered) > 1)} {listing(ordered)}" if ordered else f"no {noun}"


def duration(seconds: int) -> str:
    return count(seconds // 60, "minute") if seconds % 60 == 0 else count(seconds, "second")


def moment(at: datetime) -> str:
    """To the minute, with the zone that it is in."""
    return f"{at:%Y-%m-%d %H:%M %Z}"


def natural(text: str) -> str:
    """A sort key under which `2` comes before `10`, and case and accents do not count."""
    return _DIGITS.sub(lambda digits: digits[0].zfill(10), folded(text))


def folded(text: str) -> str:
    """As it is searched: without case or accents."""
    if not text.isascii():
        text = "".join(
            c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
        )
    return text.casefold().replace("’", "'")
