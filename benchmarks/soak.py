"""Clerks, polls, idle connections, a large load, a plan and an outage together, with one restart.

It runs on loopback, on a home and a PostgreSQL server of its own, and stops by itself. SQLite lives
in the server's process, so there it is the server that is killed and started again.
"""

import argparse
import http.client
import json
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import requests

from cluster import Cluster, free_port
from harness import CARW, environment
from plants import NETWORK, NUMBERS_TO_AN_OFFICE, write_plant

CLERKS, POLLS, IDLE = 8, 12, 500
STATIONS, FURTHER_STATIONS = 2_000, 30_000
DESKS, REPORTS = 8, 300
CUT, BEYOND_THE_CUT = "OFC.0000:OFC.0001", (1, 7, 8, 9, 10, 11)  # the offices, by number
ALWAYS_QUICK = ("health", "login page", "call list")  # each answer is a 200, within a second
TOKEN = (
    "from records.accounts.operations import issue_token; from records.store.ledger import Actor;"
    "print(issue_token(username='admin', name='soak', days=1, by=Actor('soak'))[1])"
)


class Site:
    def __init__(self, folder: Path, cluster: Cluster | None) -> None:
        self.cluster, self.port = cluster, free_port()
        self.env = environment(folder / "home", cluster.url if cluster else "")
        self.env["CARW_JOB_LEASE_SECONDS"] = "20"
        self.log = folder / "server.log"
        write_plant(folder, STATIONS)
        subprocess.run(
            [*CARW, "load", folder / "plant"], env=self.env, check=True, stdout=subprocess.DEVNULL
        )
        self.start()
        shell = [*CARW, "shell", "--no-imports", "-c", TOKEN]
        self.token = subprocess.check_output(shell, env=self.env, text=True).strip()

    def start(self) -> None:
        command = [*CARW, "serve", "--port", str(self.port), "--json"]
        with self.log.open("a") as log:
            self.server = subprocess.Popen(
                command, env=self.env, stdout=subprocess.PIPE, stderr=log
            )
        assert self.server.stdout and self.server.stdout.readline()

    def stop(self) -> None:
        self.server.kill()
        self.server.wait()

    def restart_database(self) -> None:
        database = self.cluster or self
        database.stop()
        database.start()


