import shutil
import subprocess

import pytest
import redis as client

from tests.helpers import free_port, lacking, until


class Redis:
    """A server of the test's own, which keeps nothing over a restart."""

    def __init__(self):
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = subprocess.Popen(["redis-server", *options], stdout=subprocess.DEVNULL)
        until(self._answers)

    def _answers(self):
        try:
            return client.Redis.from_url(self.url).ping()
        except client.ConnectionError:
            return False

    def stop(self):
        self.process.kill()
        self.process.wait()


@pytest.fixture
def redis():
    if not shutil.which("redis-server"):
        lacking("Redis: redis-server is not on the PATH")
    server = Redis()
    server.start()
    yield server
    server.stop()
