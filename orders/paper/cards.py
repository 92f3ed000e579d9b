"""What goes on each station's cards."""

from collections.abc import Collection
from functools import cache

from django.db.models import Q, QuerySet

from carw.practice.equipment import WARNING_KINDS, UnitType
from carw.practice.items import ALTERNATE_DIAL, parse_item
from carw.practice.numbers import station_name
from carw.practice.signals import Edition
from carw.practice.steps import Action
from carw.printing.set_cards import Card
from orders.models import Order
from orders.queries.visits import cards_that_change
from records.models import Circuit, Exchange, Office, Station, Unit
from records.models.stations import LIVE
from records.queries.awaited import unit_as_ordered

# The orders that have cards: not a disconnect, a call box's, one without a line, or one whose
# station has gone since.
ORDERS_WITH_CARDS = ~Q(action=Action.DISCONNECT) & Q(
    status__in=("assigned", "completed"), station__status__in=LIVE, station__kind__in=WARNING_KINDS
)


def has_cards(order: Order) -> bool:
    return Order.objects.filter(ORDERS_WITH_CARDS, pk=order.pk).exists()


def new_cards(order: Order) -> list[Card]:
    """Only those that the order changes."""
    if not (forms := cards_that_change(order)) or not has_cards(order):
        return []
    return [card._replace(only=forms) for card in cards_for(Station.objects.filter(orders=order))]


def cards_for(stations: QuerySet[Station], ids: Collection[int] | None = None) -> list[Card]:
    """Stations that are working or assigned; one with an assigned order, as that will leave it."""
    wanted = None if ids is None else set(ids)  # too many, it may be, for one statement
    if wanted is not None:
        stations = stations.filter(pk__range=(min(wanted, default=0), max(wanted, default=0)))
    offices = {office.pk: office for office in Office.objects.select_related("network")}
    exchanges = Exchange.objects.in_bulk()
    fields = ("number", "item", "customer", "office", "exchange")
    assigned = Order.objects.filter(status="assigned", station__in=stations).exclude(
        action=Action.DISCONNECT
    )
    coming = {row[0]: row[1:] for row in assigned.values_list("station", *fields)}
    stopping = set(Unit.objects.filter(auto_stop=True).values_list("office__network", flat=True))
    circuits = Circuit.objects.filter(station__in=stations, kind__in=WARNING_KINDS)
    cards = []
    ordered_unit = cache(unit_as_ordered)
    for station, state, unit_type, awaited, *own in circuits.values_list(
        "station", "state", "line__unit__type", "awaited_unit",
        *(f"station__{name}" for name in fields),
    ):  # fmt: skip
        is_wanted = wanted is None or station in wanted
        if is_wanted and (station in coming) == (state == Circuit.RESERVED):
            number, item, customer, office_id, exchange = coming.get(station, own)
            office = offices[office_id]
            if awaited and (unit := ordered_unit(office, awaited)):
                unit_type = unit.type
            card = Card(
                station_name(number, office.code, exchange != office.exchange_id),
                parse_item(item).kind,
                Edition(office.network.edition),
                customer,
                exchanges[exchange].trouble_call,
                coded_bell=unit_type != UnitType.FIVE,
                alternate=item == ALTERNATE_DIAL,
                auto_stop=office.network_id in stopping,
                design=office.network.card_design,
                exchange=exchanges[exchange].name,
            )
            cards.append(((office.sort_key, number, card.kind), card))
    return [card for _, card in sorted(cards)]
