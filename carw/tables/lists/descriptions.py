"""A description that holds a place's fields, as lines of `name: value` or `NAME = value`."""

import html
import re
from collections import Counter
from collections.abc import Sequence

MOST_NAMES = 60
_NEXT_CELL = re.compile(r"(?i)</(t[dh]|dt)>\s*<(t[dh]|dd)\b[^<>]*>")
_BREAK = re.compile(r"(?i)</?(br|p|div|li|tr|d[td]|hr|h[1-6])\b[^<>]*>")
_TAG = re.compile(r"</?[a-zA-Z][^<>]*>")
# Not so a link or a time of day, which have a colon too.
_PAIR = re.compile(r"([^\W\d][^:=：,;!?]{0,39})(?:=|：|:(?!//)(?!(?<=[0-9]:)[0-9]))[: ]*(.*)")
# A comma parts pairs only before a name, since an address may have commas of its own.
_BETWEEN_PAIRS = (re.compile(r"[;|]"), re.compile(r"[,，、](?= ?[^\W\d][^:=：,，、;]{0,39}[:=：])"))

Pair = tuple[str, str]


def parted(texts: Sequence[str]) -> tuple[dict[str, list[str]], list[str]]:
    """A column for each name; and what is left of each text."""
    lines = [_lines(text) for text in texts]
    pairs = [[_pair(line) for line in each] for each in lines]
    names = _names(pairs)
    columns = {name: [""] * len(texts) for name in names.values()}
    rests = []
    for at in range(len(texts)):
        rest = []
        for line, pair in zip(lines[at], pairs[at], strict=True):
            name = names.get(pair[0].casefold()) if pair else None
            if pair and name and not columns[name][at]:
                columns[name][at] = pair[1]
            else:
                rest.append(line)
        rests.append(" ".join(rest))
    return columns, rests


def _lines(text: str) -> list[str]:
    plain = _TAG.sub("", _BREAK.sub("\n", _NEXT_CELL.sub(": ", text)))
    lines: list[str] = []
    for line in html.unescape(plain).splitlines():
        line = " ".join(line.split())
        above = _pair(lines[-1]) if lines else None
        if line and above and not above[1] and not _pair(line):
            lines[-1] += f" {line}"  # the value stands under its name
        elif line:
            lines += _pieces(line)
    return lines


def _pieces(line: str) -> list[str]:
    for between in _BETWEEN_PAIRS:
        pieces = [piece.strip() for piece in between.split(line) if piece.strip()]
        if len(pieces) > 1 and all(map(_pair, pieces)):
            return pieces
    return [line]


def _pair(line: str) -> Pair | None:
    match = _PAIR.fullmatch(line)
    return (match[1].strip(), match[2]) if match and len(match[1].split()) <= 4 else None


def _names(pairs: list[list[Pair | None]]) -> dict[str, str]:
    """The commonest, each as it is first spelt, by its lower case.

    One that stands alone in one text, as in “Ash School: main gate”, is no field's name.
    """
    spellings: dict[str, str] = {}
    uses = Counter[str]()
    for each in pairs:
        names = [pair[0] for pair in each if pair]
        for name in names:
            spellings.setdefault(name.casefold(), name)
            uses[name.casefold()] += min(len(names), 2)
    common = {name for name, times in uses.most_common(MOST_NAMES) if times > 1}
    return {name: spelling for name, spelling in spellings.items() if name in common}
