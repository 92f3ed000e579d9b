from argparse import ArgumentParser
from typing import Any, TypedDict

from django.conf import settings

from carw.tables.problems import Refusal
from records.management import base
from records.notices import sending
from records.notices.models import Delivery
from records.notices.operations import post_a_test
from records.notices.queries import standing_of_receivers
from records.notices.services import check_addresses

UNLISTED = (
    "CARW_NOTIFY has no such address. A receiver goes by its scheme and its place among the "
    "addresses of that scheme, so put an address back in that place."
)


class Sent(TypedDict):
    receiver: str
    sent: int
    waiting: int
    problem: str


class Command(base.Command):
    help = (
        "Send the notices that are waiting, to the addresses in CARW_NOTIFY. A server or a worker\n"
        "does this by itself. Exits 1 if any is still waiting."
    )
    example = "carw notify --test"

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--test", action="store_true", help="send a test too")

    def run(self, **options: Any) -> list[Sent]:
        if not settings.CARW_NOTIFY:
            raise Refusal("Set CARW_NOTIFY to the addresses that are to be told.")
        check_addresses()
        sending.watch(self.by.at)
        if options["test"]:
            post_a_test(by=self.by)
        results = [_send(name) for name in settings.CARW_NOTIFY]
        unlisted = standing_of_receivers().exclude(name__in=settings.CARW_NOTIFY)
        for name, waiting in unlisted.values_list("name", "waiting"):  # type: ignore[misc]
            if waiting:
                results.append(Sent(receiver=name, sent=0, waiting=waiting, problem=UNLISTED))
        self.status = int(any(result["waiting"] for result in results))
        return results

    def show(self, result: list[Sent]) -> None:
        self.table(["Receiver", "Sent", "Waiting", ""], (row.values() for row in result))


def _send(name: str) -> Sent:
    sent = sending.send_due(name, sending.site(), at_once=True)
    left = Delivery.objects.filter(receiver__name=name, sent=None)
    problem = left.exclude(problem="").values_list("problem", flat=True).first() or ""
    return {"receiver": name, "sent": sent, "waiting": left.count(), "problem": problem}
