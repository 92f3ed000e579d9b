"""Offices, units and links as the simulator takes them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from carw.practice.backbone import link_name
from carw.simulation.faults import CABLE_CUT
from carw.simulation.warning import snapshot as wired
from records.models import Link, Network, Pair, Unit
from records.store.compiled import Compiled, Slot

# By office and cable: the kind of each fault, and the pairs that it lies on.
CableFaults = Mapping[tuple[int, str], Sequence[tuple[str, Sequence[int]]]]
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


@Compiled
def _links_of(networks: Slot) -> QuerySet[Link, Any]:
    links = Link.objects.filter(source__network__in=networks)
    rows = links.annotate(cabled=Exists(Pair.objects.filter(link=OuterRef("pk"))))
    return rows.values_list("pk", "cabled", *_FACTS)


def link_specs(network: Network, faults: CableFaults | None = None) -> tuple[wired.Link, ...]:
    """Most links have no pairs on record, and are spared the questions about them.

    `faults` take the place of those that stand.
    """
    found, cabled = {}, False
    for pk, has_pairs, *facts in _links_of([network.pk]):
        found[pk], cabled = _link_spec(*facts), cabled or has_pairs
    if cabled:
        links = Link.objects.filter(source__network=network)
        for pk, *pair in _with_faults(Pair.objects.filter(link__in=links).order_by("pk"), faults):
            found[pk] = _on_pair(found[pk], *pair)
    return tuple(found.values())


def ordered_link_spec(link: Link, pairs: Sequence[Pair]) -> wired.Link:
    """A link as an order will leave it, on these pairs. It need not be on record."""
    facts = (link.circuit, link.facility, link.ohms, link.miles, link.standby)
    spec = _link_spec(link.source.code, link.target.code, link.type, *facts)
    for pair in pairs:
        faults = [(fault.kind, fault.pairs) for fault in pair.cable.faults.all()]
        for kind, faulty_pairs in faults or [("", ())]:
            spec = _on_pair(spec, *pair.as_named, pair.defective, kind, faulty_pairs)
    return spec


def _link_spec(source: str, target: str, way: str, circuit: int, *facts: Any) -> wired.Link:
    two_way = way == "two-way"
    return wired.Link(link_name(source, target, two_way, circuit), source, target, two_way, *facts)


def _on_pair(
    link: wired.Link,
    office: str,
    name: str,
    number: int,
    is_defective: bool,
    fault: str | None,
    faulty_pairs: Sequence[int] | None,
) -> wired.Link:
    """A link is cut if one of its pairs is marked defective, has a fault, or is in a cut cable."""
    flaw, cable = link.flaw, f"{office} cable {name}"
    if fault == CABLE_CUT:
        flaw = f"with {cable}"
    elif is_defective and not flaw:
        flaw = f"its pair in {cable} is defective"
    elif number in (faulty_pairs or ()) and not flaw:
        flaw = f"its pair in {cable} has a fault"
    ends = tuple(end for end in (link.source, link.target) if end in (office, *link.cabled_at))
    return link._replace(cut=bool(flaw), flaw=flaw, cabled_at=ends)


def _with_faults(pairs: QuerySet[Pair], faults: CableFaults | None) -> Iterator[tuple[Any, ...]]:
    """A pair comes once for each fault of its cable."""
    facts = ("link", "cable__office__code", "cable__name", "number", "defective")
    if faults is None:
        yield from pairs.values_list(*facts, "cable__faults__kind", "cable__faults__pairs")
        return
    for office, cable, *row in pairs.values_list("cable__office", "cable__name", *facts):
        for fault in faults.get((office, cable), [("", ())]):
            yield (*row, *fault)
