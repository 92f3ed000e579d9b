from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from carw.practice.visible import visible
from carw.tables.graphs import is_graph
from carw.tables.problems import Problem, Refusal
from carw.tables.reading import SUFFIXES
from carw.tables.rows import Hints, pairs_of, read_values
from orders.kinds import TABLES
from orders.planning.graphs import GRAPH_OPTIONS, GraphOptions
from records.management import base
from records.store.loading import LoadResult, load


class Command(base.Command):
    help = (
        "Load files, folders, workbooks or graphs: all or nothing. Loading them again changes"
        " nothing."
    )
    example = "carw load plant/ --preview"
    changes_plant = True

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("paths", nargs="+", metavar="PATH")
        parser.add_argument(
            "--kind", default="", help=f"one of {', '.join(kind.name for kind in TABLES)}"
        )
        parser.add_argument(
            "--preview", action="store_true", help="show what would change, and change nothing"
        )
        parser.add_argument(
            "--rewire",
            action="store_true",
            help="let a row correct how a working station is wired, or replace a later change",
        )
        parser.add_argument(
            "--keep-columns", action="store_true", help="keep unknown columns as your own fields"
        )
        add_hints(parser)
        base.add_columns(parser, GRAPH_OPTIONS)

    def run(self, **options: Any) -> LoadResult:
        hints = hints_given(options)._replace(keep_columns=options["keep_columns"])
        with ExitStack() as opened:
            paths = dict.fromkeys(path for text in options["paths"] for path in _files(Path(text)))
            for_a_graph = base.given(GRAPH_OPTIONS, options)
            if for_a_graph and not any(is_graph(path.name) for path in paths):
                option = next(iter(for_a_graph)).replace("_", "-")
                raise Refusal(f"--{option} is for a graph, and no file here is one. Leave it out.")
            loaded = load(
                kinds=TABLES,
                files=[(str(path), opened.enter_context(path.open("rb"))) for path in paths],
                by=self.by,
                kind=options["kind"],
                hints=hints,
                graph=GraphOptions(
                    **read_values(GRAPH_OPTIONS, base.given(GRAPH_OPTIONS, options))
                ),
                preview=options["preview"],
                rewire=options["rewire"],
                progress=self.progress,
            )
        if loaded.problems:
            for notice in loaded.notices[: base.SHOWN]:
                self.stderr.write(visible(f"Notice: {notice}"), str)
            self.refuse(loaded.problems, **loaded.as_json())
        return loaded.as_json()

    def show(self, result: LoadResult) -> None:
        self.table(
            ["Kind", "Added", "Changed", "Unchanged"],
            ([k, *n.values()] for k, n in result["counts"].items()),
        )
        for change in result["changes"]:
            if change["outcome"] == "changed":
                parts = (
                    f"{name} {old or '(blank)'} → {new or '(blank)'}"
                    for name, (old, new) in change["changes"].items()
                )
                self.say(f"{change['record']}: {'; '.join(parts)}")
        self.notices(result["notices"])

    def outcome(self, result: LoadResult) -> str:
        return "" if result["written"] else "This was a preview; nothing was changed."


def add_hints(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="COLUMN=HEADER",
        help="match a column by hand",
    )
    parser.add_argument("--encoding", default="", help="such as cp1252, where the file cannot tell")
    parser.add_argument(
        "--decimal",
        choices=[".", ","],
        default="",
        metavar="MARK",
        help="the decimal mark: . or ,",
    )
    parser.add_argument("--dates", choices=["dmy", "mdy"], default="", help="day or month first")


def hints_given(options: dict[str, Any]) -> Hints:
    by_hand = {header: name for name, header in pairs_of(options["column"], "--column").items()}
    return Hints(options["encoding"], options["decimal"], options["dates"], by_hand)


def _files(path: Path) -> Iterator[Path]:
    """Of a folder, the tables and graphs; not its notes, hidden files or spreadsheet locks."""
    if not path.is_dir():
        yield path
        return
    files = [
        each
        for each in sorted(path.iterdir())
        if each.is_file()
        and each.name[0] not in ".~"
        and (each.suffix.lower() in SUFFIXES or is_graph(each.name))
    ]
    if not files:
        raise Refusal(
            [Problem(f"The folder has no file ending in {', '.join(SUFFIXES)}.", file=str(path))]
        )
    yield from files
