"""The solver has a time limit, keeps its best answer, and can be cancelled."""

import io
import itertools
import signal

import pytest
from django.db import connection

from carw.planning.geodesy import Point, miles
from carw.progress import stoppable
from carw.tables.problems import Conflict
from orders.assigner import solver
from orders.operations import rebalance as rebalancing
from orders.planning import operations as planning
from orders.planning.brief import Brief
from orders.planning.planner.siting import choose_sites
from records.models import Office
from tests.helpers import BY
from tests.planning.lists import north, planned

# Far too hard to prove in a test: each point reaches its neighbours, and theirs.
GRID = [Point(row / 20, column / 20) for row in range(20) for column in range(20)]
REACH = [7.5] * len(GRID)


@pytest.mark.parametrize("seconds", [0, 0.3])
def test_a_siting_that_runs_out_of_time_still_reaches_every_place(monkeypatch, seconds):
    monkeypatch.setattr(solver, "SECONDS", seconds)
    sites, proved = choose_sites(GRID, REACH)
    assert not proved and len(sites) < 100
    assert all(any(miles(point, GRID[site]) <= 7.5 for site in sites) for point in GRID)


def test_a_solver_at_work_can_be_cancelled(monkeypatch):
    monkeypatch.setattr(solver, "SECONDS", 600)
    checks = iter(range(2))  # the first comes before it starts
    with pytest.raises(StopIteration), stoppable(lambda: next(checks)):
        choose_sites(GRID, REACH)


def test_a_plan_says_whether_its_count_of_offices_is_proved(db, monkeypatch):
    assert planned(north(0, 1, 40, 41))["proved_least"]
    monkeypatch.setattr(solver, "SECONDS", 0)
    hurried = planned(north(0, 1, 40, 41))
    assert not hurried["proved_least"] and "not proved least" in " ".join(hurried["notices"])
    assert all(site["servable"] for site in hurried["sites"])


def test_a_batch_that_runs_out_of_time_keeps_plain_rotation_and_says_so(plant, monkeypatch):
    monkeypatch.setattr(solver, "SECONDS", 0)
    plant.start(unit={"type": 8, "lines": 4})
    results = plant.assign(*(plant.order(loop_ohms=1) for _ in range(5)))
    assert [result["line"] for result in results] == [1, 2, 3, 4, None]
    assert "not proved best" in " ".join(results[-1]["notices"])


@pytest.mark.django_db(transaction=True)
def test_a_plan_is_solved_before_the_lock_and_again_if_the_plant_has_moved(plant, monkeypatch):
    plant.start(latitude=50, longitude=50)
    locked, writing = [], planning.writing

    def solving(*arguments):
        locked.append(connection.in_atomic_block and connection.vendor == "sqlite")
        return choose_sites(*arguments)

    def after_another_s_change(*arguments, **options):
        plant.edit(Office.objects.get(code="TWN.MA"), latitude=0, longitude=10)
        return writing(*arguments, **options)

    monkeypatch.setattr(planning, "choose_sites", solving)
    monkeypatch.setattr(planning, "writing", after_another_s_change)
    stream = io.BytesIO(north(0.5, 40).encode())
    plan = planning.plan(file="a.csv", stream=stream, brief=Brief("Town"), by=BY, apply=True)
    assert locked == [False, False]
    assert plan["sites"][0]["office"] == "TWN.MA" and Office.objects.count() == 2


def test_moves_are_not_entered_if_the_lines_changed_while_they_were_found(plant, monkeypatch):
    plant.start()
    for line in (1, 3, 5):
        plant.station(line, line=line)
    solve = rebalancing.rebalance
    monkeypatch.setattr(rebalancing, "rebalance", lambda u: plant.station(2, line=2) and solve(u))
    with pytest.raises(Conflict, match="changed while"):
        rebalancing.rebalance_office(office=Office.objects.get(), by=BY, apply=True)


def test_ctrl_c_stops_a_solver_at_work(monkeypatch):
    monkeypatch.setattr(solver, "SECONDS", 600)
    usual, checks = signal.signal(signal.SIGINT, signal.default_int_handler), itertools.count()

    def press_once_it_has_started():
        if next(checks) == 1:
            signal.raise_signal(signal.SIGINT)

    try:
        with pytest.raises(KeyboardInterrupt), stoppable(press_once_it_has_started):
            choose_sites(GRID, REACH)
    finally:
        signal.signal(signal.SIGINT, usual)
