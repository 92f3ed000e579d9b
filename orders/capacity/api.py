"""A network's capacity."""

from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework import serializers
from rest_framework.request import Request

from orders.capacity.queries import capacity
from orders.capacity.results import Capacity
from orders.capacity.trend import What
from records.models import Network
from records.web.routes import Routes

routes = Routes()
_WHAT = serializers.ChoiceField(
    [each.value for each in What], required=False, help_text="Rank only things of this kind."
)


@routes.add("get", "networks/<id:pk>/capacity/", "capacity", query={"what": _WHAT})
def capacity_of(request: Request, pk: int, what: str = "") -> Capacity:
    """The working, reserved and spare lines of each office, and what fills first."""
    return capacity(get_object_or_404(Network, pk=pk), timezone.now(), what)
