from argparse import ArgumentParser
from typing import Any

from carw import home
from carw.files import PRIVATE, replacing
from carw.schema import FORMAT_VERSION
from records.management import base
from records.store.backup import BackedUp, backup


class Command(base.Command):
    help = (
        "Save all data, with its history, users and dry runs, to one file. Others may go on"
        " working."
    )
    example = "carw backup plant.carw"

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file")

    def run(self, **options: Any) -> BackedUp:
        with replacing(options["file"], PRIVATE) as file:  # it holds password hashes
            rows = backup(file=file, at=self.by.at, progress=self.progress)
        return BackedUp(
            file=options["file"], source=home.source(), format_version=FORMAT_VERSION, rows=rows
        )

    def show(self, result: BackedUp) -> None:
        rows = sum(result["rows"].values())
        self.say(f"Saved {rows:,} rows from {result['source']} to {result['file']}.")
