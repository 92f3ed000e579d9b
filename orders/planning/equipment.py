"""Ordering the units, supplies and links of a plan, and putting its new sites on record."""

from orders.planning.graphs import ensure_exchange
from orders.planning.planner.centres import Centre
from orders.planning.planner.linking import circuit_of
from orders.planning.proposal import Cells, Proposal
from orders.plant.kinds.ordering import order_rows
from orders.plant.models import PlantOrder
from records.kinds.links import LINKS
from records.kinds.offices import OFFICES
from records.kinds.units import UNITS
from records.models import Office
from records.store.batch import Batch
from records.store.saving import save_cells

_SIZES = ("type", "lines", "siren_lines")


def order_equipment(proposal: Proposal, batch: Batch) -> list[PlantOrder]:
    """Gives the orders that were entered, and the earlier ones that were enlarged."""
    centres = proposal.planner.centres.values()
    known = Office.objects.filter(network__name=proposal.name).select_related("exchange").first()
    sites = [_site(proposal, batch, centre, known) for centre in centres if centre.new]
    save_cells(batch, OFFICES, sites)
    units = [row for centre in centres for row in _units(centre)]
    supplies = [
        {"office": centre.code, "ringing_ma": centre.supply_needed}
        for centre in centres
        if centre.supply_is_short or (centre.new and centre.supply_needed)
    ]
    return [
        *order_rows(batch, UNITS.name, units),
        *order_rows(batch, OFFICES.name, supplies),
        *order_rows(batch, LINKS.name, _links(proposal)),
    ]


def _site(proposal: Proposal, batch: Batch, centre: Centre, known: Office | None) -> Cells:
    assert centre.point
    trouble_phone = proposal.defaults.get("trouble_phone", "")
    exchange = known.exchange if known else ensure_exchange(batch, proposal.name, trouble_phone)
    return {
        "office": centre.code,
        "exchange": exchange.name,
        "network": proposal.name,
        "ac_volts": proposal.given.volts,
        "earth_volts": proposal.given.earth,
        "switchroom_phone": proposal.defaults.get("switchroom_phone"),
        # A blank supply is not checked, and the stations would not wait for the one on order.
        "ringing_ma": 0 if centre.supply_needed else None,
        "numbering_area": known.numbering_area if known else None,
        "remarks": "Site proposed by a plan.",
        "latitude": centre.point.latitude,
        "longitude": centre.point.longitude,
    }


def _units(centre: Centre) -> list[Cells]:
    """An extension states only what grows."""
    rows = []
    for unit in centre.state.units:
        before = centre.units_before.get(unit.name)
        sizes = {name: getattr(unit.spec, name) for name in _SIZES}
        if before:
            sizes = {name: size for name, size in sizes.items() if size != getattr(before, name)}
        if sizes:
            rows.append({"office": centre.code, "unit": unit.name} | sizes)
    return rows


def _links(proposal: Proposal) -> list[Cells]:
    return [
        {
            "from": link.source,
            "to": link.target,
            "type": "two-way" if link.two_way else "one-way",
            "facility": link.facility,
            "miles": link.miles,
            "circuit": circuit_of(link),
        }
        for link in proposal.planner.backbone.added
    ]
