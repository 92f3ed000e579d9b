from argparse import ArgumentParser
from typing import Any

from carw.tables.problems import Refusal
from carw.tables.writing import to_bytes, to_csv, to_xlsx
from orders.kinds import KINDS
from records.backbone.geojson import as_geojson
from records.management import base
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
        with consistent_read():
            self.progress("Exporting", 0, 0)
            grids = [
                kind.grid(kind.records().none() if options["template"] else None) for kind in kinds
            ]
            if not path:
                return grids[0].objects() if self.as_json else to_csv(grids[0])
            forms = ["xlsx"] if every else ["csv", "xlsx", "json", "geojson"]
            if (form := base.form_of(path, *forms)) == "geojson":
                base.write_file(path, as_geojson(grids[0]))
            else:
                base.write_file(path, to_xlsx(grids) if every else to_bytes(grids[0], form))
        return {"file": path}

    def show(self, result: Any) -> None:
        if isinstance(result, str) and self.stdout.isatty():
            self.say(result)
        elif isinstance(result, str):  # to a pipe or a file, as it is
            self.stdout.write(result.replace("\r\n", "\n"), ending="")
        else:
            self.say(f"Wrote {result['file']}.")
