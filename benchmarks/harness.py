"""carw as an operator runs it: whole commands, and a server on a real socket."""

import http.client
import json
import os
import subprocess
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import psycopg

HERE = Path(__file__).resolve().parent
CARW = [sys.executable, str(HERE.parent / "manage.py")]
SERVER = os.environ.get("CARW_TEST_POSTGRES", "")
Env = dict[str, str]
_LOG_IN = """
from django.contrib.auth.models import User
from django.test import Client
from records.accounts.operations import issue_token
from records.store.ledger import Actor
(browser := Client()).force_login(User.objects.get(), "django.contrib.auth.backends.ModelBackend")
_, token = issue_token(username="admin", name="Bench", days=1, by=Actor("bench"))
print(browser.cookies["sessionid"].value, token)
"""


class Run(NamedTuple):
    seconds: float
    mb: float  # the peak
    cpu: float


def environment(home: Path, database: str = "") -> Env:
    return os.environ | {
        "CARW_HOME": str(home), "DATABASE_URL": database, "REDIS_URL": "", "CARW_NOTIFY": "",
        "DJANGO_SETTINGS_MODULE": "carw.settings", "PYTHONPATH": str(HERE.parent),
        "PYTHONDONTWRITEBYTECODE": "",  # an installed carw is compiled
    }  # fmt: skip


def command(env: Env, *arguments: object) -> Run:
    """It must succeed. What it prints is thrown away."""
    start = time.perf_counter()
    process = subprocess.Popen([*CARW, *map(str, arguments)], env=env, stdout=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0, arguments
    megabytes = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(time.perf_counter() - start, megabytes, used.ru_utime + used.ru_stime)


def apart(work: Callable[..., object], *arguments: object) -> None:
    """In another process, as Linux counts this one's peak of memory into each that it starts."""
    with ProcessPoolExecutor(1) as other:
        other.submit(work, *arguments).result()


def on_server(statement: str, url: str = SERVER) -> None:
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute(statement)


def vacuum(env: Env) -> None:
    """As autovacuum would within a minute."""
    if env["DATABASE_URL"]:
        on_server("VACUUM ANALYZE", env["DATABASE_URL"])


@contextmanager
def database() -> Iterator[str]:
    name = f"carw_bench_{uuid.uuid4().hex}"
    on_server(f"CREATE DATABASE {name}")
    try:
        yield urlsplit(SERVER)._replace(path=f"/{name}").geturl()
    finally:
        on_server(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def running(arguments: list[str], env: Env | None = None, **options: Any) -> Iterator[Any]:
    with subprocess.Popen(arguments, env=env, stdout=subprocess.PIPE, text=True, **options) as ours:
        try:
            yield ours
        finally:
            ours.terminate()


class Client:
    """One connection, kept open. Pages are asked for with a login, and the API with a token."""

    def __init__(self, port: int, session: str, token: str) -> None:
        self.login = (port, session, token)
        self.connection = http.client.HTTPConnection("127.0.0.1", port, timeout=600)

    def another(self) -> "Client":
        return Client(*self.login)

    def send(self, method: str, path: str, body: object = None) -> tuple[float, Any]:
        """The seconds taken, and any JSON."""
        _, session, token = self.login
        is_api = path.startswith("/api/")
        headers = (
            {"Authorization": f"Bearer {token}"} if is_api else {"Cookie": f"sessionid={session}"}
        )
        content = None if body is None else json.dumps(body).encode()
        start = time.perf_counter()
        self.connection.request(
            method, path, content, headers | {"Content-Type": "application/json"}
        )
        answer = self.connection.getresponse()
        text = answer.read()
        seconds = time.perf_counter() - start
        assert answer.status < 300, (path, answer.status, text[:300])
        return seconds, json.loads(text) if is_api else None

    def job(self, path: str, body: object) -> tuple[float, Any]:
        """From asking for it until its result has been read."""
        start, job = time.perf_counter(), self.send("POST", path, body)[1]
        while not job["finished"]:
            job = self.send("GET", f"/api/v1/jobs/{job['id']}/?wait=20")[1]
        assert job["state"] == "done", job["problems"]
        return time.perf_counter() - start, job["result"]


@contextmanager
def served(env: Env) -> Iterator[Client]:
    """With its log on, in a file of the home."""
    with (
        (Path(env["CARW_HOME"]) / "log").open("w") as log,
        running([*CARW, "serve", "--port", "0", "--json"], env, stderr=log) as server,
    ):
        port = urlsplit(json.loads(server.stdout.readline())["url"]).port or 0
        shell = [*CARW, "shell", "--no-imports", "-c", _LOG_IN]
        yield Client(port, *subprocess.check_output(shell, env=env, text=True).split())
