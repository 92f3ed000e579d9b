from argparse import ArgumentParser
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from django.utils import timezone

from carw.files import replacing
from carw.practice.wording import count, listing, moment
from carw.tables.problems import Refusal
from carw.tables.writing import write_table
from orders.field.audits.operations import correct_records, load_audit
from orders.field.audits.paper import blank_sheet
from orders.field.audits.queries import Bay
from orders.management.commands.load import add_hints, hints_given
from orders.printing import print_form
from records.management import base
from records.models import Office
from records.queries.finding import find_office
from records.store.ledger import rehearsing

_OF_A_FILE = ("column", "encoding", "decimal", "dates")


class Command(base.Command):
    help = (
        "Compare a sheet that was read off the bay with the records, and keep what it found. With "
        "--office: list that office's differences, write its blank sheet, or correct its records."
    )
    example = "carw audit --office SEA.MA -o audit.xlsx\n  carw audit audit.xlsx"
    changes_plant = True

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="*", metavar="FILE", help="a sheet that is filled in")
        parser.add_argument("--office", action=base.Once, help="in place of a file")
        parser.add_argument(
            "-o", "--output", metavar="FILE", help="write its blank sheet, as PDF, CSV or xlsx"
        )
        parser.add_argument(
            "--correct", action="store_true", help="make its records say what was found"
        )
        parser.add_argument(
            "--preview", action="store_true", help="show the result, and change nothing"
        )
        add_hints(parser)
        base.add_paper(parser)

    def run(self, **options: Any) -> Any:
        _check_together(options)
        self.preview, self.path = options["preview"], options["output"]
        paper = base.paper_asked(options)
        result: Any
        if options["files"]:
            result = self._load(options)
        elif options["correct"]:
            office = find_office(options["office"])
            with ExitStack() as stack:
                if self.preview:
                    stack.enter_context(rehearsing(self.by))
                result = correct_records(office=office, by=self.by)
        elif self.path:
            self._write_sheet(find_office(options["office"]), paper)
            return {"file": self.path}
        else:
            result = Bay(find_office(options["office"])).summary()
        self.status = 1 if result["differences"] else 0
        return result

    def _load(self, options: dict[str, Any]) -> Any:
        with ExitStack() as opened:
            names = dict.fromkeys(options["files"])
            return load_audit(
                files=[(name, opened.enter_context(Path(name).open("rb"))) for name in names],
                by=self.by,
                hints=hints_given(options),
                preview=self.preview,
                progress=self.progress,
            )

    def _write_sheet(self, office: Office, paper: str) -> None:
        form = base.form_of(self.path, "pdf", "csv", "xlsx")
        if form == "pdf":
            printed = print_form(form="audit", now=timezone.now(), ids=[office.pk], paper=paper)
            base.write_file(self.path, printed.pdf)
            return
        with replacing(self.path) as file:
            write_table(blank_sheet(office), form, file)

    def show(self, result: Any) -> None:
        if "file" in result:
            self.say(f"Wrote {self.path}.")
            return
        if "corrected" in result:
            self.say(f"Corrected {listing(result['corrected'], 30) or 'no station'}.")
        elif "covered" in result:
            self.say(f"The sheet covers {count(result['covered'], 'line')}.")
        else:
            last = result["last_verified"]
            when = f", the last on {moment(last)}" if last else ""
            lines = count(result["lines"], "line")
            self.say(f"{result['office']}: {result['verified']:,} of {lines} verified{when}.")
        self.say(f"{count(len(result['differences']), 'difference')} to be settled.")
        if result["differences"]:
            names = ("office", "unit", "kind", "line", "fact", "recorded", "found")
            self.table(
                [*(name.capitalize() for name in names), "Troubles"],
                (
                    [*(each[name] for name in names), listing(each["troubles"])]
                    for each in result["differences"]
                ),
            )
        self.notices(result.get("notices", []))

    def outcome(self, result: Any) -> str:
        return "This was a preview; nothing was changed." if self.preview else ""


def _check_together(options: dict[str, Any]) -> None:
    if bool(options["files"]) == bool(options["office"]):
        raise Refusal("Give either a sheet that is filled in, or an office (--office).")
    if options["files"] and (options["output"] or options["correct"]):
        raise Refusal("-o and --correct go with --office. Load the sheet first, by itself.")
    if options["output"] and options["correct"]:
        raise Refusal("Give either -o or --correct, and run the command again for the other.")
    writes = options["files"] or options["correct"]
    idle = [name for name in _OF_A_FILE if options[name] and not options["files"]]
    idle += [name for name in ("preview", "strict") if options[name] and not writes]
    if idle:
        raise Refusal(f"--{idle[0]} would do nothing here. Leave it out.")
