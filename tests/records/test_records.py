"""Working plant as it is wired, the database's own guards, history, and stored dry runs."""

import pytest
from django.core.management import call_command
from django.db import IntegrityError, transaction

from carw.tables.problems import Conflict, Refusal
from orders.models import Order
from records.models import Circuit, Exchange, Office, Station, Unit
from records.proof.models import DryRun
from records.proof.queries import compare, last_pass
from records.queries import e4052
from records.queries.trace import traces_of
from records.store import saving
from records.store.history import history_of
from records.store.models import Change
from tests.helpers import BY, SIREN, errors, received


def test_the_migrations_match_the_models(db):
    call_command("makemigrations", "--check", "--dry-run", verbosity=0)


@pytest.mark.parametrize(
    ("cells", "code", "signals"),
    [
        ({"item": "CARW BL REC (Restrict 1)"}, "restricted_signal_received", [1, 2, 3, 4]),
        ({"options": "Q"}, "signal_missed", [2, 3, 4]),
        ({"line": 60, "options": ""}, "signal_missed", [3, 4]),
        (
            {"item": "CARW BL REC (Restrict 1)", "line": 60, "options": "W"},
            "restricted_signal_received",
            [1, 2, 3, 4],
        ),
        ({"reversed": "yes"}, "wrong_lamp", [1, 2, 3, 4]),
        (
            {"item": "CARW BL REC (Restrict 1-2)", "options": "", "reversed": "yes"},
            "wrong_lamp",
            [1, 2],
        ),
        ({"loop_ohms": 1301}, "over_limit", []),
        (SIREN | {"options": "", "siren_on": 8}, "siren_timing", [2, 3]),
    ],
)
def test_wrong_wiring_is_taken_in_and_the_dry_run_finds_it(plant, cells, code, signals):
    plant.start(unit={"siren_lines": 5, "siren_on": 6, "siren_off": 4})
    plant.station(10, **{"line": 1} | cells)
    run = plant.dry_run()
    assert (run["verdict"], errors(run), received(run)) == (
        "fail",
        [(code, "BL-0010 TWN.MA")],
        {"BL-0010 TWN.MA": signals},
    )


@pytest.mark.parametrize(
    ("cells", "why"),
    [
        ({"line": 101}, "BL lines 1 to 100"),
        ({"line": 1}, "already serves BL-0010"),
        ({"line": 60}, "either V or W"),
        ({"options": "W"}, "N and Q only"),
        ({"item": "CARW B-S", "options": ""}, "no BS lines"),
        ({"item": "CARW BL CONT D"}, "no line circuit"),
        ({"unit": "2"}, "has no unit 2"),
        ({"line": ""}, "needs a value"),
    ],
)
def test_only_what_cannot_exist_is_refused(plant, cells, why):
    plant.start()
    plant.station(10, line=1)
    with pytest.raises(Refusal, match=why):
        plant.station(11, **{"line": 2} | cells)


@pytest.mark.parametrize(
    ("cells", "why"),
    [
        ({"lines": 60}, "50, 100, 150 or 200"),
        ({"type": 8, "lines": 5}, "4 or 8"),
        ({"siren_lines": 7}, "steps of 5"),
        ({"type": 5, "lines": 5, "siren_lines": 5}, "drives no sirens"),
        ({"auto_stop": "yes"}, "cdw"),
        ({"siren_lines": 5, "siren_on": 7, "siren_off": 7}, "nearest settings"),
        ({"timeout": 15}, "16 to 48"),
        ({"siren_lines": 5, "dc_test": 4}, "groups of three"),
    ],
)
def test_units_that_were_never_built(plant, cells, why):
    with pytest.raises(Refusal, match=why):
        plant.start(unit=cells)


def test_a_unit_keeps_the_lines_that_are_in_use(plant):
    plant.start()
    station = plant.station(10, line=60, options="W")
    with pytest.raises(Refusal, match="serves BL-0010"):
        plant.edit(Unit.objects.get(), lines=50)
    plant.edit(station, line=5, options="N Q")
    assert plant.edit(Unit.objects.get(), lines=50).line_circuits.count() == 50


def test_the_database_itself_refuses_doubles(plant):
    plant.start()
    one, other = plant.station(10, line=1), plant.station(11, line=2)
    circuits = Circuit.objects.filter(station=other)
    for attempt in (
        lambda: circuits.update(line=one.wired.line),
        lambda: circuits.update(line=one.wired.line, seat=2),
        lambda: circuits.update(line=one.wired.line, seat=None),
        lambda: circuits.update(station=one),
        lambda: Station.objects.filter(pk=other.pk).update(number=10),
    ):
        with pytest.raises(IntegrityError), transaction.atomic():
            attempt()


def test_history_has_who_when_before_and_after_and_outlives_its_record(plant):
    exchange = plant.add("exchanges", exchange="Kent", trouble_phone="1")
    plant.edit(exchange, trouble_phone="2")
    saving.remove(kind=plant.kind("exchanges"), pk=exchange.pk, by=BY)
    assert not Exchange.objects.exists()
    assert [
        (c.user, c.at, c.action, c.before.get("trouble_phone"), c.after.get("trouble_phone"))
        for c in history_of(exchange)
    ] == [
        ("tester", BY.at, "removed", "2", None),
        ("tester", BY.at, "changed", "1", "2"),
        ("tester", BY.at, "added", None, "1"),
    ]


