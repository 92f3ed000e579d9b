"""What the lists of offices and units show of their load."""

from collections.abc import Callable
from typing import Any

from carw.practice.wording import figure
from records.capacity.queries import office_load, unit_load
from records.capacity.results import Load
from records.models import Office
from records.web.tables import Col


def _lines(load: Callable[[Any], Load]) -> list[Col]:
    return [
        Col("Working", lambda record: load(record)["working"]),
        Col("Reserved", lambda record: load(record)["reserved"]),
        Col("Spare", lambda record: load(record)["spare"]),
    ]


def _against_the_supply(office: Office) -> str:
    load = office_load(office)
    if office.ringing_ma is None:
        return str(load["ringing_load_ma"])
    words = f"{load['ringing_load_ma']} of {figure(office.ringing_ma)}"
    if load["assignable"] < load["spare"]:
        words += f", room for {load['assignable']}"
    return words


OFFICE_LOAD = [*_lines(office_load), Col("Load (mA)", _against_the_supply)]
UNIT_LOAD = [
    *_lines(unit_load),
    Col("Spare BS", lambda unit: unit_load(unit)["siren_spare"] if unit.siren_lines else None),
    Col("Ringing load (mA)", lambda unit: unit_load(unit)["ringing_load_ma"]),
]
