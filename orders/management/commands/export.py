from argparse import ArgumentParser
from contextlib import ExitStack
from typing import Any, TextIO, cast

from carw.files import replacing
from carw.practice.visible import visible
from carw.practice.wording import count
from carw.tables.problems import Refusal
from carw.tables.writing import write_csv, write_table, write_xlsx
from orders.kinds import KINDS
from records.backbone.geojson import as_geojson
from records.management import base
from records.proof.bad_news import standing_reports, work_in_force
from records.store.loading import find_kind
from records.store.reading import consistent_read


class Command(base.Command):
    help = "Write a table that `carw load` reads; CSV on standard output by default."
    example = "carw export stations -o stations.xlsx"

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "kind", help=f"{', '.join(kind.name for kind in KINDS)}; or all, for one workbook"
        )
        parser.add_argument("-o", "--output", metavar="FILE", help=".csv, .xlsx, .json or .geojson")
        parser.add_argument("--template", action="store_true", help="the header only")

    def run(self, **options: Any) -> Any:
        path, every = options["output"], options["kind"] == "all"
        if every and not path:
            raise Refusal("All the tables go in one workbook: add -o plant.xlsx.")
        kinds = KINDS if every else [find_kind(KINDS, options["kind"])]
        with consistent_read(), ExitStack() as opened:
            if path:
                self.progress("Exporting", 0, 0)
            grids = [
                kind.grid(kind.records().none() if options["template"] else None) for kind in kinds
            ]
            for grid in grids:
                opened.callback(grid.close)
            if not path and self.as_json:
                return grids[0].objects()
            if not path:
                write_csv(grids[0], cast(TextIO, self), "\n")
                return None
            forms = ["xlsx"] if every else ["csv", "xlsx", "json", "geojson"]
            form = base.form_of(path, *forms)
            with replacing(path) as file:
                if form == "geojson":
                    file.write(as_geojson(grids[0]))
                elif every:
                    write_xlsx(grids, file)
                else:
                    write_table(grids[0], form, file)
        if every and not options["template"] and (notices := _left_out()):
            return {"file": path, "notices": notices}
        return {"file": path}

    def write(self, text: str) -> None:
        """To a pipe or a file, as it is."""
        self.stdout.write(visible(text) if self.stdout.isatty() else text, ending="")

    def show(self, result: Any) -> None:
        if result:
            self.say(f"Wrote {result['file']}.")
            for notice in result.get("notices", []):
                self.say(notice)


def _left_out() -> list[str]:
    """The bad news that no table holds, so that a dry run of the loaded export may differ."""
    return [
        f"The workbook leaves out {count(number, *nouns)}, so its dry run may pass where this "
        "plant's fails. A backup has everything."
        for number, nouns in (
            (standing_reports().count(), ["standing trouble report"]),
            (work_in_force().count(), ["authorization in force", "authorizations in force"]),
        )
        if number
    ]
