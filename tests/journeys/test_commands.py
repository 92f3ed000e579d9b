"""The command line, as a script or a person at a terminal meets it."""

import os
import pty
import re
import shlex
import subprocess
import sys
import zipfile
from contextlib import suppress

import pytest
from django.core.management import get_commands, load_command_class

from carw.cli import COMMANDS
from carw.tables import limits
from tests.helpers import ROOT, SAMPLE, Home
from tests.journeys.worked_example import run_main_job


def test_the_main_job(either_home):
    either_home.forks = False
    run_main_job(either_home)


def test_each_command_has_an_example_that_it_takes():
    for name in COMMANDS:
        parser = load_command_class(get_commands()[name], name).create_parser("carw", name)
        example = shlex.split(parser.format_help().partition("example:")[2])
        assert parser.parse_args(example[example.index(name) + 1 :]).json is False


def test_the_commands_of_the_tutorial(no_home_yet):
    """Each `carw` line is run; its comment gives the exit status, and words that it prints."""
    home = no_home_yet
    (home.path.parent / "carw").mkdir()
    (home.path.parent / "carw" / "sample").symlink_to(SAMPLE)
    text = (ROOT / "docs" / "tutorial.md").read_text().replace("\\\n", " ")
    lines = re.findall(r"^carw (.*?)(?:\s+# (.*))?$", text, re.M)
    assert len(lines) > 12
    for command, comment in lines:
        done = home.run(*shlex.split(command), status=int("exit 1" in comment))
        assert comment.removeprefix("exit 1: ") in done.stdout, command


def test_bad_usage_prints_one_json_document_and_exits_2(home):
    for arguments in (["assign"], ["dryrun", "Nowhere"], ["load", "absent.csv"], ["limit"]):
        assert home.json(*arguments, status=2)["errors"][0]["message"]


def test_progress_shows_on_a_terminal_and_a_closed_pipe_ends_quietly(home):
    screen, terminal = pty.openpty()
    loading = home.start("load", SAMPLE / "plant", stderr=terminal, env={"TERM": "xterm"})
    os.close(terminal)
    assert os.read(screen, 10_000)
    with suppress(OSError):
        while os.read(screen, 10_000):
            pass
    assert loading.wait() == 0
    os.close(screen)
    export = home.start("export", "lines", stderr=subprocess.PIPE)
    export.stdout.close()
    assert (export.stderr.read(), export.wait()) == ("", 141)


def test_the_documented_production_settings_pass_the_deployment_check(tmp_path):
    home = Home(tmp_path / "home", CARW_HTTPS="1", CARW_HOSTS="carw.example.org")
    assert "no issues" in home.run("check", "--deploy", "--fail-level", "WARNING").stdout


def test_a_report_that_cannot_be_written_stores_no_dry_run(home):
    home.run("load", home.write(networks=[{"network": "Town"}]))
    for options in (["-o", "absent/run.pdf"], ["-o", "run.pdf", "--paper", "foolscap"]):
        home.run("dryrun", "Town", *options, status=2)
    assert home.json("dryrun", "Town", "-o", "run.pdf")["id"] == 1
    assert (home.path.parent / "run.pdf").read_bytes().startswith(b"%PDF")


def too_large(path):
    with path.open("wb") as file:
        file.truncate(2**32)


def too_long(path):
    path.write_text("network\n" + "a\n" * (limits.ROWS * 40))


def too_deep(path):
    path.write_text('[{"network":' + "[" * 9_000_000)


def unpacks_too_far(path):
    book = zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with book, book.open("xl/worksheets/sheet1.xml", "w") as sheet:
        for _ in range(limits.UNPACKED_BYTES // 2**20 + 1):
            sheet.write(b" " * 2**20)


# Runs the command with at most 400 MB of data and 60 s of processor time.
CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (400 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
from carw.cli import main
main(["carw", *sys.argv[1:]])
"""


@pytest.mark.parametrize(
    ("name", "make", "words"),
    [
        ("networks.csv", too_large, "100 MB"),
        ("networks.csv", too_long, "500,000"),
        ("networks.json", too_deep, "20 levels"),
        ("networks.xlsx", unpacks_too_far, "600 MB"),
    ],
)
def test_an_oversized_file_is_refused_under_a_cap_on_memory_and_time(home, name, make, words):
    make(file := home.path.parent / name)
    home.command = [sys.executable, "-c", CAPPED]
    assert words in home.run("load", file, status=2).stderr
    file.unlink()
