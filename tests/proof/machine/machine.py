"""The state machine: which moves there are, and how one is chosen for the plant as it is."""

from collections import Counter

from tests.proof.machine.moves import circuits, cures, desk, faults, orders, records, wholesale
from tests.proof.machine.moves.choices import NoChoice, chance

MOST_FAILED = 0.35  # the share of stations, above which cures take the place of many other moves
STRICT = 0.1  # the share of steps that are tried as strict first

# Moves, with their weights. One that carries on what another began weighs more than that one,
# since it has nothing to act on for most of the time.
ORDER_MOVES = {
    orders.new: 5,
    orders.change: 4.5,
    orders.change_restriction: 3,
    orders.move: 3,
    orders.disconnect: 2.5,
    orders.correct: 2,
    orders.assign: 20,
    orders.post_rightly: 12,
    orders.post_wrongly: 9,
    orders.post_out_of_turn: 0.5,
    orders.complete: 14,
    orders.withdraw: 2,
    orders.cancel: 3,
    orders.restore: 5,
    orders.take_down: 15,
    orders.change_pair: 1.5,
    wholesale.cure_an_order: 4,
    wholesale.rebalance: 0.5,
    wholesale.plan: 0.8,
    wholesale.first_station: 0.2,
    wholesale.send_removal_request: 2,
    circuits.add: 0.7,
    circuits.change: 0.7,
    circuits.remove: 0.7,
    circuits.post: 14,
    circuits.cancel: 1.5,
}
RECORD_MOVES = {
    records.add: 3,
    records.edit_value: 8,
    records.edit_together: 1,
    records.edit_equipment: 3,
    records.rewire: 3,
    records.rename: 3,
    records.remove: 2.5,
    records.mark_line: 1.5,
    records.mark_pair: 2,
    records.reload_present: 0.5,
    records.reload_older: 1.2,
    wholesale.catch_up: 0.2,
    wholesale.undo: 8,
}
FAULT_MOVES = {
    faults.add: 7,
    faults.add_to_a_set: 1.5,
    faults.edit: 1,
    faults.end: 1.5,
    desk.report: 2,
    desk.good_test: 0.7,
    desk.bad_test: 0.7,
    desk.confirm: 5,
    desk.find_no_fault: 1,
    desk.dispatch: 1,
    desk.clear: 1.5,
    desk.close: 1,
    desk.request_work: 1.5,
    desk.grant_work: 25,
    desk.refuse_work: 2,
    desk.begin_work: 25,
    desk.end_work: 3,
}
MOVES = (*ORDER_MOVES, *RECORD_MOVES, *FAULT_MOVES, cures.cure)
# What a walk mostly does: the shares of orders, records and faults.
LEANINGS = ((65, 15, 20), (35, 42, 23), (42, 15, 43))


class Tally:
    """What the walks of one run did."""

    def __init__(self):
        self.outcomes = Counter()  # by move and outcome
        self.events = Counter()

    @property
    def taken(self):
        return self.outcomes.total()

    def note(self, before, after):
        self.events["stations judged"] += len(after.listed)
        self.events["stations as ordered"] += len(after.ok)
        self.events["steps that lost a station"] += bool(before.ok - after.ok)
        self.events["steps that gained a station"] += bool(after.ok - before.ok)
        self.events["steps during authorized work"] += bool(before.in_force)
        earlier = {order["id"]: order["status"] for order in before.tables["orders"]}
        for order in after.tables["orders"]:
            if order["status"] != earlier.get(order["id"]):
                self.events[f"{order['action']} orders {order['status']}"] += 1


def name_of_move(move):
    return f"{move.__module__.rpartition('.')[2]}.{move.__name__}"


def next_move(dice, now, leaning):
    """A move that has something to act on, and its step."""
    (moves,) = dice.choices((ORDER_MOVES, RECORD_MOVES, FAULT_MOVES), leaning)
    candidates = dice.choices(list(moves), list(moves.values()), k=30)
    is_dark = len(now.listed - now.ok) > MOST_FAILED * len(now.listed)
    if chance(dice, 0.45 if is_dark else 0.05):
        candidates.insert(0, cures.cure)
    for move in candidates:
        try:
            return move, move(dice, now.tables)._replace(strict=chance(dice, STRICT))
        except NoChoice:
            continue
    return records.reload_older, records.reload_older(dice, now.tables)
