"""What the pages that read the record have in common: tables, a network and a moment."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from django.http import Http404, HttpRequest
from django.urls import NoReverseMatch
from django.utils import timezone

from carw.tables.problems import Refusal
from records.models import Network
from records.outages.scope import Scope, moment_asked
from records.outages.wording import Link, Listing
from records.store.models import page_of
from records.web.context import Context

_PICKED = {"date": r"[0-9]{4}-[0-9]{2}-[0-9]{2}", "datetime-local": r"[0-9-]{10}T[0-9]{2}:[0-9]{2}"}
_LOOKS = {"Cause": "wide", **dict.fromkeys(("Customer", "What", "From", "Until"), "middling")}


class Cell(NamedTuple):
    text: str
    url: str
    look: str


class Shown(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[Cell]]


def for_page(listing: Listing, office_url: Callable[[int], str] | None = None) -> Shown:
    def url_of(cell: str | Link) -> str:
        if not isinstance(cell, Link) or not cell.id:
            return ""
        if cell.to == "offices" and office_url:
            return office_url(cell.id)
        try:
            return page_of(cell.to, cell.id)
        except NoReverseMatch:
            return ""

    looks = [_LOOKS.get(title, "tight") for title in listing.header]
    rows = [
        [Cell(str(cell), url_of(cell), look) for cell, look in zip(row, looks, strict=True)]
        for row in listing.rows
    ]
    return Shown(listing.title, list(listing.header), rows)


def input_type(typed: str, picker: str) -> str:
    """A browser's picker would drop what it cannot show, such as an offset."""
    return picker if not typed or re.fullmatch(_PICKED[picker], typed) else "text"


def network_asked(request: HttpRequest) -> tuple[Network | None, dict[str, Any]]:
    """The network asked for, or else the first; and what the page needs to offer the others."""
    networks = list(Network.objects.all())
    wanted = request.GET.get("network")
    network = next((each for each in networks if not wanted or str(each.pk) == wanted), None)
    if wanted and not network:
        raise Http404  # the first network's page would pass for the one that was asked for
    return network, {"networks": networks, "network": network}


def past_moment(request: HttpRequest, network: Network) -> tuple[Scope | None, Context]:
    """The moment that a page is set to, if any; and what outages/moment.html needs.

    The context has a `problem` where that moment cannot be read. The page must then show no plant,
    since the present would be taken for what was asked about.
    """
    typed = request.GET.get("at", "").strip()
    rest = request.GET.copy()
    rest.pop("at", None)
    context: Context = {
        "at": typed,
        "at_type": input_type(typed, "datetime-local"),
        "now_url": f"{request.path}?{rest.urlencode()}".removesuffix("?"),
    }
    try:
        past = moment_asked(network, timezone.now(), typed) if typed else None
    except Refusal as error:
        return None, context | {"problem": error.problems[0].message, "at_type": "text"}
    return past, context | {"past": past}
