"""The words that programs and people write where they have nothing to write."""

import re
import unicodedata

# What a database, a spreadsheet or a script writes for an empty cell.
_EMPTY = frozenset(["-", "–", "—", "n/a", "na", "null", "<null>", "(null)", "\\n", "nan", "<na>"])
SPREADSHEET_ERRORS = frozenset([
    "#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#SPILL!", "#CALC!",
    "#ERROR!", "#NV", "#WERT!", "#BEZUG!", "#VALEUR!", "#N/D",
])  # fmt: skip
# What is written for a fact that is not known. Full stops are left out, so T.B.D. is here too.
_NOT_KNOWN = frozenset([
    "none", "nil", "nat", "undefined", "blank", "empty", "missing", "no data", "no phone",
    "unknown", "unk", "not known", "not available", "not applicable", "not given", "not provided",
    "not listed", "tba", "tbc", "tbd", "to be advised", "to be confirmed", "to be determined",
    "n\\a", "n/d", "s/d", "unbekannt", "inconnu", "desconocido", "none listed",
    "none given", "unlisted", "keine angabe", "sin dato", "sin datos", "なし", "不明", "无", "없음",
])  # fmt: skip
# In place of a telephone number. Elsewhere these may be just what is meant.
_NO_TELEPHONE = re.compile(r"no|false|ka|keine?|[0x]{3,}")
_WORDS = _EMPTY | _NOT_KNOWN | {error.casefold() for error in SPREADSHEET_ERRORS}
_SIGNS = " -–—?_*/\"'()[]<>"  # round a word, or in place of one
_LONGEST = 24
# Spelt just so, these are what some people and places are called.
_NAMES = frozenset(["Blank", "Na", "Nan", "Nat", "Nil", "Null"])


def marks_empty_cell(text: str) -> bool:
    """Whether a program wrote this for an empty cell. `unknown` or `?` says more than that."""
    return text.casefold() in _EMPTY


def stands_for_blank(text: str, *, may_be_a_name: bool = False) -> bool:
    """Whether the text is only a word such as NULL, N/A or unknown, or a sign such as a dash."""
    if not text or len(text) > _LONGEST or (may_be_a_name and text in _NAMES):
        return False
    word = unicodedata.normalize("NFKC", text).casefold().replace(".", "").strip()
    bare = word.strip(_SIGNS)
    if not bare.strip("#"):  # a spreadsheet shows ##### in a column that is too narrow
        return True
    return word in _WORDS or bare in _WORDS or word.replace(" ", "") in _EMPTY


def stands_for_no_telephone(text: str) -> bool:
    """As stands_for_blank; and also `no`, `xxx` or `000-000-0000`. A lone 0 is the operator."""
    return stands_for_blank(text) or bool(_NO_TELEPHONE.fullmatch(re.sub(r"\W", "", text.lower())))


def has_figures(text: str) -> bool:
    return any(letter.isnumeric() and letter != "0" for letter in text)


def stated(text: str, *, may_be_a_name: bool = False) -> str:
    """What a record really says. Earlier releases stored such words as they were typed."""
    return "" if stands_for_blank(text, may_be_a_name=may_be_a_name) else text


def is_lacking(value: object) -> bool:
    """Whether a fact of an order, of any type, has yet to be given."""
    if isinstance(value, str):
        return not stated(value, may_be_a_name=True)
    return value is None
