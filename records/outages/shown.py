"""What the pages that read the record have in common: tables, a network and a moment."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from django.http import Http404, HttpRequest
from django.utils import timezone

from carw.tables.problems import Refusal
from records.models import Network
from records.outages.scope import Scope, moment_asked
from records.outages.wording import Link, Listing
from records.store.models import page_of
from records.web.context import Context

_PICKED = {"date": r"[0-9]{4}-[0-9]{2}-[0-9]{2}", "datetime-local": r"[0-9-]{10}T[0-9]{2}:[0-9]{2}"}
# Of the columns that may wrap.
_LOOKS = {"Customer": "", "What": "", "Cause": "", "From": "when", "Until": "when"}


class Cell(NamedTuple):
    text: str
    url: str
    title: str  # of its column, for a phone
    look: str


class Shown(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[Cell]]


def for_page(listing: Listing, office_url: Callable[[int], str] | None = None) -> Shown:
    def cell_of(value: str | Link, title: str) -> Cell:
        look = _LOOKS.get(title, "tight")
        if title == listing.header[0] and title != "From":
            look += " name"
        if not isinstance(value, Link) or not value.id:
            return Cell(str(value), "", title, look)
        if value.to == "offices" and office_url:
            return Cell(value.text, office_url(value.id), title, look)
        return Cell(value.text, page_of(value.to, value.id), title, look)

    rows = [list(map(cell_of, row, listing.header)) for row in listing.rows]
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
