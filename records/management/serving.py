"""Serving the pages, for `carw serve` and `carw demo`."""

import os
import signal
import sys
from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from carw.tables.limits import FILE_BYTES
from carw.tables.problems import Refusal
from records.management import base


class Command(base.Command):
    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--port", type=int, default=8000, help="8000 by default; 0 takes any free one"
        )

    def prepare(self) -> tuple[str, str] | None:
        """Called once the port is ours. Returns a login to print, if there is one."""
        raise NotImplementedError

    def run(self, **options: Any) -> Any:
        from waitress import create_server

        from carw.wsgi import application
        from records.jobs import tasks
        from records.proof.nightly import nightly

        if not 0 <= options["port"] <= 65535:
            raise Refusal("A port is a number from 0 to 65535.")
        proxy = {
            "trusted_proxy": "127.0.0.1",
            "trusted_proxy_headers": "x-forwarded-proto x-forwarded-for",
        }
        try:
            self.server = create_server(
                application, host="127.0.0.1", port=options["port"], threads=8, ident="carw",
                max_request_body_size=10 * FILE_BYTES, **(proxy if settings.CARW_HTTPS else {}),
            )  # fmt: skip
        except OSError as error:
            raise Refusal(
                f"Cannot use port {options['port']} ({error.strerror}). Try --port."
            ) from None
        username, password = self.prepare() or (None, None)
        tasks.keep_house(nightly=None if settings.REDIS_URL else nightly)
        url = f"http://127.0.0.1:{self.server.effective_port}/"
        return {
            "url": url,
            "username": username,
            "password": password,
            "home": str(settings.CARW_HOME),
        }

    def show(self, result: Any) -> None:
        self.say(f"carw is at {result['url']}")
        if result["username"]:
            self.say(f"Username: {result['username']}", f"Password: {result['password']}")
        self.say(
            f"Data is in {'DATABASE_URL' if os.environ.get('DATABASE_URL') else result['home']}."
            " Ctrl-C stops it."
        )

    def handle(self, *args: Any, **options: Any) -> None:
        super().handle(*args, **options)
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        self.server.run()
        # Jobs on our threads are not waited for: each is rolled back, and run again later.
        os._exit(0)
