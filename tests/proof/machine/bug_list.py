"""The deliberate bugs: each is one place in the source, and what it is changed to."""

from typing import NamedTuple


class Bug(NamedTuple):
    title: str
    file: str
    right: str
    wrong: str
    law: str = ""  # that must catch it, by its name in LAWS


OF_LAWS = (
    Bug(
        "An undo leaves out the last row of each run that was added",
        "records/store/steps.py",
        "range(row[0], row[1] + 1)",
        "range(row[0], row[1])",
        law="undo",
    ),
    Bug(
        "A report from the field counts for nothing",
        "records/proof/forks.py",
        "weigh_sightings(report, self.sightings)",
        "pass",
        law="field",
    ),
    Bug(
        "An outage goes on as it began, however it changes",
        "records/proof/kept.py",
        "if pk not in self.failing or self.failing[pk].condition != _digest(condition):",
        "if pk not in self.failing:",
        law="outages",
    ),
    Bug(
        "A fault's figure overwrites a worse one on record",
        "carw/simulation/faults.py",
        "ac_volts=high if high > MAX_VOLTS else low",
        "ac_volts=found",
        law="defects",
    ),
    Bug(
        "A disconnect ends the fault of the pair that its station leaves",
        "orders/desk/operations/faults.py",
        "    if fault.lies_on == SET:\n        _end(",
        "    if fault.lies_on != LOOP:\n        _end(",
        law="bad-news",
    ),
    Bug(
        "The assigner does not know which spare pairs are faulty",
        "orders/queries/snapshots.py",
        "faulty_pairs=picture.faulty_pairs(),",
        "faulty_pairs=frozenset(),",
        law="assignment",
    ),
    Bug(
        "A station that is failing already has nothing more to lose",
        "records/proof/lacking.py",
        "now = new_lacks(self.now, after.now)",
        "now = frozenset() if self.now else new_lacks(self.now, after.now)",
        law="loss",
    ),
    Bug(
        "A station that one dial cannot reach is taken to be cut off from every dial",
        "carw/simulation/checks/dryrun.py",
        "Shortfall(due) if origin in deaf_to else own",
        "Shortfall(due) if deaf_to else own",
        law="shortfalls",
    ),
    Bug(
        "Strict lets a failing station get worse",
        "records/store/trial.py",
        "if self.strict and impact.lose:",
        "if self.strict and any(not effect.in_part for effect in impact.lose):",
        law="strict",
    ),
    Bug(
        "A change is not judged with authorized work lifted",
        "records/proof/verdicts.py",
        "[picture, picture.without_work()] if picture.work else [picture]",
        "[picture]",
        law="work-hides-nothing",
    ),
    Bug(
        "An authorization says whom it would have silenced when it was requested",
        "orders/desk/silencing.py",
        "return _silenced_by_each([work])[work.pk]",
        "return work.lost or _silenced_by_each([work])[work.pk]",
        law="silenced",
    ),
    Bug(
        "The map draws a station that is only on order as warned",
        "records/backbone/states.py",
        "return State.ORDERED",
        "return State.WARNED",
        law="one-answer",
    ),
    Bug(
        "D-c volts above the loop tables are passed in silence",
        "carw/simulation/checks/unchecked.py",
        "return dc_volts > MAX_DC_VOLTS and bool(sets)",
        "return False",
        law="ranges",
    ),
    Bug(
        "A plant order is built as soon as it has passed its test",
        "orders/plant/operations.py",
        "        if step == COMPLETE:\n",
        "        if step in (TEST, COMPLETE) and not failures:\n",
        law="ordered-is-not-built",
    ),
)

# Mistakes in the plant's physics, or in the wiring that is posted, which any check may catch.
OTHERS = (
    Bug(
        "The picture leaves out the marks on a unit's lines",
        "records/proof/reading.py",
        "defective=frozenset(defective[unit.pk])",
        "defective=frozenset()",
    ),
    Bug(
        "A dial may have a bridged pair",
        "records/proof/picture.py",
        "for_dial=is_dial",
        "for_dial=False",
    ),
    Bug(
        "A cut cable spares the call boxes",
        "records/callboxes/forks.py",
        '"open" if cut or circuit.set.name in self.flaws',
        '"open" if circuit.set.name in self.flaws',
    ),
    Bug(
        "A short silences only its own station",
        "carw/simulation/warning/lines.py",
        'set_.defect or shunted.get(place, "")',
        "set_.defect",
    ),
    Bug(
        "An extension draws no ringing current",
        "carw/simulation/warning/ringing.py",
        "lines * INDICATOR_MA * capacity_load(extension)",
        "lines * INDICATOR_MA",
    ),
    Bug(
        "A change is tried only in its own office, not in those beyond",
        "records/proof/verdicts.py",
        "offices = further | touched.intersection(picture.offices)",
        "offices = touched.intersection(picture.offices)",
    ),
    Bug(
        "A new measurement of a loop counts as paperwork, and is not tried",
        "records/proof/scope.py",
        '"remarks", "sort_key",',
        '"loop_ohms", "remarks", "sort_key",',
    ),
    Bug(
        "The station test ignores standing faults",
        "records/proof/station_test.py",
        "fork_office(office, done,",
        "fork_office(office.without_faults(), done,",
    ),
    Bug(
        "Straps that are posted on a working line stay off the record",
        "orders/operations/wiring.py",
        '{"options": " ".join(wiring.options), "cross_connected": sends}',
        '{"cross_connected": sends}',
    ),
    Bug(
        "Restoring goes back to before the last posting, not the first",
        "orders/operations/wiring.py",
        "was = earlier[0].was if earlier else {",
        "was = {",
    ),
)

BUGS = OF_LAWS + OTHERS
