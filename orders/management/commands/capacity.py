from argparse import ArgumentParser
from typing import Any

from django.utils import timezone

from carw.files import replacing
from carw.practice.wording import count, figure
from carw.tables.writing import write_table
from orders.capacity.queries import TITLES, as_grid, capacity
from orders.capacity.results import Capacity, Filling
from orders.capacity.trend import What
from records.management import base
from records.queries.finding import find_network

RANKED = 20  # on a terminal


class Command(base.Command):
    help = "List each office's working, reserved and spare BL lines, and rank what fills first."
    example = 'carw capacity "Puget Sound" -o capacity.csv'

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("network")
        parser.add_argument(
            "--what",
            action=base.Once,
            choices=[each.value for each in What],
            help="rank only things of this kind",
        )
        parser.add_argument("-o", "--output", metavar="FILE", help="the ranking, as CSV or xlsx")

    def run(self, **options: Any) -> Capacity:
        self.path = options["output"]
        form = base.form_of(self.path, "csv", "xlsx") if self.path else ""
        found = capacity(find_network(options["network"]), timezone.now(), options["what"] or "")
        if self.path:
            with replacing(self.path) as file:
                write_table(as_grid(found["fills_first"]), form, file)
        return found

    def show(self, result: Capacity) -> None:
        names = ("office", "lines", "working", "reserved", "spare", "ringing_load_ma", "ringing_ma")
        self.table(
            ["Office", "BL lines", "Working", "Reserved", "Spare", "Load (mA)", "Supply (mA)"],
            ([dict(office)[name] for name in names] for office in result["offices"]),
        )
        if ranked := result["fills_first"]:
            self.say("")
            self.table(
                ["Fills first", "What", "Taken", "Spare", "Net a year", "Outlook"],
                map(_cells, ranked[:RANKED]),
            )
            if len(ranked) > RANKED:
                self.say(f"…and {len(ranked) - RANKED:,} more; -o FILE.csv lists them all.")
            self.say(result["method"])
        if self.path:
            self.say(f"Wrote {self.path}.")


def _cells(row: Filling) -> list[object]:
    taken, spare = f"{figure(row['used'])} of {figure(row['size'])}", str(row["spare"])
    if row["what"] == What.SUPPLY:
        taken, spare = f"{taken} mA", count(row["spare"], "station")
    title = TITLES[What(row["what"])]
    return [row["where"], title, taken, spare, row["net_per_year"], row["outlook"]]
