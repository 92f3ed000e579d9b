"""What the assigner must know where orders name their pairs."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from carw.practice.cables import PairKey
from carw.practice.steps import Action
from orders.assigner.state import OfficeState
from orders.models import Order
from records.models.stations import OPEN, WAITING
from records.proof.picture import OfficePicture
from records.store.reading import among


def note_named_pairs(
    states: Mapping[int, OfficeState],
    pictures: Mapping[int, OfficePicture],
    cabled: Collection[int],
) -> None:
    """`cabled` are the offices whose cables were read."""
    waiting = Order.objects.filter(status__in=WAITING, terminal__isnull=False)
    naming = waiting.exclude(pairs=[]).exclude(action=Action.DISCONNECT)
    named: dict[int, set[PairKey]] = defaultdict(set)
    rows = naming.values_list("office", "terminal__cable__name", "pairs")
    for office, cable, pairs in among(rows, "office", states.keys() & cabled):
        named[office].update((cable, pair) for pair in pairs)
    changing = Order.objects.filter(status__in=OPEN).exclude(action=Action.NEW)
    found = among(changing.select_related("terminal__cable"), "station__office", named)
    orders = {order.station_id: order for order in found}
    for office, keys in named.items():
        state, picture = states[office], pictures[office]
        state.named_pairs = frozenset(keys)
        state.pair_holders = {box.station: box.set.name for box, _ in picture.boxes}
        state.pair_holders |= {each.station: each.set.name for each in picture.circuits}
        for key in keys:
            order = orders.get(state.held_pairs.get(key, 0))
            if order and order.frees(office, key):
                state.freed_by[key] = order.name
