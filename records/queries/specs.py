"""Offices, units and links as the simulator takes them."""

from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Concat

from carw.practice.backbone import link_name
from carw.simulation.faults import CABLE_CUT
from carw.simulation.warning import snapshot as wired
from records.models import Link, Network, Office, Pair, Unit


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
    links = Link.objects.filter(source__network=network)
    return tuple(specs_of(links, Q(link=OuterRef("pk"))).values())


def specs_of(links: QuerySet[Any], holding: Q) -> dict[int, wired.Link]:
    """By id, of links or of circuit orders. `holding` finds the pairs of each.

    One is cut if any of its pairs is marked defective, or is in a cable that is cut.
    """
    pairs = Pair.objects.filter(holding).order_by("pk")
    cable = Concat("cable__office__code", Value(" cable "), "cable__name")
    cut = pairs.filter(cable__faults__kind=CABLE_CUT).values(name=cable)
    defective = pairs.filter(defective=True).values(name=cable)
    marks = {
        "cut": Subquery(cut[:1]),
        "defective": Subquery(defective[:1]),
        "at_source": Exists(pairs.filter(cable__office=OuterRef("source"))),
        "at_target": Exists(pairs.filter(cable__office=OuterRef("target"))),
    }
    rows = links.annotate(**marks).values_list(
        "pk", "source__code", "target__code", "type", "circuit", *marks,
        "facility", "ohms", "miles", "standby",
    )  # fmt: skip
    found = {}
    for (
        pk,
        source,
        target,
        way,
        circuit,
        in_cut,
        in_defective,
        at_source,
        at_target,
        *facts,
    ) in rows:
        name = link_name(source, target, way == "two-way", circuit)
        flaw = f"its pair in {in_defective} is defective" if in_defective else ""
        flaw = f"with {in_cut}" if in_cut else flaw
        link = wired.Link(name, source, target, way == "two-way", *facts)
        cabled_at = (source,) * at_source + (target,) * at_target
        found[pk] = link._replace(cut=bool(flaw), flaw=flaw, cabled_at=cabled_at)
    return found
