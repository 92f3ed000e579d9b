"""Which requests get a thread, whenever the threads get to run."""

from contextlib import suppress
from types import SimpleNamespace

import pytest
from waitress.task import ThreadedTaskDispatcher

from carw import pools
from carw.lanes import STALLED, TURNED_AWAY, Lane, Lanes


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
        lanes.bounded[Lane.API_WRITES].dispatcher.queue.popleft().service()
    assert is_taken(lanes)
    assert not is_taken(lanes)


class Server:
    """Its requests end only when the test says so."""

    def __init__(self, monkeypatch):
        self.now, self.in_hand = 0, []
        monkeypatch.setattr(pools, "monotonic", lambda: self.now)
        monkeypatch.setattr(ThreadedTaskDispatcher, "add_task", self.in_hand.append)
        self.lanes = Lanes(threads=8, waiters=200)

    def starts(self, address, method="GET"):
        path, _, query = address.partition("?")
        self.last = SimpleNamespace(error=None, command=method, path=path, query=query, headers={})
        before = len(self.in_hand)
        self.lanes.add_task(SimpleNamespace(requests=[self.last], service=lambda: None))
        return len(self.in_hand) > before

    def flood(self, address):
        return sum(self.starts(address.format(n)) for n in range(1, 21))

    def end_oldest(self):
        self.in_hand.pop(0).service()

    def is_healthy(self):
        assert self.starts("/healthz")
        self.in_hand.pop()
        return STALLED not in self.last.headers


@pytest.fixture
def server(monkeypatch):
    return Server(monkeypatch)


SLOW = [
    "/api/v1/troubles/{}/suggestions/",
    "/stations/?export=xlsx&page={}",
    "/desk/?wait=yes&network={}",
    "/networks/{}/backbone/",
]


@pytest.mark.parametrize("slow", [*SLOW, "/api/v1/networks/{}/call-list/", "/login/openid/?n={}"])
def test_a_flood_of_one_read_leaves_threads_for_the_others(server, slow):
    assert 0 < server.flood(slow) <= 4
    assert server.starts("/stations/") and server.starts("/login/")


def test_logging_in_and_the_call_list_go_on_while_every_other_thread_is_held(server):
    assert [server.flood(slow) for slow in SLOW] == [4, 2, 1, 1]
    for _ in range(20):
        server.starts("/orders/add/", "POST")
    assert not server.starts("/stations/")
    assert server.starts("/login/") and server.starts("/logout/", "POST")
    assert server.starts("/desk/") and server.starts("/api/v1/networks/7/call-list/")


def test_every_read_is_served_in_the_end_and_each_kind_in_its_order(server):
    for slow in SLOW:
        server.flood(slow)
    served = []
    while server.in_hand:
        (request,) = server.in_hand[0].channel.requests
        served.append(f"{request.path}?{request.query}".removesuffix("?"))
        server.end_oldest()
    assert len(served) == 80
    for slow in SLOW:
        asked = [slow.format(n) for n in range(1, 21)]
        assert [each for each in served if each in asked] == asked


def test_health_fails_while_no_thread_comes_free(server):
    for slow in SLOW:
        server.flood(slow)
    server.now = 4
    assert server.is_healthy()
    server.now = 6
    assert not server.is_healthy()
    server.end_oldest()
    assert server.is_healthy()


def test_health_fails_when_one_page_is_stuck_though_others_are_served(server):
    server.flood("/stations/{}/")
    server.now = 29
    assert server.is_healthy()
    server.now = 31
    assert server.starts("/orders/") and not server.is_healthy()


def test_a_stalled_server_says_so(client):
    answer = client.get("/healthz", headers={STALLED: "1"})
    assert (answer.status_code, b"waiting too long" in answer.content) == (503, True)
