"""Servers that a test starts for itself, on free ports of the loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import psycopg
import redis

from tests.helpers import free_port, lacking, until


def program(name):
    """Debian keeps some servers in /usr/sbin, which is not on an ordinary user's PATH."""
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    if not found:
        lacking(f"{name}, which is not on the PATH")
    return found


class _Service:
    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def _launch(self, command, **options):
        self.process = subprocess.Popen(list(map(str, command)), **options)
        until(self._listens)

    def _listens(self):
        assert self.process.poll() is None, f"{self.process.args[0]} did not start"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def stop(self):
        self.process.kill()
        self.process.wait()


class Redis(_Service):
    """It keeps nothing over a restart. `options` are further ones of redis-server."""

    def __init__(self, *options):
        self.port, self.options = free_port(), options
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis.from_url(self.url)

    def start(self):
        usual = ["--bind", "127.0.0.1", "--port", self.port, "--save", ""]
        self._launch([program("redis-server"), *usual, *self.options], stdout=subprocess.DEVNULL)


class PgBouncer(_Service):
    """In session mode and otherwise as it comes, before the database at `behind`."""

    def __init__(self, behind, **settings):
        self.behind, self.port = psycopg.conninfo.conninfo_to_dict(behind), free_port()
        self.url = f"postgres://carw@127.0.0.1:{self.port}/plant"
        self.settings = settings | {
            "listen_addr": "127.0.0.1",
            "listen_port": self.port,
            "unix_socket_dir": "",
            "auth_type": "any",
            "pool_mode": "session",
        }

    def start(self):
        command = program("pgbouncer")
        with psycopg.connect(**self.behind) as direct:
            info = direct.info
            target = {"host": info.host, "port": info.port, "dbname": info.dbname}
            target |= {"user": info.user, "password": info.password}
        lines = [
            "[databases]",
            "plant = " + " ".join(f"{name}='{value}'" for name, value in target.items() if value),
            "[pgbouncer]",
            *(f"{name} = {value}" for name, value in self.settings.items()),
        ]
        with tempfile.TemporaryDirectory() as folder:
            (file := Path(folder, "pgbouncer.ini")).write_text("\n".join(lines) + "\n")
            # It will not run as root. It reads its settings before it becomes another user.
            user = ["--user", "nobody"] if os.geteuid() == 0 else []
            self._launch([command, "--quiet", *user, file])
