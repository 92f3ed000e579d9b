"""What all our commands share: --json, exit statuses, progress and output."""

import getpass
import json
import sys
from argparse import (
    Action,
    ArgumentError,
    ArgumentParser,
    ArgumentTypeError,
    RawDescriptionHelpFormatter,
)
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn

from django.core.management.base import BaseCommand, DjangoHelpFormatter
from django.core.serializers.json import DjangoJSONEncoder

from carw.files import replacing
from carw.outages import is_outage, outage_line
from carw.practice.errors import BadValue
from carw.practice.visible import visible
from carw.practice.wording import figure
from carw.tables.columns import Layout
from carw.tables.problems import Problem, Refusal
from records.store.ledger import Actor
from records.store.reporting import with_its_impact
from records.store.trial import Harmful, Trial, impact_lines

SHOWN = 200
JSON_HELP = "print one JSON document and nothing else"
STRICT_HELP = "refuse a change after which any station is no longer as ordered"


class _Formatter(DjangoHelpFormatter, RawDescriptionHelpFormatter):
    pass


class Once(Action):
    """For an option that chooses what to act on. Given twice, it would pass over the first."""

    def __call__(self, _: ArgumentParser, namespace: Any, value: Any, __: Any = None) -> None:
        if getattr(namespace, self.dest) not in (self.default, value):
            raise ArgumentError(self, "give this once, and run the command again for the other")
        setattr(namespace, self.dest, value)


