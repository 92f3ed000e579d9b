"""Each kind of request has threads of its own, so that those who wait keep nobody else waiting."""

import re
from enum import StrEnum
from functools import lru_cache
from typing import Any
from urllib.parse import parse_qs

from django.urls import Resolver404, resolve

from carw.pools import BoundedPool, Pool, SharedPool

# These are set among a request's headers, for the application to answer it with 503.
TURNED_AWAY = "CARW_TURNED_AWAY"
STALLED = "CARW_STALLED"

ESSENTIAL_THREADS = 4


class Lane(StrEnum):
    HEALTH = "health"
    ESSENTIAL = "essential"  # logging in and out, the call list, and the files that pages need
    READS = "reads"
    POLLS = "polls"  # of the API, with ?wait=
    PAGE_SAVES = "page saves"
    API_WRITES = "API writes"


def lane_of(method: str, path: str, query: str) -> Lane:
    if path == "/healthz":
        return Lane.HEALTH
    if path.startswith(("/login/", "/logout/", "/static/")):
        return Lane.ESSENTIAL
    if method not in ("GET", "HEAD", "OPTIONS"):
        return Lane.API_WRITES if path.startswith("/api/") else Lane.PAGE_SAVES
    if parse_qs(query).get("wait", ["0"]) != ["0"]:
        return Lane.POLLS if path.startswith("/api/") else Lane.READS
    return Lane.ESSENTIAL if _route_of(path) in ("desk", "api:call-list") else Lane.READS


def kind_of(method: str, path: str, query: str) -> str:
    """Requests of one kind are alike in how long they may take."""
    if path.startswith("/login/openid/"):
        return "sign-on"  # both of its steps wait for the provider
    long_forms = sorted(parse_qs(query).keys() & {"export", "wait"})
    return " ".join([method, _route_of(path), *long_forms])


def _route_of(path: str) -> str:
    return _named(re.sub(r"(?<=/)[0-9]+(?=/)", "1", path[:200]))


@lru_cache(maxsize=1000)
def _named(path: str) -> str:
    try:
        return resolve(path).view_name
    except Resolver404:
        return ""


class Lanes:
    """Takes the place of the server's one pool of threads. A request in a queue holds none."""

    def __init__(self, threads: int, waiters: int) -> None:
        self.health = Pool(1)
        self.shared = {
            Lane.ESSENTIAL: SharedPool(ESSENTIAL_THREADS),
            Lane.READS: SharedPool(threads),
        }
        self.bounded = {
            lane: BoundedPool(threads, waiters)
            for lane in (Lane.POLLS, Lane.PAGE_SAVES, Lane.API_WRITES)
        }

    def add_task(self, channel: Any) -> None:
        request = channel.requests[0]
        if request.error:
            self.shared[Lane.ESSENTIAL].serve(channel, "refusal")
            return
        asked = request.command, request.path, request.query
        lane = lane_of(*asked)
        if lane == Lane.HEALTH:
            if any(pool.is_stalled() for pool in self.shared.values()):
                request.headers[STALLED] = "1"
            self.health.start(channel)
        elif lane in self.shared:
            self.shared[lane].serve(channel, kind_of(*asked))
        elif not self.bounded[lane].admits(channel):
            request.headers[TURNED_AWAY] = "1"
            self.shared[Lane.ESSENTIAL].serve(channel, "refusal")

    def shutdown(self) -> None:
        """Requests in hand get a moment to finish."""
        pools = [self.health, *self.shared.values(), *self.bounded.values()]
        for pool in pools:
            pool.dispatcher.set_thread_count(0)
        for pool in pools:
            pool.dispatcher.shutdown(timeout=2)
