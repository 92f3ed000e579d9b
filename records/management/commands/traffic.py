from argparse import ArgumentParser
from typing import Any

from records.callboxes.calls import DEMAND, size_trunks
from records.callboxes.paper import traffic_form, waits_table
from records.callboxes.queries import find_concentrator
from records.callboxes.results import SizedTrunks
from records.management import base
from records.store import clock


class Command(base.Command):
    help = "Simulate the waits on two to nine trunks, and say how many are needed."
    example = (
        'carw traffic "Seattle Fire" --surge-boxes 50 --surge-seconds 60 --holding 10 -o waits.pdf'
    )

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("concentrator")
        base.add_columns(parser, DEMAND)
        parser.add_argument("-o", "--output", metavar="FILE.pdf", help="a report with a plot")
        base.add_paper(parser)

    def run(self, **options: Any) -> SizedTrunks:
        concentrator = find_concentrator(options["concentrator"])
        paper = base.paper_asked(options)
        self.progress("Simulating", 0, 0)
        sized = size_trunks(concentrator, base.given(DEMAND, options))
        if path := options["output"]:
            from carw.printing.reports import print_forms  # ReportLab is slow to import

            base.form_of(path, "pdf")
            base.write_file(
                path,
                print_forms(
                    [traffic_form(concentrator, sized)],
                    clock.local(self.by.at, concentrator),
                    paper,
                ).pdf,
            )
        return sized

    def show(self, result: SizedTrunks) -> None:
        self.say(result["simulation"])
        self.table(*waits_table(result)[:2])
        self.say(result["verdict"])
