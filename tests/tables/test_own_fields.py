"""The user's own fields, from a file to a station and out again."""

import csv
import io

import pytest
from django.db import transaction
from django.utils import timezone

from carw.tables import limits
from carw.tables.problems import Refusal
from carw.tables.rows import Hints
from carw.tables.writing import to_bytes, to_xlsx
from orders.kinds import KINDS
from orders.models import Order
from orders.planning.brief import Brief
from orders.planning.operations import plan
from orders.queries.search import search
from records.models import Office, Station
from records.store import backup
from records.store.history import history_of
from tests.helpers import BY, csv_bytes, exports, load, text_of

KEEP = Hints(keep_columns=True)
SET = {"item": "CARW BL REC", "customer": "School", "office": "TWN.MA", "loop_ohms": 500}
WIRED = SET | {"station": 11, "unit": 1, "line": 1, "options": "N Q"}
AWKWARD = {
    "Accession no.": "1959.007", "=SUM(A1)": "=1+1", "7": "007", "Größe": "Zeile 1\nZeile 2",
    "name": "not the customer", "lat_min": "x", "own: twice": "null", 'a="b"': "<b>N/A</b>",
}  # fmt: skip


def cells(fields):
    return {f"own:{name}": value for name, value in fields.items()}


def own_of(number=11):
    return Station.objects.get(number=number).own


def test_a_column_is_kept_only_if_asked_for_or_in_use(plant):
    plant.start()
    file = {"stations.csv": [WIRED | {"Asset No": "A-1", "Room": "4"}]}
    assert "--keep-columns" in load(file).notices[0] and own_of() is None
    loaded = load(file, hints=KEEP)
    assert loaded.changes[0]["changes"] == {"own:Asset No": ["", "A-1"], "own:Room": ["", "4"]}
    assert load(file, hints=KEEP).counts["stations"]["unchanged"] == 1
    load({"stations.csv": [WIRED]})
    assert own_of() == {"Asset No": "A-1", "Room": "4"}
    load({"stations.csv": [WIRED | {"ASSET NO": "A-2", "Room": "", "Other": "x"}]})
    assert own_of() == {"Asset No": "A-2"}
    assert history_of(Station.objects.get(number=11))[0].summary == (
        "Asset No: A-1 → A-2; Room: 4 → (blank)"
    )


def test_a_misspelt_column_of_ours_is_pointed_out(plant):
    plant.start()
    loaded = load({"stations.csv": [WIRED | {"reversd": "yes", "Asset number": 1}]}, hints=KEEP)
    assert loaded.notices[0].endswith(
        "“Asset number”. “reversd” has no effect on the plant. Did you mean reversed?"
    )


@pytest.mark.parametrize("form", ["csv", "xlsx", "json", "backup"])
def test_own_fields_survive_a_round_trip(plant, form, settings, tmp_path):
    settings.CARW_HOME = tmp_path
    with transaction.atomic():
        plant.start().edit(Office.objects.get(), **cells(AWKWARD))
        plant.station(11, line=1, **cells(AWKWARD))
        plant.order(**cells(AWKWARD))
        plant.concentrator("Downtown")
        plant.add("boxes", box=1024, concentrator="Downtown", **cells({"Pole": "12"}))
        before, saved = exports(), io.BytesIO()
        files = {f"{kind.name}.{form}": to_bytes(kind.grid(), form) for kind in KINDS}
        if form == "xlsx":
            files = {"plant.xlsx": to_xlsx(kind.grid() for kind in KINDS)}
        backup.backup(file=saved, at=timezone.now())
        transaction.set_rollback(True)
    if form == "backup":
        backup.restore(file=saved)
    else:
        assert load(files).problems == []
    assert own_of() == Office.objects.get().own == Order.objects.get().own == AWKWARD
    assert own_of(1024) == {"Pole": "12"} and exports() == before
    header = next(csv.reader(io.StringIO(before["stations"])))
    assert {"Accession no.", "own: name", "'=SUM(A1)"} <= set(header)


def test_they_pass_from_order_to_station_and_through_a_change(plant):
    first = {"Asset": "A-1", "Room": "4", "Key": "K"}
    plant.start().carry_out(plant.order(station=11, **cells(first)))
    assert own_of() == first
    order = plant.alter("change", 11, extension="ringer", **cells({"Room": "5", "Key": ""}))
    plant.edit(Station.objects.get(number=11), **cells({"Asset": "A-2", "Room": "9"}))
    plant.carry_out(order)
    assert own_of() == {"Asset": "A-2", "Room": "5"}
    plant.carry_out(plant.alter("move", 11, loop_ohms=300))
    assert own_of() == {"Asset": "A-2", "Room": "5"}


def test_they_are_searched_filtered_and_written_through_the_api(plant, admin):
    plant.start().edit(Office.objects.get(), **cells({"Building": "Château 9"}))
    first = plant.station(11, line=1, **cells(AWKWARD))
    plant.station(12, line=2, **cells({"7": "7"}))

    def listed(kind="stations", **query):
        return [row["id"] for row in admin.get(f"/api/v1/{kind}/", query).json()["results"]]

    for query in (
        "accession no.=1959.007",
        "7=007",
        'a="b"=<b>n/a</b>',
        "Größe",
        "own: twice=null",
    ):
        assert listed(own=query) == [first.pk], query
    assert listed(own="7=00") == listed(q="accession") == [] and len(listed(own="7")) == 2
    assert listed(q="1959.007") == [hit["id"] for hit in search("1959.007")] == [first.pk]
    assert len(listed("offices", q="chateau")) == len(search("chateau")) == 1
    url, change = f"/api/v1/stations/{first.pk}/", {"own": {"7": None, "Floor": 3}}
    expected = {name: value for name, value in AWKWARD.items() if name != "7"} | {"Floor": "3"}
    assert admin.patch(url, change, "application/json").json()["own"] == expected
    assert admin.patch(url, admin.get(url).json(), "application/json").json()["own"] == expected
    for wrong in ([], {"a": {}}, {"": "x"}, {"a": "x" * 2001}, {"k": "1", "K": "2"}):
        status = admin.patch(url, {"own": wrong or ["x"]}, "application/json").status_code
        assert status == 400, wrong


