"""Telling that a JSON file is only one page of a server's reply. carw fetches no others."""

import re
from collections.abc import Iterable
from typing import Any

from carw.tables.values import squash

# As OGC, CKAN, OData, Solr, Hydra, Laravel, JSON:API and the like spell them, squashed.
_PREFIX = re.compile(r"^(odata|hydra)")
_TOTAL = re.compile(
    r"total(features|count|results|records|items|elements|entries|rows|hits|size)?|recordstotal"
    r"|(number)?matched|numfound|nb?hits|count"
)
_PAGES = re.compile(r"(total|num|nb)pages|lastpage|pagecount")
_MORE = re.compile(
    r"(has)?next(page|records)?(url|uri|link|token|cursor|offset)?|hasmore(pages|results)?"
    r"|(has)?prev(ious)?(page|pageurl|url|link)|continuationtoken"
)
_TOKEN = re.compile(r"[A-Za-z][\w/=+-]{7,}")  # as Airtable gives for the next page's `offset`
_WRAPPERS = (
    "properties", "result", "meta", "metadata", "context", "page", "pageinfo", "paging",
    "pagination", "view", "links",
)  # fmt: skip
_LEFT_OUT = "The server that wrote this file left out some rows"
_CURE = "carw fetches nothing, so download the whole of it."
STOPPED_EARLY = f"{_LEFT_OUT}: it stopped before it had finished. {_CURE}"


def paging_notices(reply: Any, rows: int) -> list[str]:
    """`rows` is how many it holds."""
    facts = _facts(reply)
    totals = _numbers(facts, _TOTAL)
    if (total := max(totals.values(), default=0)) > rows:
        return [f"{_LEFT_OUT}: it holds {rows:,} of {total:,}. {_CURE}"]
    # Some servers link to a next page even from the last. A mere `count` may be of this page.
    is_whole = any(number == rows for key, number in totals.items() if key != "count")
    if (_has_other_pages(facts) and not is_whole) or facts.get("exceededtransferlimit"):
        return [f"{_LEFT_OUT}: it holds the {rows:,} of one page, and there are more. {_CURE}"]
    return []


def _has_other_pages(facts: dict[str, Any]) -> bool:
    if any(pages > 1 for pages in _numbers(facts, _PAGES).values()):
        return True
    if _TOKEN.fullmatch(str(facts.get("offset"))):
        return True
    return any(_is_given(value) for key, value in facts.items() if _MORE.fullmatch(key))


def _numbers(facts: dict[str, Any], keys: re.Pattern[str]) -> dict[str, int]:
    """A server may put them in quotes."""
    texts = {key: str(value) for key, value in facts.items() if keys.fullmatch(key)}
    return {key: int(text) for key, text in texts.items() if re.fullmatch(r"[0-9]{1,18}", text)}


def _is_given(value: Any) -> bool:
    if isinstance(value, dict) and "href" in value:
        value = value["href"]
    return bool(value) and str(value).lower() not in ("0", "-1", "false", "null", "none")


def is_one_page(notices: Iterable[str]) -> bool:
    """Of a file that was read with these notices."""
    return any(_LEFT_OUT in notice for notice in notices)


def _facts(part: Any, depth: int = 0) -> dict[str, Any]:
    """What stands beside the rows, from all the places where servers put it."""
    if not isinstance(part, dict) or depth > 2:
        return {}
    facts = {_PREFIX.sub("", squash(key)): value for key, value in part.items()}
    links = facts.get("links")
    if isinstance(links, list) and any(map(_leads_to_the_next, links)):
        facts["next"] = True
    for wrapper in _WRAPPERS:
        facts = _facts(facts.get(wrapper), depth + 1) | facts
    return facts


def _leads_to_the_next(link: Any) -> bool:
    return isinstance(link, dict) and link.get("rel") == "next"
