"""The spellings under which a text is found: no case or accents, and plain Latin letters.

Other scripts keep their own letters. Written in Latin ones, 东 and 冬 would both be `dong`.
"""

import re
import unicodedata
from collections.abc import Iterable

from carw.practice.wording import folded

# German also writes ü as ue; Danish and Norwegian, ø as oe and å as aa. These apply where accents
# stand apart from their letters (NFKD), and PostgreSQL reads them as Python does.
SPELT_OUT = (("([AOUaou]\u0308|[Øø])", r"\1e"), ("([Aa]\u030a)", r"\1a"))

# In a record's stored words, this ends those that say who it is. Those of its access follow.
END_OF_NAMING = "\n"


def _letters_with_strokes() -> dict[str, str]:
    """Unicode takes no accent off ł, ø or đ, but each one's name tells its plain letter."""
    letters = {}
    for letter in map(chr, range(0xC0, 0x2B0)):
        if named := re.match(r"LATIN SMALL LETTER ([A-Z]) WITH ", unicodedata.name(letter, "")):
            letters[letter] = named[1].lower()
    return letters


STAND_INS = _letters_with_strokes() | {
    "æ": "ae", "œ": "oe", "þ": "th", "ð": "d", "ı": "i", "ə": "e", "ǝ": "e", "ɛ": "e", "ɔ": "o",
    "ŋ": "n", "’": "'", "‘": "'", "ʼ": "'", "ʻ": "'", "“": '"', "”": '"', "„": '"',
    "‐": "-", "–": "-", "—": "-", "−": "-",
}  # fmt: skip
_TO_STAND_INS = str.maketrans(STAND_INS)


def plain(text: str) -> str:
    """`Łąka` is `laka`, and `Müller` is `muller`."""
    return text.lower() if text.isascii() else folded(text).translate(_TO_STAND_INS)


def spellings(text: str) -> list[str]:
    """The plain one; then `mueller`, where the text has such a second."""
    if text.isascii():
        return [text.lower()]
    longer = unicodedata.normalize("NFKD", text)
    for pattern, replacement in SPELT_OUT:
        longer = re.sub(pattern, replacement, longer)
    return list(dict.fromkeys([plain(text), plain(longer)]))


def searchable(texts: Iterable[str]) -> str:
    """The words of these texts, in each of their spellings."""
    text = " ".join(texts)
    if not text.isascii():
        text = " ".join(spelling for word in text.split() for spelling in spellings(word))
    return " ".join(text.lower().split())


def stored_words(naming: Iterable[str], access: str) -> str:
    """Of a station or order."""
    return searchable(naming) + END_OF_NAMING + searchable([access])
