"""The tests do not run on Windows. They say so, and the README does not offer them there."""

import subprocess
import sys

from tests.helpers import ROOT

WITH_NO_FORK = """
import multiprocessing, pytest
multiprocessing.get_all_start_methods = lambda: ["spawn"]
raise SystemExit(pytest.main(["--collect-only", "tests/practice"]))
"""


def test_without_a_fork_the_tests_say_in_one_line_why_they_do_not_start():
    command = [sys.executable, "-c", WITH_NO_FORK]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 1
    (line,) = done.stderr.splitlines()
    assert "POSIX" in line


def test_the_readme_gives_no_commands_for_windows():
    commands, _, limits = (ROOT / "README.md").read_text().partition("## Limits")
    assert "Windows" not in commands
    assert "do not start on Windows" in limits