def test_they_are_shown_and_edited_on_pages(plant, admin):
    station = plant.start().station(11, line=1, **cells({"Asset no": "<i>A-1</i>", "Room": "4"}))
    assert "Asset no <i>A-1</i> Room 4" in text_of(admin.get(station.get_absolute_url()))
    assert "Asset no" in text_of(admin.get("/orders/add/"))
    url = f"/stations/{station.pk}/edit/"
    form = admin.get(url).context["form"]
    typed = {name: form[name].value() or "" for name in form.fields}
    typed |= {"own:Room": "", "own_name": "Floor"}
    assert "needs both a name and a value" in text_of(admin.post(url, typed))
    assert admin.post(url, typed | {"own_value": "3"}).status_code == 302
    assert own_of() == {"Asset no": "<i>A-1</i>", "Floor": "3"}


def test_a_record_takes_only_so_many(plant):
    with pytest.raises(Refusal, match="up to 100 own fields"):
        plant.start().order(**cells({f"f{n}": "x" for n in range(101)}))


def many(prefix, value="x"):
    return {f"{prefix} {n}": value for n in range(100)}


@pytest.mark.parametrize("form", ["csv", "xlsx", "json"])
def test_more_names_than_a_table_has_columns_are_exported_and_loaded(plant, form):
    longest = {f"{n:03d}" + '"' * 97: '"\n\\' * 666 + "ab" for n in range(100)}
    awkward = AWKWARD | {"own fields as JSON": "{}"}
    fields = {11: many("a"), 12: many("b"), 13: longest, 14: awkward, 15: None}
    with transaction.atomic():
        plant.start()
        for line, (number, own) in enumerate(fields.items(), 1):
            plant.station(number, line=line, **cells(own or {}))
        files = {f"{kind.name}.{form}": to_bytes(kind.grid(), form) for kind in KINDS}
        assert not load(files).changes
        transaction.set_rollback(True)
    assert load(files).problems == []
    assert {number: own_of(number) for number in fields} == fields


def test_own_fields_do_not_give_an_export_too_many_cells(plant, monkeypatch):
    plant.start()
    for line in range(1, 21):
        plant.station(10 + line, line=line, **cells({f"{line} {n}": "x" for n in range(9)}))
    monkeypatch.setattr(limits, "CELLS", 2000)
    rows = list(csv.reader(io.StringIO(exports()["stations"])))
    assert len(rows) > 20 and sum(map(len, rows)) <= 2000


def test_packed_fields_are_edited_like_the_others(plant):
    def loaded(packed, **more):
        return load({"stations.csv": [WIRED | {"own fields as JSON": packed} | more]})

    plant.start()
    loaded('{"Asset": "A-1", "Room": 4, "Key": "K"}')
    loaded('{"ROOM": "", "key": "L"}', **cells({"Key": "M"}))
    assert own_of() == {"Asset": "A-1", "Key": "M"}
    for wrong in ("Room 4", "[]", '{"a": {}}', '{"": "x"}', '{"a": "1", "a": "2"}'):
        assert [(p.row, p.column) for p in loaded(wrong).problems] == [(2, "own fields as JSON")]


def test_a_field_that_is_named_like_a_packed_column_keeps_its_own(plant):
    plant.start().station(11, line=1, **cells({"own fields as JSON": "no"}))
    assert load({"stations.csv": exports()["stations"]}).written
    assert own_of() == {"own fields as JSON": "no"}


def test_a_form_can_be_sent_however_many_names_are_in_use(plant, admin):
    plant.start()
    for line in range(1, 12):
        station = plant.station(10 + line, line=line, **cells(many(line)))
    url = f"/stations/{station.pk}/edit/"
    form = admin.get(url).context["form"]
    typed = {name: form[name].value() or "" for name in form.fields} | {"own:11 0": "y"}
    assert admin.post(url, typed).status_code == 302
    assert own_of(21) == many(11) | {"11 0": "y"}


def test_a_plan_keeps_a_lists_columns_and_follows_them_without_an_order(plant):
    def apply(**fields):
        place = {"name": "Mill School", "lat": 47.6, "lon": -122.3} | fields
        defaults = {"call_number": "MA 5-0100", "mounting": "desk", "key_holder": "Duty"}
        brief, stream = Brief("Town", defaults=defaults), io.BytesIO(csv_bytes([place]))
        return plan(file="schools.csv", stream=stream, brief=brief, by=BY, apply=True)

    apply(Ward="North", Pupils=310)
    plant.assign()
    plant.complete()
    school = Station.objects.get(customer="Mill School")
    assert school.own == {"Ward": "North", "Pupils": "310"}
    plant.edit(school, **cells({"Ward": "Harbor"}))  # a clerk's correction stands
    assert not apply(Ward="North", Pupils=310)["applied"]
    assert apply(Ward="North", Pupils=325)["applied"]
    assert own_of(school.number) == {"Ward": "Harbor", "Pupils": "325"}
    assert apply(Ward="North", Pupils="")["applied"] and own_of(school.number) == {"Ward": "Harbor"}
    assert not Order.objects.exclude(status="completed").exists()
