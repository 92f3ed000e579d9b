"""Seeded plants: the dry run, resilience and diagnosis, each against what was put in."""

from statistics import median

from carw.practice.procedures import EVERY_SIGNAL
from carw.simulation.checks import resilience
from carw.simulation.checks.diagnosis import Diagnosis
from carw.simulation.checks.dryrun import dry_run
from carw.simulation.checks.sights import what_is_seen
from carw.simulation.faults import Fault, inject, parse_fault
from carw.simulation.warning.network import play
from carw.simulation.warning.script import dialled_from, script_of
from tests.simulation.plants import FAULT_KINDS, FULL, random_fault, random_plant

PLANTS = 1000 if FULL else 170


def test_sound_plants_give_no_error():
    for seed in range(PLANTS):
        plant, ordered = random_plant(seed)
        report = dry_run(plant, ordered)
        assert report.errors == [], seed
        assert {o.station: o.received for o in report.stations} == {
            n: o.signals for n, o in ordered.items()
        }


def test_one_fault_gives_one_finding_on_the_right_subject():
    for seed in range(PLANTS):
        plant, ordered = random_plant(seed)
        text, *expected = random_fault(plant, ordered, FAULT_KINDS[seed % len(FAULT_KINDS)], seed)
        errors = dry_run(inject(plant, [parse_fault(text)]), ordered, recorded=plant).errors
        assert [[f.code, f.as_json()["cause"], f.subject] for f in errors] == [expected], (
            seed,
            text,
        )
        assert all(
            (
                errors[0].message,
                errors[0].cure,
                errors[0].expected,
                errors[0].happened,
                errors[0].path,
                errors[0].stations,
            )
        )


def test_resilience_agrees_with_failing_each_element_in_the_full_simulation():
    for seed in range(100 if FULL else 12):
        plant, ordered = random_plant(seed)
        ranked = resilience.failures(plant, dry_run(plant, ordered))
        assert len(ranked) == sum(not link.standby for link in plant.links) + len(
            plant.offices
        ) + len(plant.dials())
        assert [f.stations_lost for f in ranked] == sorted(
            (f.stations_lost for f in ranked), reverse=True
        )

        def dark(*faults, plant=plant, ordered=ordered):
            return sum(not o.received for o in dry_run(inject(plant, faults), ordered).stations)

        for failure in ranked:
            fault = Fault(
                {"link": "cut", "office": "dead", "dial": "open"}[failure.element], failure.subject
            )
            assert dark(fault) == failure.stations_lost, (seed, failure)
            if failure.cure.startswith("Patch"):
                words = failure.cure.replace(",", "").split()
                assert dark(fault, Fault("patch", words[3])) == failure.stations_lost - int(
                    words[-2]
                )


def sights(plant, ordered):
    run = play(plant, dialled_from(script_of(EVERY_SIGNAL), plant.dials()[0][1].name))
    offices = plant.offices.values()
    return {
        n: s
        for o in offices
        for u in o.units
        for n, s in what_is_seen(plant.edition, o, u, run.units[o.code, u.name], ordered).items()
    }


def test_the_true_fault_is_always_among_the_suggestions():
    """Only the stations that saw something wrong report. An overloaded supply shows at none."""
    kinds = [kind for kind in FAULT_KINDS if kind != "supply"]
    places, lengths = [], []
    for seed in range(208 if FULL else 48):
        plant, ordered = random_plant(seed)
        fault = parse_fault(random_fault(plant, ordered, kinds[seed % len(kinds)], seed)[0])
        sound, seen = sights(plant, ordered), sights(inject(plant, [fault]), ordered)
        reports = {name: saw for name, saw in seen.items() if saw != sound[name]}
        suggested = [
            suspect.fault[:2] for suspect in Diagnosis(plant, ordered, reports).explaining_all()
        ]
        assert fault[:2] in suggested, (seed, fault, suggested)
        places.append(suggested.index(fault[:2]))
        lengths.append(len(suggested))
    print(
        f"first in {places.count(0)} of {len(places)}; median length {median(lengths)}, longest"
        f" {max(lengths)}"
    )


def test_a_diagnosis_agrees_with_playing_the_whole_network():
    kinds = [kind for kind in FAULT_KINDS if kind != "supply"]
    for seed in range(64 if FULL else 16):
        plant, ordered = random_plant(seed)
        fault = parse_fault(random_fault(plant, ordered, kinds[seed % len(kinds)], seed)[0])
        reports = dict(list(sights(inject(plant, [fault]), ordered).items())[::2])
        for suspect in Diagnosis(plant, ordered, reports).explaining_all():
            seen = sights(inject(plant, [suspect.fault], ordered), ordered)
            assert reports.items() <= seen.items(), (seed, suspect.fault)
