from argparse import ArgumentParser
from typing import Any

from carw.practice.wording import count
from orders.undo.operations import undo
from orders.undo.results import Undone
from records.management import base
from records.web.wording import tallied


class Command(base.Command):
    help = "Undo a change set, as a new one. `carw history` lists them."
    example = "carw undo 12 --preview"
    changes_plant = True

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("changeset", type=base.an_id, metavar="CHANGESET")
        parser.add_argument(
            "--preview", action="store_true", help="show what would change, and change nothing"
        )

    def run(self, **options: Any) -> Undone:
        return undo(changeset=options["changeset"], by=self.by, preview=options["preview"])

    def show(self, result: Undone) -> None:
        self.say(f"Undoing change set {result['undoes']}: {tallied(result['counts'])}.")
        for change in result["changes"]:
            details = f" ({change['details']})" if change["details"] else ""
            self.say(f"{change['record']} {change['action']}{details}")
        if result["unlisted"]:
            self.say(f"…and {count(result['unlisted'], 'more record')}.")
        self.notices(result["notices"])

    def outcome(self, result: Undone) -> str:
        return "" if result["written"] else "This was a preview; nothing was changed."
