"""The pools of threads behind the server's lanes, and the rules by which a request gets one."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from threading import Lock, Semaphore
from time import monotonic
from typing import Any

from waitress.task import ThreadedTaskDispatcher

# Pages are not being served if no thread has come free for so many seconds,
ALL_HELD_SECONDS = 5
# or if a request has waited so many for a thread.
QUEUED_SECONDS = 30


@dataclass
class _Task:
    channel: Any
    afterwards: Callable[[], None]

    def service(self) -> None:
        try:
            self.channel.service()
        finally:
            self.afterwards()

    def cancel(self) -> None:
        self.channel.cancel()


class Pool:
    def __init__(self, threads: int) -> None:
        self.dispatcher = ThreadedTaskDispatcher()
        self.dispatcher.set_thread_count(threads)

    def start(self, channel: Any, afterwards: Callable[[], None] = lambda: None) -> None:
        self.dispatcher.add_task(_Task(channel, afterwards))


class BoundedPool(Pool):
    """Serves requests in their order, and refuses those for which its queue has no place."""

    def __init__(self, threads: int, waiters: int) -> None:
        super().__init__(threads)
        # The dispatcher's own count will not do: it takes a thread that has yet to run for busy.
        self._places = Semaphore(threads + waiters)

    def admits(self, channel: Any) -> bool:
        if not self._places.acquire(blocking=False):
            return False
        self.start(channel, self._places.release)
        return True


@dataclass(eq=False)
class _Request:
    channel: Any
    kind: str
    since: float  # when it began to wait; once it has a thread, when it got that


class SharedPool(Pool):
    """No kind of request can hold every thread.

    A request starts only while its kind holds fewer threads than are free. So of eight threads a
    flood of one kind takes four, and a second flood takes two.
    """

    def __init__(self, threads: int) -> None:
        super().__init__(threads)
        self._threads, self._lock = threads, Lock()
        self._waiting: dict[str, deque[_Request]] = {}
        self._running: list[_Request] = []

    def serve(self, channel: Any, kind: str) -> None:
        with self._lock:
            self._waiting.setdefault(kind, deque()).append(_Request(channel, kind, monotonic()))
            self._start_what_may()

    def is_stalled(self) -> bool:
        now = monotonic()
        with self._lock:
            held = [each for each in self._running if now - each.since > ALL_HELD_SECONDS]
            waits = [now - queue[0].since for queue in self._waiting.values()]
        return len(held) == self._threads or max(waits, default=0) > QUEUED_SECONDS

    def _finish(self, request: _Request) -> None:
        with self._lock:
            self._running.remove(request)
            self._start_what_may()

    def _start_what_may(self) -> None:
        while ready := [queue for kind, queue in self._waiting.items() if self._has_room_for(kind)]:
            oldest = min(ready, key=lambda queue: queue[0].since)
            request = oldest.popleft()
            if not oldest:
                del self._waiting[request.kind]
            request.since = monotonic()
            self._running.append(request)
            self.start(request.channel, partial(self._finish, request))

    def _has_room_for(self, kind: str) -> bool:
        held = sum(each.kind == kind for each in self._running)
        return held < self._threads - len(self._running)
