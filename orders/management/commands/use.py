from argparse import ArgumentParser
from typing import Any

from django.utils import timezone

from carw.practice.uses import GOOD, OFFICE_REPORTS, USES
from carw.practice.wording import listing
from carw.tables.problems import Refusal
from orders.field.uses import queries
from orders.field.uses.operations import STATION_REPORTS, Reports, record_use
from orders.field.uses.results import ExplainedUse, UsesOfNetwork
from orders.field.uses.typed import named
from records.management import base
from records.models import Network
from records.queries.finding import find_network

_OF_A_TEST = ("at", "initials", "remarks", "office", "station", "other_offices_good")


class Command(base.Command):
    help = (
        "Record a test that was made at the dial, with what was reported of it. Nothing is sent. "
        "Give the same --at again to add reports. With only a network, list its tests, and those "
        "that were missed."
    )
    example = 'carw use "Puget Sound" daily --initials AB --office SEA.PA=dark --station BL-3220'
    changes_plant = True

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("network")
        parser.add_argument("use", nargs="?", choices=list(USES))
        parser.add_argument(
            "--at", action=base.Once, help="when it was made, or the day alone; now by default"
        )
        parser.add_argument("--initials", action=base.Once, help="of whoever made it")
        parser.add_argument("--remarks", action=base.Once, help="for the record and the log")
        for who, reports in (("office", OFFICE_REPORTS), ("station", STATION_REPORTS)):
            parser.add_argument(
                f"--{who}",
                action="append",
                metavar=f"{who.upper()}[=REPORT]",
                help=f"{listing(reports, most=12, last='or')}; {GOOD} by default",
            )
        parser.add_argument(
            "--other-offices-good",
            action="store_true",
            help="every other office reported its lamp lit, and no alarm",
        )

    def run(self, **options: Any) -> ExplainedUse | UsesOfNetwork:
        self.network: Network = find_network(options["network"])
        if not options["use"]:
            if any(options[name] for name in _OF_A_TEST):
                raise Refusal(f"Say which test this is: {listing(USES, last='or')}.")
            return queries.uses_of(self.network, timezone.now())
        offices, stations = (named(options[who] or (), GOOD) for who in ("office", "station"))
        use = record_use(
            network=self.network,
            use=options["use"],
            at=options["at"],
            initials=options["initials"] or "",
            remarks=options["remarks"] or "",
            reports=Reports(offices, stations, options["other_offices_good"]),
            by=self.by,
        )
        self.use = use
        return queries.explained(use)

    def show(self, result: Any) -> None:
        if "missed" in result:
            self._list(result)
        else:
            self._one(result)

    def _one(self, result: ExplainedUse) -> None:
        self.say(f"{self.use}.", result["notice"])
        if reports := result["offices"] + result["stations"]:
            rows = [[each["subject"], each["meaning"], each["trouble"] or ""] for each in reports]
            self.table(["From", "Seen", "Trouble"], rows)
        if result["causes"]:
            self.say("", result["simulation"], "The fewest faults that explain the failures:")
        for cause in result["causes"]:
            explains = f" It explains {listing(cause['stations'])}." if cause["stations"] else ""
            self.say(f"- {cause['meaning']}.{explains}")
            self.say("  It is on record." if cause["on_record"] else f"  Test: {cause['test']}")

    def _list(self, result: UsesOfNetwork) -> None:
        if uses := queries.every_use().filter(pk__in=[each["id"] for each in result["uses"]]):
            columns = ("title", "when", "offices_reported", "stations_reported", "failed")
            self.table(
                ["Test", "When", "Offices", "Stations", "Failures"],
                [[getattr(use, name) for name in columns] for use in uses],
            )
        else:
            self.say(f"No test of {self.network} is on record.")
        self.say(*(f"Missed: {m['title'].lower()}, due {m['due']}." for m in result["missed"]))
