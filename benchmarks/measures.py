"""The measures, each a list of seconds by its name. They are taken in this order, on one plant."""

import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import Client, Env, command, served, vacuum
from plants import NETWORK

Times = dict[str, list[float]]
REQUESTS = 200  # of each kind
CLIENTS = 8
WARM_UP = 10
API = "/api/v1"


class Measures:
    def __init__(self, folder: Path, env: Env) -> None:
        self.folder, self.env = folder, env
        self.seconds: Times = defaultdict(list)
        self.megabytes: dict[str, float] = defaultdict(float)

    def _command(self, name: str, *arguments: object, times: int = 1) -> None:
        for _ in range(times):
            run = command(self.env, *arguments)
            self.seconds[name].append(run.seconds)
            self.megabytes[name] = max(self.megabytes[name], run.mb)

    def load(self) -> None:
        command(self.env, "queue")  # makes the tables
        self._command("load", "load", self.folder / "plant")
        vacuum(self.env)

    def whole_plant(self) -> None:
        self._command("reload", "load", self.folder / "plant")
        self._command("export", "export", "stations", "-o", self.folder / "out.csv", times=3)
        self._command("dryrun", "dryrun", NETWORK, times=3)
        self._command("capacity", "capacity", NETWORK, times=3)
        self._command("try", "backbone", NETWORK, "--try", "OFC.0010:OFC.0055", times=3)
        self._command("best", "backbone", NETWORK, "--best", times=3)
        self._command("start", "export", "networks", times=15)

    def batch(self) -> None:
        command(self.env, "load", self.folder / "orders.csv")
        vacuum(self.env)
        self._command("batch", "assign", "--all")
        vacuum(self.env)
        self._command("complete", "complete", "--all", "--initials", "AB")

    def requests(self) -> None:
        with served(self.env) as client:
            offices = client.send("GET", f"{API}/offices/?page_size=1000")[1]["results"]
            self._reads(client)
            self.seconds["offices"] += [client.send("GET", "/offices/")[0] for _ in range(20)]
            self._orders(client, [office["office"] for office in offices])
            self._impact(client, offices)
            for _ in range(3):
                seconds, result = client.job(f"{API}/dryruns/", {"network": NETWORK})
                assert result["runs"][0]["verdict"] == "pass"
                self.seconds["validate"].append(seconds)
        for name in ("api", "list", "words", "station", "enter", "assign"):
            del self.seconds[name][:WARM_UP]

    def _reads(self, client: Client) -> None:
        stations = client.send("GET", f"{API}/stations/?page_size={REQUESTS + WARM_UP}")[1]
        for station in stations["results"]:
            for name, path in (
                ("api", f"{API}/stations/?page_size=50"),
                ("list", "/stations/"),
                ("words", "/stations/?q=grove"),
                ("station", f"/stations/{station['id']}/"),
            ):
                self.seconds[name].append(client.send("GET", path)[0])

    def _orders(self, client: Client, offices: list[str]) -> None:
        def enter(number: int) -> tuple[float, str]:
            order = {"item": "CARW BL REC", "customer": "Mill School", "call_number": "555-0111"}
            place = {"office": offices[number % len(offices)], "terminal": "T1"}
            seconds, entered = client.send("POST", f"{API}/orders/", order | place)
            return seconds, f"{API}/orders/{entered['id']}/assign/"

        def assign(own: Client, path: str) -> float:
            seconds, assigned = own.send("POST", path)
            assert assigned["status"] == "assigned", assigned
            return seconds

        alone = min(REQUESTS + WARM_UP, len(offices))
        for number in range(alone):
            seconds, path = enter(number)
            self.seconds["enter"].append(seconds)
            self.seconds["assign"].append(assign(client, path))
            if not number % 4:
                self.seconds["recount"].append(client.send("GET", "/stations/?q=grove")[0])
        paths = [enter(alone + number)[1] for number in range(min(2 * REQUESTS, len(offices)))]

        def clerk(turn: int) -> None:
            own = client.another()
            for path in paths[turn::CLIENTS]:
                assign(own, path)

        start = time.perf_counter()
        with ThreadPoolExecutor(CLIENTS) as clerks:
            list(clerks.map(clerk, range(CLIENTS)))
        self.seconds["together"].append((time.perf_counter() - start) / len(paths))

    def _impact(self, client: Client, offices: list[dict[str, object]]) -> None:
        """Each edit silences an office. The console is opened after each, so afresh."""
        for office in offices[10:30]:
            path = f"{API}/offices/{office['id']}/"
            seconds, saved = client.send("PATCH", path, {"ac_volts": 50})
            self.seconds["impact"].append(seconds)
            seconds, unwarned = client.send("GET", f"{API}/networks/1/call-list/")
            self.seconds["unwarned"].append(seconds)
            assert len(unwarned["stations"]) == len(saved["impact"]["lose"]) > 0
            client.send("PATCH", path, {"ac_volts": office["ac_volts"]})
            self.seconds["console"].append(client.send("GET", "/networks/1/console/")[0])
