"""The state machine: which moves there are, and how one is chosen for the plant as it is."""

from collections import Counter

from tests.proof.machine.moves import (
    audits,
    circuits,
    cures,
    desk,
    desk_duties,
    equipment,
    faults,
    meters,
    orders,
    plant_work,
    projects,
    records,
    results,
    wholesale,
)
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
    wholesale.order_a_cure: 4,
    wholesale.rebalance: 0.5,
    wholesale.plan: 0.8,
    wholesale.first_station: 0.2,
    wholesale.send_removal_request: 2,
}
PLANT_MOVES = {
    circuits.add: 1.5,
    circuits.add_on_a_freed_pair: 10,
    circuits.change: 1,
    circuits.change_pairs: 1.5,
    circuits.remove: 1.2,
    circuits.correct: 2,
    circuits.correct_a_link: 2,
    circuits.post: 5,
    circuits.cancel: 1,
    equipment.add_unit: 3,
    equipment.change_unit: 3,
    equipment.remove_unit: 1.2,
    equipment.change_supply: 1.5,
    equipment.add_terminal: 1,
    equipment.change_terminal: 1.5,
    equipment.repair_pair: 8,
    equipment.clear_pair: 1,
    wholesale.order_a_cure: 25,
    equipment.correct: 3,
    equipment.correct_its_part: 3,
    equipment.station_for_it: 9,
    equipment.station_onto_it: 7,
    equipment.station_at_its_terminal: 3,
    plant_work.post: 14,
    plant_work.post_out_of_turn: 0.5,
    plant_work.complete: 3,
    plant_work.complete_one: 1.5,
    plant_work.assign_to_it: 25,
    plant_work.complete_what_waits: 10,
    plant_work.post_on_what_waits: 3,
    plant_work.cancel: 3,
    plant_work.cancel_with_those_waiting: 1,
    plant_work.restore: 8,
}
PROJECT_MOVES = {
    projects.put_in: 4,
    projects.put_in_an_outage: 15,
    projects.take_out: 1.5,
    projects.cut_over: 3,
    projects.throw: 4,
    projects.close_an_office: 2.5,
    projects.follow: 16,
    projects.complete: 6,
    projects.authorize: 25,
    projects.cancel: 1.5,
    wholesale.plan: 1.5,
    desk.grant_work: 25,
    desk.begin_work: 25,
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
    results.load_results: 0.7,
    meters.read_an_office: 1,
    meters.read_a_loop: 1.5,
    meters.use_a_stopwatch: 0.7,
    audits.read_a_bay: 2,
    audits.correct: 3,
    audits.order_it_put_right: 2,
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
    desk_duties.report_a_part: 1.5,
    desk_duties.confirm_on_a_part: 2,
    desk_duties.clear_a_part: 2.5,
    desk_duties.request_for_a_network: 0.5,
    desk_duties.use_the_network: 1.2,
    desk_duties.report_later: 0.6,
}
GROUPS = (ORDER_MOVES, RECORD_MOVES, FAULT_MOVES, PLANT_MOVES, PROJECT_MOVES)
MOVES = (*dict.fromkeys(move for group in GROUPS for move in group), cures.cure)
# What a walk mostly does: the share of each group. The walks of a run take these in turn.
LEANINGS = (
    (60, 14, 18, 6, 2),
    (30, 38, 20, 10, 2),
    (36, 13, 40, 9, 2),
    (14, 14, 9, 40, 23),
)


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
        self.events["steps with a station waiting"] += any(
            o["waits_for"] for o in after.tables["orders"]
        )
        earlier = {order["order"]: order["status"] for order in before.tables["plant_work"]}
        for order in after.tables["plant_work"]:
            if order["status"] != earlier.get(order["order"]):
                self.events["{action} {part} orders {status}".format(**order)] += 1


def name_of_move(move):
    return f"{move.__module__.rpartition('.')[2]}.{move.__name__}"


def next_move(dice, now, leaning):
    """A move that has something to act on, and its step."""
    (moves,) = dice.choices(GROUPS, leaning)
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