def test_a_batch_logs_each_of_its_changes(plant):
    plant.start()
    plant.assign(plant.order(), plant.order(loop_ohms=9000))
    logged = Change.objects.filter(model="order", action="changed").order_by("pk")
    assert [(c.label, c.before["status"], c.after["status"]) for c in logged] == [
        ("SO-1", "entered", "assigned"),
        ("SO-2", "entered", "held"),
    ]


def test_a_stale_save_is_refused(plant):
    station = plant.start().station(10, line=1)
    plant.edit(station, options="Q")
    with pytest.raises(saving.Stale) as stale:
        saving.edit(
            kind=plant.kind("stations"),
            pk=station.pk,
            cells={"customer": "X"},
            version=station.version,
            by=BY,
        )
    assert stale.value.since[0].summary == "options: N Q → Q"


def test_an_office_in_use_is_not_removed_and_may_be_renamed(plant):
    station = plant.start().station(10, line=1)
    plant.add("faults", fault="open", subject="10")
    with pytest.raises(Conflict, match="still needed"):
        saving.remove(kind=plant.kind("offices"), pk=station.office_id, by=BY)
    plant.edit(station.office, office="TWN.CE")
    assert errors(plant.dry_run()) == [("signal_missed", "BL-0010 TWN.CE")]


def test_runs_are_compared_with_the_last_pass(plant):
    station = plant.start().station(10, line=1)
    passed = plant.dry_run()["id"]
    plant.dry_run(faults=["open:10"])
    plant.edit(station, reversed="yes")
    run = DryRun.objects.get(pk=plant.dry_run()["id"])
    changes = compare(run, last_pass(run))
    assert (changes["with"], changes["stations_broken"], run.new_errors) == (
        passed,
        ["BL-0010 TWN.MA"],
        1,
    )
    assert [finding["code"] for finding in changes["new_findings"]] == ["wrong_lamp"]
    assert DryRun.objects.get(pk=plant.dry_run()["id"]).new_errors == 0


def test_a_comparison_names_a_failing_station_that_has_got_worse(plant):
    plant.start().station(10, line=1)
    one_lamp = DryRun.objects.get(pk=plant.dry_run(faults=["tube:10=2"])["id"])
    all_dark = DryRun.objects.get(pk=plant.dry_run(faults=["open:10"])["id"])
    worse = compare(all_dark, one_lamp)
    assert (worse["stations_broken"], worse["stations_worse"]) == ([], ["BL-0010 TWN.MA"])
    assert compare(one_lamp, all_dark)["stations_worse"] == []


def test_a_network_without_a_dial_fails(plant):
    plant.start(dial=False).station(10, line=1)
    assert errors(plant.dry_run()) == [("unreachable", "Town")]


def test_the_e4052_has_every_line(plant):
    plant.start(unit={"type": 8, "lines": 4})
    plant.terminal()
    plant.station(10, line=1, options="", extension="ringer", terminal="T1", pairs="3-4")
    plant.assigned()
    (sheet,) = e4052.sheets(Office.objects.get())
    assert [entry.state for entry in sheet.entries] == [
        "working",
        "reserved",
        "bay indicator",
        "spare",
    ]
    assert (sheet.odd, sheet.even, sheet.entries[0].wires) == (
        2,
        1,
        "cable 7, pair 3: T, R; pair 4: G, G",
    )


def test_a_trace_adds_up(plant):
    plant.start().terminal(makeup="1000 ft 19 ga + 2000 ft 26 ga")
    (trace,) = traces_of(
        [plant.station(10, line=1, terminal="T1", pairs=7, makeup="1000 ft 22 ga", loop_ohms="")]
    )
    assert [(stage.part, stage.so_far) for stage in trace.stages] == [
        ("Line circuit", None),
        ("Frame", None),
        ("Cable 7", 16.1),
        ("Cable 7", 182.7),
        ("Terminal T1", None),
        ("Loop", 215.1),
        ("Set", None),
    ]
    assert ("red-orange" in trace.stages[4].detail, trace.limit_ohms) == (True, 2000)


def test_the_sample_is_what_it_claims(sample, plant):
    working = Station.objects.filter(status="working")
    assert Office.objects.count() == 10
    assert set(Unit.objects.values_list("type", flat=True)) == {"200", "8", "5"}
    assert (
        working.filter(kind="dial").count(),
        working.filter(kind__in=["BL", "BS"]).count() >= 150,
    ) == (2, True)
    assert any(str(station).startswith("4BL") for station in working)
    assert working.filter(item__contains="Restrict").exists()
    assert set(Order.objects.values_list("status", flat=True)) == {"entered", "held", "assigned"}
    assert "made up" in Office.objects.first().network.remarks
    assert plant.dry_run("Puget Sound")["findings"] == plant.dry_run("Downtown")["findings"] == []
