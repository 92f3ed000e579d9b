"""Meter sheets and their readings."""

from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework import serializers
from rest_framework.request import Request

from carw.tables.problems import refusing
from orders.desk.api import A_TIME
from orders.field.meters import operations, queries
from orders.field.meters.results import CreepingLoop, EnteredSheet, MeterSheet
from orders.field.meters.sheets import Part, part_with_id, sheet_of
from records.models import Network, Office, Station
from records.web.routes import Routes, by, words

routes = Routes()


def _declare(model: type[Part]) -> None:
    address, name = f"{model.section}/<id:pk>/meter/", f"{model.section}-meter"
    body = {
        "readings": serializers.DictField(
            child=serializers.CharField(allow_blank=True, max_length=100),
            help_text="By the names of the sheet's `checks` and `keys`.",
        ),
        "at": words(f"When they were taken; now, by default. {A_TIME}"),
        "initials": words(),
        "remarks": words(),
    }

    @routes.add("get", address, name)
    def meter_sheet(request: Request, pk: int) -> MeterSheet:
        """Where to measure, what to expect, and the readings on record."""
        with refusing(""):
            return queries.as_json(sheet_of(part_with_id(model, pk)))

    @routes.add("post", address, name, body=body, status=201, changes_plant=True)
    def enter(request: Request, pk: int, **values: Any) -> EnteredSheet:
        """Enter readings. One that is out of bounds puts a fault or a trouble on record."""
        part = part_with_id(model, pk)
        return operations.enter_readings(part=part, **values, by=by(request))


_declare(Station)
_declare(Office)


@routes.add("get", "networks/<id:pk>/creeping-loops/", "creeping-loops")
def creeping_loops(request: Request, pk: int) -> list[CreepingLoop]:
    """The loops whose readings are rising toward their limits, the soonest first."""
    return queries.creeping_loops(get_object_or_404(Network, pk=pk))
