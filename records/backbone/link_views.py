"""The advice on a network's backbone, and what further links would buy."""

from typing import NamedTuple
from urllib.parse import urlencode

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from records.backbone.bought import NOTHING_TO_OFFER, SEARCH_CUT_SHORT, link_in_words
from records.backbone.queries import advice, backbone_of
from records.backbone.results import LinkTrial, LinkUse
from records.backbone.trying import QUESTION, best_links_of, try_link
from records.models import Network
from records.web.context import Context
from records.web.fields import column_fields
from records.web.forms import attempt


class Offer(NamedTuple):
    """A button to the form of a circuit order, as the tag `buttons` takes it."""

    label: str
    query: dict[str, object]
    route: str = "circuit_orders-add"
    posts_to: str = "circuit_orders-add"
    args: tuple[()] = ()


class Tried(NamedTuple):
    """A trial, as a page shows it."""

    trial: LinkTrial

    @property
    def title(self) -> str:
        return link_in_words(self.trial["link"])

    @property
    def use(self) -> LinkUse:
        return self.trial["as_standby"] if self.trial["link"]["standby"] else self.trial["as_live"]

    @property
    def cells(self) -> dict[str, object]:
        """For the form that tries it, and for the one that orders it. A tick is on if present."""
        link = self.trial["link"]
        cells = {
            "from": link["source"],
            "to": link["target"],
            "type": link["type"],
            "facility": link["facility"],
            "miles": link["miles"],
            "ohms": link["ohms"],
            "standby": "yes" if link["standby"] else None,
        }
        return {name: value for name, value in cells.items() if value is not None}

    @property
    def query(self) -> str:
        cells = self.cells
        if self.trial["link"]["miles_estimated"]:  # or they would be shown as stated
            del cells["miles"]
        return urlencode(cells)

    @property
    def orders(self) -> list[Offer]:
        cells = self.cells | {"action": "add"}
        if self.trial["link"]["miles_estimated"]:
            cells["remarks"] = "Its miles are an estimate, from the positions of its offices."
        label = "Order it as a standby" if "standby" in cells else "Order it"
        return [Offer(label, cells)]


def backbone(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_object_or_404(Network, pk=pk)
    shape = backbone_of(network)
    # It only asks, so it is sent in the address, and an answer can be passed on as a link.
    is_asked = "from" in request.GET
    form = forms.Form(request.GET if is_asked else None, label_suffix="")
    form.fields.update(column_fields(QUESTION.columns))
    context: Context = {
        "title": f"Backbone of {network}",
        "back": network,
        "advice": advice(shape),
        "can_be_linked": len(shape.offices) > 1,
        "form": form,
    }

    def answer(cells: dict[str, object]) -> HttpResponse:
        tried = Tried(try_link(network, cells))
        return render(request, "backbone/backbone.html", context | {"tried": tried})

    response, status = attempt(form, answer)
    return response or render(request, "backbone/backbone.html", context, status=status)


def best(request: HttpRequest, pk: int) -> HttpResponse:
    """The backbone page fetches this, so that the search does not keep it waiting."""
    network = get_object_or_404(Network, pk=pk)
    found = best_links_of(network)
    context = {
        "title": f"The links that would buy most in {network}",
        "back": network,
        "offers": list(map(Tried, found["links"])),
        "nothing": NOTHING_TO_OFFER,
        "cut_short": SEARCH_CUT_SHORT if found["cut_short"] else "",
    }
    return render(request, "backbone/best.html", context)
