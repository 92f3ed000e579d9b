"""Which names a user may be given. History tells people apart by name alone, so its reader must."""

import unicodedata
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from django.contrib.auth.models import User

from records.accounts.logins.notes import BY_SIGN_ON
from records.store.models import RESTORE

FIRST_RUN = "first run"
# Under these names carw itself writes history and starts jobs.
OUR_OWN = ("nightly", "upgrade", "command line", FIRST_RUN, RESTORE, BY_SIGN_ON)

# Unicode counts the Hangul fillers as letters, though they draw nothing.
_DRAW_NOTHING = str.maketrans("", "", "\u115f\u1160")
_DRAWN_ALIKE = str.maketrans("I10", "llo")


class _Readings(NamedTuple):
    """The ways to read a name. Two names are alike if any one way gives the same for both."""

    any_case: str  # Admin is admin
    in_latin: str  # so is аdmin, whose first letter is Cyrillic
    at_a_glance: str  # nightIy, with a capital i, is nightly


def objections_to(*, but_for: int | None = None) -> Callable[[str], str]:
    """A function that says why a name may not be given, or is blank if it may.

    `but_for` is the id of a user who is being renamed, and so is not in their own way.
    """
    others = User.objects.exclude(pk=but_for or 0).order_by("pk").values_list("username", flat=True)
    taken = {name: _readings(name) for name in (*OUR_OWN, *others)}

    def objection(name: str) -> str:
        wanted = _readings(name)
        if not wanted.any_case:
            return "That name would show as nothing. Choose another name."
        for other, readings in taken.items():
            if not any(mine == theirs for mine, theirs in zip(wanted, readings, strict=True)):
                continue
            if other in OUR_OWN:
                return f"carw itself signs the history as “{other}”. Choose another name."
            if other == name:
                return "A user with that username already exists. Choose another name."
            return f"That could be taken for the user “{other}”. Choose another name."
        return ""

    return objection


def _readings(name: str) -> _Readings:
    plain = unicodedata.normalize("NFKC", name).translate(_DRAW_NOTHING)
    latin = "".join(map(_in_latin, plain))
    return _Readings(_folded(plain), _folded(latin), _folded(latin.translate(_DRAWN_ALIKE)))


def _folded(text: str) -> str:
    # The Turkish İ folds to an i with a second dot.
    return text.casefold().replace("i\u0307", "i")


@cache
def _in_latin(letter: str) -> str:
    """The plain letter that it looks like, by Unicode's table of confusables; else itself."""
    if letter.isascii():
        return letter
    from confusable_homoglyphs.confusables import is_confusable  # it reads a megabyte

    for found in is_confusable(letter) or ():
        for twin in found["homoglyphs"]:
            if twin["c"].isascii() and twin["c"].isalnum():
                # The table gives l for every upright stroke, though a capital is read as I.
                return "I" if twin["c"] == "l" and letter.isupper() else str(twin["c"])
    return letter
