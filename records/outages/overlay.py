"""One station's stretches of outage: laying a condition over some time, and tidying afterwards."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from records.outages.models import WITHOUT_WARNING, Ending, Loss

FOREVER = 2**62  # the end of what still lasts


class Condition(NamedTuple):
    """How a station that is not as ordered stands, and why. See Outage and OutageCause."""

    loss: int
    planned: bool
    signals: int
    code: str
    text: str
    fault: int | None = None
    authorization: int | None = None

    @property
    def sort(self) -> tuple[bool, bool]:
        """An unbroken run of stretches of one sort is one outage."""
        return self.loss in WITHOUT_WARNING, self.planned


def gravity(condition: Condition | None) -> tuple[bool, bool, int, int]:
    """The greater is the worse. None stands for a station that is as ordered."""
    if not condition:
        return False, False, 0, 0
    is_unwarned, depth = condition.loss in WITHOUT_WARNING, len(Loss) - condition.loss
    return is_unwarned, not condition.planned, depth, condition.signals.bit_count()


class Place(NamedTuple):
    office: int
    network: int
    box: bool


class Period(NamedTuple):
    """Of service."""

    began: int
    ended: int
    place: Place


class Stretch(NamedTuple):
    began: int
    ended: int
    condition: Condition
    cause: int | None = None  # the id of its OutageCause; None until it is stored
    ended_by: int | None = None  # None where the present write ends it
    onset: int | None = None
    ending: int | None = None
    place: Place | None = None


Revision = Callable[[Condition | None], Condition | None]


def revised(
    stretches: Sequence[Stretch], began: int, ended: int, revise: Revision
) -> list[Stretch]:
    """Between two times, each condition gives way to what `revise` makes of it; each gap too."""
    result, reached = [], began

    def lay(start: int, end: int, condition: Condition | None) -> None:
        if condition and start < end:
            result.append(Stretch(start, end, condition))

    for old in stretches:
        start, end = max(old.began, began), min(old.ended, ended)
        if start >= end:
            result.append(old)
            continue
        lay(reached, start, revise(None))
        reached, condition = end, revise(old.condition)
        if condition == old.condition:
            result.append(old)
            continue
        if old.began < start:
            result.append(old._replace(ended=start, ended_by=None))
        lay(start, end, condition)
        if end < old.ended:
            result.append(old._replace(began=end, onset=None))
    lay(reached, ended, revise(None))
    return sorted(result, key=lambda stretch: stretch.began)


def tidied(stretches: Sequence[Stretch], periods: Sequence[Period], since: int) -> list[Stretch]:
    """Cut to the periods of service, joined where nothing changes, with onsets and endings.

    Nothing before `since` has been revised. Stretches that ended before then need not be given.
    """
    joined: list[Stretch] = []
    for stretch in _within(stretches, periods):
        last = joined[-1] if joined and joined[-1].ended == stretch.began else None
        if last and (last.condition, last.place) == (stretch.condition, stretch.place):
            joined[-1] = last._replace(
                ended=stretch.ended, ended_by=stretch.ended_by, cause=last.cause or stretch.cause
            )
        elif last and last.condition.sort == stretch.condition.sort:
            joined.append(stretch._replace(onset=last.onset))
        elif stretch.began < since:
            joined.append(stretch)
        else:
            joined.append(stretch._replace(onset=stretch.began))
    return [
        stretch._replace(ending=_ending(stretch, following, periods))
        for stretch, following in zip(joined, [*joined[1:], None], strict=False)
    ]


def _within(stretches: Sequence[Stretch], periods: Sequence[Period]) -> Iterable[Stretch]:
    for stretch in stretches:
        for period in periods:
            began, ended = max(stretch.began, period.began), min(stretch.ended, period.ended)
            if began < ended:
                ended_by = stretch.ended_by if ended == stretch.ended else None
                yield stretch._replace(
                    began=began, ended=ended, ended_by=ended_by, place=period.place
                )


def _ending(stretch: Stretch, following: Stretch | None, periods: Sequence[Period]) -> int | None:
    if stretch.ended == FOREVER:
        return None
    if not any(period.began <= stretch.ended < period.ended for period in periods):
        return Ending.LEFT.value
    if not following or following.began > stretch.ended:
        return Ending.RESTORED.value
    # Of gravity, only whether it is without warning, and then whether it is a failure.
    is_better = gravity(following.condition)[:2] < gravity(stretch.condition)[:2]
    return Ending.RESTORED.value if is_better else Ending.CONTINUED.value
