"""Installs into clean environments. They fetch packages, so only CARW_TEST_INSTALLS runs them."""

import os
import re
import shutil
import subprocess
import sys
import tomllib

import pytest
import requests
from packaging.requirements import Requirement

from tests.helpers import ROOT, lacking
from tests.journeys.worked_example import run_main_job

# What is tested again on the oldest libraries: a quick use of each that the main job leaves out.
ON_THE_OLDEST = [
    "tests/platforms/test_libraries.py",
    "tests/printing/test_cards.py",
    "tests/planning/test_formats.py",
    "tests/planning/test_plans.py",
    "tests/notices/test_delivery.py",
    "tests/accounts/test_sign_on.py",
    "tests/release/test_data.py::test_a_postgresql_database[0.2.0]",
    "tests/platforms/test_pgbouncer.py::test_the_main_job_from_an_empty_database",
    "tests/platforms/test_redis.py::test_certificate_and_host_name_are_verified",
    "tests/platforms/test_redis.py::test_a_worker_works_over_tls_with_a_certificate_of_its_own",
]
THEIR_TOOLS = [
    "aiosmtpd", "hypothesis", "odfpy", "oidc-provider-mock", "openpyxl", "pytest", "pytest-django",
    "xlwt", "zxing-cpp",
]  # fmt: skip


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


def floors(project):
    """Each dependency, pinned to the lowest version that is allowed."""
    stated = tomllib.loads((project / "pyproject.toml").read_text())["project"]["dependencies"]
    for each in map(Requirement, stated):
        lowest = [bound.version for bound in each.specifier if bound.operator == ">="]
        assert lowest, f"{each.name} needs a lowest version in pyproject.toml"
        yield f"{each.name}=={lowest[0]}"


def test_the_lowest_versions_that_are_allowed_run_the_main_job(clone, home, tmp_path):
    run(sys.executable, "-m", "venv", tmp_path / "env")
    programs = tmp_path / "env" / "bin"
    install = [programs / "pip", "--quiet", "install", "--no-compile"]
    pins = list(floors(clone))
    run(*install, clone, *pins)
    home.command = [str(programs / "carw")]
    run_main_job(home)
    login = home.serve("demo")
    assert_serves_the_sample(login["url"], login["password"])

    pinned = (clone / "tests" / "requirements.txt").read_text().splitlines()
    run(*install, *pins, *(line for line in pinned if line.partition("==")[0] in THEIR_TOOLS))
    # The database of these tests must not be that of the run which started them.
    env = home.env | {"CARW_TEST_DATABASE_URL": ""}
    pytest_there = [programs / "python", "-m", "pytest", "-q", f"--basetemp={tmp_path / 'tests'}"]
    run(*pytest_there, *ON_THE_OLDEST, cwd=clone, env=env)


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
