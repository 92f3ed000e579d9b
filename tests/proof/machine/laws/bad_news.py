"""Bad news that stood before a write stands after it, unless that write says that it ends it."""

from collections import Counter

from orders.desk.models import UNCLEARED
from tests.proof.machine.holding import hold, same
from tests.proof.machine.judge.tables import row_of, yes
from tests.proof.machine.moves.audits import may_be_settled
from tests.proof.machine.parts import pairs_of, pairs_under

ON_THE_LOOP = ("open", "short", "ground", "reversed", "loop", "leak")
ON_THE_SET = ("tube", "ringer", "no-ground")
# By the column of a fault: the table of the part that it names.
PARTS = {
    "link_id": "links",
    "unit_id": "units",
    "cable_id": "cables",
    "concentrator_id": "concentrators",
    "office_id": "offices",
}


def stays(change):
    _faults_stay(change)
    _faults_name_who_is_on_their_part(change.after)
    _marks_stay(change)
    _strays_stay(change)
    _troubles_stay(change)
    _work_stays(change)


# Faults


def _faults_stay(change):
    before, after = change.before, change.after
    ended = change.impact.as_json().get("ended", [])
    gone = 0
    for pk, fault in before.parts.faults.items():
        row, now = row_of(before.tables, "faults", id=pk), after.parts.faults.get(pk)
        if ("faults", pk) in change.said.ends:
            continue
        if now:
            is_restated = (
                _states_fault(change, row)
                or _names_its_trunk_anew(fault, now)
                or _follows_its_trunk(change, fault, now)
            )
            hold("a fault keeps its figure", is_restated or now["value"] == fault["value"], row)
            hold("a fault stays on its part", _stays_put(change, fault, now), (fault, now))
        elif not _has_become_one_with_another(change, fault):
            hold("a fault ends only with its part", _has_lost_its_part(change, fault), row)
            gone += 1
    hold("a write names the faults that it ends", len(ended) == gone, (gone, ended))


def _has_become_one_with_another(change, fault):
    """A station has brought the same fault to its part. The one that is left is no better."""
    for pk, now in change.after.parts.faults.items():
        has_moved = now != change.before.parts.faults.get(pk, now)
        if has_moved and now["kind"] == fault["kind"] and pairs_under(now) == pairs_under(fault):
            return fault["kind"] != "loop" or float(now["value"]) >= float(fault["value"])
    return False


def _names_its_trunk_anew(was, now):
    """`fire 1` gains the name of its headquarters, once another has a trunk of that number."""
    words = was["value"].casefold().split()
    return was["kind"] == "trunk" and set(words) < set(now["value"].casefold().split())


def _follows_its_trunk(change, was, now):
    """Its trunks now end at another headquarters, and it is on the one of the same number."""
    if was["kind"] != "trunk":
        return False
    number = was["value"].split()[-1]

    def trunk(row, service):
        headquarters = row[f"{service}_headquarters"] or f"{service} headquarters"
        return f"{headquarters} trunk {number}".casefold()

    renamed = set()
    for table in ("concentrators", "trunk_groups"):
        for old in change.before.tables[table]:
            if new := row_of(change.after.tables, table, id=old["id"]):
                renamed |= {(trunk(old, each), trunk(new, each)) for each in ("fire", "police")}
    return (was["value"].casefold(), now["value"].casefold()) in renamed


def _states_fault(change, row):
    """A file, or the test of a trouble, may give a new figure for the same fault."""
    if change.step.action == "confirm":
        return change.step.given["fault"].startswith(f"{row['fault']}:")
    return any(cells.get("fault") == row["fault"] for cells in change.said.rows["faults"])


def _stays_put(change, was, now):
    if was["kind"] != now["kind"]:
        return False
    if was["pairs"]:
        return pairs_under(was) == pairs_under(now)
    if was["kind"] in ON_THE_LOOP and was["station_id"]:
        # No pair is on record. It stays with its station, unless that has left its loop.
        return now["station_id"] == was["station_id"] or _has_left_its_loop(change, was)
    columns = ["line_id", "link_id", "unit_id", "concentrator_id"]
    if was["kind"] in ON_THE_SET or was["kind"] in ON_THE_LOOP:
        columns.append("station_id")
    elif not any(was[column] for column in columns):
        columns += ["cable_id", "office_id"]
    return all(was[column] == now[column] for column in columns)


def _has_left_its_loop(change, fault):
    """Only an order moves a station. An edit corrects the record of where it always was."""
    station = fault["station_id"]
    completed = [name for what, name, *_ in change.said.postings if what == "completed"]
    orders = [row_of(change.before.tables, "orders", order=name) for name in completed]
    return station not in change.after.stations or any(o["station_id"] == station for o in orders)


def _has_lost_its_part(change, fault):
    after = change.after
    for column, table in PARTS.items():
        if fault[column] and not row_of(after.tables, table, id=fault[column]):
            return True
    if fault["line_id"]:
        return fault["line_id"] not in after.parts.lines
    if fault["kind"] in ON_THE_SET:
        return _has_lost_its_set(change, fault["station_id"])
    if fault["kind"] == "timing" and fault["unit_id"]:
        return row_of(after.tables, "units", id=fault["unit_id"])["siren_lines"] == "0"
    if fault["kind"] == "trunk":
        return any(
            change.before.tables[table] != after.tables[table]
            for table in ("concentrators", "trunk_groups")
        )
    return False


def _has_lost_its_set(change, station):
    """It has been taken out; or changed for another sort, or had its extension taken out."""

    def apparatus(row):
        return row["item"].partition(" (")[0], row["extension"]

    now = change.after.stations.get(station)
    return not now or apparatus(now) != apparatus(change.before.stations[station])


