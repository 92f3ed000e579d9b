from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from records.management import base
from records.store.backup import FORMAT_VERSION, BackedUp, backup


class Command(base.Command):
    help = (
        "Save all data, with its history, users and dry runs, to one file. Others may go on"
        " working."
    )
    example = "carw backup plant.carw"

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file")

    def run(self, **options: Any) -> BackedUp:
        with base.replacing(options["file"]) as file:
            rows = backup(file=file, at=self.by.at, progress=self.progress)
        if (path := Path(options["file"])).is_file():
            path.chmod(0o600)  # it holds password hashes
        return {"file": options["file"], "format_version": FORMAT_VERSION, "rows": rows}

    def show(self, result: BackedUp) -> None:
        self.say(f"Saved {sum(result['rows'].values()):,} rows to {result['file']}.")
