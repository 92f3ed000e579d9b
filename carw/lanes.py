"""Each kind of request has threads of its own, so that those who wait keep nobody else waiting."""

from dataclasses import dataclass
from enum import StrEnum
from threading import Semaphore
from typing import Any
from urllib.parse import parse_qs

from waitress.task import ThreadedTaskDispatcher

# Set among a request's headers, for the application to answer it with 503.
TURNED_AWAY = "CARW_TURNED_AWAY"


class Lane(StrEnum):
    HEALTH = "health"
    READS = "reads"
    POLLS = "polls"  # of a job, with ?wait=
    PAGE_SAVES = "page saves"
    API_WRITES = "API writes"


_BOUNDED = (Lane.POLLS, Lane.PAGE_SAVES, Lane.API_WRITES)


def lane_of(method: str, path: str, query: str) -> Lane:
    if path == "/healthz":
        return Lane.HEALTH
    if path.startswith("/login/openid/"):  # it waits for the provider, and then saves
        return Lane.PAGE_SAVES
    if method not in ("GET", "HEAD", "OPTIONS"):
        return Lane.API_WRITES if path.startswith("/api/") else Lane.PAGE_SAVES
    waits = path.startswith("/api/") and parse_qs(query).get("wait", ["0"]) != ["0"]
    return Lane.POLLS if waits else Lane.READS


@dataclass
class _Admitted:
    """A request that holds one of its lane's places until it has been served."""

    channel: Any
    places: Semaphore

    def service(self) -> None:
        try:
            self.channel.service()
        finally:
            self.places.release()

    def cancel(self) -> None:
        self.channel.cancel()


class Lanes:
    """Takes the place of the server's one pool of threads. A request in a queue holds none."""

    def __init__(self, threads: int, waiters: int) -> None:
        # A pool's own count will not do: it takes a thread that has yet to run for a busy one.
        self.places = {lane: Semaphore(threads + waiters) for lane in _BOUNDED}
        self.pools = {lane: ThreadedTaskDispatcher() for lane in Lane}
        for lane, pool in self.pools.items():
            pool.set_thread_count(1 if lane == Lane.HEALTH else threads)

    def add_task(self, channel: Any) -> None:
        request = channel.requests[0]
        lane = (
            Lane.READS if request.error else lane_of(request.command, request.path, request.query)
        )
        if lane not in _BOUNDED:
            self.pools[lane].add_task(channel)
        elif self.places[lane].acquire(blocking=False):
            self.pools[lane].add_task(_Admitted(channel, self.places[lane]))
        else:
            request.headers[TURNED_AWAY] = "1"
            self.pools[Lane.READS].add_task(channel)

    def shutdown(self) -> None:
        """Requests in hand get a moment to finish."""
        for pool in self.pools.values():
            pool.set_thread_count(0)
        for pool in self.pools.values():
            pool.shutdown(timeout=2)
