"""Text that is safe to show: a control code is written out, and never acted upon."""

import re

_UNSEEN = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")


def _spelled(match: re.Match[str]) -> str:
    return f"\\u{ord(match[0]):04x}"


def visible(text: str) -> str:
    """Tabs and line ends stay. The spelling is JSON's, so a JSON document keeps its meaning."""
    return _UNSEEN.sub(_spelled, text.replace("\r\n", "\n"))


def storable(value: object) -> object:
    """A JSON value without a NUL or half a character, which PostgreSQL refuses."""
    if isinstance(value, str):
        return _UNSTORABLE.sub(_spelled, value)
    if isinstance(value, dict):
        return {storable(key): storable(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [storable(inner) for inner in value]
    return value
