"""What must hold after every step."""

from functools import cached_property

from tests.proof.machine.judge import plant as model
from tests.proof.machine.judge.postings import station_of
from tests.proof.machine.judge.tables import kind_of, name_of, row_of, rows_of


class Mismatch(AssertionError):
    def __init__(self, check, details):
        super().__init__(f"{check}: {details}")
        self.check = check


class State:
    """The product's tables and runs between two steps."""

    def __init__(self, tables, runs):
        self.tables, self.runs = tables, runs

    @cached_property
    def names(self):
        return {row["id"]: name_of(row) for row in self.tables["stations"] + self.tables["boxes"]}

    @cached_property
    def ok(self):
        """The ids of the stations that their runs find as ordered."""
        ok = {name for run in self.runs.values() for name, ok in run.ok.items() if ok}
        return {station for station, name in self.names.items() if name in ok}

    def named(self, ids):
        return {self.names.get(station, station) for station in ids}


def hold(check, condition, details):
    if not condition:
        raise Mismatch(check, details)


def same(check, **sides):
    """Of two mappings, only the entries that differ are shown."""
    one, other = sides.values()
    if one != other and isinstance(one, dict):
        keys = [key for key in one | other if one.get(key, ...) != other.get(key, ...)]
        sides = {name: {key: side.get(key) for key in keys} for name, side in sides.items()}
    hold(check, one == other, sides)


def wrote_only_if_it_may(step, refusal, changed):
    hold("a refusal writes nothing", not (refusal and changed), refusal)
    if step.action == "reload" and not step.given["age"]:
        hold("the present export reloads as it is", not refusal and not changed, refusal)


def runs_match_the_model(state):
    rulings = model.rulings(state.tables)
    same("what is run", product=set(state.runs), model=set(rulings))
    for subject, ruling in rulings.items():
        run = state.runs[subject]
        ok = {state.names[station]: station not in ruling.failed for station in ruling.stations}
        same(f"stations of {subject[0]}", product=run.ok, model=ok)
        same(f"verdict of {subject[0]}", product=run.verdict, model=ruling.verdict)


def call_lists_match_the_model(state, call_lists):
    for network, unwarned in model.call_lists(state.tables).items():
        same("call list", product=state.named(call_lists[network]), model=state.named(unwarned))


def impact_is_the_difference(before, after, impact):
    lose = sorted(effect.id for effect in impact.lose)
    gain = sorted(effect.id for effect in impact.gain)
    same("impact: lose", impact=lose, runs=sorted(before.ok - after.ok))
    same("impact: gain", impact=gain, runs=sorted(after.ok - before.ok))


def strict_refuses_only_a_loss(step, was_refused_as_strict, impact):
    """For a step that went through."""
    hold("strict refuses a loss", not (step.strict and impact.lose), impact.lose)
    hold("strict refuses nothing else", impact.lose or not was_refused_as_strict, step)


def runs_survive_the_export(state, loaded):
    for subject, run in state.runs.items():
        same("runs from the export", here=run, loaded=loaded.get(subject))


def completions_are_sound(before, after, names):
    """A disconnect is not tested; nor is what a move leaves behind in another office."""
    orders = [row_of(before.tables, "orders", order=name) for name in names]
    untested = set()
    for order in orders:
        old = station_of(before.tables, order)
        if old and (order["action"] == "disconnect" or old["office"] != order["office"]):
            untested.add(old["office"])
    for office in {order["office"] for order in orders} - untested:
        own = {o["station_id"] for o in orders if o["office"] == office and kind_of(o) != "direct"}
        sound = model.sound_at_the_bay(after.tables, office)
        hold("a completed station works", own <= sound, after.named(own - sound))
        silenced = model.sound_at_the_bay(before.tables, office) - sound
        hold("a completion spares its neighbours", not silenced, after.named(silenced))
        earlier, _ = model.peak_and_supply(before.tables, office)
        peak, supply = model.peak_and_supply(after.tables, office)
        overloads = supply is not None and peak > max(earlier, supply)
        hold("a completion spares the supply", not overloads, f"{peak} mA at {office}")


def blocked_orders_fail(step, before, completed):
    """Orders may help or harm one another, so an office is judged where all of its were tried."""
    if step.action != "complete":
        return
    assigned = rows_of(before.tables, "orders", status="assigned")
    tried = step.given["orders"] or [order["order"] for order in assigned]
    partly = {order["office"] for order in assigned if order["order"] not in tried}
    judged = [order for order in assigned if order["office"] not in partly]
    same(
        "blocked orders",
        blocked={order["order"] for order in judged if order["blocked"]},
        failed={order["order"] for order in judged} - set(completed),
    )
