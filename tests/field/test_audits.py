"""Audits: what a sheet says, what a difference costs, and what settles it."""

import io

import pytest

from carw.tables.problems import Conflict, Refusal
from carw.tables.writing import to_csv
from orders.desk.models import Observation, Trouble
from orders.desk.operations import troubles
from orders.field.audits.kinds import AUDIT
from orders.field.audits.operations import correct_records, load_audit
from orders.field.audits.paper import blank_sheet
from orders.field.audits.queries import Bay
from orders.field.rounds.operations import routine_test
from orders.operations.assign import assign
from orders.operations.cancel import cancel
from orders.operations.work import complete, post_step
from orders.undo.operations import undo
from records.models import LineCircuit, Office, Station, Unit
from records.proof.picture import LineKey
from records.queries.e4052 import as_grid
from records.store.ledger import Actor
from records.store.models import ChangeSet
from tests.helpers import SIREN, errors, load, received

HEADER = "office,unit,kind,line,station,options,pairs"
ONE, TWO, SIREN_ONE = "BL-0001 TWN.MA", "BL-0002 TWN.MA", "BL-0003 TWN.MA"
AS_ON_RECORD = ("BL,1,BL-0001,N Q,1", "BL,2,BL-0002,Q,2", "BL,3,,,", "BS,1,BL-0003,,")


def now():
    return Actor("auditor")


@pytest.fixture
def town(plant):
    plant.start("cdw", unit={"siren_lines": 5, "siren_on": 6, "siren_off": 4})
    plant.terminal()
    plant.station(1, line=1, terminal="T1", pairs="1")
    plant.station(2, line=2, terminal="T1", pairs="2", item="CARW BL REC (Restrict 1)", options="Q")
    plant.station(3, line=1, options="", share="yes", **SIREN)
    return plant


def office():
    return Office.objects.get()


def load_sheet(content, name="audit.csv", **options):
    return load_audit(files=[(name, io.BytesIO(content.encode()))], by=now(), **options)


def audit(*rows, header=HEADER, **options):
    text = "\n".join([header, *(f"TWN.MA,1,{row}" for row in rows)])
    return load_sheet(text, **options)


def told(result):
    return [(d["line"], d["fact"], d["recorded"], d["found"]) for d in result["differences"]]


def still_open():
    return told(Bay(office()).summary())


def standing():
    return sorted(str(each.station) for each in Trouble.objects.filter(stands=True))


def verified():
    return sorted(Station.objects.exclude(last_audited=None).values_list("number", flat=True))


def carry_out(order):
    assert assign(orders=[order.pk], by=now())[0]["status"] == "assigned"
    (done,) = complete(orders=[order.pk], initials="AB", by=now(), siren_disconnected=True)
    assert done["status"] == "completed", done


def test_a_sheet_that_agrees_verifies_just_what_it_covers(town):
    assert told(audit(*AS_ON_RECORD[1:])) == []
    assert verified() == [2, 3]
    summary = Bay(office()).summary()
    assert (summary["verified"], summary["lines"]) == (3, 105)


def test_the_blank_sheet_gives_nothing_away_and_verifies_nothing(town):
    sheet = to_csv(blank_sheet(office()))
    assert {line.split(",", 4)[4] for line in sheet.splitlines()[1:]} == {",,,,,,"}
    assert load_sheet(sheet)["covered"] == 0
    assert not Observation.objects.exists()


@pytest.mark.parametrize(
    ("header", "rows", "differences"),
    [
        (HEADER, ["BL,1,1,q + n,pair 1", "BL,2,bl 2 twn ma,Q,2.0"], []),
        (HEADER, ["BL,1,,N Q,", "BL,2,2,Q,"], []),
        (HEADER, ["BL,1,1,,"], [(1, "options", "N Q", "none")]),
        (HEADER, ["BL,1,1,not read,7"], [(1, "pairs", "1", "7")]),
        (HEADER, ["BL,1,,,"], [(1, "station", ONE, "spare")]),
        (HEADER, ["BS,1,,,"], []),
        (HEADER, ["BS,1,,,", "BL,1,1,NQ,"], [(1, "station", SIREN_ONE, "spare")]),
        (HEADER, ["BL,9,,N,"], [(9, "station", "spare", "working")]),
        (HEADER, ["BL,9,77,N,"], [(9, "station", "spare", "BL-0077 TWN.MA")]),
        ("office,unit,kind,line,station", ["BL,1,1", "BL,2,Spare"], [(2, "station", TWO, "spare")]),
        ("office,unit,kind,line,options", ["BL,3,", "BL,2,N"], [(2, "options", "Q", "N")]),
        ("office,unit,kind,line,state,options", ["BL,1,,", "BL,9,spare,N Q"], []),
    ],
)
def test_blanks_and_spellings(town, header, rows, differences):
    assert told(audit(*rows, header=header)) == differences


