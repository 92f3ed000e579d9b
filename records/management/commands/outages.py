import json
import tempfile
from argparse import ArgumentParser
from datetime import datetime
from typing import IO, Any

from carw.files import replacing
from carw.practice.visible import visible
from carw.tables.problems import Refusal
from records.management import base
from records.outages import queries, wording
from records.outages.exports import TABLES, write_report
from records.outages.report import WORST, report
from records.outages.results import OutageJson
from records.outages.scope import Scope, asked
from records.outages.tally import Tally
from records.queries.finding import find_network
from records.store.reading import consistent_read


class Command(base.Command):
    help = (
        "Show who was without warning, and how available the service was.\n"
        "A time without an offset is in the network's zone."
    )
    example = 'carw outages "Puget Sound" --from 1959-07-01 --to 1959-09-30 -o quarter.pdf'

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("network")
        for name, metavar, about in (
            ("from", "T", "a day or a time; by default, the start of the record"),
            ("to", "T", "a day, which is included, or a time; by default, now"),
            ("at", "T", "in place of a period: the outages in force at this time"),
            ("office", "OFFICE", "only of this office"),
            ("station", "STATION", "only of this station or box"),
            ("table", "TABLE", f"only this table, in a .csv or .xlsx file: {', '.join(TABLES)}"),
        ):
            parser.add_argument(
                f"--{name}", action=base.Once, default="", metavar=metavar, help=about
            )
        parser.add_argument(
            "--boxes", action="store_true", help="of the call boxes, and not the stations"
        )
        parser.add_argument(
            "--totals", action="store_true", help="the figures, without the list of outages"
        )
        parser.add_argument("-o", "--output", metavar="FILE", help="a .pdf, .csv or .xlsx file")
        base.add_paper(parser)

    def run(self, **options: Any) -> Any:
        path, table, paper = options["output"], options["table"], base.paper_asked(options)
        if table and not path:
            raise Refusal("--table chooses what a file holds. Add -o FILE.csv, or leave it out.")
        if path and options["totals"]:
            raise Refusal("--totals is not for a file. Choose what that holds with --table.")
        with consistent_read():
            network = find_network(options["network"])
            scope = asked(network, self.by.at, options["from"], options["to"], options["at"])
            scope = scope.narrowed_by_name(options["boxes"], options["office"], options["station"])
            self.scope = scope
            self.listed: list[OutageJson] | None = None
            self.draft: IO[str] | None = None
            result: dict[str, Any] = {**report(Tally(scope))}
            if path:
                form = base.form_of(path, "pdf", "csv", "xlsx")
                self.progress("Writing", 0, 0)
                with replacing(path) as file:
                    notices = write_report(scope, form, table, paper, self.by.at, file)
                result |= {"file": path, "notices": notices}
            if self.as_json and not options["totals"]:
                self.draft = self._drafted(scope, result)
            elif not path and not options["totals"]:
                self.listed = queries.first_listed(scope, queries.in_order(scope), base.SHOWN)
        return result

    def _drafted(self, scope: Scope, result: dict[str, Any]) -> IO[str]:
        """The JSON, with every outage.

        A million are too many to hold in memory. They go to a file first, so that a failure
        part-way never leaves half a document on standard output.
        """
        encode = json.JSONEncoder(default=_in_json, ensure_ascii=False).encode
        draft = tempfile.TemporaryFile("w+", encoding="utf-8")  # noqa: SIM115 (`tell` closes it)
        draft.write('{"outages": [')
        for number, outage in enumerate(queries.every_outage(scope)):
            if number:
                draft.write(", ")
            if not number % 10_000:
                self.progress("Listing", number, result["listed"])
            draft.write(visible(encode(outage)))
        draft.write(f"], {visible(encode(result)).removeprefix('{')}\n")
        return draft

    def tell(self, result: Any) -> None:
        if not self.draft:
            super().tell(result)
            return
        with self.draft as draft:
            draft.seek(0)
            while text := draft.read(2**20):
                self.stdout.write(text, ending="")
        self.stdout.flush()

    def show(self, result: Any) -> None:
        scope = self.scope
        self.say(f"{scope.subject}, {scope.when}", scope.record_in_words, "")
        self.say(*(f"{label}: {value}" for label, value in wording.facts(result)))
        if "file" in result:
            self.say("", f"Wrote {result['file']}.")
            self.notices(result["notices"])
            return
        if result["listed"] and not scope.is_moment:
            self._listing(wording.of_causes(result))
            self._listing(
                wording.of_offices(result["offices"][:WORST], scope.boxes), len(result["offices"])
            )
        if self.listed:
            self._listing(wording.of_outages(self.listed, scope.boxes), result["listed"])

    def _listing(self, listing: wording.Listing, total: int = 0) -> None:
        if not listing.rows:
            return
        self.say("", listing.title)
        self.table(listing.header, listing.rows)
        if total > len(listing.rows):
            self.say(f"…and {total - len(listing.rows):,} more; --json or -o FILE.xlsx lists all.")


def _in_json(at: datetime) -> str:
    return at.isoformat(timespec="milliseconds" if at.microsecond else "seconds")
