"""Telling that a JSON file is only one page of a server's reply. carw fetches no others."""

from collections.abc import Iterable
from typing import Any

from carw.tables.values import squash

# As OGC, GeoServer, CKAN, Opendatasoft, OData, JSON:API and the like spell them, squashed.
_TOTALS = (
    "numbermatched", "totalfeatures", "totalcount", "totalresults", "totalrecords", "totalitems",
    "totalelements", "odatacount", "nhits", "matched", "total", "count",
)  # fmt: skip
_MORE = (
    "next", "nexturl", "nextpage", "nextlink", "odatanextlink", "nextpagetoken", "nextcursor",
    "hasmore", "hasnext", "hasnextpage",
)  # fmt: skip
_WRAPPERS = ("properties", "result", "meta", "metadata", "context", "page", "paging", "pagination")
_LEFT_OUT = "The server that wrote this file left out some rows"
_CURE = "carw fetches nothing, so download the whole of it."


def paging_notices(reply: Any, rows: int) -> list[str]:
    """`rows` is how many it holds."""
    facts = _facts(reply)
    totals = [facts[key] for key in _TOTALS if type(facts.get(key)) is int]
    if totals and max(totals) > rows:
        return [f"{_LEFT_OUT}: it holds {rows:,} of {max(totals):,}. {_CURE}"]
    # Some servers link to a next page even from the last. A mere `count` may be of this page.
    is_whole = any(facts.get(key) == rows for key in _TOTALS if key != "count")
    has_more = any(facts.get(key) for key in _MORE) and not is_whole
    if has_more or facts.get("exceededtransferlimit"):
        return [f"{_LEFT_OUT}: it holds the {rows:,} of one page, and there are more. {_CURE}"]
    return []


def is_one_page(notices: Iterable[str]) -> bool:
    """Of a file that was read with these notices."""
    return any(_LEFT_OUT in notice for notice in notices)


def _facts(part: Any, depth: int = 0) -> dict[str, Any]:
    """What stands beside the rows, from all the places where servers put it."""
    if not isinstance(part, dict) or depth > 2:
        return {}
    facts = {squash(key): value for key, value in part.items()}
    links = facts.get("links")
    if isinstance(links, list) and any(map(_leads_to_the_next, links)):
        facts["next"] = True
    for wrapper in (*_WRAPPERS, "links"):
        facts = _facts(facts.get(wrapper), depth + 1) | facts
    return facts


def _leads_to_the_next(link: Any) -> bool:
    return isinstance(link, dict) and link.get("rel") == "next"