@pytest.mark.parametrize(
    "rows",
    [
        ["BL,101,1,,"],
        ["BS,6,,,"],
        ["BL,1,BL-1 SEA.MA,,"],
        ["BL,1,1,W,"],
        ["BL,1,spare,,4"],
        ["BL,1,1,N,", "BL,1,1,Q,"],
        ["BL,1,1,N,", "BL,1,spare,,"],
    ],
)
def test_a_bad_row_is_named_and_nothing_is_written(town, rows):
    with pytest.raises(Refusal) as refusal:
        audit("BL,2,2,Q,", *rows)
    assert [problem.row for problem in refusal.value.problems] == [2 + len(rows)]
    assert not Observation.objects.exists()


def test_the_lines_table_is_told_from_an_audit(town):
    assert list(load({"a.csv": "office,unit,kind,line,remarks\nTWN.MA,1,BL,5,Loose"}).counts) == [
        "lines"
    ]
    assert list(load({"a.csv": f"{HEADER}\nTWN.MA,1,BL,1,1,N Q,"}).counts) == ["audit"]
    with pytest.raises(Refusal, match="nothing to compare"):
        audit("BL,1", header="office,unit,kind,line")


def test_what_the_records_know_of_is_no_difference(town):
    town.station(4, line=1, options="", share="yes", **SIREN)
    town.station(5, line=5, jumper=6)
    town.station(6, line=7, jumper="off")
    town.unit(unit="2", type=5, lines=5)
    town.station(7, unit="2", line=1, options="", terminal="T1", pairs="5-6")
    town.edit(LineCircuit.objects.get(unit__name="1", kind="BL", number=8), defective="yes")
    town.edit(LineCircuit.objects.get(kind="BS", number=2), stray_jumpers=1)
    waiting, begun = (
        town.order(station=8, line=11, unit="1"),
        town.order(station=9, line=12, unit="1"),
    )
    town.assign(waiting, begun)
    town.post(begun, "jumper")
    assert told(load_sheet(to_csv(as_grid(office())), "e4052.csv")) == []
    rows = ["BL,5,,,", "BL,6,5,,", "BL,7,,,", "BL,8,,,", "BL,11,,,", "BL,12,9,,", "BS,2,40,,"]
    for at, shared in enumerate(
        [["BS,1,4,,", "BS,1,3,,"], ['BS,1,"BL-0003, BL-0004",,'], ["BS,1,3 4,,"], ["BS,1,3/4,,"]]
    ):
        assert told(audit(*rows, *shared, name=f"{at}.csv")) == []
    assert told(load_sheet(f"{HEADER}\nTWN.MA,2,BL,1,7,,6 5")) == []
    assert not Trouble.objects.exists()
    assert told(audit("BS,1,3,,")) == [(1, "station", f"{SIREN_ONE}; BL-0004 TWN.MA", SIREN_ONE)]
    assert standing() == ["BL-0004 TWN.MA"]


def test_loading_twice_adds_nothing_and_tells_the_same(town):
    rows = ["BL,1,,,", "BL,9,1,N,", "BL,2,2,Q,"]
    previewed = told(audit(*rows, preview=True))
    assert not Observation.objects.exists()
    assert previewed == told(audit(*rows)) == told(audit(*rows)) != []
    correct_records(office=office(), by=now())
    assert (audit(*rows)["added"], Observation.objects.count(), Trouble.objects.count()) == (
        0,
        3,
        1,
    )
    assert load_sheet(to_csv(AUDIT.grid()), "export.csv")["added"] == 0


