"""Faults are hidden in seeded plants, and the judge says what people saw.

CARW_TEST_ROUNDS=200 pytest -s tests/field/test_causes_seeded.py prints the shares.
"""

import os
import random
from collections import Counter

from django.db import transaction

from orders.field.causes import explain
from records.models import Network
from tests.field.hidden_faults import (
    LINK_KINDS,
    exported_tables,
    hidden_faults,
    judged,
    seeded_files,
)
from tests.helpers import load
from tests.simulation.plants import FULL

ROUNDS = int(os.environ.get("CARW_TEST_ROUNDS", 200 if FULL else 20))


def as_judged(cause):
    subject = cause["subject"] + ("#1" if cause["fault"] in LINK_KINDS else "")
    return cause["fault"], subject, cause["value"]


def part(fault):
    """No result tells how low the volts are, or where a jumper runs."""
    return fault if fault[0] in ("tube", "strap") else fault[:2]


def partly(chance, seen):
    """Half of the rounds are whole. In the others, some stations and signals are not tried."""
    if chance.random() < 0.5:
        return seen
    return {
        station: {signal: sights[signal] for signal in chance.sample("1234", chance.randint(1, 4))}
        for station, sights in seen.items()
        if chance.random() < 0.7
    }


def check_round(seed, tally):
    chance = random.Random(seed)
    assert load(seeded_files(chance)).problems == []
    tables = exported_tables()
    planted, sound = hidden_faults(chance, tables), judged(tables, [])
    results = partly(chance, judged(tables, planted))
    passes = {pk: seen for pk, seen in results.items() if seen.items() <= sound[pk].items()}
    failures = {pk: seen for pk, seen in results.items() if pk not in passes}

    def fits(faults):
        would_see = judged(tables, faults)
        return all(seen.items() <= would_see[pk].items() for pk, seen in results.items())

    found = explain(Network.objects.get(), failures, passes)
    causes = [as_judged(cause) for cause in found["causes"]]
    about = (seed, planted, causes)
    assert found["unexplained"] == [], about
    assert fits(causes), about
    assert len(causes) <= len(planted), about
    failing = {row["station"] for row in tables["stations"] if row["id"] in failures}
    assert {name for cause in found["causes"] for name in cause["stations"]} == failing, about
    tally["rounds proved fewest"] += found["fewest_proved"]

    outcomes = dict.fromkeys(planted, "planted: another set of faults, no larger, fits too")
    for fault in planted:
        if fits([other for other in planted if other != fault]):
            outcomes[fault] = "planted: changes no result"
    for cause, chosen in zip(found["causes"], causes, strict=True):
        rest = [other for other in causes if other != chosen]
        alternatives = [as_judged(each) for each in cause["alternatives"]]
        for other in chance.sample(alternatives, min(len(alternatives), 4)):
            assert fits([*rest, other]), (*about, other)
        for fault in planted:
            if part(fault) == part(chosen):
                outcomes[fault] = "planted: is the cause"
            elif fits([*rest, fault]):
                assert part(fault) in map(part, alternatives), (*about, fault)
                outcomes[fault] = "planted: is an alternative"
    tally.update(outcomes.values())


def test_the_causes_fit_every_result_and_are_no_more_than_were_planted(db):
    tally = Counter()
    for seed in range(ROUNDS):
        with transaction.atomic():
            check_round(seed, tally)
            transaction.set_rollback(True)
    print(f"{ROUNDS} rounds:", *sorted(tally.items()), sep="\n")
    assert tally["rounds proved fewest"] >= 0.95 * ROUNDS
    assert tally["planted: is the cause"] >= ROUNDS / 2
