"""A step is plain data that names its records, so that steps can be printed and replayed."""

from collections import defaultdict
from typing import NamedTuple


class Step(NamedTuple):
    action: str
    given: dict
    strict: bool = False  # tried first as a write that may lose nobody

    def __repr__(self):
        strict = ", True" if self.strict else ""
        return f"Step({self.action!r}, {self.given!r}{strict})"


def step(action, **given):
    return Step(action, given)


class Gone(Exception):
    """A step names a record that the steps before it have not made."""


class Said:
    """What a step says in so many words. The laws allow it to end that, and nothing else."""

    def __init__(self):
        self.rows = defaultdict(list)  # by table: the cells that it states, with their keys
        self.ends = set()  # tables and ids: of faults, troubles and authorizations
        self.postings = []  # for the judge: (method, order, ...)
        self.order_of_work = None  # that it has followed
        self.changeset = None  # that it has made
