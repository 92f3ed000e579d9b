"""Building plants for tests, in this process or through the command."""

import csv
import html
import io
import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pypdfium2
import pytest
from django.db import transaction

from carw.tables.writing import to_csv
from orders.kinds import KINDS, TABLES
from orders.operations.assign import assign
from orders.operations.cancel import cancel
from orders.operations.dryruns import dry_run
from orders.operations.work import complete, post_step
from records.jobs import operations as jobs
from records.jobs.models import Job
from records.proof.queries import as_json
from records.proof.subjects import Question, find_network_or_concentrator
from records.store import saving
from records.store.ledger import Actor
from records.store.loading import load as load_files
from tests import forking

ROOT = Path(__file__).resolve().parent.parent
CARW = [sys.executable, str(ROOT / "manage.py")]
SAMPLE = ROOT / "carw" / "sample"
SIREN = {
    "item": "CARW PU B ALARM SIG RLY",
    "siren_type": "Rotary", "siren_plate": "5 hp", "siren_amps": 3, "siren_on": 6, "siren_off": 4,
}  # fmt: skip
DIAL = {"item": "CARW BL CONT D", "mounting": "desk", "key_holder": "Duty officer"}

BY = Actor("tester")


def lacking(what):
    """Skip; but fail where everything is meant to be there."""
    (pytest.fail if os.environ.get("CARW_TEST_STRICT") else pytest.skip)(f"needs {what}")


def spread(cases, step, start=0):
    """Of a slow sweep: every `step`th case, or with CARW_TEST_SWEEPS all of them."""
    return list(cases) if os.environ.get("CARW_TEST_SWEEPS") else list(cases)[start::step]


def pdf_pages(content):
    return [
        " ".join(page.get_textpage().get_text_range().split())
        for page in pypdfium2.PdfDocument(content)
    ]


def csv_bytes(rows):
    out = io.StringIO()
    writer = csv.DictWriter(out, list(dict.fromkeys(key for row in rows for key in row)))
    writer.writeheader()
    writer.writerows(rows)
    return out.getvalue().encode()


def load(files, **options):
    streams = [
        (
            name,
            io.BytesIO(
                csv_bytes(c) if isinstance(c, list) else c.encode() if isinstance(c, str) else c
            ),
        )
        for name, c in files.items()
    ]
    return load_files(kinds=TABLES, files=streams, **{"by": BY} | options)


def exports():
    return {kind.name: to_csv(kind.grid()) for kind in KINDS}


def loaded_and_undone(files):
    with transaction.atomic():
        loaded = load(files)
        assert loaded.problems == []
        found = exports()
        transaction.set_rollback(True)
    return found


def run_jobs():
    queued = list(Job.objects.filter(state="queued").order_by("pk").values_list("pk", flat=True))
    while queued:
        queued += jobs.run(queued.pop(0))


class Plant:
    """Network Town, by default with one office, TWN.MA, at 75 V with 5 V of earth potential."""

    def start(self, edition="1959", *, unit=None, dial=True, **office):
        self.add("networks", network="Town", edition=edition)
        self.add("exchanges", exchange="Town", trouble_phone="MA 5-0100")
        self.add("exchanges", exchange="Outer", trouble_phone="MA 5-0100", collect="yes")
        self.office("TWN.MA", unit=unit, **office)
        if dial:
            self.station(4999, item="CARW BL CONT D", unit="", line="", options="")
        return self

    @staticmethod
    def kind(name):
        return next(kind for kind in KINDS if kind.name == name)

    def add(self, name, /, **cells):
        return saving.add(kind=self.kind(name), rows=[cells], by=BY).record

    def edit(self, record, /, **cells):
        return saving.edit(kind=self.kind(record.section), pk=record.pk, cells=cells, by=BY).record

    def remove(self, record):
        saving.remove(kind=self.kind(record.section), pk=record.pk, by=BY)

    def office(self, code, *, unit=None, link_from="", **cells):
        usual = {
            "exchange": "Town",
            "network": "Town",
            "ac_volts": 75,
            "earth_volts": 5,
            "switchroom_phone": "MA 5-0101",
        }
        office = self.add("offices", **usual | cells, office=code)
        if unit is not False:
            self.unit(office=code, **unit or {})
        if link_from:
            self.add("links", **{"from": link_from, "to": code, "type": "two-way"})
        return office

    def unit(self, **cells):
        return self.add(
            "units", **{"office": "TWN.MA", "unit": "1", "type": 200, "lines": 100} | cells
        )

    def terminal(self, name="T1", **cells):
        usual = {
            "office": "TWN.MA",
            "cable": "7",
            "first_pair": 1,
            "last_pair": 10,
            "makeup": "5000 ft 24 ga",
        }
        return self.add("terminals", **usual | cells, terminal=name)

    def concentrator(self, name, **cells):
        usual = {"office": "TWN.MA", "switch": "full", "line_groups": 1, "fire_trunks": 2}
        return self.add("concentrators", **usual | cells, concentrator=name)

    def station(self, number, **cells):
        usual = {
            "item": "CARW BL REC",
            "customer": "School",
            "office": "TWN.MA",
            "unit": "1",
            "options": "N Q",
        }
        usual |= {"loop_ohms": 500, "call_number": "MA 5-0150"}
        return self.add("stations", **usual | cells, station=number)

    def order(self, **cells):
        usual = {
            "item": "CARW BL REC",
            "customer": "School",
            "office": "TWN.MA",
            "access": "Janitor",
            "call_number": "MA 5-0150",
        }
        loop = {} if cells.keys() & {"terminal", "makeup", "loop_ohms"} else {"loop_ohms": 500}
        return self.add("orders", **usual | loop | cells)

    def alter(self, action, station, **cells):
        return self.add(
            "orders", **{"action": action, "station": station, "office": "TWN.MA"} | cells
        )

    def circuit_order(self, action, source, target, **cells):
        return self.add(
            "circuit_orders", **{"action": action, "from": source, "to": target} | cells
        )

    def cancel(self, order):
        return cancel(orders=[order.pk], by=BY)

    def assign(self, *orders):
        return assign(orders=[order.pk for order in orders] or None, by=BY)

    def assigned(self, **cells):
        return self.assign(self.order(**cells))[0]

    def complete(self, *orders):
        return complete(orders=[order.pk for order in orders] or None, initials="AB", by=BY)

    def post(self, order, *steps, by=BY, **wired):
        """The last of the steps says what was wired."""
        for step in steps[:-1]:
            post_step(order=order.pk, step=step, initials="AB", by=BY)
        return post_step(order=order.pk, step=steps[-1], initials="AB", wired=wired, by=by)

    def carry_out(self, order):
        result = self.assign(order)[0]
        assert result["status"] == "assigned", result["p102"]
        assert self.complete(order)[0]["status"] == "completed"
        return result

    def dry_run(self, name="Town", **question):
        run = dry_run(
            subject=find_network_or_concentrator(name), question=Question(**question), by=BY
        )
        return json.loads(json.dumps(as_json(run), default=str))


