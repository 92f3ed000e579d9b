import shlex
from argparse import SUPPRESS, ArgumentParser
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from carw.practice.wording import count, listing
from carw.tables.columns import Layout
from carw.tables.problems import refusing
from carw.tables.rows import read_values
from carw.tables.values import YesNo
from orders.columns import SIREN_DISCONNECTED
from orders.management import project_text
from orders.projects import operations
from orders.projects.api import ListedProject, as_listed
from orders.projects.members import add_to_project, take_out_of_project
from orders.projects.progress import status_of, with_progress
from orders.projects.proposing.operations import propose_project
from orders.projects.proposing.proposal import Proposer, Sheet
from orders.projects.proposing.proposers import PROPOSERS
from orders.projects.proposing.results import Proposed
from orders.projects.queries import find_project
from orders.projects.results import Enlisted, OrderOfWork, ProjectDone
from orders.projects.schedule import order_of_work
from records.jobs.files import uploaded
from records.management import base
from records.queries.finding import find_working

CONFIRMATION = Layout("confirmation", [SIREN_DISCONNECTED])
Options = dict[str, Any]


class Verb(NamedTuple):
    run: Callable[[Options], Any]
    show: Callable[[Any], None]
    writes: bool


class Command(base.Command):
    help = "Propose a project, show its order of work, and carry it out."
    example = 'carw project cutover "Main unit 2" --office SEA.MA --from-unit 1 --to-unit 2 --apply'
    changes_plant = True  # each verb then says whether it does
    last_line = ""

    def arguments(self, parser: ArgumentParser) -> None:
        self.verbs: dict[str, Verb] = {}
        self._choices = parser.add_subparsers(dest="verb", required=True, metavar="VERB")
        for proposer in PROPOSERS.values():
            self._add_proposer(proposer)
        about = "Put open orders of any kind in a project, which is made if need be."
        sub = self._verb("add", about, self._add, self._show_members)
        sub.add_argument("orders", nargs="+", metavar="ORDER")
        about = "Take orders out of a project. They are not cancelled."
        sub = self._verb("remove", about, self._remove, self._show_members)
        sub.add_argument("orders", nargs="+", metavar="ORDER")
        self._verb("list", "List the projects.", self._list, self._show_list, writes=False)
        about = "The work that is left, in the order in which to do it. Exits 1 unless it is safe."
        self._verb("show", about, self._work, partial(project_text.show_work, self), writes=False)
        about = "Request the authorization for the outage that the work cannot avoid."
        self._verb("authorize", about, self._authorize, lambda _: None)
        about = "Post the work that is left, as planned. Exits 1 if an order cannot be finished."
        sub = self._verb("complete", about, self._complete, self._show_done)
        sub.add_argument("--initials", required=True, help="of whoever did the work")
        base.add_columns(sub, CONFIRMATION)
        about = "Cancel the open orders of a project. Those that are completed stay."
        self._verb("cancel", about, self._cancel, lambda result: self.notices(result["notices"]))

    def _verb(
        self,
        name: str,
        about: str,
        run: Callable[[Options], Any],
        show: Callable[[Any], None],
        *,
        writes: bool = True,
    ) -> ArgumentParser:
        self.verbs[name] = Verb(run, show, writes)
        sub = self._choices.add_parser(name, help=about.replace("%", "%%"), description=about)
        self.tell_usage_errors_as_json(sub)
        if name != "list":
            sub.add_argument("project", metavar="NAME")
        # Without a default here, these count both before the verb and after it.
        sub.add_argument("--json", action="store_true", default=SUPPRESS, help=base.JSON_HELP)
        if writes:
            sub.add_argument(
                "--strict", action="store_true", default=SUPPRESS, help=base.STRICT_HELP
            )
        return sub

    def _add_proposer(self, proposer: Proposer) -> None:
        sub = self._verb(
            proposer.name,
            f"{proposer.title}. {proposer.about} Exits 1 if a station is left out or held.",
            partial(self._propose, proposer),
            partial(project_text.show_proposal, self),
        )
        if proposer.takes_a_sheet:
            sub.add_argument("file", metavar="FILE", help="CSV or a workbook")
        for column in proposer.options.columns:
            if isinstance(column.value, YesNo):
                flag = f"--{column.name.replace('_', '-')}"
                about = f"{column.title}. {column.help}"
                sub.add_argument(flag, nargs="?", const="yes", metavar="yes|no", help=about)
            else:
                base.add_columns(sub, Layout(proposer.name, [column]))
        if proposer.takes_stations:
            about = "just these, and not every station that the work concerns"
            sub.add_argument("--station", action="extend", nargs="+", dest="stations", help=about)
        sub.add_argument("--apply", action="store_true", help="without this, nothing is written")

    def run(self, **options: Any) -> Any:
        self.verb = self.verbs[options["verb"]]
        self.changes_plant = self.verb.writes
        return self.verb.run(options)

    def show(self, result: Any) -> None:
        self.verb.show(result)

    def outcome(self, result: Any) -> str:
        return self.last_line

    def _propose(self, proposer: Proposer, options: Options) -> Proposed:
        stations = None
        if names := options.get("stations"):
            with refusing("station"):
                stations = [find_working(name).pk for name in names]
        proposed = propose_project(
            proposer=proposer,
            name=options["project"],
            cells=base.given(proposer.options, options),
            stations=stations,
            sheet=_sheet(Path(options["file"])) if proposer.takes_a_sheet else None,
            apply=options["apply"],
            by=self.by,
        )
        self.status = int(not proposed["whole"])
        if proposed["written"]:
            name = shlex.quote(proposed["project"])
            self.last_line = f"The project is made. For its steps: carw project show {name}"
        elif proposed["fingerprint"]:
            self.last_line = "This was a preview; nothing was changed. To order it, add --apply."
        else:
            self.last_line = "Nothing was changed."
        return proposed

    def _add(self, options: Options) -> Enlisted:
        return add_to_project(name=options["project"], orders=options["orders"], by=self.by)

    def _remove(self, options: Options) -> Enlisted:
        project = find_project(options["project"])
        return take_out_of_project(project=project, orders=options["orders"], by=self.by)

    def _show_members(self, result: Enlisted) -> None:
        names = f": {listing(result['orders'], most=20)}" if result["orders"] else ""
        self.say(f"Project {result['project']} has {count(len(result['orders']), 'order')}{names}.")
        self.notices(result["notices"])

    def _list(self, options: Options) -> list[ListedProject]:
        return [as_listed(project) for project in with_progress()]

    def _show_list(self, result: list[ListedProject]) -> None:
        if not result:
            return self.say("There is no project.")
        keys = ("project", "purpose", "status", "orders_done", "orders_left", "remarks")
        header = ["Project", "Purpose", "Status", "Done", "Left", "Remarks"]
        return self.table(header, ([dict(each)[key] for key in keys] for each in result))

    def _work(self, options: Options) -> OrderOfWork:
        work = order_of_work(find_project(options["project"]), self.by.at)
        self.status = int(not work["safe"])
        return work

    def _authorize(self, options: Options) -> dict[str, object]:
        project = find_project(options["project"])
        asked = operations.request_authorization(project=project, by=self.by)
        self.last_line = (
            f"Authorization {asked.pk} is {asked.state}. Once toll control has granted it and it "
            "is begun, the work can be done."
        )
        return {"project": project.name, "authorization": asked.pk, "state": asked.state}

    def _complete(self, options: Options) -> ProjectDone:
        confirmed = read_values(CONFIRMATION, base.given(CONFIRMATION, options))
        done = operations.complete_project(
            project=find_project(options["project"]),
            initials=options["initials"],
            siren_disconnected=bool(confirmed["siren_disconnected"]),
            by=self.by,
        )
        self.status = int(done["status"] == "open")
        posted = count(done["posted"], "step")
        self.last_line = f"{posted} posted. Project {done['project']} is {done['status']}."
        return done

    def _show_done(self, result: ProjectDone) -> None:
        self.notices(result["notices"])
        project_text.show_stuck(self, result["stuck"])

    def _cancel(self, options: Options) -> dict[str, object]:
        project = find_project(options["project"])
        notices = operations.cancel_project(project=project, by=self.by)
        status = status_of(project)
        self.last_line = f"The open orders of project {project} are cancelled."
        return {"project": project.name, "status": status, "notices": notices}


def _sheet(path: Path) -> Sheet:
    with path.open("rb") as file:
        return Sheet(*uploaded([file])[0])
