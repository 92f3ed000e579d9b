"""Bad news is kept from the next order."""

from tests.proof.machine.holding import hold
from tests.proof.machine.judge.outside import pair_numbers
from tests.proof.machine.judge.tables import rows_of
from tests.proof.machine.parts import pairs_of, pairs_under


def shuns_what_is_faulty(change):
    """No order is given a faulty pair or line. A station may be left on its own."""
    before, after = change.before.parts, change.after.parts
    bad_pairs = {(pair["cable_id"], pair["number"]) for pair in after.bad_pairs.values()}
    bad_lines = {pk for pk, line in after.lines.items() if line["defective"]}
    doubtful_terminals = {}  # each has a fault on a pair that is not on record -> who is on that
    for fault in after.faults.values():
        bad_pairs |= pairs_under(fault)
        if fault["line_id"]:
            bad_lines.add(fault["line_id"])
        elif fault["terminal_id"] and not fault["pairs"]:
            doubtful_terminals[fault["terminal_id"]] = fault["station_id"]
    wired = after.circuits_that_are("wired")
    assigned = rows_of(change.after.tables, "orders", status="assigned")
    for station, given in after.circuits_that_are("reserved").items():
        if given["id"] in before.circuits:
            continue
        order = next(o for o in assigned if o["station_id"] == station)
        named = pair_numbers(order["pairs"])
        hold("an order gets the pairs that it names", named in ([], given["pairs"]), given)
        own = wired.get(station)
        if not own or own["line_id"] != given["line_id"]:
            hold("no order is given a faulty line", given["line_id"] not in bad_lines, given)
        new_pairs = pairs_of(given) - (pairs_of(own) if own else set())
        hold("no order is given a faulty pair", not new_pairs & bad_pairs, given)
        if new_pairs and doubtful_terminals.get(given["terminal_id"], station) != station:
            hold("no order is given a pair that may be faulty", False, given)
