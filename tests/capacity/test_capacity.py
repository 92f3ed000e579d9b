"""The figures of capacity, held to what the assigner gives out."""

import csv
import io
import json
import random
import re
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest
from django.core.management import call_command
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from orders.capacity.queries import capacity
from orders.operations.work import complete
from records.models import LineCircuit, Network, Unit
from tests.helpers import BY, SIREN, causes, text_of
from tests.simulation.plants import FULL

NOW = datetime(2026, 6, 1, 20, tzinfo=UTC)


def figures():
    return capacity(Network.objects.get(), NOW)


def office(*names):
    found = next(each for each in figures()["offices"] if each["office"] == "TWN.MA")
    return [found[name] for name in names]


def row(what, where="TWN.MA"):
    return next(r for r in figures()["fills_first"] if (r["what"], r["where"]) == (what, where))


def given_out(plant, **cells):
    """How many such orders are assigned before one is held. They are then taken back."""
    with transaction.atomic():
        number = 0
        while (result := plant.assigned(**cells))["status"] == "assigned":
            number += 1
        assert set(causes(result)) <= {"no_line", "no_pairs"}, result["p102"]
        transaction.set_rollback(True)
    return number


def line(number, kind="BL"):
    return LineCircuit.objects.get(unit__name="1", kind=kind, number=number)


@pytest.mark.parametrize(("edition", "taken", "spare"), [("1959", 1, 38), ("cdw", 0, 39)])
def test_each_line_is_counted_once(plant, edition, taken, spare):
    plant.start(edition, unit={"lines": 50})
    plant.station(1, line=1)
    for number in (2, 6, 8, 10):
        plant.station(number, line=number, extension="indicator")
    plant.station(3, line=3, extension="ringer")
    plant.station(4, line=4)
    plant.assign(plant.alter("change", "1", item="CARW BL REC (Restrict 1)"))  # it keeps its line
    plant.assigned()
    plant.edit(line(40), defective="yes")
    plant.add("faults", fault="jumper", subject="4", value="41")
    plant.add("faults", fault="strap", subject="TWN.MA/1 BL line 42", value="N")
    names = ("lines", "working", "reserved", "unusable", "taken_by_extensions", "spare")
    # In 1959 eight stations and four extensions leave capacity for 38, on 39 sound lines.
    assert office(*names) == [50, 7, 1, 3, taken, spare]
    # Lines 1, 3 and 5 draw 10 mA each. Four even lines draw 20 each, and line 4 draws 10.
    assert office("ringing_load_ma") == [90]
    assert given_out(plant) == spare


@pytest.mark.parametrize("seed", range(60 if FULL else 6))
def test_the_assigner_gives_out_just_what_is_said_to_be_there(plant, seed):
    chance = random.Random(seed)
    small = {"type": 8, "lines": 8, "continuous_4": chance.choice(["yes", "no"])}
    supply = chance.choice(["", 70, 95, 120, 160])
    plant.start(chance.choice(["1959", "cdw", "colour"]), unit=small, ringing_ma=supply)
    plant.unit(unit="2", **chance.choice([{"type": 5, "lines": 4}, {"type": 8, "lines": 8}]))
    plant.unit(unit="3", lines=50, single_digit=chance.choice(["yes", "no"]))
    for each in LineCircuit.objects.filter(unit__name="3", number__gt=4):
        if chance.random() < 0.9:
            LineCircuit.objects.filter(pk=each.pk).update(defective=True)
    for number in chance.sample(range(1, 9), 3):
        extension = chance.choice(["none", "ringer", "indicator", "two-ringers"])
        plant.station(number, line=number, options="", extension=extension, loop_ohms=100)
    plant.assigned(extension="indicator", loop_ohms=100)
    assert [given_out(plant)] == office("assignable")
    if supply:
        assert row("supply")["spare"] >= office("assignable")[0]


def test_restrictable_lines_siren_lines_and_pairs(plant):
    plant.start("cdw", unit={"siren_lines": 5, "siren_on": 6, "siren_off": 4})
    LineCircuit.objects.filter(kind="BL", number__range=(6, 50)).update(defective=True)
    plant.terminal()
    plant.terminal("T2", first_pair=9, last_pair=12)
    plant.station(1, line=1, terminal="T1", pairs="1")
    plant.station(2, line=51, options="W", terminal="T1")  # it uses a pair, recorded or not
    plant.add("pairs", office="TWN.MA", cable="7", pair=9, defective="yes")
    plant.add("faults", fault="open", subject="TWN.MA/7 pair 3")
    plant.carry_out(plant.order(**SIREN))
    plant.edit(line(4, "BS"), stray_jumpers=1)
    assert row("restrictable")["spare"] == given_out(plant, item="CARW BL REC (Restrict 1)") == 4
    assert row("sirens", "TWN.MA unit 1")["spare"] == given_out(plant, **SIREN) == 3
    assert row("pairs", "TWN.MA terminal T1")["spare"] == given_out(plant, terminal="T1") == 6
    assert row("pairs", "TWN.MA terminal T2")["spare"] == given_out(plant, terminal="T2") == 3


