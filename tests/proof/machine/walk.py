"""A walk: steps taken one by one from an empty home, with every check after each."""

from contextlib import ExitStack

from django.db import connection

from carw.tables.problems import Refusal
from records.store import history
from records.store.ledger import Actor
from records.store.trial import Trial
from tests.proof.machine import checks, reading
from tests.proof.machine.judge.postings import Postings, wiring_of
from tests.proof.machine.judge.tables import row_of
from tests.proof.machine.memory import Memory
from tests.proof.machine.steps import Actions, Gone, Step

# These may set the wiring of the records that they name; all else must leave it to the model.
REWIRING = ("start", "add", "edit", "remove", "load", "reload")


class Walk:
    """Nothing that it writes outlasts `close`.

    Loading the export costs twice as much as all else, so it can be left to every so many steps.
    """

    def __init__(self, load_every=1):
        self._load_every = load_every
        self._stack, self._memory = ExitStack(), Memory()
        self._stack.enter_context(reading.undone())
        self._stack.enter_context(connection.execute_wrapper(self._memory))
        history.forget()
        self.steps = []
        self.exports = [reading.export(self._memory)]
        self.now = checks.State(self.exports[-1].tables, {})
        self._postings = Postings()
        self._loaded = {}  # an export's files -> the runs of a home that was loaded from them

    def close(self):
        self._stack.close()

    def take(self, step):
        """Returns the outcome: done, refused or gone."""
        self.steps.append(step)
        if not step.strict:
            return self._take(step)
        if (outcome := self._take(step)) != "refused":
            return outcome
        return self._take(Step(step.action, step.given), must_lose=True)

    def _take(self, step, *, must_lose=False):
        before, trial, told, refusal = self.now, Trial(strict=step.strict), [], None
        actions = Actions(self.exports, Actor("clerk", trial=trial))
        try:
            told = getattr(actions, step.action)(**step.given) or []
        except Gone:
            return "gone"
        except Refusal as error:
            refusal = error
        export = reading.export(self._memory)
        changed = export.files != self.exports[-1].files
        if changed:
            self.exports.append(export)
        self.exports[-1] = export
        self.now = after = checks.State(export.tables, self._memory.recall("runs", reading.runs))

        checks.wrote_only_if_it_may(step, refusal, changed)
        self._follow(step, before, told)
        checks.runs_match_the_model(after)
        checks.call_lists_match_the_model(after, self._memory.recall("desk", reading.call_lists))
        if not refusal:
            checks.impact_is_the_difference(before, after, trial.impact)
            checks.strict_refuses_only_a_loss(step, must_lose, trial.impact)
            completed = [name for what, name, *_ in told if what == "completed"]
            checks.completions_are_sound(before, after, completed)
            checks.blocked_orders_fail(step, before, completed)
        if len(self.steps) % self._load_every == 0:
            checks.runs_survive_the_export(after, self._runs_from(export.files))
        return "refused" if refusal else "done"

    def _follow(self, step, before, told):
        for what, name, *details in told:
            order = row_of(before.tables, "orders", order=name)
            getattr(self._postings, what)(before.tables, order, *details)
        if step.action in REWIRING and step.given.get("table") not in ("orders", "faults"):
            self._postings.corrected(before.tables, self.now.tables)
        recorded = wiring_of(self.now.tables)
        checks.same("posted wiring", product=recorded, model=self._postings.wiring)

    def _runs_from(self, files):
        key = tuple(files.items())
        if key not in self._loaded:
            with self._memory.paused(), reading.empty_home():
                problems = reading.load_files(files, Actor("newcomer")).problems if files else []
                checks.hold("the export loads", not problems, [*map(str, problems)])
                self._loaded[key] = reading.runs()
        return self._loaded[key]


def replay(steps):
    """The export is loaded after the last step only."""
    walk = Walk(load_every=len(steps))
    try:
        for step in steps:
            walk.take(step)
    finally:
        walk.close()
