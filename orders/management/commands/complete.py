from argparse import ArgumentParser
from typing import Any

from carw.practice.wording import listing
from carw.tables.columns import Layout
from carw.tables.rows import read_values
from orders.columns import SIREN_DISCONNECTED
from orders.management.choosing import add_orders, chosen_of_any_kind
from orders.operations.work import complete
from orders.results import Completed
from records.management import base

CONFIRMATION = Layout("confirmation", [SIREN_DISCONNECTED])


class Command(base.Command):
    help = (
        "Post the remaining work steps of assigned orders, wiring as assigned, or of plant orders."
        " Plant that an order waits for is completed first. Exits 1 if a test fails."
    )
    example = "carw complete --all --initials AB"
    changes_plant = True

    def arguments(self, parser: ArgumentParser) -> None:
        add_orders(parser, "every assigned order, and each take-down that is left")
        parser.add_argument("--initials", required=True, help="of whoever did the work")
        base.add_columns(parser, CONFIRMATION)

    def run(self, **options: Any) -> Any:
        confirmed = read_values(CONFIRMATION, base.given(CONFIRMATION, options))
        orders, plant = chosen_of_any_kind(options)
        results = complete(
            orders=orders,
            plant=plant,
            initials=options["initials"],
            by=self.by,
            progress=self.progress,
            siren_disconnected=bool(confirmed["siren_disconnected"]),
        )
        self.status = int(any(result["test"] for result in results))
        return results

    def show(self, result: list[Completed]) -> None:
        failed = [each for each in result if each["test"]]
        self.say(
            *(
                f"{each['order']} failed its {'station test' if each['station'] else 'test'}. {why}"
                for each in failed
                for why in each["test"]
            )
        )
        built = [each["order"] for each in result if not each["station"] and not each["test"]]
        if built:
            self.say(f"Plant now in service or taken out, as ordered: {listing(built, 20)}.")
        self.notices(list(dict.fromkeys(text for each in result for text in each["notices"])))

    def outcome(self, result: list[Completed]) -> str:
        if not result:
            return "No order is assigned."
        failed = sum(bool(each["test"]) for each in result)
        return f"{len(result) - failed:,} completed, {failed:,} failed."
