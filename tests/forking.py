"""Runs a command in a new process that has the libraries imported already.

Importing them is most of what a short command costs, and the suite runs hundreds. Nothing that
reads a setting may be imported early.
"""

import atexit
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

if "forkserver" not in multiprocessing.get_all_start_methods():
    sys.exit("carw's tests need a POSIX system, such as Linux. They do not run on Windows.")

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload([
    "django.contrib.auth", "django.core.management", "django.db.migrations.executor",
    "django.db.models", "django.urls", "django.utils.log", "psycopg", "simpy",
    "reportlab.pdfgen.canvas", "reportlab.platypus", "carw.simulation.checks.dryrun",
    "carw.tables.reading", "carw.tables.table", "carw.tables.places", __name__,
])  # fmt: skip


def run(arguments, env, cwd, timeout):
    """As subprocess.run of `carw`, with its output captured as text."""
    with tempfile.TemporaryDirectory() as scratch:
        outputs = [Path(scratch, name) for name in ("out", "err")]
        process = _FORKS.Process(target=_carw, args=(arguments, dict(env), cwd, outputs))
        process.start()
        process.join(timeout)
        if process.is_alive():
            process.kill()
            raise subprocess.TimeoutExpired(arguments, timeout)
        printed = (path.read_text() for path in outputs)
        return subprocess.CompletedProcess(arguments, process.exitcode, *printed)


def _carw(arguments, env, cwd, outputs):
    os.environ.clear()
    os.environ |= env
    time.tzset()
    tempfile.tempdir = None
    os.chdir(cwd)
    for stream, path in zip((sys.stdout, sys.stderr), outputs, strict=True):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), stream.fileno())
    sys.argv = ["carw", *arguments]
    from carw.cli import main

    try:
        main()
    finally:
        atexit._run_exitfuncs()
