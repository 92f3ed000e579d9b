from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from records.management import base
from records.store.backup import Restored, bring_back


class Command(base.Command):
    help = "Bring a backup back, into SQLite or PostgreSQL. Its users replace this home's."
    example = "carw restore plant.carw"

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file")
        parser.add_argument(
            "--replace", action="store_true", help="in place of the data here, which is saved first"
        )

    def run(self, **options: Any) -> Restored:
        with Path(options["file"]).open("rb") as file:
            return bring_back(
                file=file, replace=options["replace"], progress=self.progress, by=self.by
            )

    def show(self, result: Restored) -> None:
        self.say(f"Restored {sum(result['rows'].values()):,} rows.")
        if result["replaced"]:
            self.say(f"What was here before is saved in {result['replaced']}.")
        self.notices(result["notices"])