def done(plant, order, days_ago):
    assert plant.assign(order)[0]["status"] == "assigned"
    by = replace(BY, at=NOW - timedelta(days=days_ago))
    assert complete(orders=[order.pk], initials="AB", by=by)[0]["status"] == "completed"


def test_the_trend_is_net_of_disconnects_and_moves(plant):
    plant.start(unit={"lines": 50}, ringing_ma=200)
    plant.office("TWN.EA", link_from="TWN.MA")
    plant.terminal()
    plant.station(50, line=20, terminal="T1", pairs="10")  # loaded, so it has no date
    for number, days_ago in enumerate([400, 100, 100, 80, 60, 50, 40], 1):
        done(plant, plant.order(station=number, terminal="T1"), days_ago)
    done(plant, plant.alter("disconnect", "1"), 30)
    done(plant, plant.alter("move", "50", office="TWN.EA", loop_ohms=100), 20)
    done(plant, plant.alter("change", "2", item="CARW BL REC (Restrict 1)"), 10)
    # After the first day, 100 days ago, four came and two went: one in 50 days. Six are working.
    expected = {"lines": 44, "restrictable": 44, "supply": 34}
    for what, spare in expected.items():
        found = row(what)
        assert (found["spare"], found["net_per_year"], found["orders"]) == (spare, 7.3, 8)
        assert found["full_by"] == date(2026, 6, 1) + timedelta(days=50 * spare)
    first = figures()["fills_first"][0]
    assert (first["where"], first["full_by"]) == ("TWN.MA terminal T1", date(2026, 12, 18))
    assert row("lines", "TWN.EA")["outlook"].startswith("Too few orders to tell: 1 order")


def test_history_and_one_busy_day_give_no_date(plant):
    plant.start()
    for number in range(1, 6):
        plant.order(station=number + 10, closed="completed")
        done(plant, plant.order(station=number), 90)
    found = row("lines")
    assert (found["orders"], found["net_per_year"], found["full_by"]) == (5, None, None)


def test_lists_show_the_load_in_a_fixed_number_of_queries(plant, admin):
    def queries():
        with CaptureQueriesContext(connection) as made:
            for url in ("/offices/", "/units/", "/api/v1/offices/", "/api/v1/units/", "/capacity/"):
                assert admin.get(url).status_code == 200
        return len(made)

    plant.start(ringing_ma=30)
    plant.station(1, line=1)
    plant.assigned()
    before = queries()
    cells = admin.get("/offices/").context["table"].rows[0].cells
    assert re.findall(r">([^<]*)</td>", cells)[-4:] == ["1", "1", "98", "10 of 30, room for 4"]
    for number in range(5):
        plant.office(f"TWN.A{number}", link_from="TWN.MA")
    assert queries() == before
    unit = Unit.objects.get(office__code="TWN.MA")
    read = admin.get(f"/api/v1/units/{unit.pk}/").json()
    assert (read["capacity"]["working"], read["capacity"]["spare"]) == (1, 98)
    sent_back = admin.patch(f"/api/v1/units/{unit.pk}/", read, content_type="application/json")
    assert sent_back.status_code == 200


def test_page_export_route_and_command_agree(sample, admin, capsys):
    call_command("capacity", "puget sound", "--json")
    printed = json.loads(capsys.readouterr().out)
    assert admin.get(f"/api/v1/networks/{Network.objects.get().pk}/capacity/").json() == printed
    exported = admin.get("/capacity/?export=csv").content.decode("utf-8-sig")
    assert [(r["where"], int(r["spare"])) for r in csv.DictReader(io.StringIO(exported))] == [
        (r["where"], r["spare"]) for r in printed["fills_first"]
    ]
    for each in {r["what"]: r for r in printed["fills_first"]}.values():
        assert each["where"] in text_of(admin.get(each["url"]))
    assert "Siren lines" in text_of(admin.get("/capacity/?what=sirens"))
    assert admin.get("/capacity/?network=Nowhere").status_code == 400
