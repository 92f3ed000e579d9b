"""The `carw` command: Django's commands and ours, on a home that prepares itself."""

import gc
import io
import json
import os
import sys
from pathlib import Path
from typing import NoReturn

from carw import __version__, home
from carw.tables.problems import Problem

COMMANDS = {
    "demo": "serve the made-up Puget Sound plant",
    "serve": "serve your own plant",
    "load": "load files, a folder, a workbook or a graph",
    "export": "write a table that load reads",
    "plan": "plan service for a list of places",
    "backbone": "list a network's depth, repeaters and best alternate dials",
    "capacity": "list spare lines, and rank what fills first",
    "meter": "show or print a meter sheet, or enter its readings",
    "audit": "compare what was read off a bay with the records",
    "round": "show the routine tests that are due, and explain their failures",
    "use": "record the daily test, the siren test or test 9, and list those missed",
    "assign": "assign entered and held orders",
    "step": "post one work step of an order",
    "complete": "post the remaining work steps",
    "circuit": "post a work step of a circuit or plant order, or cancel it",
    "cancel": "cancel orders",
    "queue": "list open orders by who acts next",
    "rebalance": "even the odd and even lines of an office",
    "project": "propose a cut-over, throw or closing; show and complete a project",
    "cards": "print station cards",
    "e4052": "print an office's line-circuit records",
    "paper": "print orders, P-102s, line cards, packets and other forms",
    "trace": "show a station's loop from line circuit to set",
    "limit": "look up a loop limit",
    "dryrun": "validate a network or concentrator by simulation",
    "calls": "simulate calls from call boxes",
    "testframe": "simulate a concentrator's automatic tests",
    "traffic": "size a concentrator's trunks",
    "history": "list the change sets, or the entries of one",
    "undo": "undo a change set",
    "backup": "save all data to one file",
    "verify": "check that a backup is whole, without restoring it",
    "restore": "bring a backup back",
    "notify": "send the notices that are waiting, or a test",
    "worker": "run jobs from Redis",
}
# These never read the records, or see to the schema themselves.
_UNPREPARED = {
    "help",
    "version",
    "check",
    "migrate",
    "makemigrations",
    "showmigrations",
    "limit",
    "verify",
}


def main(argv: list[str] | None = None) -> None:
    arguments = (argv or sys.argv)[1:]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        _run(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        print("\nStopped. Work that was not finished has been undone.", file=sys.stderr)
        sys.exit(130)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)


def _run(arguments: list[str]) -> None:
    if arguments in ([], ["-h"], ["--help"]):
        print("usage: carw COMMAND [options]\n")
        print("\n".join(f"  {name:<10} {does}" for name, does in COMMANDS.items()))
        print("\n`carw COMMAND --help` gives an example. `carw help` lists Django's commands too.")
        return
    if arguments in (["--version"], ["version"]):
        print(__version__)
        return
    if arguments[0] == "demo":
        # The sample never touches the user's own data, and tells nobody of its made-up troubles.
        os.environ["CARW_HOME"] = str(home.home() / "demo")
        unset = ("DATABASE_URL", "REDIS_URL", "CARW_NOTIFY", "CARW_OIDC_ISSUER", "CARW_PROCESSES")
        os.environ |= dict.fromkeys(unset, "")
        os.environ.setdefault("CARW_LOG", "off")
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "carw.settings")
    gc.set_threshold(50_000)  # as the settings do, but before Django is imported

    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line, get_commands
    from django.db import DatabaseError

    from carw.environment import BadSetting
    from carw.outages import is_disk_failure, outage_line
    from carw.practice.errors import did_you_mean
    from carw.schema import prepare

    asks_for_help = bool({"-h", "--help"} & set(arguments))
    try:
        if not asks_for_help:
            _spare_the_home(*arguments)
        django.setup()
        if arguments[0] not in {*get_commands(), "help"}:
            hint = did_you_mean(arguments[0], COMMANDS)
            _fail(f"There is no command “{arguments[0]}”.{hint} `carw --help` lists them.")
        if arguments[0] not in _UNPREPARED and not asks_for_help:
            prepare()
    except BadSetting as error:
        _fail(str(error))
    except (OSError, ImproperlyConfigured, DatabaseError) as error:
        if is_disk_failure(error):
            _fail(outage_line(error), 3)
        reason = str(error).strip().partition("\n")[0]
        _fail(f"Cannot open the records at {home.source()}: {reason}")
    gc.freeze()  # what has been imported is never garbage, and the search for it delays the exit
    execute_from_command_line(["carw", *arguments])


def _spare_the_home(command: str, *arguments: str) -> None:
    """A backup is made or checked without making a home, and from one that is read-only or full."""
    in_home = not os.environ.get("DATABASE_URL")
    if command == "backup" and in_home and not (home.home() / home.DATABASE).exists():
        _fail(f"There are no records at {home.source()}, so no backup was written.")
    if command == "verify" or (command == "backup" and not home.is_writable()):
        beside_the_file = [Path(each).parent for each in arguments if not each.startswith("-")]
        with_records = in_home and command == "backup"
        home.use_stand_in(with_records=with_records, other_places=beside_the_file)


def _fail(message: str, status: int = 2) -> NoReturn:
    problem = Problem(message)
    print(problem, file=sys.stderr)
    if "--json" in sys.argv:
        print(json.dumps({"errors": [problem.as_json()]}, ensure_ascii=False))
    sys.exit(status)
