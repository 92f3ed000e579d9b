"""A lane takes as many requests as it has threads and waiters, whenever its threads get to run."""

from contextlib import suppress
from types import SimpleNamespace

import pytest
from waitress.task import ThreadedTaskDispatcher

from carw.lanes import TURNED_AWAY, Lane, Lanes


@pytest.fixture(autouse=True)
def threads_have_not_run_yet(monkeypatch):
    """As on a busy machine, just after the server has started."""
    monkeypatch.setattr(ThreadedTaskDispatcher, "start_new_thread", lambda *_: None)


def is_taken(lanes, method="POST", path="/api/v1/exchanges/", service=lambda: None):
    request = SimpleNamespace(error=None, command=method, path=path, query="", headers={})
    lanes.add_task(SimpleNamespace(requests=[request], service=service))
    return TURNED_AWAY not in request.headers


def test_a_lane_takes_its_threads_and_waiters_and_no_more():
    lanes = Lanes(threads=8, waiters=3)
    assert [is_taken(lanes) for _ in range(13)] == [True] * 11 + [False] * 2
    assert is_taken(lanes, path="/exchanges/add/")
    assert all(is_taken(lanes, method="GET") for _ in range(20))


def hang_up():
    raise ConnectionError


@pytest.mark.parametrize("service", [lambda: None, hang_up], ids=["answered", "failed"])
def test_a_request_that_has_ended_frees_its_place(service):
    lanes = Lanes(threads=1, waiters=0)
    assert is_taken(lanes, service=service)
    assert not is_taken(lanes)
    with suppress(ConnectionError):
        lanes.pools[Lane.API_WRITES].queue.popleft().service()
    assert is_taken(lanes)
    assert not is_taken(lanes)
