"""The error that every parser and rule raises for a value it cannot take."""

from collections.abc import Iterable
from difflib import get_close_matches


class BadValue(ValueError):
    """The message is for the user: it says what is wrong and what was expected."""


def did_you_mean(text: str, known: Iterable[str]) -> str:
    """A sentence, with a leading space, naming the closest known spelling; else nothing."""
    spellings = {name.casefold(): name for name in known}
    close = get_close_matches(text.casefold()[:100], spellings, n=1, cutoff=0.6)
    return f" Did you mean {spellings[close[0]]}?" if close else ""
