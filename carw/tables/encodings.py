"""Finds the encoding of a text file, or asks for it."""

import codecs
import itertools
import re
import unicodedata
from collections.abc import Callable, Iterable

from carw.practice.errors import BadValue

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("cp1252", "mac_roman")
_CODE_PAGES = {
    "cp1252": "Windows-1252",
    "mac_roman": "Mac Roman",
    "cp1250": "Windows-1250 (Central European)",
    "iso8859_2": "ISO 8859-2 (Central European)",
    "cp1254": "Windows-1254 (Turkish)",
}
# The letters of each language, beyond a to z.
_OF_THE_WEST = (
    "àâçéèêëîïôùûüÿœæ",
    "äöüßé",
    "áéíñóúüç",
    "áàâãçéêíóôõú",
    "àèéìòù",
    "æøåäöé",
    "àçèéíïòóúü",
)
_OF_THE_CENTRE = (
    "ąćęłńóśźż",
    "áčďéěíňóřšťúůýž",
    "áäčďéíĺľňóôŕšťúýž",
    "áéíóöőúüű",
    "čćđšž",
    "ăâîşţ",
)
_LANGUAGES = {"cp1250": _OF_THE_CENTRE, "iso8859_2": _OF_THE_CENTRE, "cp1254": ("çğıİöşüâî",)}
_COMMON_LETTERS = set("áàâäãåçéèêëíîïñóôöõøúüßæœ")
_RARE_LETTERS = set("ìòùûÿýšžðþ")
_SIGNS = set("°©®£€§·½¼¾×±µºª«»¿¡™•…“”–—\u00a0Ω")


def detect(head: bytes, whole: Callable[[], bytes]) -> tuple[str, str]:
    """The encoding, and a notice where it had to be judged from the text."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding, ""
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) * 0.3 and b"\0\0\0\0" not in head:
            return encoding, ""
    if b"\0" in head and not _is_text_with_strays(head):
        raise BadValue("This is not a table. Save it as CSV, TSV, xlsx, xls, ods or JSON.")
    data = whole()
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        return _code_page(data, line=data.count(b"\n", 0, error.start) + 1)
    return "utf-8", ""


def _is_text_with_strays(head: bytes) -> bool:
    """Pictures and programs have other control bytes too. The reader names a stray NUL's row."""
    return bool(head.strip(b"\0")) and not re.search(rb"[\x01-\x08\x0e-\x1a]", head.rstrip(b"\x1a"))


def _code_page(data: bytes, line: int) -> tuple[str, str]:
    """By which makes words of the accented letters.

    General detectors guess badly on a table of ASCII with a few accents, so charset-normalizer
    only suggests a name when none of ours fits.
    """
    runs = itertools.islice(re.finditer(rb"[A-Za-z\x80-\xff]+", data), 5_000_000)
    words = list(dict.fromkeys(run[0] for run in runs if not run[0].isascii()))[:500]
    if any(_is_utf8(word) for word in words):
        raise BadValue(f"The file mixes UTF-8 with another encoding (line {line}). Save it again.")
    text = b" ".join(words)
    western, others = _western(words), dict[str, str]()
    for name, languages in _LANGUAGES.items():
        if _is_of_one(reading := text.decode(name, "replace"), languages):
            others.setdefault(reading, name)
    if western:
        others.pop(text.decode(western), None)
    if western and (not others or _is_of_one(text.decode(western), _OF_THE_WEST)):
        return western, _read_as(western, words, [*others.values()])
    if not western and len(others) == 1 and len(words) > 1:
        (only,) = others.values()
        return only, _read_as(only, words, [])
    import charset_normalizer  # slow to import, and most files never need it

    guess = charset_normalizer.from_bytes(data[: 2**20]).best()
    choices = [
        *others.values(),
        *_WESTERN,
        "cp1250",
        "cp1254",
        *([guess.encoding] if guess else []),
    ]
    choices = list(dict.fromkeys(choices))
    word = _telling(words, choices)
    shown = ", ".join(f"“{word.decode(name, 'replace')}” in {name}" for name in choices)
    raise BadValue(
        f"Line {line} is not UTF-8, and its encoding is not clear: it reads {shown}. State the "
        "encoding (--encoding), or save the file as UTF-8."
    )


def _western(words: list[bytes]) -> str:
    """Windows or Mac; blank where neither makes words, or both do equally."""
    scores = {}
    for encoding in _WESTERN:
        marks = [_plausibility(word.decode(encoding, "replace")) for word in words]
        if min(marks, default=0) > 0:
            scores[encoding] = sum(marks)
    ranked = sorted(scores, key=lambda encoding: -scores[encoding])
    readings = {b" ".join(words).decode(encoding) for encoding in ranked}
    is_clear = len(readings) == 1 or (ranked and scores[ranked[0]] > scores[ranked[1]])
    return ranked[0] if is_clear else ""


def _is_of_one(text: str, languages: Iterable[str]) -> bool:
    """Whether it is written as words of one of these languages might be."""
    if re.search(r"[^\x00-\x7f]{5}|[A-Za-z][^\w\s’–—·°-][A-Za-z]", text):
        return False
    letters = {char for char in text if not char.isascii()} - _SIGNS - set("’„")
    return any(letters <= set(each + each.upper()) for each in languages)


def _telling(words: list[bytes], encodings: list[str]) -> bytes:
    """The word that most tells them apart."""

    def readings(word: bytes) -> int:
        return len({word.decode(name, "replace") for name in encodings})

    return max(words, key=readings, default=b"")


def _read_as(encoding: str, words: list[bytes], others: list[str]) -> str:
    word = _telling(words, [encoding, *others])
    instead = "".join(f" In {name} it would be “{word.decode(name)}”." for name in others)
    return (
        f"Not UTF-8; read as {_CODE_PAGES[encoding]}, which gives “{word.decode(encoding)}”."
        f"{instead} If that is wrong, state the encoding."
    )


def _is_utf8(word: bytes) -> bool:
    return "\ufffd" not in word.decode("utf-8", "replace") and len(word) > 3


def _plausibility(word: str) -> int:
    """0 for what nobody would type; more for what is usual."""
    if re.search(r"[^\x00-\x7f]{4}", word):
        return 0
    marks = []
    for at, char in enumerate(word):
        if char.isascii():
            continue
        before, after = word[at - 1 : at] if at else "", word[at + 1 : at + 2]
        inside = before.isalpha() and after.isalpha()
        if char.lower() in _COMMON_LETTERS | _RARE_LETTERS:
            odd_case = before.islower() if char.isupper() else after.isupper()
            usual = char.lower() in _COMMON_LETTERS and len(word) > 1
            marks.append(0 if odd_case else 3 if usual else 1)
        elif char == "’":
            elision = at == 1 or word[at + 1 :].lower() in ("s", "t")
            marks.append(4 if inside and elision and (at > 1 or after.isupper()) else 1)
        elif char == "\u00a0":
            marks.append(3)
        elif char in _SIGNS or unicodedata.category(char) == "Pi":
            marks.append(2 if not inside else int(char in "–—·"))
        else:
            marks.append(0)
    return sum(marks) if all(marks) else 0
