"""Changes that may bring a loop within its limit."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from carw.practice.limits import VOLTAGE_STEPS
from carw.practice.makeup import CABLE, EXPOSED, Makeup, Section, format_makeup, loop_of
from carw.practice.wording import figure, ohms
from orders.assigner.fits import rotate
from orders.assigner.state import Choice, OfficeState, Request
from orders.assigner.trial import Trial, edit, edit_order, with_power

ROUND_FEET = 50


def trials(office: OfficeState, request: Request, limit: int | None) -> Iterator[Trial]:
    if limit is not None:
        yield from _coarser_gauge(office, request, limit)
    yield from _all_cable(office, request)
    if limit is not None and request.measured is not None and not request.sections:
        text = f"Bring the measured loop down to {limit} Ω, {ohms(request.ohms - limit)} less."
        yield Trial(
            "shorter_loop", text, office, replace(request, measured=limit), edit_order("loop_ohms")
        )
    volts = office.spec.ac_volts
    steps = [step for step in VOLTAGE_STEPS if step > volts] or VOLTAGE_STEPS[-1:]
    for step in steps:
        fork = with_power(office, ac_volts=step)
        if not _over_limit(fork, request):
            text = f"Change the ringing supply of {office.code} from {figure(volts)} V to {step} V."
            edits = edit("offices", office=office.code, ac_volts=step)
            yield Trial("ringing_volts", text, fork, request, edits)
            break


def _over_limit(office: OfficeState, request: Request) -> bool:
    found = rotate(office, request)
    return not isinstance(found, Choice) and any(o.cause == "over_limit" for o in found)


def _rebuilt(
    kind: str, work: str, office: OfficeState, request: Request, pieces: Sequence[Makeup]
) -> Trial:
    """`pieces` take the place of the loop's sections, one for one.

    A measurement of the old loop stands for the new one, less what the work saves; but what goes on
    record is a fresh one.
    """
    terminal = office.terminals.get(request.terminal)
    split = len(terminal.sections) if terminal else 0
    cable, beyond = tuple(chain(*pieces[:split])), tuple(chain(*pieces[split:]))
    sections = cable + beyond
    computed, measured = loop_of(sections, None, request.temperature_f).ohms or 0, request.measured
    if measured is not None:
        measured = round(max(measured - (request.loop.computed or 0) + computed, 0), 1)
    result = f"it should then measure {ohms(measured)}" if measured is not None else ohms(computed)
    text = f"{work} The make-up becomes {format_makeup(sections)} ({result})."
    edits = edit_order(*["loop_ohms"] * (measured is not None), makeup=format_makeup(beyond))
    if terminal and cable != terminal.sections:
        text += f" That is work on the cable to terminal {terminal.name}."
        where = {"office": office.code, "terminal": terminal.name}
        edits = edit("terminals", makeup=format_makeup(cable), **where) + edits
    return Trial(kind, text, office, replace(request, sections=sections, measured=measured), edits)


def _per_foot(wire: str, request: Request) -> float:
    return Section(wire, 1).ohms(request.temperature_f)


def _coarser_gauge(office: OfficeState, request: Request, limit: int) -> Iterator[Trial]:
    """For each coarser gauge, the fewest feet that will do, taken from the finest cable first."""
    for gauge in reversed(CABLE):
        pieces: list[Makeup] = [(section,) for section in request.sections]
        finer = [
            (at, section)
            for at, section in enumerate(request.sections)
            if CABLE.get(section.wire, 0) > CABLE[gauge] and section.own_ohms is None
        ]
        excess, replaced = request.ohms - limit, []
        for at, section in sorted(finer, key=lambda pair: -CABLE[pair[1].wire]):
            if excess <= 0:
                break
            saving = _per_foot(section.wire, request) - _per_foot(gauge, request)
            feet = min(math.ceil(excess / saving / ROUND_FEET) * ROUND_FEET, round(section.feet))
            rest = round(section.feet) - feet
            pieces[at] = (Section(section.wire, rest),) * (rest > 0) + (Section(gauge, feet),)
            excess -= feet * saving
            replaced.append(f"{feet} ft of the {section.wire}")
        if replaced and excess <= 0:
            work = f"Replace {' and '.join(replaced)} with {gauge} cable."
            yield _rebuilt("coarser_gauge", work, office, request, pieces)


def _all_cable(office: OfficeState, request: Request) -> Iterator[Trial]:
    """A loop wholly in cable has the higher limits of the 50 kΩ class."""
    exposed = sorted({s.wire for s in request.sections if s.wire in EXPOSED})
    if not exposed or "unknown" in exposed:
        return
    for gauge in reversed(CABLE):
        pieces = [
            (Section(gauge, s.length, s.unit) if s.wire in EXPOSED else s,)
            for s in request.sections
        ]
        work = f"Replace the {' and '.join(exposed)} wire with {gauge} cable."
        trial = _rebuilt("replace_open_wire", work, office, request, pieces)
        if not _over_limit(office, trial.request):
            yield trial
            return
