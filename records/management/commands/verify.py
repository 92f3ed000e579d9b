from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from records.management import base
from records.store.backup_file import Verified, verdict_of, verify


class Command(base.Command):
    help = "Check that a backup is whole. It needs no home, and restores nothing."
    example = "carw verify plant.carw"

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file")

    def run(self, **options: Any) -> Verified:
        with Path(options["file"]).open("rb") as file:
            return verify(file=file, progress=self.progress)

    def show(self, result: Verified) -> None:
        self.say(verdict_of(result))
