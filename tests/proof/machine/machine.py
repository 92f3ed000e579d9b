"""The state machine. Hypothesis picks each rule and seeds its dice; the plant decides the rest."""

from collections import Counter
from contextlib import suppress
from random import Random

from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from tests.proof.machine.failures import Failure
from tests.proof.machine.moves import cures, faults, orders, records
from tests.proof.machine.moves.choices import NoChoice, chance
from tests.proof.machine.steps import step
from tests.proof.machine.walk import Walk

SALT = st.integers(0, 2**32)
MOST_FAILED = 0.35  # the share of stations, above which cures take the place of many other moves

# Moves, with their weights.
ORDER_MOVES = {
    orders.new: 5,
    orders.change: 4.5,
    orders.change_restriction: 3,
    orders.move: 2,
    orders.disconnect: 1.5,
    orders.correct: 2,
    orders.assign: 20,
    orders.post_rightly: 12,
    orders.post_wrongly: 9,
    orders.post_out_of_turn: 0.5,
    orders.complete: 14,
    orders.withdraw: 2,
    orders.cancel: 3,
    orders.restore: 5,
}
RECORD_MOVES = {
    records.add: 3,
    records.edit_value: 8,
    records.edit_equipment: 3,
    records.rewire: 3,
    records.rename: 3,
    records.remove: 2.5,
    records.mark_line: 1.5,
    records.mark_pair: 2,
    records.reload_present: 0.7,
    records.reload_older: 1.5,
}
FAULT_MOVES = {
    faults.add: 5,
    faults.edit: 1,
    faults.confirm: 1.5,
    faults.begin_work: 1,
    faults.end: 2,
}


class Tally:
    """What the machines of one run did."""

    def __init__(self, wanted):
        self.wanted, self.failure = wanted, None
        self.outcomes = Counter()  # by move and outcome
        self.events = Counter()

    @property
    def taken(self):
        return self.outcomes.total()

    @property
    def is_over(self):
        return bool(self.failure) or self.taken >= self.wanted


class PlantMachine(RuleBasedStateMachine):
    """Every rule makes moves of every sort, as Hypothesis leaves rules out of a walk at random."""

    def __init__(self, seed, tally, load_every):
        super().__init__()
        self.seed, self.tally, self.load_every = seed, tally, load_every
        self.walk = None

    def _dice(self, salt):
        """Hypothesis likes to draw a value again, so the step's number goes into the seed too."""
        return Random(f"{self.seed}/{self.tally.taken}/{salt}")

    @initialize(salt=SALT)
    def start(self, salt):
        if self.tally.is_over:
            return
        self.walk = Walk(self.load_every)
        self._take("start", step("start", seed=self._dice(salt).randrange(1_000_000)))

    @rule(salt=SALT)
    def mostly_work_on_orders(self, salt):
        self._move(self._dice(salt), (70, 17, 13))

    @rule(salt=SALT)
    def mostly_change_records(self, salt):
        self._move(self._dice(salt), (40, 47, 13))

    @rule(salt=SALT)
    def mostly_break_and_mend(self, salt):
        self._move(self._dice(salt), (42, 18, 40))

    def teardown(self):
        if self.walk:
            self.walk.close()

    def _move(self, dice, shares):
        """`shares` are those of orders, records and faults."""
        if self.tally.is_over:
            return
        now = self.walk.now
        oks = [ok for run in now.runs.values() for ok in run.ok.values()]
        self.tally.events.update({"stations judged": len(oks), "stations as ordered": sum(oks)})
        dark = oks.count(False) > MOST_FAILED * len(oks)
        (moves,) = dice.choices((ORDER_MOVES, RECORD_MOVES, FAULT_MOVES), shares)
        tried = [cures.cure] * chance(dice, 0.6 if dark else 0.05)
        tried += dice.choices(list(moves), list(moves.values()), k=30)
        for move in [*tried, records.reload_older]:
            with suppress(NoChoice):
                chosen = move(dice, now.tables)
                break
        name = f"{move.__module__.rpartition('.')[2]}.{move.__name__}"
        self._take(name, chosen._replace(strict=chance(dice, 0.08)))

    def _take(self, name, chosen):
        """A failure is kept from Hypothesis, which cannot shrink steps that it did not draw."""
        before = self.walk.now
        try:
            self.tally.outcomes[name, self.walk.take(chosen)] += 1
        except Exception as error:
            self.tally.outcomes[name, "failed"] += 1
            self.tally.failure = Failure(error, self.walk.steps, self.tally.taken)
            return
        after = self.walk.now
        self.tally.events["steps that lost a station"] += bool(before.ok - after.ok)
        self.tally.events["steps that gained a station"] += bool(after.ok - before.ok)
        earlier = {order["id"]: order["status"] for order in before.tables["orders"]}
        for order in after.tables["orders"]:
            if order["status"] != earlier.get(order["id"]):
                self.tally.events[f"{order['action']} orders {order['status']}"] += 1
