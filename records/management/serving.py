"""Serving the pages, for `carw serve` and `carw demo`."""

import gc
import os
import shutil
import signal
import socket
import sys
import tempfile
import threading
from argparse import ArgumentParser
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.db import connection
from django.urls import get_resolver

from carw.tables.limits import FILE_BYTES
from carw.tables.problems import Refusal
from carw.telemetry import SHARED_COUNTS
from records.accounts import links
from records.management import base
from records.notices import sending
from records.notices.services import check_addresses

CONNECTIONS = 4000  # of one process, where the system allows so many files
SPARE_FILES = 200  # for the database, uploads and the like


class Command(base.Command):
    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--port", type=int, default=8000, help="8000 by default; 0 takes any free one"
        )

    def prepare(self) -> tuple[str, str] | None:
        """Called once the port is ours. Returns a login to print, if there is one."""
        raise NotImplementedError

    def run(self, **options: Any) -> Any:
        if not 0 <= options["port"] <= 65535:
            raise Refusal("A port is a number from 0 to 65535.")
        if settings.CARW_PROCESSES > 1 and not (
            connection.vendor == "postgresql" and hasattr(os, "fork")
        ):
            raise Refusal(
                "CARW_PROCESSES above 1 needs PostgreSQL, and a system other than Windows."
            )
        check_addresses()
        try:
            self.listener = socket.create_server(("127.0.0.1", options["port"]), backlog=1024)
        except OSError as error:
            raise Refusal(
                f"Cannot use port {options['port']} ({os.strerror(error.errno or 0)}). Try --port."
            ) from None
        username, password = self.prepare() or (None, None)
        url = self.url = f"http://127.0.0.1:{self.listener.getsockname()[1]}/"
        key = links.key_for(username) if username else ""
        return {
            "url": url,
            "link": f"{url}login/link/?key={key}" if key else None,
            "username": username,
            "password": password,
            "home": str(settings.CARW_HOME),
        }

    def show(self, result: Any) -> None:
        self.say(f"carw is at {result['url']}")
        if result["username"]:
            self.say(f"Username: {result['username']}", f"Password: {result['password']}")
        if result["link"]:
            minutes = settings.PASSWORD_RESET_TIMEOUT // 60
            self.say(f"Or open this link. It works once, within {minutes} minutes:", result["link"])
        self.say(
            f"Data is in {'DATABASE_URL' if os.environ.get('DATABASE_URL') else result['home']}."
            " Ctrl-C stops it."
        )

    def handle(self, *args: Any, **options: Any) -> None:
        from records.management import housekeeping

        super().handle(*args, **options)
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        connection.close()
        counts = tempfile.mkdtemp(prefix="carw-counts-") if settings.CARW_PROCESSES > 1 else ""
        if counts:
            os.environ[SHARED_COUNTS] = counts
        from carw.wsgi import application

        get_resolver().check()  # loads every view, once for all the processes
        gc.freeze()  # and spares them every later search for cycles
        gc.set_threshold(5000, 200, 20)  # short pauses, where the settings' would hold up a request
        _fork(settings.CARW_PROCESSES - 1)
        housekeeping.start(with_nightly_runs=not settings.REDIS_URL)
        sending.start(sending.site(self.url))
        _serve(application, self.listener)
        shutil.rmtree(counts, ignore_errors=True)
        # Jobs on our threads are not waited for: each is rolled back, and run again later.
        os._exit(0)


def _fork(further: int) -> None:
    """Each further process shares the port, and ends when this one does."""
    if not further:
        return
    watched, held = os.pipe()
    for _ in range(further):
        if os.fork() == 0:
            os.close(held)
            threading.Thread(target=_end_with, args=[watched], daemon=True).start()
            return


def _end_with(pipe: int) -> None:
    os.read(pipe, 1)
    os.kill(os.getpid(), signal.SIGTERM)


def _serve(application: Any, listener: socket.socket) -> None:
    from waitress import create_server

    from carw.lanes import Lanes

    # Beside a job on one of our threads, a request waits this long after each read or write.
    sys.setswitchinterval(0.001)
    proxy = {
        "trusted_proxy": "127.0.0.1",
        "trusted_proxy_headers": "x-forwarded-proto x-forwarded-for",
    }
    create_server(
        application,
        sockets=[listener],
        _dispatcher=Lanes(settings.CARW_THREADS, settings.CARW_WAITERS),
        connection_limit=_most_connections(),
        asyncore_use_poll=True,
        ident="carw",
        max_request_body_size=10 * FILE_BYTES,
        **(proxy if settings.CARW_HTTPS else {}),
    ).run()


def _most_connections() -> int:
    if sys.platform == "win32":
        return 500  # its select() takes 512 sockets
    import resource

    wanted = CONNECTIONS + SPARE_FILES
    allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= allowed < wanted:
        with suppress(ValueError, OSError):
            raised = wanted if most < 0 else min(wanted, most)
            resource.setrlimit(resource.RLIMIT_NOFILE, (raised, most))
            allowed = raised
        return max(allowed - SPARE_FILES, allowed // 2)
    return CONNECTIONS
