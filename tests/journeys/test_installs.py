"""Installs into clean environments. They fetch packages, so only CARW_TEST_INSTALLS runs them."""

import os
import re
import shutil
import subprocess
import sys

import pytest
import requests

from tests.helpers import ROOT, lacking
from tests.journeys.worked_example import run_main_job


def run(*command, **options):
    return subprocess.run([*map(str, command)], check=True, **options)


@pytest.fixture
def home(no_home_yet):
    return no_home_yet


@pytest.fixture
def clone(tmp_path, home):
    """A repository of the files that are here, committed or not."""
    if not os.environ.get("CARW_TEST_INSTALLS"):
        lacking("a package index: set CARW_TEST_INSTALLS=1 where pip can reach one")
    for name in ("PYTHONPATH", "DJANGO_SETTINGS_MODULE", "MAKEFLAGS"):
        home.env.pop(name, None)
    listed = run("git", "ls-files", "-coz", "--exclude-standard", cwd=ROOT, capture_output=True)
    clone = tmp_path / "clone"
    for name in listed.stdout.decode().split("\0"):
        if (ROOT / name).is_file():
            (clone / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, clone / name)
    git = ["git", "-C", clone, "-c", "user.name=carw", "-c", "user.email=carw@localhost"]
    for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "All"]):
        run(*git, *step)
    return clone


def assert_serves_the_sample(url, password):
    with requests.Session() as visitor:
        visitor.get(f"{url}login/")
        form = {"username": "admin", "password": password}
        page = visitor.post(
            f"{url}login/", form | {"csrfmiddlewaretoken": visitor.cookies["csrftoken"]}
        )
        assert "Puget Sound" in page.text
        files = re.findall(r'"/(static/[^"]+)"', page.text)
        assert len(files) >= 4 and all(visitor.get(url + file).ok for file in files)
        for path, holds in (
            ("manual/notices/", b"CARW_NOTIFY"),
            ("manual/console.png", b"PNG"),
            ("api/v1/schema/", b'"example":'),
            ("networks/1/map/", b"SEA.MA"),
            ("map/ground/", b"coordinates"),
            ("cards/?of=BL-1004", b"%PDF"),
            ("metrics", b"carw_"),
        ):
            answer = visitor.get(url + path)
            assert answer.ok and holds in answer.content, path


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_outside_the_checkout_runs_the_main_job(clone, home, tmp_path, source):
    run(sys.executable, "-m", "venv", tmp_path / "env")
    pip = [tmp_path / "env" / "bin" / "pip", "--quiet"]
    package = f"git+{clone.as_uri()}"
    if source == "wheel":
        run(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path / "dist", clone)
        (package,) = (tmp_path / "dist").iterdir()
    run(*pip, "install", "--no-compile", package)
    shutil.rmtree(clone)
    home.command = [str(tmp_path / "env" / "bin" / "carw")]
    run_main_job(home)
    login = home.serve("demo")
    assert_serves_the_sample(login["url"], login["password"])


def test_the_two_commands_of_the_readme(clone, home):
    assert re.findall(r"^make (\w+)", (clone / "README.md").read_text(), re.M) == ["run", "test"]
    make = ["make", "-s", "-C", clone, f"PYTHON={sys.executable}"]
    output = home.start("run", "PORT=0", command=list(map(str, make))).stdout
    printed = "".join(
        next(line for line in output if word in line) for word in ("is at", "Password")
    )
    assert_serves_the_sample(*re.search(r"at (\S+)\s+Password: (\S+)", printed).groups())
    # Not the whole suite again, which would come back here.
    tested = run(
        *make, "test", "TESTS=tests/practice", env=home.env, capture_output=True, text=True
    )
    assert " passed" in tested.stdout
