from argparse import ArgumentParser
from typing import Any

from carw.practice.wording import moment
from records.api.history import ChangeJson, ChangeSetJson, change_json, changeset_json
from records.management import base
from records.store import clock, history
from records.store.models import Change, ChangeSet
from records.web.tags import told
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
        self.entries: list[Change] = []
        self.changesets: list[ChangeSet] = []
        if options["changeset"] is not None:
            entries = history.changeset_numbered(options["changeset"]).changes.order_by("pk")
            self.entries = list(clock.with_zones(entries))
            return [change_json(entry) for entry in self.entries]
        self.changesets = history.ready_to_show(list(ChangeSet.objects.all()[: options["last"]]))
        return [changeset_json(each) for each in self.changesets]

    def show(self, result: Any) -> None:
        if self.entries:
            rows = ([entry.label, entry.action, told(entry)] for entry in self.entries)
            self.table(["Record", "Was", "Before and after"], rows)
        elif self.changesets:
            header = ["Change set", "When", "By", "Through", "What", "Note", "Undone by"]
            self.table(header, map(_row, self.changesets))
        else:
            self.say("There are no entries.")


def _row(each: ChangeSet) -> list[object]:
    when, what = moment(clock.local(each.at, each)), tallied(each.counts)
    return [each.pk, when, each.user, each.through, what, each.note, each.undone_by]
