"""A plan on the map."""

from carw.planning.geodesy import point_of
from carw.practice.backbone import link_name
from orders.planning.results import Plan, PlannedSite
from records.backbone.chart import Mark, chart, not_drawn
from records.backbone.links import LinkNow, links_now
from records.backbone.results import Chart
from records.backbone.states import State, drawn_and_not
from records.models import Network
from records.web.wording import for_pages


def plan_map(plan: Plan) -> Chart:
    offices = [
        Mark(
            office["office"],
            point_of(office["latitude"], office["longitude"]),
            reach=office["reach_miles"],
            new=office["new"],
        )
        for office in plan["equipment"]
    ]
    unserved_first = sorted(plan["sites"], key=lambda site: site["servable"])
    drawn, left_out = drawn_and_not([_mark(site) for site in unserved_first])
    return chart(offices, _links(plan), drawn, undrawn=not_drawn(left_out, "#table-places"))


def _mark(site: PlannedSite) -> Mark:
    """A place that can be served is only promised, so it looks like a station on order."""
    return Mark(
        site["customer"],
        point_of(site["latitude"], site["longitude"]),
        office=site["office"] if site["servable"] and site["office"] else "",
        loop=site["loop_ohms"],
        limit=site["limit_ohms"],
        estimated=site["estimated"],
        label=site["customer"],
        is_box=bool(site.get("concentrator")),
        state=State.ORDERED if site["servable"] else State.UNWARNED,
        why="" if site["servable"] else for_pages(site["reason"]),
    )


def _links(plan: Plan) -> list[LinkNow]:
    """The network's own links as they stand now, and those that are proposed or on order."""
    network = Network.objects.filter(name=plan["network"]).first()
    links = links_now(network) if network else []
    joined = {frozenset((link.source, link.target)) for link in links}
    for link in plan["links"]:
        is_built = frozenset((link["from"], link["to"])) in joined
        if not is_built or (link["new"] and not plan["applied"]):
            name = link_name(link["from"], link["to"], link["type"] == "two-way")
            links.append(LinkNow(name, link["from"], link["to"], link["standby"]))
    return links