class Soak:
    def __init__(self, site: Site, folder: Path, seconds: float) -> None:
        self.site, self.folder, self.seconds = site, folder, seconds
        self.over, self.restarting = threading.Event(), (0.0, 0.0)
        self.answers: dict[str, list[tuple[float, float, int]]] = defaultdict(list)
        self.acknowledged: dict[str, bool] = {}  # by order: whether its assignment was, too
        self.jobs: dict[str, int] = {}
        self.idle: list[socket.socket] = []
        self.numbers = count(1)
        self.reported = 0
        self.causes: set[tuple[str, int]] = set()  # as the call lists gave them, with their reports

    def ask(self, who: str, path: str, **body: Any) -> Any:
        """The answer's JSON, or None. One that never comes is noted with status 0."""
        start, status, answer = time.monotonic(), 0, None
        with requests.Session() as session:
            session.trust_env = False
            session.headers["Authorization"] = f"Bearer {self.site.token}"
            try:
                url = f"http://127.0.0.1:{self.site.port}/{path}"
                response = session.request("POST" if body else "GET", url, timeout=600, **body)
                status = response.status_code
                answer = response.json() if response.ok and path.startswith("api/") else None
            except requests.RequestException:
                pass
        self.answers[who].append((start, time.monotonic(), status))
        return answer

    def clerk(self) -> None:
        number = next(self.numbers)
        order = {
            "order": f"SOAK-{number}", "item": "CARW BL REC", "customer": "School",
            "office": f"OFC.{number % 12:04d}", "call_number": "555-0150", "loop_ohms": 500,
        }  # fmt: skip
        if entered := self.ask("writes", "api/v1/orders/", json=order):
            assigned = self.ask("writes", f"api/v1/orders/{entered['id']}/assign/", json={})
            self.acknowledged[f"SOAK-{number}"] = bool(assigned)

    def report(self) -> None:
        """The next station beyond the cut says that it heard nothing."""
        if self.reported == REPORTS:
            return
        line, turn = divmod(self.reported, len(BEYOND_THE_CUT))
        office = BEYOND_THE_CUT[turn]
        station = f"BL-{office * NUMBERS_TO_AN_OFFICE + line + 1:04d} OFC.{office:04d}"
        seen = {"station": station, "seen": {"3": "nothing"}}
        if self.ask("writes", "api/v1/troubles/", json=seen):
            self.reported += 1

    def desk(self) -> None:
        listed = self.ask("call list", "api/v1/networks/1/call-list/")
        for cause in listed["likely_causes"] if listed else ():
            self.causes.add((cause["fault"], len(cause["troubles"])))

    def poll(self) -> None:
        for job in list(self.jobs.values()):
            self.ask("polls", f"api/v1/jobs/{job}/?wait=20")

    def keep_idle(self) -> None:
        """Each has made one request. Those that the server has closed are opened again."""
        self.idle = [each for each in self.idle if _is_open(each)]
        while len(self.idle) < IDLE and not self.over.is_set():
            connection = http.client.HTTPConnection("127.0.0.1", self.site.port, timeout=30)
            try:
                connection.request("GET", "/static/carw/icon.svg")
                connection.getresponse().read()
            except OSError:
                return
            self.idle.append(connection.sock)
            connection.sock = None

    def start_jobs(self) -> None:
        write_plant(large := self.folder / "large", FURTHER_STATIONS)
        files = []
        for path in (large / "plant").iterdir():
            text = path.read_text().replace("OFC.", "NEW.").replace("Area ", "Far ")
            files.append(("files", (path.name, text.replace(NETWORK, "Further"))))
        grid = [f"P{n},{41 + n // 20 / 8.6},{-94 + n % 20 / 6.5}" for n in range(400)]
        places = {"file": ("grid.csv", "\n".join(["name,latitude,longitude", *grid]))}
        self.jobs["load"] = self.ask("writes", "api/v1/load/", files=files)["id"]
        plan = {"network": "Grid", "apply": "true"}
        self.jobs["plan"] = self.ask("writes", "api/v1/plan/", files=places, data=plan)["id"]

    def repeat(self, work: Callable[[], object], pause: float) -> None:
        while not self.over.wait(pause):
            work()

    def run(self) -> None:
        work = [(partial(self.ask, "health", "healthz"), 0.2), (self.keep_idle, 2.0)]
        work += [(partial(self.ask, "reads", "api/v1/stations/?page_size=20"), 0.5)] * 2
        work += [(self.clerk, 2.0)] * CLERKS + [(self.poll, 2.0)] * POLLS
        work += [(self.report, 0.02), (partial(self.ask, "login page", "login/"), 0.5)]
        work += [(self.desk, 2.0)] * DESKS
        with ThreadPoolExecutor(len(work)) as threads:
            running = [threads.submit(self.repeat, *each) for each in work]
            end = time.monotonic() + self.seconds
            try:
                time.sleep(self.seconds / 10)
                self.start_jobs()
                time.sleep(self.seconds / 15)  # so that the restart falls in the load
                began = time.monotonic()
                self.site.restart_database()
                self.restarting = (began, time.monotonic())
                time.sleep(max(end - self.seconds / 5 - time.monotonic(), 0))
                # The cut goes on record, so that the list has all who are beyond it.
                self.ask("writes", "api/v1/faults/", json={"fault": "cut", "subject": CUT})
                time.sleep(max(end - time.monotonic(), 0))
            finally:
                self.over.set()
        for each in running:
            each.result()

    def figures(self) -> dict[str, Any]:
        began, ended = self.restarting
        found: dict[str, Any] = {"restart_seconds": round(ended - began, 1), "idle": len(self.idle)}
        for who, answers in self.answers.items():
            apart = [each for each in answers if each[1] < began or each[0] > ended]
            seconds = sorted(end - start for start, end, _ in apart)
            slowest_began = max(apart, key=lambda each: each[1] - each[0])[0]
            found[who] = {
                "statuses": Counter(status for _, _, status in answers),
                "unanswered": sum(not 200 <= status < 300 for _, _, status in apart),
                "median_ms": round(1000 * seconds[len(seconds) // 2]),
                "slowest_ms": round(1000 * seconds[-1]),
                "slowest_after_restart_s": round(slowest_began - ended, 1),
            }
        found["reports"] = self.reported
        found["likeliest_cause"] = max(self.causes, key=lambda cause: cause[1], default=None)
        found["unwarned"] = len(self.ask("check", "api/v1/networks/1/call-list/")["stations"])
        stored, page = {}, 1
        while page:
            listed = self.ask("check", f"api/v1/orders/?q=SOAK&page_size=1000&page={page}")
            stored |= {order["order"]: order["status"] for order in listed["results"]}
            page = page + 1 if listed["next"] else 0
        found["acknowledged"] = len(self.acknowledged) + sum(self.acknowledged.values())
        found["lost"] = [
            name
            for name, assigned in self.acknowledged.items()
            if name not in stored or (assigned and stored[name] == "entered")
        ]
        for name, pk in self.jobs.items():
            job = self.ask("check", f"api/v1/jobs/{pk}/")
            written = job["result"].get("written") or job["result"].get("applied", False)
            found[name] = {"state": job["state"], "attempts": job["attempt"], "written": written}
        return found


def _is_open(connection: socket.socket) -> bool:
    connection.setblocking(False)
    try:
        connection.recv(1)
    except BlockingIOError:
        return True
    except OSError:
        pass
    connection.close()
    return False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("database", choices=["sqlite", "postgresql"])
    parser.add_argument("--seconds", type=float, default=300)
    options = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="carw-soak-")))
        cluster = stack.enter_context(Cluster()) if options.database == "postgresql" else None
        site = Site(folder, cluster)
        stack.callback(site.stop)
        (soak := Soak(site, folder, options.seconds)).run()
        figures = soak.figures()
        print(json.dumps(figures, indent=1))
        any_500 = any(status == 500 for each in soak.answers.values() for _, _, status in each)
        if any_500:
            print(site.log.read_text(), file=sys.stderr)
    done = figures["load"]["written"] and figures["plan"]["written"]
    done = done and figures["reports"] == REPORTS
    slow = any(
        figures[who]["slowest_ms"] >= 1000 or figures[who]["unanswered"] for who in ALWAYS_QUICK
    )
    sys.exit(any_500 or not done or bool(figures["lost"]) or slow)


if __name__ == "__main__":
    main()
