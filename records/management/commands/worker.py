import sys
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.db import connection

from carw.tables.problems import Refusal
from records.management import base
from records.notices import sending
from records.notices.services import check_addresses


class Command(base.Command):
    help = "Run jobs from the Redis in REDIS_URL. Without one, the server runs them itself."
    example = "REDIS_URL=redis://localhost/0 carw worker --concurrency 2 --beat"

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--concurrency", type=int, default=2, help="jobs at once (2)")
        parser.add_argument("--beat", action="store_true", help="also start the nightly dry runs")

    def run(self, **options: Any) -> Any:
        if not settings.REDIS_URL:
            raise Refusal(
                "Set REDIS_URL. Without Redis no worker is needed: the server runs the jobs."
            )
        if options["concurrency"] < 1:
            raise Refusal("--concurrency is at least 1.")
        check_addresses()
        return {"concurrency": options["concurrency"], "beat": options["beat"]}

    def show(self, result: Any) -> None:
        self.say(
            f"Running up to {result['concurrency']} jobs at once. Ctrl-C stops after those in hand."
        )

    def handle(self, *args: Any, **options: Any) -> None:
        super().handle(*args, **options)
        from celery.signals import worker_ready

        from carw.celery import app
        from records.jobs import tasks
        from records.management import housekeeping

        def begin(**_: object) -> None:
            tasks.offer_all_queued()
            housekeeping.start(with_nightly_runs=options["beat"])
            sending.start(sending.site())

        worker_ready.connect(begin, weak=False)
        connection.close()  # it must not be shared with the processes that are about to be forked
        # Not by Celery's command line, which obeys such variables as APP and BROKER_URL.
        worker = app.Worker(
            concurrency=options["concurrency"],
            quiet=True,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        )
        worker.start()
        sys.exit(worker.exitcode)
