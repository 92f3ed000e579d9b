"""The parts that pages are built from. A link or button appears only for those who may use it."""

import secrets
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django import forms, template
from django.middleware.csrf import get_token
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.text import slugify

from carw import access
from carw.middleware import roles_of
from carw.practice.wording import listing
from carw.simulation import SIMULATION_NOTICE
from records.web import manual, navigation, once
from records.web.fields import Group
from records.web.tags import may, may_see, term

register = template.Library()
Context = template.Context


@lru_cache(maxsize=1024)
def _path(route: str, *args: Any) -> str:
    return reverse(route, args=args)


def address(route: str, args: Iterable[Any] = (), query: Mapping[str, object] = {}) -> str:
    query = {name: value for name, value in query.items() if value not in ("", None)}
    return _path(route, *args) + (f"?{urlencode(query)}" if query else "")


@register.simple_tag(takes_context=True)
def button(
    context: Context, route: str, label: str, *args: Any, look: str = "", **query: Any
) -> str:
    """`look` is main, for the one thing to do next; quiet; danger; or blank."""
    if not may_see(context["request"].user, route):
        return ""
    link = address(route, args, query)
    return format_html('<a class="button {}" href="{}">{}</a>', look, link, label)


@register.simple_tag(takes_context=True)
def buttons(context: Context, remedies: Iterable[Any]) -> str:
    """A button for each remedy that the user may carry out. Of the others, whose work they are."""
    mine, others = [], []
    for remedy in remedies:
        if may(context["request"].user, remedy.posts_to):
            mine.append(button(context, remedy.route, remedy.label, *remedy.args, **remedy.query))
        else:
            who = listing(access.whose_work(remedy.posts_to), last="or")
            note = '<span class="whose">{}: work for {}.</span>'
            others.append(format_html(note, remedy.label, who))
    return format_html_join(" ", "{}", ((html,) for html in mine + others))


@register.simple_tag(takes_context=True)
def post(context: Context, route: str, label: str, *args: Any, look: str = "", **query: Any) -> str:
    if not may(context["request"].user, route):
        return ""
    return format_html(
        '<form method="post" action="{}" class="inline">{}<button class="{}">{}</button></form>',
        address(route, args, query),
        form_keys(context),
        look,
        label,
    )


@register.simple_tag(takes_context=True)
def kinds_barred(context: Context, kinds: Iterable[str]) -> list[str]:
    """Those of these kinds of record that the user may not load, in words."""
    loadable = access.loadable(roles_of(context["request"].user))
    return [kind.replace("_", " ") for kind in kinds if kind not in loadable]


@register.simple_tag(takes_context=True)
def form_keys(context: Context) -> str:
    """Every form that is posted has these: against forgery, and so that it takes effect once."""
    keys = {"csrfmiddlewaretoken": get_token(context["request"]), once.FIELD: secrets.token_hex(16)}
    return format_html_join("", '<input type="hidden" name="{}" value="{}">', keys.items())


@register.simple_block_tag
def more(content: str, label: str = "More") -> str:
    """Further buttons, behind one."""
    if not content.strip():
        return ""
    return format_html(
        '<details class="more"><summary>{}</summary><div>{}</div></details>', label, content
    )


@register.simple_block_tag
def tab(content: str, title: str, count: int | None = None) -> str:
    """One tab of a record. Without scripts they follow one another."""
    number = format_html(' <span class="count">{}</span>', count) if count else ""
    return format_html(
        '<section class="tab" id="{}"><h2 class="tab-title">{}{}</h2>{}</section>',
        slugify(title),
        title,
        number,
        content,
    )


@register.simple_block_tag
def table(content: str, label: str, *titles: str, look: str = "", id: str = "") -> str:
    """The block holds the rows. It scrolls sideways where it does not fit."""
    return format_html(
        '<div class="scroll" tabindex="0" role="region" aria-label="{}">'
        '<table class="{}" id="{}"><thead><tr>{}</tr></thead><tbody>{}</tbody></table></div>',
        label,
        look,
        id or f"table-{slugify(label)}",
        format_html_join("", '<th scope="col">{}</th>', ((term(title),) for title in titles)),
        content,
    )


@register.simple_tag
def simulation_notice() -> str:
    return format_html('<p class="simulation">{}</p>', SIMULATION_NOTICE)


class Laid(NamedTuple):
    group: Group
    rows: list[list[forms.BoundField]]
    is_open: bool


@register.simple_tag
def lay_out(form: forms.Form, groups: Iterable[Group] | None) -> list[Laid]:
    """The form's visible fields in their groups; without any, in one."""
    laid = []
    for group in groups or [Group("", [field.name for field in form.visible_fields()])]:
        if fields := [form[name] for name in group.names if name in form.fields]:
            size = group.to_a_row or len(fields)
            rows = [fields[start : start + size] for start in range(0, len(fields), size)]
            told = form.is_bound and any(f.errors or f.name in form.changed_data for f in fields)
            laid.append(Laid(group, rows, told))
    return laid


class Place(NamedTuple):
    address: str
    title: str
    is_here: bool = False
    starts_group: bool = False


class Whereabouts(NamedTuple):
    menu: list[Place]
    tabs: list[Place]  # of its area, on a page that is one of them
    crumbs: list[Place]  # on any other
    help: str


@register.simple_tag(takes_context=True)
def whereabouts(context: Context) -> Whereabouts | None:
    request = context.get("request")
    if not request or not request.user.is_authenticated:
        return None
    roles = roles_of(request.user)
    route = str(context.get("belongs_to") or getattr(request.resolver_match, "url_name", ""))
    page, here = navigation.page_of(route), navigation.area_of(route)
    menu = [
        Place(_path(next(iter(pages))), area.title, area is here, area.starts_group)
        for area in navigation.AREAS
        if (pages := area.open_to(roles))
    ]
    pages, tabs, crumbs = here.open_to(roles) if here else {}, [], []
    if route == page and len(pages) > 1:
        tabs = [Place(_path(each), title, each == page) for each, title in pages.items()]
    elif route != page and page in pages:
        crumbs = [Place(_path(page), pages[page]), *_within(context)]
    chapter = navigation.help_for(route)
    return Whereabouts(menu, tabs, crumbs, chapter and manual.address_of(chapter))


def _within(context: Context) -> list[Place]:
    """A form's page is within the record that it leads `back` to."""
    back = context.get("back")
    records = navigation.containers_of(back or context.get("record")) + [back] * bool(back)
    return [Place(record.get_absolute_url(), str(record)) for record in records]
