"""Records today's code: a plant in full flight as data, and the surface as lines."""

import json
import lzma
import shutil
import sqlite3
from contextlib import closing

from tests.helpers import Home
from tests.notices.receivers import Listener
from tests.release import declared, facts, flight, releases, rows, tour_api, tour_commands
from tests.release.api import Api
from tests.release.schema import route_names
from tests.release.shapes import shape

SETTINGS = {
    "CARW_ADMIN_PASSWORD": flight.PASSWORD,
    "CARW_JOB_LEASE_SECONDS": "100000",  # so that nothing takes up the queued jobs
    "LOGNAME": "clerk",
    "CARW_LOG": "off",
}
# A broker inside the process, which no worker reads.
NO_WORKER = {"REDIS_URL": "memory://localhost"}
# No token is issued for so long, but this one must work whenever the tests are run.
NEVER_EXPIRE = """
from django.apps import apps
tokens = apps.get_model("records.Token").objects.filter(revoked=None)
print(tokens.update(expires="2999-01-01T00:00Z"))
"""


def record(folder, scratch):
    """Fills `folder`, using `scratch` for the home. Gives the API's answers."""
    surface = folder / releases.SURFACE
    surface.mkdir(parents=True)
    for part, lines in declared.PARTS.items():
        facts.write(surface / f"{part}.txt", set(lines()))
    with Listener() as hook, Home(scratch / "home", **SETTINGS, CARW_NOTIFY=hook.url) as home:
        served = home.serve()
        api, token = _take_off(home, served["url"])
        _keep_data(home, token, folder)
        tour_api.tour(api)
        printed = tour_commands.tour(home) | shape("serve", served)
        printed |= tour_commands.first_words(home, "demo", "--port", "0")
        printed |= tour_commands.first_words(home, "worker", "--concurrency", "1", **NO_WORKER)
    facts.write(surface / "answers.txt", api.seen)
    facts.write(surface / "printed.txt", printed)
    return api.answers


def never_called(folder):
    """The routes and commands of which a recording has no answer."""
    surface = folder / releases.SURFACE
    lines = facts.read(surface / "answers.txt") | facts.read(surface / "printed.txt")
    routes = [route for route in route_names() if route not in tour_api.ALWAYS_REFUSED]
    names = routes + declared.command_names()
    return [name for name in names if not any(line.startswith(f"{name} ") for line in lines)]


def _take_off(home, url):
    browser = Api(url)
    browser.log_in("admin", flight.PASSWORD)
    token = browser.post("tokens/", username="admin", name="Night batch")["token"]
    api = Api(url, token)
    api.answers = browser.answers
    flight.fly(api)
    without_worker = Api(home.serve(env=NO_WORKER)["url"], token)
    flight.start_a_job_of_each_kind(without_worker)
    return api, token


def _keep_data(home, token, folder):
    home.python(NEVER_EXPIRE)
    login = {"username": "admin", "password": flight.PASSWORD, "token": token}
    (folder / releases.LOGIN).write_text(json.dumps(login, indent=2) + "\n")

    stored = json.dumps(rows.stored_in(home), indent=1, ensure_ascii=False)
    (folder / releases.ROWS).write_bytes(lzma.compress(stored.encode()))

    home.run("backup", releases.BACKUP)
    shutil.copyfile(home.path.parent / releases.BACKUP, folder / releases.BACKUP)

    copy = home.path.parent / "copy.sqlite3"
    with closing(sqlite3.connect(home.path / "carw.sqlite3")) as database:
        database.execute("VACUUM INTO ?", [str(copy)])
        latest = dict(database.execute("SELECT app, name FROM django_migrations ORDER BY id"))
    (folder / releases.HOME).write_bytes(lzma.compress(copy.read_bytes()))
    (folder / releases.MIGRATIONS).write_text(json.dumps(latest, indent=2, sort_keys=True) + "\n")
