"""Notes what each command prints with --json, and what the public operations return."""

import io
import json
import shlex
from contextlib import suppress

from django.core.management import call_command
from records.operations.ledger import Actor
from records.queries.dryruns import Question, as_json

from orders.kinds import KINDS
from orders.operations.assign import assign
from orders.operations.dryruns import dry_run
from orders.operations.work import complete
from records.queries.finding import find_network
from tests.release.flight import PLACES
from tests.release.shapes import shape

FILES = PLACES | {
    "orders.csv": (
        b"order,item,customer,office,access,call_number,loop_ohms,colour\n"
        b"TOUR-2,CARW BL REC,School,HBR.MA,Janitor,MA 5-0150,500,red\n"
        b"TOUR-3,CARW BL REC,School,HBR.MA,Janitor,MA 5-0150,500,red\n"
    ),
    "exchanges.csv": b"exchange,trouble_phone\nHarbor,MA 5-0199\n",
    "spare.csv": b"exchange,trouble_phone\nMistake,MA 5-0198\n",
    "units.csv": b"office,unit,type,lines\nNO.SUCH,1,200,50\n",
}
COMMANDS = (
    "load orders.csv exchanges.csv",
    "load units.csv",  # refused
    "assign TOUR-2 NEW-HELD",
    "step TOUR-2 jumper --initials AB",
    "complete TOUR-2 --initials AB",
    "cancel NEW-ASSIGNED --assignment",
    "cancel NEW-JUMPER",
    "queue",
    "rebalance HBR.NO",
    "project cutover Tour --office HBR.NO --from-unit 1 --to-unit 9",
    "project add Tour TOUR-3",
    "project show Tour",
    "project list",
    "project remove Tour TOUR-3",
    "plan places.csv --network Upland",
    "backbone Harbor",
    "backbone Harbor --try HBR.MA:HBR.NO --standby",
    "backbone Harbor --best",
    "capacity Harbor",
    "round Harbor",
    "meter BL-0011",
    "meter HBR.NO --reading dc_volts=48 --initials AB",
    "meter Harbor --creeping",
    "use Harbor daily --other-offices-good",
    "use Harbor",
    "audit --office HBR.MA",
    "cards BL-0011 -o cards.pdf",
    "e4052 HBR.NO",
    "paper p102 -o p102.pdf",
    "trace BL-0011",
    "limit --edition 1959 --wires 2 --volts 75 --earth 5 --insulation 15 --extension none",
    "dryrun Harbor --fault reversed:BL-0001 --compare",
    "dryrun Harbor --resilience",
    "dryrun Downtown --fault open:1024",
    'calls Downtown --offhook "1024@0 2468p@0.2" --fault sender:Downtown=dead',
    'calls Downtown --offhook "1024@0 2468p@0.2"',
    "traffic Downtown --surge-boxes 3",
    "outages Harbor",
    "testframe Downtown --hours 1 --fault open:1024",
    "circuit CO-JUMPER line-up --initials AB",
    "notify --test",
    "export offices -o offices.csv",
    "backup tour.carw",
    "verify tour.carw",
    "restore tour.carw --replace",
)


def tour(home):
    """One process runs them all, but for those that never end."""
    for name, content in FILES.items():
        (home.path.parent / name).write_bytes(content)
    code = "from tests.release import tour_commands as t; print(json.dumps(sorted(t.run_all())))"
    return set(home.python(code))


def first_words(home, *command, **env):
    """Of a command that runs until it is stopped."""
    process = home.start(*command, "--json", env=env)
    printed = json.loads(process.stdout.readline())
    home.kill(process)
    return shape(command[0], printed)


def run_all():
    lines = set()
    changeset = _printed("load", "spare.csv", "--kind", "exchanges")["changeset"]
    for command in (("history",), ("history", changeset), ("undo", changeset)):
        lines |= shape(command[0], _printed(*command))
    for command in COMMANDS:
        name, *arguments = shlex.split(command)
        lines |= shape(name, _printed(name, *arguments))
    for kind in KINDS:
        lines |= shape(f"export {kind.name}", _printed("export", kind.name))
    return lines | _operations()


def _printed(*command):
    out = io.StringIO()
    with suppress(SystemExit):  # an order is held, a run fails, or the input is refused
        call_command(*command, "--json", stdout=out, stderr=io.StringIO())
    return json.loads(out.getvalue())


def _operations():
    """Scripts read these results by key."""
    by = Actor("tour")
    assigned = assign(by=by)
    pk = next(result["id"] for result in assigned if result["order"] == "TOUR-3")
    completed = complete(orders=[pk], initials="AB", by=by)
    question = Question(faults=["reversed:BL-0001"])
    run = dry_run(subject=find_network("Harbor"), question=question, by=by)
    results = {"assign()": assigned, "complete()": completed, "as_json()": as_json(run)}
    lines = set()
    for name, result in results.items():
        lines |= shape(name, json.loads(json.dumps(result, default=str)))
    return lines
