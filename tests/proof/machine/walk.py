"""A walk: steps taken one by one from an empty home, with every law and check after each."""

from contextlib import ExitStack, closing, contextmanager
from copy import deepcopy
from datetime import timedelta
from typing import NamedTuple

from django.db import connection

from carw.tables.problems import Refusal
from records.store.ledger import Actor
from records.store.trial import Trial
from tests.proof.machine import answers, checks, reading
from tests.proof.machine.actions import Actions
from tests.proof.machine.holding import hold, same
from tests.proof.machine.judge.postings import Postings
from tests.proof.machine.laws import LAWS, work
from tests.proof.machine.memory import Memory
from tests.proof.machine.runs import NOON, runs
from tests.proof.machine.state import State, Transition
from tests.proof.machine.steps import Gone

JUDGE = "judge"
EVERYTHING = (*LAWS, JUDGE)


class Checking(NamedTuple):
    """Three checks cost more than all the rest, so they are left to every so many steps."""

    load_every: int = 1  # the export is loaded into an empty home
    page_every: int = 1  # a station's page is read, and the maps though no verdict has changed
    afresh_every: int = 1  # every open order is tested afresh
    names: tuple = EVERYTHING  # of the laws that are checked, and the judge


class Walk:
    """Nothing that it writes outlasts `close`."""

    def __init__(self, checking):
        self.checking, self.memory = checking, Memory()
        self._stack = ExitStack()
        self._stack.enter_context(reading.undone())
        self._stack.enter_context(connection.execute_wrapper(self.memory))
        self.client = answers.logged_in()
        self.steps = []
        self.taken = 0  # it counts those that `branch` has undone too
        self.exports = [reading.export(self.memory)]
        self.now = State(self.exports[-1], self.memory)
        self.postings = Postings()
        self.lifting_checked = None  # the last runs without work that were held to real restoring

    def close(self):
        self._stack.close()

    @contextmanager
    def branch(self):
        """The steps that are taken within are undone."""
        kept = list(self.steps), list(self.exports), self.now, self.postings
        self.postings = deepcopy(self.postings)
        try:
            with reading.undone():
                yield
        finally:
            self.steps, self.exports, self.now, self.postings = kept

    def is_due(self, every):
        return self.taken % every == 0

    def actor(self, trial=None):
        """A minute goes by with each step that writes, so a replay has the same times."""
        return Actor("clerk", NOON + timedelta(minutes=len(self.steps)), trial)

    def act(self, step, *, strict):
        """Only the call of the product. Gives what the step said, and its impact."""
        trial = Trial(strict=strict)
        actions = Actions(self.exports, self.actor(trial))
        getattr(actions, step.action)(**step.given)
        actions.said.changeset = trial.changeset
        hold("a write is one change set", len(trial.changesets) <= 1, trial.changesets)
        return actions.said, trial.impact

    def take(self, step):
        """Returns the outcome: done, refused or gone."""
        self.steps.append(step)
        self.taken += 1
        twin = None
        if "work-hides-nothing" in self.checking.names:
            twin = work.without_work(self, step)
        try:
            done = self._attempt(step, strict=step.strict)
            refused_as_strict = step.strict and not done
            if refused_as_strict:
                done = self._attempt(step, strict=False)
        except Gone:
            return "gone"
        if not done:
            return "refused"
        said, impact = done
        before = self._look_again()
        self._check(Transition(step, said, before, self.now, impact, refused_as_strict, twin, self))
        return "done"

    def _attempt(self, step, *, strict):
        """As `act`; None where it is refused."""
        writes = self.memory.writes
        try:
            return self.act(step, strict=strict)
        except Refusal as refusal:
            same("a refusal writes nothing", before=writes, after=self.memory.writes)
            hold("the present export reloads", not _reloads_the_present(step), refusal)
            return None

    def _look_again(self):
        """Gives the state that was."""
        before, export = self.now, reading.export(self.memory)
        if export.files != before.files:
            self.exports.append(export)
        self.exports[-1] = export
        self.now = State(export, self.memory)
        return before

    def _check(self, change):
        if _reloads_the_present(change.step):
            same("the present export reloads as it is", was=change.before.files, now=self.now.files)
        for name, law in LAWS.items():
            if name in self.checking.names:
                law(change)
        if JUDGE in self.checking.names:
            checks.judge_agrees(change, self.postings)
            if self.is_due(self.checking.load_every):
                self._load_the_export()

    def _load_the_export(self):
        """Authorizations are not exported, so it must give the runs without work."""
        with reading.empty_home():
            problems = reading.load_files(self.now.files, Actor("newcomer")).problems
            hold("the export loads", not problems, [*map(str, problems)])
            loaded = {subject: run.proof for subject, run in runs().items()}
        here = {subject: run.proof for subject, run in self.now.runs_without_work.items()}
        same("runs from the export", here=here, loaded=loaded)


def _reloads_the_present(step):
    return step.action == "reload" and not step.given["age"]


def replay(steps):
    """The export is loaded after the last step only. Gives the outcome of each."""
    with closing(Walk(Checking(load_every=len(steps)))) as walk:
        return [walk.take(step) for step in steps]