def _faults_name_who_is_on_their_part(state):
    wired = state.parts.circuits_that_are("wired")
    for fault in state.parts.faults.values():
        if fault["pairs"]:
            on_it = {pk for pk, circuit in wired.items() if pairs_of(circuit) & pairs_under(fault)}
        elif fault["line_id"] and fault["kind"] != "jumper":  # a jumper is one station's own
            on_it = {pk for pk, circuit in wired.items() if circuit["line_id"] == fault["line_id"]}
        else:
            continue
        named = on_it
        if fault["pairs"]:  # a file that named a station on other pairs too would move the fault
            named = {pk for pk in on_it if pairs_of(wired[pk]) == pairs_under(fault)}
        hold("a fault names who is on its part", fault["station_id"] in (named or {None}), fault)
        if fault["kind"] in ("open", "short", "ground"):
            spared = on_it & state.ok
            hold("a broken pair silences all on it", not spared, state.named(spared))


# Marks and stray jumpers


def _stated(change, table, row, keys, column):
    """What the step says in this column of this record."""
    wanted = {key: row[key] for key in keys}
    return [
        str(cells[column])
        for cells in change.said.rows[table]
        if column in cells and all(str(cells.get(key)) == value for key, value in wanted.items())
    ]


def _stated_of_line(change, pk, column):
    row = row_of(change.before.tables, "lines", id=pk)
    return _stated(change, "lines", row, ("office", "unit", "kind", "line"), column)


def _marks_stay(change):
    before, after = change.before, change.after
    for pk, line in before.parts.lines.items():
        if line["defective"] and pk in after.parts.lines and not after.parts.lines[pk]["defective"]:
            is_lifted = not all(map(yes, _stated_of_line(change, pk, "defective")))
            hold("a mark stays on its line", is_lifted or ("lines", pk) in change.said.ends, line)
    for pk in before.parts.bad_pairs.keys() - after.parts.bad_pairs.keys():
        row = row_of(before.tables, "pairs", id=pk)
        stated = _stated(change, "pairs", row, ("office", "cable", "pair"), "defective")
        repairs = [order for order in change.built if order["names"].items() <= row.items()]
        stated += [order["stated"].get("defective", "yes") for order in repairs]
        is_lifted = not all(map(yes, stated)) or ("pairs", pk) in change.said.ends
        has_gone = not row_of(after.tables, "cables", id=before.parts.bad_pairs[pk]["cable_id"])
        hold("a mark stays on its pair", is_lifted or has_gone, row)


def _strays_stay(change):
    before, after = change.before, change.after
    taken_off = Counter()
    for pk, stray in before.parts.strays.items():
        if pk not in after.parts.strays and stray["line_id"] in after.parts.lines:
            hold("a stray jumper is taken off by a posting", _takes_off(change, stray), stray)
            taken_off[stray["line_id"]] += 1
    to_take_off = Counter(stray["line_id"] for stray in after.parts.strays.values())
    for pk, line in after.parts.lines.items():
        was = before.parts.lines.get(pk, line)["stray_jumpers"]
        if line["stray_jumpers"] < was - taken_off[pk]:
            hold("a stray jumper stays", _stated_of_line(change, pk, "stray_jumpers"), line)
        hold("every stray jumper is counted", line["stray_jumpers"] >= to_take_off[pk], line)


def _takes_off(change, stray):
    """That of a given-up assignment waits for `restore`. Else it is the order's own jumper."""
    name = row_of(change.before.tables, "orders", id=stray["order_id"])["order"]
    postings = [posting[:3] for posting in change.said.postings]
    is_wired_anew = ("posted", name, "jumper") in postings or ("completed", name) in postings
    if stray["step"] == "take-down":
        return ("posted", name, "take-down") in postings
    if not stray["due"]:
        return is_wired_anew
    if ("posted", name, "restore") in postings:
        return True
    # The order has been assigned again, and makes use of the jumper where it is.
    parts = change.after.parts
    station = row_of(change.before.tables, "orders", order=name)["station_id"]
    in_use = [row for row in parts.circuits.values() if row["station_id"] == station]
    in_use += [row for row in parts.strays.values() if row["order_id"] == stray["order_id"]]
    return is_wired_anew and stray["line_id"] in {row["line_id"] for row in in_use}


# The desk


def _uncleared(state):
    return {row["id"]: row for row in state.tables["troubles"] if row["state"] in UNCLEARED}


def _troubles_stay(change):
    still = _uncleared(change.after)
    for pk, trouble in _uncleared(change.before).items():
        if pk in still or ("troubles", pk) in change.said.ends or may_be_settled(change, trouble):
            continue
        has_lost_its_fault = trouble["fault"] and trouble["fault"] not in change.after.parts.faults
        about = trouble["about"]
        there = change.after.stations if about == "station" else change.after.ids_in(f"{about}s")
        has_lost_its_station = trouble[f"{about}_id"] not in there
        hold("a trouble stays until cleared", has_lost_its_fault or has_lost_its_station, trouble)


def _work_stays(change):
    for work in change.before.in_force:
        if ("authorizations", work["id"]) in change.said.ends:
            continue
        now = row_of(change.after.tables, "authorizations", id=work["id"], state="in force")
        hold("work stays in force until restored", now, work)
        for column, table in (("unit_id", "units"), ("link_id", "links")):
            is_there = row_of(change.after.tables, table, id=work[column])
            same("work stays on its part", now=now[column], due=work[column] if is_there else None)
