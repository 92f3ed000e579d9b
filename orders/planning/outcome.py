"""What a plan would do, in sentences, so that it can be held to its preview."""

from collections import Counter
from collections.abc import Iterator

from carw.practice.wording import count
from orders.planning.results import Plan, PlannedOffice, PlannedSite

OWN_FIELDS = "The list changes own fields"  # how that notice begins
_MOST_TOLD = 20


def differences(previewed: Plan, now: Plan) -> list[str]:
    """None, if confirming the one may enter the other. The numbers of new orders do not count."""
    before, after = Counter(_outcome(previewed)), Counter(_outcome(now))
    told = [f"Now: {line}" for line in after - before]
    told += [f"No longer: {line}" for line in before - after]
    if len(told) > _MOST_TOLD:
        told[_MOST_TOLD:] = [f"And {count(len(told) - _MOST_TOLD, 'more difference')}."]
    return told


def _outcome(plan: Plan) -> Iterator[str]:
    """A plan that an earlier release made lacks some keys."""
    for site in plan["sites"]:
        yield from _of_site(site)
    for gone in plan.get("gone", ()):
        order = f", and has the open order {gone['open_order']}" if gone.get("open_order") else ""
        yield f"{gone['station']} ({gone['customer']}) has left the list{order}."
    for office in plan["equipment"]:
        yield from _of_office(office)
    for link in plan["links"]:
        if link["new"]:
            yield f"a {link['type']} link is added from {link['from']} to {link['to']}."
    if plan["control_point"]:
        yield f"a control dial is ordered at {plan['control_point']}."
    yield from (notice for notice in plan["notices"] if notice.startswith(OWN_FIELDS))


def _of_site(site: PlannedSite) -> Iterator[str]:
    state, place = site.get("state", "new"), f"{site['customer']} (row {site['row']})"
    if not site["servable"] or state == "unchanged":
        return
    if state == "new":
        item = f"{site['item']} " if "item" in site else ""
        yield f"{place} gets an order for {item}at {site['office']}."
        return
    changes = [
        f"{n} {old or 'blank'} → {new or 'blank'}" for n, (old, new) in site["changes"].items()
    ]
    yield f"{place} changes {site['station']} at {site['office']}: {'; '.join(changes)}."


def _of_office(office: PlannedOffice) -> Iterator[str]:
    code = office["office"]
    if office["new"]:
        yield f"{code} is a new office, at {office['latitude']:.4f}, {office['longitude']:.4f}."
    for unit in office["units"]:
        if unit["work"]:
            size = f"{unit['lines']} BL and {unit['siren_lines']} BS lines"
            yield f"{code} is to {unit['work']} unit {unit['unit']}: type {unit['type']}, {size}."
    for each in office.get("concentrators", ()):
        if each["work"]:
            groups = count(each["line_groups"], "line group")
            yield f"{code} is to {each['work']} concentrator {each['concentrator']}: {groups}."
    if office.get("raises_supply"):
        yield f"the ringing supply of {code} is raised to {office['ringing_ma']} mA."
