"""Audits of a bay, and the two ways to settle what they find."""

from orders.field.audits.operations import correct_records, enter_audit
from records.models import Office
from tests.proof.machine.judge.tables import kind_of, name_of, rows_of
from tests.proof.machine.moves.choices import chance, pick
from tests.proof.machine.steps import step

# What a line, as it was found, is compared with and simulated on.
BEARING = ("networks", "offices", "units", "lines", "terminals", "pairs", "stations", "faults")


def _as_on_record(station):
    told = {name: station[name] for name in ("office", "unit", "line", "options", "pairs")}
    return told | {"kind": kind_of(station), "state": "working", "station": station["station"]}


def read_a_bay(dice, tables):
    """Some lines of one office, of which the first is mostly not as on record."""
    sets = [station for station in tables["stations"] if kind_of(station) != "dial"]
    first = pick(dice, sets)
    beside = [each for each in sets if each["office"] == first["office"] and each is not first]
    rows = [_as_on_record(each) for each in [first, *beside[: dice.randrange(4)]]]
    row, spare = rows[0], {"state": "spare", "station": "", "options": "", "pairs": ""}
    error = dice.choice(("none", "straps", "straps", "spare", "swap", "line", "pairs"))
    if error == "straps":
        row["options"] = dice.choice(("", "N", "Q", "N Q")) if row["options"] else ""
    elif error == "spare":
        row |= spare
    elif error == "swap":
        row["station"], rows[-1]["station"] = rows[-1]["station"], row["station"]
    elif error == "line":
        rows.append(row | {"line": dice.randint(1, 5)})
        row |= spare
    elif error == "pairs":
        row["pairs"] = str(dice.randint(1, 12))
    return step("audit", rows=rows)


def _reported(dice, tables):
    ids = {row["station_id"] for row in rows_of(tables, "troubles", found_by="audit", stands=True)}
    reported = [station for station in tables["stations"] if station["id"] in ids]
    return pick(dice, reported or (tables["stations"] if chance(dice, 0.3) else []))


def correct(dice, tables):
    return step("correct_to_audit", office=_reported(dice, tables)["office"])


def order_it_put_right(dice, tables):
    station = _reported(dice, tables)
    cells = {"action": "change", "station": name_of(station).removesuffix(" dial")}
    cells |= {name: station[name] for name in ("office", "item")}
    return step("add", table="orders", cells=cells | {"remarks": "Wire it as on record."})


def may_be_settled(change, trouble):
    """An audit's report ends by another audit, by work, or by a change of what it is held to."""
    before, after = change.before.tables, change.after.tables
    has_news = change.step.action == "audit" or change.said.postings or change.said.ends
    return trouble["found_by"] == "audit" and (
        has_news or any(before[table] != after[table] for table in BEARING)
    )


class OnAudits:
    def audit(self, rows):
        enter_audit(rows=rows, by=self.by)

    def correct_to_audit(self, office):
        found = Office.objects.get(pk=self._row("offices", office=office)["id"])
        correct_records(office=found, by=self.by)
