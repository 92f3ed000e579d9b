"""Running the machine for so many steps, and telling what it did."""

import time
from contextlib import closing
from random import Random

from tests.proof.machine.failures import Failure
from tests.proof.machine.machine import LEANINGS, Tally, name_of_move, next_move
from tests.proof.machine.steps import step
from tests.proof.machine.walk import Walk

STEPS_TO_A_WALK = 60


class Run:
    """Each walk has dice of its own, so a change in one leaves the others as they were."""

    def __init__(self, seed, steps, checking):
        self.seed, self.steps, self.checking = seed, steps, checking
        self.tally, self.seconds = Tally(), 0.0

    def failures(self):
        """Yields each failure, and goes on with a new plant."""
        number = 0
        while self.tally.taken < self.steps:
            began = time.process_time()
            with closing(Walk(self.checking)) as walk:
                leaning = LEANINGS[(self.seed + number) % len(LEANINGS)]
                failure = self._walk(walk, Random(f"{self.seed}/{number}"), leaning)
            self.seconds += time.process_time() - began
            number += 1
            if failure:
                yield failure

    def _walk(self, walk, dice, leaning):
        name, chosen = "start", step("start", seed=dice.randrange(1_000_000))
        for _ in range(min(STEPS_TO_A_WALK, self.steps - self.tally.taken)):
            before = walk.now
            try:
                self.tally.outcomes[name, walk.take(chosen)] += 1
            except Exception as error:
                self.tally.outcomes[name, "failed"] += 1
                return Failure(error, list(walk.steps), self.tally.taken)
            self.tally.note(before, walk.now)
            move, chosen = next_move(dice, walk.now, leaning)
            name = name_of_move(move)
        return None

    def __str__(self):
        outcomes, taken = self.tally.outcomes, self.tally.taken
        each = 1000 * self.seconds / taken
        lines = [f"Seed {self.seed}: {taken} steps, {each:.0f} ms of processor time each"]
        for move in sorted({move for move, _ in outcomes}):
            counts = [f"{n} {how}" for (name, how), n in sorted(outcomes.items()) if name == move]
            lines.append(f"  {move:40}{', '.join(counts)}")
        lines += [f"  {event:40}{n}" for event, n in sorted(self.tally.events.items())]
        return "\n".join(lines)
