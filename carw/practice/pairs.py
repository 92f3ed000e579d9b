"""Cable pairs: their colours, and lists of their numbers."""

import re
from collections.abc import Iterable
from itertools import groupby

from carw.practice.errors import BadValue

HIGHEST_PAIR = 9999
TIP_COLOURS = ("white", "red", "black", "yellow", "violet")
RING_COLOURS = ("blue", "orange", "green", "brown", "slate")


def pair_colours(pair: int) -> str:
    """Tip, then ring; the code repeats every 25 pairs."""
    tip, ring = divmod((pair - 1) % 25, 5)
    return f"{TIP_COLOURS[tip]}-{RING_COLOURS[ring]}"


def parse_pairs(text: str) -> list[int]:
    """`7`, `pairs 1-5, 9`: in the order given, each once."""
    text = re.sub(r"\s*[-–]\s*", "-", re.sub(r"^\s*(pairs?|prs?)\b", "", text.lower()))
    pairs: list[int] = []
    for part in re.split(r"(?:[\s,;&]|and)+", text.strip()):
        match = re.fullmatch(r"([0-9]{1,4})(?:-([0-9]{1,4}))?", part)
        if not match or not 0 < int(match[1]) <= int(match[2] or match[1]):
            raise BadValue("Expected pair numbers, such as 7 or 1-5, 9.")
        pairs += range(int(match[1]), int(match[2] or match[1]) + 1)
    return list(dict.fromkeys(pairs))


def format_pairs(pairs: Iterable[int]) -> str:
    """With the word before them, so that no spreadsheet takes 1-5 for a date."""
    numbers = list(pairs)
    runs = [
        [pair for _, pair in run]
        for _, run in groupby(enumerate(numbers), key=lambda entry: entry[1] - entry[0])
    ]
    text = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"pair{'s' * (len(numbers) > 1)} {text}" if numbers else ""
