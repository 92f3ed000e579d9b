from argparse import ArgumentParser
from typing import Any

from carw.practice.wording import moment
from records.api.history import ChangeJson, ChangeSetJson, change_json, changeset_json
from records.management import base
from records.store import clock, history
from records.store.models import Change, ChangeSet
from records.web.wording import tallied


class Command(base.Command):
    help = "List the latest change sets, newest first; or the entries of one."
    example = "carw history --last 5"

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("changeset", nargs="?", type=base.an_id, metavar="CHANGESET")
        parser.add_argument(
            "--last",
            type=base.an_id,
            default=20,
            metavar="N",
            help="how many to list; 20 if not given",
        )

    def run(self, **options: Any) -> list[ChangeSetJson] | list[ChangeJson]:
        self.is_of_one = options["changeset"] is not None
        if self.is_of_one:
            entries = history.changeset_numbered(options["changeset"]).changes.order_by("pk")
            return [change_json(entry) for entry in entries.iterator(2000)]
        latest = history.with_their_undos(list(ChangeSet.objects.all()[: options["last"]]))
        return [changeset_json(each) for each in latest]

    def show(self, result: Any) -> None:
        zone = clock.shared_zone()
        if self.is_of_one:
            told = (Change(before=e["before"], after=e["after"]).told({}, zone) for e in result)
            rows = ([e["label"], e["action"], words] for e, words in zip(result, told, strict=True))
            self.table(["Record", "Was", "Before and after"], rows)
            return
        self.table(
            ["Change set", "When", "By", "Through", "What", "Note", "Undone by"],
            (
                [
                    each["id"], moment(each["at"].astimezone(zone)), each["user"], each["through"],
                    tallied(each["counts"]), each["note"], each["undone_by"],
                ]
                for each in result
            ),
        )  # fmt: skip
