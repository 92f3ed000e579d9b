"""The fewest faults behind what a network's stations have seen."""

from collections.abc import Mapping

from orders.field.results import Explanation
from records.models import Network

Sights = Mapping[int, Mapping[str, str]]  # by station's id, then by signal


def explain(network: Network, failures: Sights, passes: Sights) -> Explanation:
    return Explanation(causes=[], unexplained=[], fewest_proved=False)
