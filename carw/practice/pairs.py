"""Cable pairs: their colours, and lists of their numbers."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from carw.practice.errors import BadValue
from carw.practice.numbers import parse_office_code

HIGHEST_PAIR = 9999
MOST_OF_A_LINK = 8
CABLE_PAIRS_EXAMPLE = "SEA.MA cable 12 pair 50; SEA.PA cable 3 pair 7"
TIP_COLOURS = ("white", "red", "black", "yellow", "violet")
RING_COLOURS = ("blue", "orange", "green", "brown", "slate")


def pair_colours(pair: int) -> str:
    """Tip, then ring; the code repeats every 25 pairs."""
    tip, ring = divmod((pair - 1) % 25, 5)
    return f"{TIP_COLOURS[tip]}-{RING_COLOURS[ring]}"


def parse_pairs(text: str) -> list[int]:
    """`7`, `pairs 1-5, 9`: in the order given, each once."""
    text = re.sub(r"\s*[-–]\s*", "-", re.sub(r"^\s*(pairs?|prs?)\b", "", text.lower()))
    text = re.sub(r"(?<=[0-9])\.0$", "", text.strip())  # as a program writes a whole number
    pairs: list[int] = []
    for part in re.split(r"(?:[\s,;&]|and)+", text):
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


class CablePair(NamedTuple):
    office: str
    cable: str
    pair: int

    def __str__(self) -> str:
        return f"{self.office} cable {self.cable} pair {self.pair}"


def parse_cable_pairs(text: str) -> list[CablePair]:
    """`SEA.MA cable 12 pair 50; SEA.PA cable 3 pairs 7-8`, or `none`."""
    found: list[CablePair] = []
    for part in [] if text.casefold() == "none" else re.split(r"[;\n]+", text.strip("; \n")):
        match = re.fullmatch(r"(?i)(.+?),? cable (.+?),? (pairs? [^a-z]+)", " ".join(part.split()))
        if not match:
            raise BadValue(f"Expected the like of {CABLE_PAIRS_EXAMPLE}.")
        office = parse_office_code(match[1])
        found += [CablePair(office, match[2], pair) for pair in parse_pairs(match[3])]
    if len(found) > MOST_OF_A_LINK:
        raise BadValue(f"That is {len(found):,} pairs; a link has at most {MOST_OF_A_LINK}.")
    return sorted(set(found))


def format_cable_pairs(pairs: Iterable[CablePair]) -> str:
    return "; ".join(map(str, pairs))
