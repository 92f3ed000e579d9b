"""Offices, units and links as the simulator takes them."""

from typing import Any

from carw.practice.backbone import link_name
from carw.simulation.warning import snapshot as wired
from records.models import Link, Network, Office, Unit


def office_spec(office: Office) -> wired.Office:
    return wired.Office(
        office.code,
        office.ac_volts,
        office.earth_volts,
        ringing_ma=office.ringing_ma,
        dc_volts=office.dc_volts,
        positive_battery=office.positive_battery,
    )


def unit_spec(unit: Unit) -> wired.Unit:
    same = (
        "siren_lines", "timing", "dc_test_lines", "timeout",
        "single_digit", "continuous_4", "auto_stop", "relay_option",
    )  # fmt: skip
    return wired.Unit(unit.name, unit.type, unit.lines, **{n: getattr(unit, n) for n in same})


def link_specs(network: Network) -> tuple[wired.Link, ...]:
    rows: Any = Link.objects.filter(source__network=network).values_list(
        "source__code", "target__code", "type", "circuit", "facility", "ohms", "miles", "standby"
    )
    return tuple(
        wired.Link(link_name(a, b, way == "two-way", circuit), a, b, way == "two-way", *rest)
        for a, b, way, circuit, *rest in rows
    )
