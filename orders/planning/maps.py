"""A plan on the map."""

from carw.planning.geodesy import point_of
from orders.planning.results import Plan
from records.backbone.maps import MOST_STATIONS, Mark, chart
from records.backbone.results import Chart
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
    stations = [
        Mark(
            site["customer"],
            point_of(site["latitude"], site["longitude"]),
            office=site["office"] if site["servable"] and site["office"] else "",
            loop=site["loop_ohms"],
            limit=site["limit_ohms"],
            estimated=site["estimated"],
            label=site["customer"],
            state="warned" if site["servable"] else "unwarned",
            why="" if site["servable"] else for_pages(site["reason"]),
        )
        for site in sorted(plan["sites"], key=lambda site: site["servable"])[:MOST_STATIONS]
    ]
    links = [(link["from"], link["to"], link["standby"]) for link in plan["links"]]
    return chart(offices, links, stations, cut_short=len(plan["sites"]) > MOST_STATIONS)
