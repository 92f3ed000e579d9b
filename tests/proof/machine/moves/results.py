"""A sheet of results: partial, back-dated, or with nobody at home."""

from orders.desk.models import UNCLEARED
from tests.proof.machine.judge.tables import name_of
from tests.proof.machine.moves import desk, faults
from tests.proof.machine.moves.choices import chance, pick
from tests.proof.machine.steps import step


def load_results(dice, tables):
    """Mostly of stations that have a report standing."""
    reported = [row["station"] for row in tables["troubles"] if row["state"] in UNCLEARED]
    sets = desk.sets_in(tables)
    likely = sets + [each for each in sets if name_of(each) in reported] * 5
    may_fail = len(reported) < desk.MOST_TROUBLES
    rows = []
    for _ in range(dice.choice((1, 2, 3))):
        station = pick(dice, likely)
        tried = dice.sample("1234", dice.choice((1, 2, 4, 4)))
        seen = {signal: desk.right_sights(station)[signal] for signal in tried}
        if chance(dice, 0.1):
            seen = {"1": "no answer"}
        elif may_fail and chance(dice, 0.3):
            seen[tried[0]] = dice.choice(desk.SIGHTS)
        cells = {f"signal_{signal}": seen.get(signal, "") for signal in "1234"}
        rows.append({"station": name_of(station), **cells, **faults.stated(dice, "at")})
    return step("load_results", rows=rows)