def causes(result):
    return [report["cause"] for report in result["p102"] if report["holds"]]


def received(run):
    return {station["station"]: station["received"] for station in run["stations"]}


def errors(run):
    return [(f["code"], f["subject"]) for f in run["findings"] if f["severity"] == "error"]


def free_port():
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        return free.getsockname()[1]


def until(condition, seconds=120):
    """The limit only ends a test that would otherwise hang."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.03)
    return value


class Home:
    """The `carw` command on a home of its own. Whatever it starts ends with it."""

    def __init__(self, path, **env):
        self.path, self.started = Path(path), []
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.env = os.environ | {
            "CARW_HOME": str(path),
            "DATABASE_URL": "",
            "CARW_NOTIFY": "",
            "CARW_OIDC_ISSUER": "",
            "CARW_LOG": "off",
            "CARW_NIGHTLY_HOUR": str((time.localtime().tm_hour + 12) % 24),  # never during a test
            "DJANGO_SETTINGS_MODULE": "carw.settings",
        }
        self.env |= {
            "PYTHONPATH": str(ROOT),
            "PYTHONDONTWRITEBYTECODE": "",  # else each command would compile all of carw again
            "PYTHONWARNINGS": "error::DeprecationWarning:__main__",
        } | env
        self.command = list(CARW)
        self.forks = True  # if not, each command starts Python afresh

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.started:
            self.kill(process)

    def run(self, *arguments, status=0):
        arguments = list(map(str, arguments))
        place = {"env": self.env, "cwd": self.path.parent, "timeout": 600}
        if self.forks and self.command == CARW:
            done = forking.run(arguments, **place)
        else:
            command = [*self.command, *arguments]
            done = subprocess.run(command, capture_output=True, text=True, **place)
        assert done.returncode == status, done.stdout + done.stderr
        assert "Traceback" not in done.stderr, done.stderr
        return done

    def json(self, *arguments, status=0):
        return json.loads(self.run(*arguments, "--json", status=status).stdout)

    def python(self, code):
        """Runs code that prints one JSON value."""
        return json.loads(self.run("shell", "--no-imports", "-c", f"import json\n{code}").stdout)

    def start(self, *arguments, command=None, env=(), **options):
        process = subprocess.Popen(
            [*(command or self.command), *map(str, arguments)],
            env=self.env | dict(env), cwd=self.path.parent, text=True, start_new_session=True,
            **{"stdout": subprocess.PIPE} | options,
        )  # fmt: skip
        self.started.append(process)
        return process

    def serve(self, command="serve", **options):
        """The address and login that the server prints."""
        return json.loads(self.start(command, "--port", "0", "--json", **options).stdout.readline())

    def token(self):
        return self.python(
            "from records.accounts.operations import issue_token\n"
            "from records.store.ledger import Actor\n"
            "_, token = issue_token(username='admin', name='t', days=1, by=Actor('t'))\n"
            "print(json.dumps(token))"
        )

    @staticmethod
    def kill(process):
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def write(self, **tables):
        folder = self.path.parent / f"files-{len(list(self.path.parent.iterdir()))}"
        folder.mkdir()
        for name, rows in tables.items():
            (folder / f"{name}.csv").write_bytes(csv_bytes(rows))
        return folder


def town_tables(offices=1, lines=200):
    """The plant of a small network, for Home.write."""
    codes = [f"TWN.{n}" for n in range(offices)]
    place = {
        "exchange": "Town",
        "network": "Town",
        "ac_volts": 75,
        "earth_volts": 5,
        "switchroom_phone": "MA 5-0101",
    }
    tables = {
        "networks": [{"network": "Town"}],
        "exchanges": [{"exchange": "Town", "trouble_phone": "MA 5-0100"}],
        "offices": [{"office": code} | place for code in codes],
        "units": [{"office": code, "unit": 1, "type": 200, "lines": lines} for code in codes],
        "links": [{"from": codes[0], "to": code, "type": "two-way"} for code in codes[1:]],
    }
    return {name: rows for name, rows in tables.items() if rows}


def order_rows(count, offices=1):
    usual = {
        "item": "CARW BL REC",
        "customer": "School",
        "access": "Janitor",
        "call_number": "MA 5-0150",
        "loop_ohms": 500,
    }
    return [{"order": f"SO-{n + 1}", "office": f"TWN.{n % offices}"} | usual for n in range(count)]


def text_of(response):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", response.content.decode())).split())
