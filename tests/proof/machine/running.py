"""Running the machine for so many steps, and telling what it did."""

import time
from functools import partial

import hypothesis
from hypothesis.stateful import run_state_machine_as_test

from tests.proof.machine.machine import PlantMachine, Tally

STEPS_TO_A_WALK = 60
WALKS_TO_A_BATCH = 8


class Run:
    def __init__(self, seed, steps, load_every=1):
        self.seed, self.load_every = seed, load_every
        self.tally, self.seconds = Tally(steps), 0.0

    def failures(self):
        """Yields each failure, and goes on with a new plant."""
        settings = hypothesis.settings(
            max_examples=WALKS_TO_A_BATCH,
            stateful_step_count=STEPS_TO_A_WALK,
            phases=[hypothesis.Phase.generate],
        )
        while not self.tally.is_over:
            began, seed = time.perf_counter(), f"{self.seed}/{self.tally.taken}"
            factory = partial(PlantMachine, self.seed, self.tally, self.load_every)
            run_state_machine_as_test(hypothesis.seed(seed)(factory), settings=settings)
            self.seconds += time.perf_counter() - began
            failure, self.tally.failure = self.tally.failure, None
            if failure:
                yield failure

    def __str__(self):
        outcomes, taken = self.tally.outcomes, self.tally.taken
        lines = [f"Seed {self.seed}: {taken} steps, {1000 * self.seconds / taken:.0f} ms each"]
        for move in sorted({move for move, _ in outcomes}):
            counts = [f"{n} {how}" for (name, how), n in sorted(outcomes.items()) if name == move]
            lines.append(f"  {move:26}{', '.join(counts)}")
        lines += [f"  {event:32}{n}" for event, n in sorted(self.tally.events.items())]
        return "\n".join(lines)
