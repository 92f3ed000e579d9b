"""The deliberate bugs: each is one place in the source, and what it is changed to."""

from typing import NamedTuple


class Bug(NamedTuple):
    title: str
    file: str
    right: str
    wrong: str
    law: str = ""  # that must catch it, by its name in LAWS


BUGS = (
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
