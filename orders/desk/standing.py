"""What stands on a trouble's station or part, besides that trouble."""

from orders.desk.models import Trouble
from records.proof import standing
from records.proof.advice import Advised
from records.proof.causes import Cause


def besides(trouble: Trouble) -> list[Cause]:
    """What would still stand if it were cleared."""
    if trouble.station:
        return standing.besides_trouble(trouble)
    return [
        cause for cause in _on_its_part(trouble) if cause.record not in (trouble, trouble.fault)
    ]


def still_standing(cleared: Trouble) -> tuple[list[Advised], list[Cause]]:
    if cleared.station:
        return standing.after_clearing(cleared.station)
    return [], _on_its_part(cleared)


def _on_its_part(trouble: Trouble) -> list[Cause]:
    if trouble.link:
        return standing.on_link(trouble.link)
    if trouble.unit:
        return standing.faults_on_unit(trouble.unit)
    if trouble.cable:
        return standing.faults_in_cable(trouble.cable)
    return standing.faults_in_office(trouble.home) if trouble.part else []
