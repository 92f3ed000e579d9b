"""A script of a user's, on a client that openapi-python-client makes from the served schema."""

import os
import subprocess
import sys
from pathlib import Path

from tests.helpers import town_tables

SCRIPT = """
import sys

from carw_client import AuthenticatedClient, models
from carw_client.api.dryruns import get_dryruns_id, post_dryruns
from carw_client.api.history import get_history_follow
from carw_client.api.jobs import get_jobs_id
from carw_client.api.orders import post_orders, post_orders_id_assign, post_orders_id_complete

client = AuthenticatedClient(sys.argv[1], sys.argv[2], raise_on_unexpected_status=True)
own = models.OwnFields()
own["Asset"] = "A-7"
for item in ("CARW BL CONT D", "CARW BL REC (Restrict 1)"):
    wanted = models.NewOrder(
        item=item, customer="Mill School", office="TWN.0", call_number="MA 5-0150", loop_ohms=900,
        mounting=models.OrdersMounting.DESK, key_holder="Janitor", own=own,
    )
    order = post_orders.sync(client=client, body=wanted)
    assigned = post_orders_id_assign.sync(order.id, client=client)
    by_whom = models.OrdersCompletePost(initials="AB")
    done = post_orders_id_complete.sync(order.id, client=client, body=by_whom)
print(order.own["Asset"], assigned.status, assigned.options, done.status, len(done.impact.gain))

job = post_dryruns.sync(client=client, body=models.DryrunsPost(network="Town"))
while not job.finished:
    job = get_jobs_id.sync(job.id, client=client, wait=20)
run = get_dryruns_id.sync(job.result.runs[0].id, client=client)
print(run.verdict, [station.received for station in run.stations])

refused = post_orders.sync(client=client, body=models.NewOrder(office="TWN.9"))
print(refused.errors[0].field, get_history_follow.sync(client=client, limit=1).more)
"""


def test_a_generated_client_takes_an_order_to_a_dry_run(home):
    home.run("load", home.write(**town_tables()))
    url, folder = home.serve()["url"], home.path.parent
    (folder / "config.yaml").write_text("post_hooks: []\n")  # these only format the code
    home.run("spectacular", "--fail-on-warn", "--format", "openapi-json", "--file", "schema.json")
    generate = [
        Path(sys.executable).with_name("openapi-python-client"), "generate", "--fail-on-warning",
        "--path", "schema.json", "--meta", "none", "--config", "config.yaml",
        "--output-path", "carw_client",
    ]  # fmt: skip
    script = [sys.executable, "-c", SCRIPT, url.removesuffix("/"), home.token()]
    for command in (generate, script):
        env = os.environ | {"NO_PROXY": "127.0.0.1"}
        done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    assert done.stdout.splitlines() == [
        "A-7 assigned ['Q'] completed 1",
        "pass [[2, 3, 4]]",  # Restrict 1 withholds signal 1
        "office True",
    ]
