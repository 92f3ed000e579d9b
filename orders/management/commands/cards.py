from argparse import ArgumentParser
from typing import Any

from carw.practice.wording import count
from carw.tables.problems import Refusal
from orders.printing import print_station_cards
from records.management import base


class Command(base.Command):
    help = "Print the GP forms that each working or assigned station needs. Print at actual size."
    example = "carw cards BL-3220 BL-3221 -o cards.pdf"

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("stations", nargs="*", metavar="STATION")
        parser.add_argument("--all", action="store_true", help="every station")
        parser.add_argument(
            "--office", action=base.Once, default="", help="every station of one office"
        )
        parser.add_argument("-o", "--output", required=True, metavar="FILE.pdf")
        base.add_paper(parser)

    def run(self, **options: Any) -> Any:
        if sum(bool(options[name]) for name in ("stations", "office", "all")) != 1:
            raise Refusal("Name some stations, or give --office or --all: just one of the three.")
        base.form_of(options["output"], "pdf")
        printed, stations = print_station_cards(
            stations=options["stations"],
            office=options["office"],
            paper=options["paper"],
            progress=self.progress,
        )
        base.write_file(options["output"], printed.pdf)
        return {
            "file": options["output"],
            "pages": printed.pages,
            "stations": stations,
            "notices": printed.notices,
        }

    def show(self, result: Any) -> None:
        sheets = count(result["pages"], "sheet")
        self.say(
            f"Wrote the cards of {count(len(result['stations']), 'station')} to {result['file']},"
            f" on {sheets}."
        )
        self.notices(result["notices"])
