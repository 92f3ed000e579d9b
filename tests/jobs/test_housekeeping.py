"""The thread that keeps house, on a clock that the test moves."""

import sys
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from django.utils import timezone

from records.jobs import tasks
from records.jobs.models import Job
from records.proof.nightly import nightly
from tests.helpers import until


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


class Stopped(BaseException):
    pass


@pytest.fixture
def keep_house(plant, monkeypatch):
    """Runs the thread's loop here, from one time to another. Gives when the nightly runs began."""
    plant.add("networks", network="Town")
    monkeypatch.setattr(tasks, "connection", Mock())  # closing it would end the test's transaction
    monkeypatch.setattr(tasks, "_offer", lambda jobs: True)
    inline = SimpleNamespace(Thread=lambda target, **_: SimpleNamespace(start=target))
    monkeypatch.setattr(tasks, "threading", inline)

    def run(start, hours, *, slower=20, **chores):
        clock = SimpleNamespace(now=utc(start))
        began = {}

        def sleep(seconds):
            for job in Job.objects.filter(parent=None).exclude(pk__in=earlier):
                began.setdefault(job.pk, clock.now)
            clock.now += timedelta(seconds=seconds * slower)
            if clock.now > utc(start) + timedelta(hours=hours):
                raise Stopped

        earlier = list(Job.objects.values_list("pk", flat=True))
        monkeypatch.setattr(timezone, "now", lambda: clock.now)
        monkeypatch.setattr(tasks, "time", SimpleNamespace(sleep=sleep))
        with pytest.raises(Stopped):
            tasks.keep_house(nightly=nightly, **chores)
        return [f"{at:%Y-%m-%d %H:%M}" for at in began.values()]

    return run


@pytest.fixture(autouse=True)
def usual(settings):
    settings.CARW_JOB_LEASE_SECONDS, settings.CARW_NIGHTLY_HOUR = 60, 2


# The zone and hour; and in UTC, worked by hand, the runs of the night of a change and the next.
NIGHTS = [
    ("America/Los_Angeles", 2, "2025-03-09 10:00", "2025-03-10 09:00"),  # 2:00 becomes 3:00
    ("America/Los_Angeles", 3, "2025-03-09 10:00", "2025-03-10 10:00"),
    ("America/Los_Angeles", 1, "2025-11-02 08:00", "2025-11-03 09:00"),  # 2:00 becomes 1:00
    ("America/Los_Angeles", 2, "2025-11-02 10:00", "2025-11-03 10:00"),
    ("Europe/Berlin", 2, "2025-03-30 01:00", "2025-03-31 00:00"),
    ("Europe/Berlin", 2, "2025-10-26 00:00", "2025-10-27 01:00"),  # 3:00 becomes 2:00
    ("America/Havana", 0, "2025-03-09 05:00", "2025-03-10 04:00"),  # 0:00 becomes 1:00
    ("America/Havana", 0, "2025-11-02 04:00", "2025-11-03 05:00"),  # 1:00 becomes 0:00
    ("America/Nuuk", 23, "2025-03-30 01:00", "2025-03-31 00:00"),  # 23:00 becomes 0:00
    ("America/Santiago", 23, "2025-04-06 02:00", "2025-04-07 03:00"),  # 0:00 becomes 23:00
    ("America/St_Johns", 0, "2009-11-01 02:30", "2009-11-02 03:30"),  # 0:01 became 23:01
    ("Australia/Lord_Howe", 2, "2025-10-04 15:30", "2025-10-05 15:00"),  # 2:00 becomes 2:30
    ("Antarctica/Troll", 1, "2025-03-30 01:00", "2025-03-30 23:00"),  # 1:00 becomes 3:00
]


@pytest.mark.parametrize(("zone", "hour", "first", "second"), NIGHTS)
def test_one_run_a_night_when_the_clocks_change(keep_house, settings, zone, hour, first, second):
    settings.TIME_ZONE, settings.CARW_NIGHTLY_HOUR = zone, hour
    evening = utc(first) - timedelta(hours=4)
    assert keep_house(f"{evening:%Y-%m-%d %H:%M}", 34, slower=40) == [first, second]


def test_a_restart_within_the_hour_does_not_run_it_again(keep_house):
    assert keep_house("2025-06-01 01:00", 1.2) == ["2025-06-01 02:00"]
    assert keep_house("2025-06-01 02:20", 3) == []


def test_a_missed_night_is_made_up_for_but_a_new_plant_waits_for_its_first(keep_house):
    assert keep_house("2025-06-01 09:00", 18) == ["2025-06-02 02:00"]
    assert keep_house("2025-06-03 09:00", 18) == ["2025-06-03 09:05", "2025-06-04 02:00"]


def test_a_long_lease_does_not_sleep_through_the_night(keep_house, settings):
    settings.CARW_JOB_LEASE_SECONDS = 24 * 3600
    assert keep_house("2025-06-01 01:00", 2, slower=1) == ["2025-06-01 02:00"]


def test_chores_are_done_each_hour_and_one_that_fails_stops_no_other(keep_house, monkeypatch):
    monkeypatch.setattr(tasks.jobs, "recover", Mock(side_effect=RuntimeError))
    failing, sound = Mock(side_effect=RuntimeError), Mock()
    assert keep_house("2025-06-01 00:00", 2.5, hourly=[failing, sound]) == ["2025-06-01 02:00"]
    assert (failing.call_count, sound.call_count) == (3, 3)


# Runs the command as if it were five past three, on a night when Los Angeles had no 2 o'clock.
ON_THE_SHORT_NIGHT = """
import sys
from datetime import UTC, datetime
from django.utils import timezone
behind = datetime.now(UTC) - datetime(2025, 3, 9, 10, 5, tzinfo=UTC)
timezone.now = lambda: datetime.now(UTC) - behind
from carw.cli import main
main(["carw", *sys.argv[1:]])
"""
NIGHTLY_RUNS = """
from records.proof.models import DryRun
print(DryRun.objects.filter(user="nightly").count())
"""


@pytest.mark.parametrize("command", ["serve --port 0", "worker --beat"])
def test_a_real_process_runs_it_on_the_short_night(home, request, command):
    home.run("load", home.write(networks=[{"network": "Town"}]))
    env = {"CARW_TIME_ZONE": "America/Los_Angeles", "CARW_NIGHTLY_HOUR": "2"}
    env["CARW_JOB_LEASE_SECONDS"] = "4"
    if "worker" in command:
        env["REDIS_URL"] = request.getfixturevalue("redis").url
    home.start(*command.split(), command=[sys.executable, "-c", ON_THE_SHORT_NIGHT], env=env)
    assert until(lambda: home.python(NIGHTLY_RUNS)) == 1
