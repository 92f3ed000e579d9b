from argparse import ArgumentParser
from typing import Any

from carw.tables.writing import to_bytes
from records.management import base
from records.paper import as_forms
from records.queries import e4052
from records.queries.finding import find_office
from records.store import clock


class Command(base.Command):
    help = "Show or write an office's E-4052s: every line circuit, spare or not."
    example = "carw e4052 SEA.MA -o sea-ma.pdf"

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("office")
        parser.add_argument("-o", "--output", metavar="FILE", help="a .pdf, .csv or .xlsx file")
        base.add_paper(parser)

    def run(self, **options: Any) -> Any:
        office, path, notices = find_office(options["office"]), options["output"], []
        paper = base.paper_asked(options)
        grid = e4052.as_grid(office)
        if path and (form := base.form_of(path, "pdf", "csv", "xlsx")) != "pdf":
            base.write_file(path, to_bytes(grid, form))
        elif path:
            from carw.printing.reports import print_forms  # ReportLab is slow to import

            printed = print_forms(
                as_forms(office), clock.local(self.by.at, office), paper, wide=True
            )
            base.write_file(path, printed.pdf)
            notices = printed.notices
        return {"office": office.code, "file": path, "lines": grid.objects(), "notices": notices}

    def show(self, result: Any) -> None:
        if result["file"]:
            self.say(
                f"Wrote the {len(result['lines'])} lines of {result['office']} to {result['file']}."
            )
        else:
            header = [
                "unit",
                "kind",
                "line",
                "state",
                "station",
                "extension",
                "options",
                "loop_ohms",
                "limit_ohms",
                "estimated",
                "wires",
                "customer",
            ]
            rows = (
                [line[name] or None if name == "estimated" else line[name] for name in header]
                for line in result["lines"]
            )
            self.table(header, rows)
            self.say(e4052.REMINDER)
        self.notices(result["notices"])