def test_a_harmless_difference_changes_no_verdict(town):
    assert len(told(audit("BL,1,,,", "BL,9,1,N Q,1", "BL,2,2,Q,7"))) == 3
    assert (standing(), verified(), town.dry_run()["verdict"]) == ([], [], "pass")
    correct_records(office=office(), by=now())
    assert (still_open(), verified()) == ([], [1, 2])


@pytest.mark.parametrize(
    ("rows", "harmed"),
    [
        (["BL,1,1,Q,"], [ONE]),
        (["BL,2,2,N Q,"], [TWO]),
        (["BL,1,2,N Q,", "BL,2,1,Q,"], [ONE, TWO]),
        (["BL,1,spare,,"], [ONE]),
        (["BL,1,1,N Q,9"], [ONE]),
        (["BL,1,1,N Q,8"], [ONE]),
        (["BL,8,1,N Q,"], [ONE]),
        (["BL,1,2,N Q,"], [ONE, TWO]),
    ],
)
@pytest.mark.parametrize("cure", ["record", "order", "audit", "desk"])
def test_a_costly_difference_is_bad_news_until_it_is_settled(town, rows, harmed, cure):
    load({"pairs.csv": "office,cable,pair,defective\nTWN.MA,7,9,yes"})
    former = town.station(5, line=5, terminal="T1", pairs="8")
    town.add("faults", fault="open", subject=str(former))
    town.remove(former)
    town.edit(LineCircuit.objects.get(kind="BL", number=8), defective="yes")
    audit(*rows)
    assert standing() == harmed
    assert sorted(errors(town.dry_run())) == [("failed_in_field", name) for name in harmed]
    if cure == "record":
        correct_records(office=office(), by=now())
        assert (standing(), still_open()) == ([], [])
        assert sorted({name for _, name in errors(town.dry_run())}) == harmed
        undo(changeset=ChangeSet.objects.latest("pk").pk, by=now())
        assert (standing(), bool(still_open())) == (harmed, True)
        return
    if cure == "audit":
        audit(*AS_ON_RECORD, "BL,8,,,")
    for done, name in enumerate(harmed if cure != "audit" else ()):
        assert standing() == harmed[done:]
        if cure == "order":
            carry_out(town.alter("change", name, remarks="Wire it as on record."))
        else:
            report = Trouble.objects.get(stands=True, station__number=name[3:7])
            troubles.clear(trouble=report.pk, cause="jumper or strap", by=now())
    assert (standing(), still_open(), town.dry_run()["verdict"]) == ([], [], "pass")


def test_nothing_else_ends_it(town):
    audit("BL,1,1,Q,1")
    (report,) = Trouble.objects.all()
    assert report.seen == {"1": "nothing", "2": "2", "3": "3", "4": "4"}
    routine_test(station=ONE, as_ordered=True, by=now())
    carry_out(town.alter("change", ONE, customer="Another school"))
    audit("BL,1,1", header="office,unit,kind,line,station", name="jacks.csv")
    audit("BL,1,1,N Q,,1999-01-01", header=f"{HEADER},at", name="old.csv")
    town.remove(town.add("faults", fault="open", subject=ONE))
    town.edit(office(), ac_volts=10)
    town.edit(office(), ac_volts=75)
    order = town.alter("change", ONE, item="CARW BL REC (Restrict 1)")
    assign(orders=[order.pk], by=now())
    cancel(orders=[order.pk], by=now())
    assert list(Trouble.objects.filter(stands=True)) == [report]
    assert verified() == []


def test_a_station_is_not_cured_by_a_jumper_to_a_line_that_it_has_yet_to_take(town):
    audit("BL,1,spare,,")
    order = town.alter("change", ONE, unit="1", line=9)
    assign(orders=[order.pk], by=now())
    post_step(order=order.pk, step="jumper", initials="AB", by=now())
    assert standing() == [ONE]
    complete(orders=[order.pk], initials="AB", by=now())
    assert (standing(), still_open()) == ([], [])


