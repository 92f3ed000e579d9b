"""A real Redis: shared with other applications, behind TLS, and badly named."""

import json
import tempfile
from ipaddress import ip_address

import pytest
from celery import Celery
from cryptography import x509

from tests.helpers import free_port, until
from tests.platforms.certificates import Authority
from tests.services import Redis

START_A_JOB = """
from records.jobs import tasks
from records.models import Network
from records.store.ledger import Actor
arguments = {"networks": Network.objects.get().pk}
job = tasks.start(kind="dryrun", title="Dry run", arguments=arguments, by=Actor("tester"))
print(json.dumps(job.doing))
"""
STATES = """
from records.jobs.models import Job
print(json.dumps(list(Job.objects.values_list("state", flat=True))))
"""
THIS_HOST = x509.IPAddress(ip_address("127.0.0.1"))


@pytest.fixture
def town(home):
    home.run("load", home.write(networks=[{"network": "Town"}]))
    home.env["CARW_JOB_LEASE_SECONDS"] = "100000"  # so that no job is rescued by its lease
    return home


def until_done(home, jobs):
    until(lambda: home.python(STATES) == ["done"] * jobs)


def assert_a_worker_is_handed_a_job(home):
    """The first job shows that the worker is up, so the second can only come through Redis."""
    home.start("worker", "--concurrency", "1")
    for jobs in (1, 2):
        assert home.python(START_A_JOB) == ""
        until_done(home, jobs)


def send_by_default_queue(redis, task, *arguments):
    with Celery("other", broker=redis.url, set_as_current=False) as other:
        other.send_task(task, arguments)


def test_another_application_s_tasks_are_left_alone(town, redis):
    send_by_default_queue(redis, "billing.charge", 7)
    (waiting,) = redis.client.lrange("celery", 0, -1)
    # A second is with one of that application's workers, and has been for over an hour.
    redis.client.hset("unacked", "tag", json.dumps([json.loads(waiting), "", "celery"]))
    redis.client.zadd("unacked_index", {"tag": 1})
    theirs = {key: redis.client.dump(key) for key in redis.client.scan_iter()}
    town.env["REDIS_URL"] = redis.url
    assert_a_worker_is_handed_a_job(town)
    assert {key: redis.client.dump(key) for key in theirs} == theirs
    assert all(b"carw" in key for key in set(redis.client.scan_iter()) - set(theirs))


def test_a_job_that_0_2_0_queued_is_run(town, redis):
    town.env["REDIS_URL"] = "memory://"
    town.python(START_A_JOB)
    send_by_default_queue(redis, "carw.run_job", 1)  # as 0.2.0 offered it
    town.start("worker", env={"REDIS_URL": redis.url})
    until_done(town, 1)


def test_another_application_s_variables_are_not_ours(town, redis):
    with Redis() as theirs:
        addresses = ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND")
        variables = dict.fromkeys(addresses, theirs.url)
        variables |= dict.fromkeys(("APP", "CONFIG_MODULE", "LOADER"), "billing.celery:Thing")
        town.env |= variables | {f"CELERY_{name}": value for name, value in variables.items()}
        town.env["REDIS_URL"] = redis.url
        assert_a_worker_is_handed_a_job(town)
        assert theirs.client.info("stats")["total_connections_received"] == 2  # this test's own


def test_a_unix_socket_serves(town):
    with (
        tempfile.TemporaryDirectory() as folder,  # a socket's path must be short
        Redis("--unixsocket", f"{folder}/redis") as redis,
    ):
        town.env["REDIS_URL"] = f"redis+socket://{folder}/redis?virtual_host=3"
        assert_a_worker_is_handed_a_job(town)
        assert list(redis.client.info("keyspace")) == ["db3"]


@pytest.fixture
def ours(tmp_path):
    return Authority(tmp_path / "ours.pem")


def with_tls(authority, name, *, asks_clients="no"):
    """Its plain port stays open, for the test to look in by."""
    port, both = free_port(), authority.issue(authority.file.with_name("server.pem"), name)
    server = Redis(
        *("--tls-port", port, "--tls-cert-file", both, "--tls-key-file", both),
        *("--tls-ca-cert-file", authority.file, "--tls-auth-clients", asks_clients),
    )
    server.url = f"rediss://127.0.0.1:{port}/0"
    return server


