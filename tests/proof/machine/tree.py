"""Every sequence of three moves on the tiny plant, walked as a tree so that prefixes are shared."""

import time
from collections import Counter
from contextlib import closing
from random import Random

from tests.proof.machine.failures import Failure
from tests.proof.machine.tiny import MOVES, OPENING
from tests.proof.machine.walk import Walk

DEPTH = 3


def share_of_openings(part, parts, seed=0):
    """Pairs of first moves. The `parts` shares of one seed have every pair once between them."""
    pairs = [(first, second) for first in MOVES for second in MOVES]
    Random(seed).shuffle(pairs)
    return set(pairs[part - 1 :: parts])


class Tree:
    """It tries every first move, and second moves too where `every_pair` or `openings` asks.

    Third moves follow the pairs in `openings`.
    """

    def __init__(self, checking, openings, *, every_pair=False):
        self.checking, self.openings, self.every_pair = checking, openings, every_pair
        self.outcomes, self.seconds = Counter(), 0.0  # by move and outcome
        self.covered = 0  # sequences of three: tried, or the same as a shorter one

    def failures(self):
        began = time.process_time()
        with closing(Walk(self.checking)) as walk:
            try:
                for step in OPENING:
                    assert walk.take(step) == "done", step
            except Exception as error:
                yield Failure(error, list(walk.steps), 0)
            else:
                yield from self._below(walk, ())
        self.seconds = time.process_time() - began

    def _below(self, walk, path):
        for name, step in MOVES.items():
            longer = (*path, name)
            if len(longer) == 2 and not self.every_pair and longer not in self.openings:
                continue
            move = step._replace(strict=self._is_strict(longer))
            with walk.branch():
                writes = walk.memory.writes
                try:
                    self.outcomes[name, walk.take(move)] += 1
                except Exception as error:
                    self.outcomes[name, "failed"] += 1
                    yield Failure(error, list(walk.steps), self.outcomes.total())
                    continue
                # A move that has left no row written has left the plant as it was. So what
                # follows it is a shorter sequence, which is tried elsewhere in the tree.
                if len(longer) == DEPTH or walk.memory.writes == writes:
                    self.covered += self._sequences_from(longer)
                elif len(longer) == 1 or longer in self.openings:
                    yield from self._below(walk, longer)

    @staticmethod
    def _is_strict(path):
        """A strict move that loses is made twice, so a third move is strict only now and then."""
        return len(path) < DEPTH or Random(repr(path)).random() < 0.2

    def _sequences_from(self, path):
        if len(path) == DEPTH:
            return 1
        return len(MOVES) * sum(pair[: len(path)] == path for pair in self.openings)

    def __str__(self):
        lines = [
            f"{self.covered} of {len(MOVES) ** DEPTH} sequences, by {self.outcomes.total()} moves, "
            f"in {self.seconds:.0f} s of processor time"
        ]
        for move in MOVES:
            counts = [
                f"{n} {how}" for (name, how), n in sorted(self.outcomes.items()) if name == move
            ]
            lines.append(f"  {move:38}{', '.join(counts)}")
        return "\n".join(lines)
