"""A failed walk, and the few of its steps that matter."""

import traceback
from typing import NamedTuple

from tests.proof.machine.holding import Mismatch
from tests.proof.machine.walk import replay


class Failure(NamedTuple):
    error: Exception
    steps: list
    at: int  # the number of its step in the whole run

    def __str__(self):
        lines = "".join(f"    {step!r},\n" for step in self.steps)
        told = traceback.format_exception(self.error, limit=-6)
        told = told[-1:] if isinstance(self.error, Mismatch) else told
        return f"At step {self.at}, {signature(self.error)}:\n{''.join(told)}replay([\n{lines}])"


def signature(error):
    """Failures of one check, or errors raised on one line, count as the same."""
    if isinstance(error, Mismatch):
        return error.check
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} at {frame.filename}:{frame.lineno}"


def shortened(failure):
    """The same failure in fewer steps: leaves out runs of steps, ever shorter, while it stays."""
    size = len(failure.steps) // 2
    while size:
        end = len(failure.steps) - 1
        while end > 1:
            start = max(end - size, 1)
            steps = failure.steps[:start] + failure.steps[end:]
            try:
                replay(steps)
            except Exception as error:
                if signature(error) == signature(failure.error):
                    failure = failure._replace(error=error, steps=steps)
            end = start
        size //= 2
    return failure
