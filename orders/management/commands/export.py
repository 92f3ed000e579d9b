from argparse import ArgumentParser
from contextlib import closing
from typing import Any, TextIO, cast

from carw.files import replacing
from carw.practice.visible import visible
from carw.tables.problems import Refusal
from carw.tables.writing import write_csv, write_table
from orders.kinds import TABLES
from orders.operations.exporting import WHOLE_PLANT, left_out, write_workbook
from records.backbone.geojson import as_geojson
from records.management import base
from records.store.loading import find_kind
from records.store.reading import consistent_read


class Command(base.Command):
    help = "Write a table that `carw load` reads; CSV on standard output by default."
    example = "carw export stations -o stations.xlsx"

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "kind", help=f"{', '.join(kind.name for kind in TABLES)}; or all, for one workbook"
        )
        parser.add_argument("-o", "--output", metavar="FILE", help=".csv, .xlsx, .json or .geojson")
        parser.add_argument("--template", action="store_true", help="the header only")

    def run(self, **options: Any) -> Any:
        path, template = options["output"], options["template"]
        if options["kind"] == WHOLE_PLANT:
            return self._whole_plant(path, template=template)
        kind = find_kind(TABLES, options["kind"])
        if path:
            self.progress("Exporting", 0, 0)
        chosen = kind.records().none() if template else None
        with consistent_read(), closing(kind.grid(chosen)) as grid:
            if not path and self.as_json:
                return grid.objects()
            if not path:
                write_csv(grid, cast(TextIO, self), "\n")
                return None
            form = base.form_of(path, "csv", "xlsx", "json", "geojson")
            with replacing(path) as file:
                if form == "geojson":
                    file.write(as_geojson(grid))
                else:
                    write_table(grid, form, file)
        return {"file": path}

    def _whole_plant(self, path: str | None, *, template: bool) -> dict[str, Any]:
        if not path:
            raise Refusal("All the tables go in one workbook: add -o plant.xlsx.")
        base.form_of(path, "xlsx")
        self.progress("Exporting", 0, 0)
        with replacing(path) as file:
            write_workbook(file, template=template)
        notices = [] if template else left_out()
        return {"file": path, "notices": notices} if notices else {"file": path}

    def write(self, text: str) -> None:
        """To a pipe or a file, as it is."""
        self.stdout.write(visible(text) if self.stdout.isatty() else text, ending="")

    def show(self, result: Any) -> None:
        if result:
            self.say(f"Wrote {result['file']}.")
            for notice in result.get("notices", []):
                self.say(notice)
