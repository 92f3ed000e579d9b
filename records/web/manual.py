"""The manual, as pages of the product. Its glossary also explains terms where they appear."""

import re
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from django.conf import settings
from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe

CHAPTERS = (
    "tutorial", "pages", "orders", "paper", "dry-runs", "console", "impact", "history",
    "toll-control", "test-rounds", "audits", "meter-sheets", "outages",
    "backbone", "capacity", "plant-orders", "projects", "rearranging", "throws-and-closings",
    "planning", "call-boxes", "rules", "files", "glossary", "api", "operating",
    "notices", "sign-on", "performance", "architecture", "releasing",
)  # fmt: skip
_GLOSSARY_ROW = re.compile(r"^\| \*\*(.+?)\*\* \| (.+) \|$", re.M)
_LINK = re.compile(r"\[([^\]]+)\]\([^)]+\)")


class Chapter(NamedTuple):
    title: str
    html: SafeString
    headings: list[tuple[str, str]]  # each anchor and its text


def source_of(name: str) -> str:
    text: str = (settings.CARW_MANUAL / f"{name}.md").read_text(encoding="utf-8")
    return text


def anchor_for(heading: str) -> str:
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


@cache
def address_of(place: str) -> str:
    """`orders#assignment`."""
    name, mark, anchor = place.partition("#")
    return reverse("manual-chapter", args=[name]) + mark + anchor


@cache
def titles() -> dict[str, str]:
    return {name: source_of(name).partition("\n")[0].removeprefix("# ") for name in CHAPTERS}


@cache
def glossary() -> dict[str, str]:
    rows = _GLOSSARY_ROW.findall(source_of("glossary"))
    return {term: _LINK.sub(r"\1", meaning).replace("`", "") for term, meaning in rows}


@cache
def chapter(name: str) -> Chapter:
    from markdown_it import MarkdownIt  # slow to import

    reader = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens, headings = reader.parse(source_of(name).partition("\n")[2]), []
    for token, following in pairwise(tokens):
        if token.type == "heading_open":
            token.attrSet("id", anchor := anchor_for(following.content))
            if token.tag == "h2":
                headings.append((anchor, following.content.replace("`", "")))
        elif token.type == "td_open" and name == "glossary" and following.content[:2] == "**":
            token.attrSet("id", anchor_for(following.content))
        elif token.type == "table_open":
            token.attrSet("tabindex", 0)  # it may scroll sideways
        for part in following.children or ():
            if part.type == "link_open":
                part.attrSet("href", _within_the_manual(str(part.attrGet("href"))))
            elif part.type == "image":
                picture = str(part.attrGet("src")).removesuffix(".png")
                part.attrSet("src", reverse("manual-picture", args=[picture]))
    html = reader.renderer.render(tokens, reader.options, {})
    return Chapter(titles()[name], mark_safe(html.replace("<pre>", '<pre tabindex="0">')), headings)


def _within_the_manual(link: str) -> str:
    return address_of(link.replace(".md", "")) if ".md" in link else link
