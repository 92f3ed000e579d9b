"""The numbers of a project's orders, such as MAIN-UNIT-2-001.

They are made from its name, so they are the same in a preview as when it is applied, and nobody
who wants the next SO or PO number has to wait for them.
"""

import re
from collections.abc import Iterator
from itertools import count

from carw.practice.wording import folded, natural
from orders.models import Order
from orders.plant.models import KINDS_OF_ORDER
from records.store import locks

LONGEST_STEM = 12  # so that a number fits its column on a cut sheet
_SHARED_SERIES = ("SO", "PO", "CO")


def stem_of(project: str) -> str:
    """As many whole words of the name as fit."""
    words = re.findall(r"[^\W_]+", folded(project).upper()) or ["PROJECT"]
    if words[0] in _SHARED_SERIES:
        words.insert(0, "P")
    stem: str = words[0][:LONGEST_STEM]
    for word in words[1:]:
        if len(f"{stem}-{word}") > LONGEST_STEM:
            break
        stem = f"{stem}-{word}"
    return stem


def order_numbers(project: str) -> Iterator[str]:
    """Two projects whose names begin alike share a series, which is locked until the write ends."""
    stem = stem_of(project)
    locks.lock_name(f"order numbers {natural(stem)}")
    series = (natural(f"{stem}-0"), natural(f"{stem}-{'9' * 10}"))
    pattern = re.compile(re.escape(natural(f"{stem}-")) + "([0-9]{10})")
    last = 0
    for model in (Order, *KINDS_OF_ORDER):
        for key in model.objects.filter(sort_key__range=series).values_list("sort_key", flat=True):
            if match := pattern.fullmatch(key):
                last = max(last, int(match[1]))
    return (f"{stem}-{number:03d}" for number in count(last + 1))