class Command(BaseCommand):
    """Exit status: 0 done or passed; 1 held or failed (set `status`); 2 refused; 3 an outage."""

    example = ""
    changes_plant = False  # or its orders: it then takes --strict, and reports its impact
    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--traceback",
        "--no-color",
        "--force-color",
    }
    status = 0

    def arguments(self, parser: ArgumentParser) -> None:
        """Add the command's own."""

    def run(self, **options: Any) -> Any:
        """Do the work, and return what --json prints."""
        raise NotImplementedError

    def show(self, result: Any) -> None:
        """Tell a person the same."""

    def outcome(self, result: Any) -> str:
        """The last line for a person, which follows the impact."""
        return ""

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> Any:
        parser = super().create_parser(
            prog_name,
            subcommand,
            formatter_class=_Formatter,
            epilog=f"example:\n  {self.example}",
            **kwargs,
        )
        self.tell_usage_errors_as_json(parser)
        return parser

    def tell_usage_errors_as_json(self, parser: ArgumentParser) -> None:
        usage_error: Any = parser.error

        def error(message: str) -> Any:
            if "--json" in sys.argv:
                self._print_json({"errors": [Problem(message).as_json()]})
            usage_error(message)

        parser.error = error  # type: ignore[method-assign]

    def add_arguments(self, parser: ArgumentParser) -> None:
        self.arguments(parser)
        if self.changes_plant:
            parser.add_argument("--strict", action="store_true", help=STRICT_HELP)
        parser.add_argument("--json", action="store_true", help=JSON_HELP)

    def handle(self, *args: Any, **options: Any) -> None:
        self.as_json, self._watching = options["json"], ExitStack()
        self.trial = Trial(strict=options.get("strict", False))
        try:
            if options.get("strict") and not options.get("apply", True):
                raise Refusal(
                    "--strict judges a change as it is made. Add --apply, or leave it out."
                )
            with self._watching:
                result = self.run(**options)
        except BrokenPipeError:
            raise
        except Harmful as error:
            self.refuse(error.problems, impact=error.impact.as_json())
        except (Refusal, BadValue) as error:
            self.refuse(error.problems if isinstance(error, Refusal) else [Problem(str(error))])
        except Exception as error:
            if is_outage(error):
                self.fail(outage_line(error))
            if not isinstance(error, OSError):
                raise
            self.refuse([Problem(f"{error.strerror or error}.", file=str(error.filename or ""))])
        # A command that offers --apply only proposes without it, so no change has been tried.
        if self.changes_plant and options.get("apply", True):
            result = with_its_impact(result, self.trial.impact, self.trial.changeset)
        self.tell(result)
        if self.status:
            sys.exit(self.status)

    def tell(self, result: Any) -> None:
        if self.as_json:
            self._print_json(result)
        else:
            self.show(result)
            self.say(*impact_lines(self.trial.impact.as_json(), SHOWN))
            for saved in self.trial.changesets:
                if not saved.is_fact:
                    self.say(
                        f"This is change set {saved.id}. To take it back: carw undo {saved.id}"
                    )
            if outcome := self.outcome(result):
                self.say(outcome)
        self.stdout.flush()

    def refuse(self, problems: Sequence[Problem], **more: Any) -> NoReturn:
        self._watching.close()
        for problem in problems[:SHOWN]:
            self.stderr.write(str(problem))
        if len(problems) > SHOWN:
            self.stderr.write(f"…and {len(problems) - SHOWN:,} more; --json lists them all.")
        self.stderr.write("Nothing was changed.")
        if self.as_json:
            self._print_json(more | {"errors": [problem.as_json() for problem in problems]})
        sys.exit(2)

    def fail(self, reason: str) -> NoReturn:
        problem = Problem(f"{reason} Work that was not finished has been undone.")
        self.stderr.write(str(problem))
        if self.as_json:
            self._print_json({"errors": [problem.as_json()]})
        sys.exit(3)

    def _print_json(self, result: Any) -> None:
        self.say(json.dumps(result, cls=DjangoJSONEncoder, ensure_ascii=False))

    @cached_property
    def by(self) -> Actor:
        try:
            return Actor(f"{getpass.getuser()} (command line)", trial=self.trial, through="command")
        except (KeyError, OSError):
            return Actor("command line", trial=self.trial, through="command")

    # Output for people

    def say(self, *lines: str) -> None:
        for line in lines:
            self.stdout.write(visible(line))

    def notices(self, notices: Sequence[str]) -> None:
        self.say(*(f"Notice: {notice}" for notice in notices[:SHOWN]))
        if len(notices) > SHOWN:
            self.say(f"…and {len(notices) - SHOWN:,} more notices.")

    def table(self, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
        """Plain columns, never wrapped or cut, so that grep and a pager can be used on them."""
        cells = [list(header)] + [[_cell(value) for value in row] for row in rows]
        widths = [max(len(row[column]) for row in cells) for column in range(len(header))]
        self.say(*("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells))

    def progress(self, doing: str, done: int, total: int) -> None:
        if sys.stderr.isatty():
            bar, task = self._bar
            bar.update(task, description=doing, completed=done, total=total or None)

    @cached_property
    def _bar(self) -> tuple[Any, Any]:
        from rich import console, progress

        columns = (
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TimeElapsedColumn(),
        )
        bar = progress.Progress(
            *columns, console=console.Console(stderr=True), transient=True, redirect_stdout=False
        )
        return self._watching.enter_context(bar), bar.add_task("")


def _cell(value: object) -> str:
    if value is None:
        return ""
    return figure(value) if isinstance(value, float) else visible(" ".join(str(value).split()))


def an_id(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) <= 15):
        raise ArgumentTypeError(f"expected a whole number, not “{visible(text)[:60]}”")
    return int(text)


def add_columns(parser: ArgumentParser, layout: Layout) -> None:
    """An option for each column; it takes the same spellings as a cell."""
    for column in layout.columns:
        default = "" if column.default is None else f" Default: {column.default}."
        text = f"{column.help or column.title}{default}".replace("%", "%%")
        parser.add_argument(
            f"--{column.name.replace('_', '-')}", required=column.required, help=text, metavar="X"
        )


def given(layout: Layout, options: dict[str, Any]) -> dict[str, Any]:
    return {name: options[name] for name in layout.by_name if options[name] is not None}


def add_paper(parser: ArgumentParser) -> None:
    parser.add_argument("--paper", default="", help="of a PDF: letter (the default) or a4")


def paper_asked(options: dict[str, Any]) -> str:
    """For a command that need not write a PDF."""
    paper: str = options["paper"]
    path = options["output"]
    if paper and (not path or Path(path).suffix.lower() not in ("", ".pdf")):
        raise Refusal("--paper is the size of a PDF. Add -o FILE.pdf, or leave it out.")
    return paper


def write_file(path: str, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)


def form_of(path: str, *forms: str) -> str:
    """The kind of file that a name asks for."""
    suffix = Path(path).suffix.lower().removeprefix(".") or forms[0]
    if suffix not in forms:
        raise Refusal([Problem(f"The name should end in .{', .'.join(forms)}.", file=path)])
    return suffix
