"""The one form that takes an empty home to its first station."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from orders.operations.start import ASSUMED, LAYOUT, problems_with, start_plant
from records.web.fields import Group, column_fields, defaults_of
from records.web.forms import actor, form_page, make_form, tell

GROUPS = (
    Group("The office", ["network", "office", "trouble_phone"]),
    Group("Who is to be warned", ["customer", "call_number", "makeup"]),
    Group("The dial that gives the warning", ["key_holder", "dial_phone"]),
    Group(
        "Assumed",
        [column.name for column in ASSUMED],
        "A dry run proves the records against these, so correct any that is not so.",
    ),
)


def start(request: HttpRequest) -> HttpResponse:
    def enter(cells: dict[str, Any]) -> HttpResponse:
        orders = start_plant(cells=cells, by=actor(request))
        office = orders[0]["office"]
        tell(request, f"Entered {office}, and orders for its control point and its first station.")
        held = next((each for each in reversed(orders) if each["status"] == "held"), None)
        return redirect("orders-detail", held["id"]) if held else redirect("home")

    form = make_form(request, column_fields(LAYOUT.columns), defaults_of(LAYOUT.columns))
    about = (
        "One office, the dial that starts an alert, and one bell and lights set that receives it."
    )
    return form_page(
        request, form, enter, "Your first station", "Enter and assign",
        also_wrong=problems_with, about=about, groups=GROUPS,
    )  # fmt: skip