def test_later_orders_supersede_an_audit_and_later_edits_do_not(town):
    audit(*AS_ON_RECORD, "BL,9,,,")
    carry_out(town.order(station=8, unit="1", line=3))
    carry_out(town.alter("change", ONE, unit="1", line=9))
    carry_out(town.alter("disconnect", SIREN_ONE))
    assert (still_open(), verified()) == ([], [2])
    town.edit(Station.objects.get(number=2), item="CARW BL REC", options="N Q")
    assert (still_open(), standing(), verified()) == ([(2, "options", "N Q", "Q")], [TWO], [])


def test_one_line_is_corrected_with_those_that_must_change_with_it(town):
    audit("BL,1,2,Q,2", "BL,2,1,N Q,1", "BS,1,,,", "BL,9,77,N Q,")
    done = correct_records(office=office(), line=LineKey("1", "BL", 1), by=now())
    assert sorted(done["corrected"]) == [ONE, TWO]
    with pytest.raises(Conflict, match="Add that station"):
        correct_records(office=office(), line=LineKey("1", "BL", 9), by=now())
    town.station(77, line=9)
    assert still_open() == [(1, "station", SIREN_ONE, "spare")]


def test_a_correction_that_is_refused_does_not_hold_up_the_others(town):
    audit("BL,1,1,N Q,44", "BL,2,2,N,2")
    done = correct_records(office=office(), by=now())
    assert (done["corrected"], told(done)) == ([TWO], [(1, "pairs", "1", "44")])
    assert "has pairs 1–10" in done["notices"][0]
    assert (standing(), received(town.dry_run())[TWO]) == ([ONE], [1, 3, 4])


def test_audits_keep_nothing_on_record(town):
    town.station(5, line=5)
    added = ChangeSet.objects.latest("pk").pk
    audit("BL,1,spare,,", *AS_ON_RECORD[1:], "BL,5,5,N Q,")
    undo(changeset=added, by=now())
    assert (5, "station", "spare", "BL-0005 TWN.MA") in still_open()
    for station in Station.objects.exclude(kind="dial"):
        town.remove(station)
    town.remove(Unit.objects.get())
    assert not Observation.objects.exists()
    undo(changeset=ChangeSet.objects.latest("pk").pk, by=now())
    assert len(still_open()) == 3


def test_a_line_that_was_found_working_is_given_to_no_order(town):
    audit("BL,3,BL-3777,N Q,")
    assert town.assigned()["line"] == 5  # odd, as the sides are level


def test_a_sheet_of_straps_alone_finds_those_that_are_missing(town):
    result = audit("BL,1,", "BL,2,Q", "BL,3,", header="office,unit,kind,line,options")
    assert told(result) == [(1, "options", "N Q", "none")]


def test_a_bay_that_is_read_again_is_taken_as_it_reads(town):
    wrong = ("BL,1,BL-0001,Q,1", *AS_ON_RECORD[1:])
    assert told(audit(*AS_ON_RECORD)) == []
    assert told(audit(*wrong)) == [(1, "options", "N Q", "Q")]
    # The very same file again may be an old one, so it settles nothing.
    again = audit(*AS_ON_RECORD)
    assert (told(again), again["added"], len(standing())) == ([], 0, 1)
    assert "nothing was kept" in " ".join(again["notices"])
    assert (told(audit(*AS_ON_RECORD, name="after.csv")), len(standing())) == ([], 0)
    assert told(audit(*wrong)) == [(1, "options", "N Q", "Q")]


def test_an_error_that_comes_back_after_its_repair_is_news(town):
    audit("BL,1,BL-0001,Q,1")
    troubles.clear(trouble=Trouble.objects.get().pk, cause="jumper or strap", by=now())
    assert told(audit("BL,1,BL-0001,Q,1", AS_ON_RECORD[1])) == [(1, "options", "N Q", "Q")]
    assert errors(town.dry_run()) == [("failed_in_field", ONE)]


def test_a_dry_run_says_that_an_audit_found_it(town):
    audit("BL,1,BL-0001,Q,1")
    (finding,) = [each for each in town.dry_run()["findings"] if each["severity"] == "error"]
    assert finding["message"].startswith(f"An audit found {ONE} wired otherwise than on record")
