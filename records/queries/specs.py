"""Offices, units and links as the simulator takes them."""

from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery, Value
from django.db.models.functions import Concat

from carw.practice.backbone import link_name
from carw.simulation.faults import CABLE_CUT
from carw.simulation.warning import snapshot as wired
from records.models import Link, Network, Pair, Unit

_FACTS = ("source__code", "target__code", "type", "circuit", "facility", "ohms", "miles", "standby")


def office_spec(office: Any) -> wired.Office:
    """Of an office, or of a row with the same names."""
    return wired.Office(
        office.code,
        office.ac_volts,
        office.earth_volts,
        ringing_ma=office.ringing_ma,
        dc_volts=office.dc_volts,
        positive_battery=office.positive_battery,
    )


def unit_spec(unit: Unit) -> wired.Unit:
    return wired.Unit(
        unit.name,
        unit.type,
        unit.lines,
        siren_lines=unit.siren_lines,
        timing=unit.timing,
        dc_test_lines=unit.dc_test_lines,
        timeout=unit.timeout,
        single_digit=unit.single_digit,
        continuous_4=unit.continuous_4,
        auto_stop=unit.auto_stop,
        relay_option=unit.relay_option,
    )


def link_specs(network: Network) -> tuple[wired.Link, ...]:
    """Most links have no pairs on record, and are spared the questions about them."""
    links, holding = Link.objects.filter(source__network=network), Q(link=OuterRef("pk"))
    rows = links.annotate(cabled=Exists(Pair.objects.filter(holding)))
    found, cabled = {}, False
    for pk, has_pairs, *facts in rows.values_list("pk", "cabled", *_FACTS):
        found[pk], cabled = _link_spec(*facts), cabled or has_pairs
    if cabled:
        found |= specs_of(links.filter(pk__in=Pair.objects.values("link")), holding)
    return tuple(found.values())


def _link_spec(source: str, target: str, way: str, circuit: int, *facts: Any) -> wired.Link:
    two_way = way == "two-way"
    return wired.Link(link_name(source, target, two_way, circuit), source, target, two_way, *facts)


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
    rows = links.annotate(**marks).values_list("pk", *marks, *_FACTS)
    found = {}
    for pk, in_cut, in_defective, at_source, at_target, *facts in rows:
        link = _link_spec(*facts)
        flaw = f"its pair in {in_defective} is defective" if in_defective else ""
        flaw = f"with {in_cut}" if in_cut else flaw
        cabled_at = (link.source,) * at_source + (link.target,) * at_target
        found[pk] = link._replace(cut=bool(flaw), flaw=flaw, cabled_at=cabled_at)
    return found
