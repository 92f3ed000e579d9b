from argparse import ArgumentParser
from typing import Any

from carw.practice.wording import count, listing
from carw.tables.dates import Date
from orders.paper import COPIES
from orders.printing import FORMS, print_form
from records.management import base


class Command(base.Command):
    help = "Print a form or report:\n" + "\n".join(
        f"  {name} {paper.of}" for name, paper in FORMS.items()
    )
    example = "carw paper packet SEA.MA --day 1959-10-31 -o packet.pdf"

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("form")
        parser.add_argument("subjects", nargs="*", metavar="OF")
        parser.add_argument(
            "--day", action=base.Once, help="of a packet or log; by default, today in its network"
        )
        parser.add_argument(
            "--copy",
            action="append",
            default=[],
            help=f"of an order or packet, only this one: {listing(COPIES, last='or')}",
        )
        for name, default in (("from", "the start of the record"), ("to", "now")):
            about = f"of outages: a day or a time; by default, {default}"
            parser.add_argument(f"--{name}", action=base.Once, default="", metavar="T", help=about)
        about = "of a project's cut sheets or packet, only this office's"
        parser.add_argument("--office", action=base.Once, default="", help=about)
        parser.add_argument("-o", "--output", required=True, metavar="FILE.pdf")
        base.add_paper(parser)

    def run(self, **options: Any) -> Any:
        base.form_of(options["output"], "pdf")
        self.progress("Printing", 0, 0)
        printed = print_form(
            form=options["form"], subjects=options["subjects"], now=self.by.at,
            day=Date().read(options["day"]), copies=options["copy"], paper=options["paper"],
            period=(options["from"], options["to"]), office=options["office"],
        )  # fmt: skip
        base.write_file(options["output"], printed.pdf)
        return {"file": options["output"], "pages": printed.pages, "notices": printed.notices}

    def show(self, result: Any) -> None:
        self.say(f"Wrote {count(result['pages'], 'sheet')} to {result['file']}.")
        self.notices(result["notices"])
