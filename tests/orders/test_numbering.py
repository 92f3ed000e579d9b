"""A long file of orders looks numbers up by the area, where a short one looks them up singly."""

import pytest

from orders.models import Order
from tests.helpers import load

USUAL = {"item": "CARW BL REC", "customer": "School", "office": "TWN.MA", "loop_ohms": 500}


def new_orders(count):
    return [USUAL | {"order": f"N-{n}", "station": ""} for n in range(count)]


@pytest.fixture
def taken(plant):
    plant.start()
    for line, number in enumerate([2, 15, 16, 40], 1):
        plant.station(number, line=line)


def test_new_numbers_pass_over_those_in_use(taken):
    assert load({"orders.csv": new_orders(16)}).problems == []
    numbers = list(Order.objects.order_by("pk").values_list("number", flat=True))
    assert numbers == [1, *range(3, 15), 17, 18, 19]


@pytest.mark.parametrize("before", [0, 16])
def test_a_number_in_use_is_refused_however_late_it_is_asked_for(taken, before):
    rows = [*new_orders(before), USUAL | {"order": "LAST", "station": 40}]
    (problem,) = load({"orders.csv": rows}).problems
    assert problem.message == "Number 0040 is taken: BL-0040 TWN.MA."
