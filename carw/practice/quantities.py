"""Numbers as people write them, with either decimal mark."""

import re

from carw.practice.errors import BadValue

MARKS = (".", ",")
_GROUPING = str.maketrans(dict.fromkeys("\u00a0\u202f\u2009'’", " ") | {"−": "-"})
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:[1-9][0-9]{{0,2}}(?:[{other} ][0-9]{{3}})+|[0-9]+|(?=[{mark}][0-9]))"
        rf"(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]{{1,2}})?"
    )
    for mark, other in (MARKS, MARKS[::-1])
}


def readings(text: str) -> dict[str, float]:
    """What the text means under each decimal mark that fits it: `1,300` has two readings."""
    text = text.translate(_GROUPING).strip()
    found = {}
    for mark, other in (MARKS, MARKS[::-1]):
        if len(text) <= 40 and _FORMS[mark].fullmatch(text):
            found[mark] = float(text.replace(other, "").replace(" ", "").replace(mark, "."))
    if not found:
        raise BadValue(f"“{text}” is not a number.")
    return found


def plain(value: float) -> str:
    """Write a number so that it has one reading only: 1.234 gains a zero."""
    text = f"{value:.10f}".rstrip("0").rstrip(".") if abs(value) < 1e-3 else repr(float(value))
    text = text.removesuffix(".0")
    return text + "0" if re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", text) else text
