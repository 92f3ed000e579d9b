"""The premises' own wire. It stays with the set, whichever terminal or cable comes to feed it.

Each function takes the facts of a loop by the names of their fields.
"""

from carw.practice.makeup import (
    ESTIMATED,
    Loop,
    Section,
    format_makeup,
    loop_of,
    parse_makeup,
    premises_wire,
)
from records.models import Office
from records.models.stations import LOOP_FACTS, LoopFacts
from records.store.kinds import Values


def facts_of(record: LoopFacts) -> Values:
    return {name: getattr(record, name) for name in LOOP_FACTS}


def loop_from(facts: Values, office: Office) -> Loop:
    cable = parse_makeup(facts["terminal"].makeup) if facts["terminal"] else ()
    return loop_of(cable + parse_makeup(facts["makeup"]), facts["loop_ohms"], office.temperature_f)


def recorded_wire(facts: Values) -> str:
    """What the make-up puts beyond the terminal; or, of a whole loop, at the premises' end."""
    if facts["terminal"] or not facts["makeup"]:
        return str(facts["makeup"])
    return format_makeup(premises_wire(parse_makeup(facts["makeup"])))


def wire_that_stays(facts: Values, office: Office, *, measured_afresh: bool = False) -> str:
    """What a working loop will have beyond another terminal, though no make-up may tell of it."""
    if facts["makeup"]:
        return recorded_wire(facts)
    if not facts["terminal"]:
        return format_makeup(premises_wire(()))
    loop = loop_from(facts, office)
    excess = (loop.ohms or 0) - (loop.computed or 0)
    if loop.disagrees and excess > 0 and not measured_afresh:
        # The cable does not explain the measurement, so the rest may lie beyond the terminal.
        return str(Section("unknown", own_ohms=round(excess, 1)))
    return ""


def with_premises_wire(whole: str, beyond: str) -> str:
    """A whole make-up, for a set that has had `beyond` past its terminal.

    One that names wire at the premises is taken at its word. So is one that ends in cable of
    the very length of the old wire, as the cure that replaces it does.
    """
    sections = parse_makeup(whole)
    if not beyond or premises_wire(sections):
        return whole
    own = [each for each in parse_makeup(beyond) if each.wire in (*ESTIMATED, "unknown")]
    replaced = {each.feet for each in sections[1:][-len(own) :]} - {0}
    return format_makeup((*sections, *(each for each in own if each.feet not in replaced)))