@pytest.mark.parametrize(
    ("name", "query", "trusted"),
    [
        (THIS_HOST, "", False),
        (THIS_HOST, "?ssl_ca_certs={another}", False),
        (THIS_HOST, "?ssl_ca_certs={ours}", True),
        (x509.DNSName("redis.example.org"), "?ssl_ca_certs={ours}", False),
        (x509.DNSName("redis.example.org"), "?ssl_ca_certs={ours}&ssl_cert_reqs=required", False),
        (x509.DNSName("redis.example.org"), "?ssl_ca_certs={ours}&ssl_check_hostname=false", True),
        (x509.DNSName("redis.example.org"), "?ssl_check_hostname=false", False),
        (x509.DNSName("redis.example.org"), "?ssl_cert_reqs=CERT_NONE", True),
    ],
)
def test_certificate_and_host_name_are_verified(town, ours, tmp_path, name, query, trusted):
    another = Authority(tmp_path / "another.pem")
    with with_tls(ours, name) as redis:
        town.env["REDIS_URL"] = redis.url + query.format(ours=ours.file, another=another.file)
        done = town.run("shell", "--no-imports", "-c", f"import json\n{START_A_JOB}")
        assert bool(redis.client.dbsize()) == trusted
    assert ("CERTIFICATE_VERIFY_FAILED" in done.stderr) == (not trusted)


def test_the_machine_s_own_authorities_are_trusted(town, ours):
    with with_tls(ours, THIS_HOST) as redis:
        town.env |= {"REDIS_URL": redis.url, "SSL_CERT_FILE": str(ours.file)}
        assert town.python(START_A_JOB) == ""


def test_a_worker_works_over_tls_with_a_certificate_of_its_own(town, ours, tmp_path):
    own = ours.issue(tmp_path / "client.pem", x509.DNSName("carw.example.org"))
    with with_tls(ours, THIS_HOST, asks_clients="yes") as redis:
        town.env["REDIS_URL"] = f"{redis.url}?ssl_ca_certs={ours.file}&ssl_certfile={own}"
        assert_a_worker_is_handed_a_job(town)


def test_a_worker_does_not_trust_an_unknown_certificate(town, ours, tmp_path):
    log = tmp_path / "log"
    with with_tls(ours, THIS_HOST) as redis, log.open("w") as stream:
        town.start("worker", env={"REDIS_URL": redis.url}, stderr=stream)
        until(lambda: redis.client.dbsize() or "CERTIFICATE_VERIFY_FAILED" in log.read_text())
        assert redis.client.dbsize() == 0


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("sentinel://:hunter2@127.0.0.1:1/0", "Sentinel"),
        ("redis://127.0.0.1:1/0;sentinel://:hunter2@127.0.0.1:1/0", "Sentinel"),
        ("redis://:hunter2@127.0.0.1:1/0;rediss://127.0.0.1:1/0", "TLS"),
        ("redis://:hunter2@127.0.0.1:port/0", "redis://HOST/0"),
        ("redis://:hunter2@127.0.0.1:1/plant", "redis://HOST/0"),
        ("redis://:1?hunter2@127.0.0.1:1/0", "%3F"),
        ("redis://:hunter2@127.0.0.1:1/0?socket_timeout=5", "ssl_ca_certs"),
        ("rediss://:hunter2@127.0.0.1:1/0?ssl_ca_cert=ca.pem", "ssl_ca_certs"),
        ("rediss://:hunter2@127.0.0.1:1/0?ssl_ca_certs=absent.pem", "absent.pem"),
        (f"rediss://:hunter2@127.0.0.1:1/0?ssl_ca_certs={__file__}", "test_redis.py"),
        ("rediss://:hunter2@127.0.0.1:1/0?ssl_certfile=absent.pem", "absent.pem"),
        ("rediss://:hunter2@127.0.0.1:1/0?ssl_cert_reqs=perhaps", "required"),
        ("rediss://:hunter2@127.0.0.1:1/0?ssl_check_hostname=perhaps", "true or false"),
    ],
)
def test_an_address_that_cannot_work_is_refused_at_the_start(home, address, words):
    home.env["REDIS_URL"] = address
    (line,) = home.run("queue", status=2).stderr.splitlines()
    assert "REDIS_URL" in line and words in line and "hunter2" not in line
