"""Meter readings: good ones, those that are only off the record, and those that cost service."""

from tests.proof.machine.judge.tables import kind_of, name_of, rows_of
from tests.proof.machine.moves import choices, desk, faults
from tests.proof.machine.moves.choices import NoChoice, chance, pick
from tests.proof.machine.steps import step

# The faults whose figure a reading may make worse.
RESTATED = ("loop", "ac-volts", "dc-volts")


def _sheet(dice, subject, readings):
    some = dice.sample(sorted(readings), dice.randint(1, len(readings)))
    taken = {name: str(dice.choice(readings[name])) for name in some}
    return step("read_meter", subject=subject, readings=taken, **faults.stated(dice, "began"))


def read_an_office(dice, tables):
    office = pick(dice, tables["offices"])["office"]
    readings = {"ac_volts": (60, 70, 72, 75, 80, 90, 95), "dc_volts": (40, 45, 48, 48, 55)}
    if rows_of(tables, "units", office=office, type="200"):
        readings["positive_battery"] = (0, 48, 48)
    return _sheet(dice, office, readings)


def read_a_loop(dice, tables):
    station = choices.pick_station(dice, tables, tables["stations"])
    readings = {"loop_ohms": (300, 500, 900, *choices.LONG_LOOPS)}
    if kind_of(station) == "BL" and chance(dice, 0.3):
        readings["ground"] = ("good", "open")  # refused where its set needs none
    return _sheet(dice, name_of(station), readings)


def use_a_stopwatch(dice, tables):
    if sum(row["stands"] for row in tables["troubles"]) >= desk.MOST_TROUBLES:
        raise NoChoice
    station = choices.pick_station(dice, tables, tables["stations"])
    readings = {
        "BL": {"cadence_3": (1, 1.3)},
        "BS": {"siren_on": (4, 6, 9), "siren_off": (4, 9)},
        "dial": {"dial_speed": (10, 12), "dial_break": (50, 60)},
    }
    return _sheet(dice, name_of(station), readings[kind_of(station)])
