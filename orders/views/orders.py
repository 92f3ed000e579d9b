"""The lists of orders and P-102s, and an order's own page."""

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from carw.practice.steps import STEPS, Step, title_of, work_of
from carw.practice.wording import count
from orders.columns import LAYOUT, WIRED
from orders.kinds import ORDERS
from orders.models import DelayReport, Order, WorkStep
from orders.operations.rebalance import rebalance_office
from orders.operations.removals import send_removal_request
from orders.operations.waiting import must_wait
from orders.paper import COPIES, has_cards, line_of, order_facts
from orders.plant.queries import named
from orders.queries.filters import FILTERS
from orders.queries.orders import every_order, servable_among
from orders.queries.postings import wired_columns
from orders.queries.progress import differences, stages
from orders.queries.safety import cautions
from orders.queries.take_downs import old_line_of, take_down_work
from orders.queries.visits import cards_that_change, terminal_work, without_a_visit
from orders.views import bulk, columns
from orders.views.cures import offers
from orders.views.work import step_context, step_form
from records.models import Office
from records.proof.standing import against_order
from records.store.history import RECENT
from records.store.models import Change
from records.web.context import Context
from records.web.forms import actor, pressed, tell
from records.web.lists import list_page
from records.web.own import own_facts
from records.web.sections import history_context
from records.web.selection import Action
from records.web.tables import Col
from records.web.tags import shown
from records.web.wording import for_pages, in_a_sentence

# Paper has the forms' own short labels; pages say what they stand for.
_SPELT_OUT = {
    "AC": LAYOUT.by_name["access"].title,
    "RMKS": LAYOUT.by_name["call_number"].title,
    "C OFC": "Switch room telephone (C OFC)",
    "LINE": "Line circuit (LINE)",
    "Key to": LAYOUT.by_name["key_holder"].title,
}


def orders(request: HttpRequest) -> HttpResponse:
    return list_page(
        request, "Orders", ORDERS.records().order_by("-pk"), columns.IN_FULL, FILTERS["orders"],
        ORDERS.grid, actions=_actions(), fetch=ORDERS.fetch,
        about=ORDERS.about, add="orders-add", add_label="New order", kind="orders",
    )  # fmt: skip


def _actions() -> list[Action]:
    """Those of any selection of orders, with the choice of one copy beside Print."""
    actions = []
    for action in bulk.ACTIONS:
        actions.append(action)
        if action.route == "orders-print":
            actions.append(Action("orders-print-copy", "Print one copy"))
    return actions


def p102s(request: HttpRequest) -> HttpResponse:
    listed = [
        Col("Order", "order.name", "order__sort_key"),
        Col("Customer", "order.customer", is_name=True),
        Col("Cause", "title", "cause"),
        Col("To", "department"),
        Col("Report", lambda report: for_pages(report.message)),
        Col("State", "status", is_state=True),
        Col("Raised", lambda report: report.order.office.network.moment(report.raised), "pk"),
    ]
    return list_page(
        request, "P-102s", DelayReport.objects.select_related("order__office__network"), listed,
        FILTERS["p102s"], actions=[Action("p102s-print", "Print", only=Q(closed=None))],
        about="A P-102, the delayed order report, says why an order is held and who must act.",
    )  # fmt: skip


def order(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(every_order(), pk=pk)
    postings = list(found.steps.all())
    old_line = old_line_of(found) if found.take_down_at_id else None
    context: Context = {
        "title": found,
        "order": found,
        "record": found,
        "facts": [(_SPELT_OUT.get(label, label), value) for label, value in order_facts(found)],
        "own": own_facts(found),
        "line": line_of(found),
        "differences": differences(found),
        "stages": stages(found, postings),
        "offers": offers(request, found),
        "servable": found.status == "held" and servable_among(ORDERS.records().filter(pk=pk)),
        "notices": [*found.assignment.get("notices", []), *filter(None, [found.loop_notice])],
        "blocked_by": against_order(found) if found.blocked else [],
        "awaited": named(found.waits_for),
        "to_restore": found.restorations.filter(due=True) if found.restore_by else (),
        "postings": [(posting, _wired_in_words(posting)) for posting in postings],
        "removals": found.removal_requests.select_related("office"),
        **_history(found),
        "has_cards": bool(cards_that_change(found)) and has_cards(found),
        "without_a_visit": [*without_a_visit(found), *filter(None, [terminal_work(found)])],
        "take_down": take_down_work(old_line) if old_line else [],
        "copies": COPIES,
        "cautions": cautions(found),
        "has_wiring": found.status == "assigned" and found.action != "disconnect",
    }
    if found.status == "assigned" and must_wait(found):
        context["must_wait"] = True
    elif found.status == "assigned":
        context |= _next_work(request, found, len(postings))
    return render(request, "orders/order.html", context)


def _history(order: Order) -> Context:
    """That of its station since it was entered. A closed order may be loaded without one."""
    if not order.station_id:
        return history_context(order)
    changes = Change.objects.filter(station=order.station_id, at__gte=order.entered)
    return {"history": changes[:RECENT], "history_query": f"station={order.station_id}"}


def _next_work(request: HttpRequest, order: Order, posted: int) -> Context:
    passed = list(Step)[: list(Step).index(Step(order.next_step))]
    wired = [step for step in passed if step in (Step.JUMPER, Step.OPTIONS)]
    return {
        "form": step_form(request, order, order.next_step, posted),
        "next_work": work_of(order.next_step, order.action),
        "next_title": title_of(order.next_step, order.action),
        "correctable": [(s, STEPS[s].lower()) for s in wired if wired_columns(order, s)],
        **step_context(order, order.next_step),
    }


def _wired_in_words(posting: WorkStep) -> list[str]:
    return [
        f"{in_a_sentence(WIRED.by_name[name])} {shown(value) or 'none'}"
        for name, value in posting.wired.items()
        if value is not False
    ]


@require_POST
def send_removal(request: HttpRequest, pk: int) -> HttpResponse:
    send_removal_request(request=pk, by=actor(request))
    tell(request, "The request is marked as sent.")
    return redirect("home")


def rebalance(request: HttpRequest, pk: int) -> HttpResponse:
    office, apply = get_object_or_404(Office, pk=pk), request.method == "POST"
    listed = request.POST.getlist("move") or None
    moves = pressed(
        request,
        lambda: rebalance_office(office=office, apply=apply, shown=listed, by=actor(request)),
    )
    if apply and moves:
        tell(request, f"Entered {count(len(moves), 'change order')}.")
        return redirect("orders")
    context = {"title": f"Even the loads of {office}", "back": office, "moves": moves}
    return render(request, "orders/rebalance.html", context)
