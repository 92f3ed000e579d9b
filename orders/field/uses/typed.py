"""Reports as they are typed, in a form or on the command line."""

import re
from collections.abc import Iterable


def named(texts: Iterable[str], usual: str) -> list[tuple[str, str]]:
    """Names with commas or line breaks between them. `NAME=REPORT` says other than the `usual`."""
    found = []
    for text in texts:
        for each in filter(str.strip, re.split(r"[,;\n]", text)):
            name, _, report = each.partition("=")
            found.append((name.strip(), report.strip().lower() or usual))
    return found
