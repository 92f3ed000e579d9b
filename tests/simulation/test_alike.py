"""One office stands for those alike. The judge is the simulation of every one of them."""

import pytest

from carw.practice.procedures import EVERY_SIGNAL
from carw.simulation.faults import inject, parse_fault
from carw.simulation.warning import alike
from carw.simulation.warning.network import play
from carw.simulation.warning.script import dialled_from, parse_script, script_of
from tests.simulation.plants import FAULT_KINDS, FULL, random_fault, random_plant

SCRIPTS = [script_of(EVERY_SIGNAL), parse_script("3@0 3@2 8@40 8@42"), parse_script("2@0 4@2 4@30")]


def with_units_alike(seed):
    """Every office keeps its first unit and the sets on it, but has the settings of O0's."""
    plant, ordered = random_plant(seed)
    model = plant.offices["O0"].units[0]
    offices = {
        code: office._replace(
            units=(model._replace(sets=office.units[0].sets, straps=office.units[0].straps),)
        )
        for code, office in plant.offices.items()
    }
    ordered = {name: o._replace(timing=o.timing and model.timing) for name, o in ordered.items()}
    return plant._replace(offices=offices), ordered


def outcome(run):
    return run.units, run.alarms, run.peak_ma, run.clashed, run.seconds


@pytest.mark.parametrize("kind", FAULT_KINDS)
@pytest.mark.parametrize("remembered_up_to", [0, alike.FEW_OFFICES])
def test_a_network_with_a_fault_goes_as_if_every_office_were_simulated(
    kind, remembered_up_to, monkeypatch
):
    monkeypatch.setattr(alike, "FEW_OFFICES", remembered_up_to)
    spared = 0
    for seed in range(60 if FULL else 6):
        plant, ordered = with_units_alike(seed)
        plant = inject(plant, [parse_fault(random_fault(plant, ordered, kind, seed)[0])])
        dial = plant.dials()[-1][1].name
        script = dialled_from(SCRIPTS[seed % len(SCRIPTS)], dial)
        assert outcome(alike.play_quickly(plant, script)) == outcome(play(plant, script)), seed
        spared += len(alike._leaders(plant, {dial}))
    assert spared


@pytest.mark.parametrize("kind", FAULT_KINDS)
def test_a_test_from_the_bay_goes_as_if_its_office_were_simulated(kind):
    for seed in range(30 if FULL else 3):
        plant, ordered = with_units_alike(seed)
        plant = inject(plant, [parse_fault(random_fault(plant, ordered, kind, seed)[0])])
        for code, office in plant.offices.items():
            alone = plant._replace(offices={code: office}, links=())
            script = dialled_from(SCRIPTS[0], code)
            assert outcome(alike.play_quickly(alone, script)) == outcome(play(alone, script)), seed
