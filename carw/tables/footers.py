"""The rows below a table or a list that are none of its own: notes, and a total."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from carw.practice.wording import numbered
from carw.tables.values import as_text

MOST_FOOTNOTES = 20
_TOTAL = re.compile(r"(?i)(grand )?totals?:?")
# How a note below a list begins. A place may be called Source School, so a word needs its colon.
_FOOTNOTE = re.compile(
    r"(?i)[(\[]?((data ?)?sources?|notes?|nb|(last )?(updated?|modified|revised)|as of|copyright"
    r"|licen[cs]e|disclaimer|legend|(daten)?quellen?|stand|hinweise?|anmerkung(en)?|fuentes?"
    r"|font[ei]s?|notas?|bron|källa|kilde|lähde|źródło|zdroj|forrás|kaynak|sumber|источник"
    r"|出典|出所|資料|資料來源|[数资][据料]来源|来源|注|備考|출처|자료) ?([:：]|$)"
    r"|[※©]|[*†#]+ (?![0-9])|\(c\) |copyright |(generated|exported|printed|downloaded|compiled"
    r"|prepared|updated|last updated|data as) (on|by|from|at|of|[0-9])"
)
# So may a name begin, as “#3 Fire Station”. It marks a note only in a row with nothing else.
_MARK = re.compile(r"[*†]|#(?! ?[0-9])")


def footnotes(
    body: Sequence[tuple[int, list[Any]]], is_record: Callable[[list[Any]], bool]
) -> dict[int, str]:
    """By their rows. They follow the last record, and the first says what it is."""
    below: list[tuple[int, list[str]]] = []
    for number, cells in reversed(body[1:][-MOST_FOOTNOTES:]):
        texts = [*dict.fromkeys(filter(None, map(as_text, cells)))]  # a merged cell is repeated
        if not texts or is_record(cells):
            break
        below.insert(0, (number, texts))
    notes: dict[int, str] = {}
    for number, texts in below:
        if _FOOTNOTE.match(texts[0]) or (len(texts) == 1 and (notes or _MARK.match(texts[0]))):
            notes[number] = " ".join(texts)
    return notes


def note_below(notes: dict[int, str], what: str) -> str:
    rows_are = f"{numbered('row', notes)} {'are' if len(notes) > 1 else 'is'}"
    first = " ".join(notes[min(notes)].split())[:60]
    return f"{rows_are} taken for a note below the {what}, and not read: “{first}”."


def is_total(cells: list[Any]) -> bool:
    first, *others = [*filter(None, map(as_text, cells))] or [""]
    return bool(_TOTAL.fullmatch(first)) and all(re.fullmatch(r"[-0-9., ]+", c) for c in others)
