"""The record of outages, as plain rows in the order of station and time."""

from typing import NamedTuple

from records.outages.models import InService, Outage


class Period(NamedTuple):
    station: int
    office: int
    network: int
    box: bool
    began: int
    ended: int | None
    ending: None = None


class Stretch(NamedTuple):
    station: int
    office: int
    network: int
    box: bool
    began: int
    ended: int | None
    ending: int | None
    onset: int
    loss: int
    planned: bool
    signals: int
    cause: int


class Outages(NamedTuple):
    periods: list
    stretches: list


def read():
    periods = InService.objects.order_by("station", "began", "pk").values_list(*Period._fields[:-1])
    stretches = Outage.objects.order_by("station", "began").values_list(*Stretch._fields)
    return Outages([Period(*row) for row in periods], [Stretch(*row) for row in stretches])
