"""A search or filter finds a text however its letters are typed, on either database."""

import pytest

from carw.practice.errors import BadValue
from orders.queries.search import search
from records.models import Exchange
from records.queries.finding import find_picked
from records.store.models import Change
from tests.helpers import Home, load

# A name, what must find it, and what must not.
SPELLINGS = [
    ("Müller", ["muller", "MUELLER", "MÜLLER", "mu\u0308ller"], ["miller", "mullere"]),
    ("Schroeder", ["Schröder"], ["schrader"]),
    ("Łąka", ["laka", "ŁĄKA", "łaka"], ["taka"]),
    ("Straße", ["STRASSE", "straẞe"], ["strase"]),
    ("Ærøskøbing", ["aeroskobing", "aeroeskoebing"], ["eroskobbing"]),
    ("Århus", ["arhus", "Aarhus"], ["aerhus"]),
    ("Đà Nẵng", ["da nang"], ["da nong"]),
    ("Diyarbakır", ["DİYARBAKIR", "diyarbakir"], ["diyarbakr"]),
    ("Þórshöfn", ["thorshofn"], ["porshofn"]),
    ("L’Œuvre", ["l'oeuvre"], ["l_oeuvre", "l%e"]),
    ("Щёлково", ["ЩЕЛКОВО", "щёлково"], ["шелково"]),
    ("Βόλος", ["ΒΟΛΟΣ", "βολοσ"], ["βαλος"]),
    ("东京", ["东京"], ["冬京", "dongjing"]),
    ("가람의원", ["가람의원"], ["나람의원"]),
    ("ﾄｳｷｮｳ ＡＢ", ["トウキョウ ab"], ["トウキヨウ ab"]),
    ("50% \\ É", ["50% \\ e"], ["5_% \\ e"]),
]
FIND = """
from records.models import Exchange
names, typed = {!r}, {!r}
Exchange.objects.bulk_create(Exchange(name=name) for name in names)
print(json.dumps({{
    lookup: [[each.name for each in Exchange.objects.filter(**{{lookup: text}})] for text in typed]
    for lookup in ("name__plain_contains", "name__plain_exact", "name__plain_startswith")
}}))
"""


def count(client, path, **query):
    return client.get(f"/api/v1/{path}/", query).json()["count"]


@pytest.mark.parametrize(("name", "finds", "misses"), SPELLINGS)
def test_stored_words_names_remarks_and_own_fields_agree(admin, plant, name, finds, misses):
    plant.start().add("exchanges", exchange=name)
    plant.office("TWN.NO", exchange=name)
    plant.order(customer=name)
    plant.order(access=name)
    plant.order(remarks=f"Mind {name}.")
    plant.order(**{f"own:{name}": name})
    for text in (*finds, *misses):
        found = [
            count(admin, "orders", q=text),
            len([hit for hit in search(text) if hit["kind"] == "order"]),
            count(admin, "exchanges", q=text),
            count(admin, "offices", exchange=text),
            count(admin, "orders", own=text),
            count(admin, "orders", own=f"{text}={text}"),
        ]
        assert found == ([4, 4, 1, 1, 1, 1] if text in finds else [0] * 6), text


def test_a_postgresql_whose_locale_knows_no_letters(postgres, tmp_path):
    wanted = {text: [name] for name, finds, _ in SPELLINGS for text in finds}
    wanted |= {text: [] for _, _, misses in SPELLINGS for text in misses}
    url = postgres(copy_of="/template0 LOCALE 'C' ENCODING 'UTF8'")
    with Home(tmp_path / "home", DATABASE_URL=url) as home:
        found = home.python(FIND.format([name for name, *_ in SPELLINGS], list(wanted)))
    assert list(found.values()) == [list(wanted.values())] * 3


def test_a_name_is_the_same_in_any_case_but_not_without_its_accents(db):
    Exchange.objects.bulk_create(Exchange(name=name) for name in ("Étang", "Etang", "Straße", "5%"))
    for typed, names in [
        ("éTANG", ["Étang"]),
        ("etang", ["Etang"]),
        ("STRASSE", ["Straße"]),
        ("%", []),
    ]:
        assert [each.name for each in Exchange.objects.filter(name__iexact=typed)] == names


def test_users_offices_and_pickers(admin, plant):
    plant.start().office("MÜN.A", name="Łąka")
    plant.terminal("Écluse")
    assert count(admin, "units", office="muen a") == count(admin, "offices", q="laka") == 1
    offered = admin.get("/names/", {"kind": "terminals", "q": "ECLU"}).json()
    assert offered["names"] == ["Écluse"]
    Change.objects.update(user="Jürgen")
    assert count(admin, "history", user="JUERG") == Change.objects.count()
    assert count(admin, "history", user="urgen") == 0


def test_terminals_are_found_with_what_they_serve(admin, plant):
    plant.start().terminal("Quarry 2", address="9 Gravel Road")
    plant.station(17, line=1, terminal="Quarry 2", pairs=4)
    plant.order(terminal="Quarry 2")
    plant.order()
    assert [hit["kind"] for hit in search("terminal quarry")] == ["terminal", "station", "order"]
    assert [hit["kind"] for hit in search("gravel")] == ["terminal"]
    assert count(admin, "stations", q="quarry") == count(admin, "orders", q="quarry 2") == 1


def test_remarks_are_found_wherever_they_stand(admin, plant):
    plant.start().terminal()
    plant.carry_out(plant.order(customer="Elm Hospital", remarks="Asbestos in the loft"))
    plant.office("TWN.NO", remarks="asbestos tiles")
    plant.add("pairs", office="TWN.MA", cable="7", pair=3, remarks="In an asbestos duct")
    assert [hit["kind"] for hit in search("asbestos")] == ["office", "order", "pair"]
    assert count(admin, "orders", q="loft elm") == count(admin, "pairs", q="duct") == 1


def test_access_neither_crowds_out_a_customer_nor_picks_a_station(admin, plant):
    plant.start()
    usual = {
        "item": "CARW BL REC",
        "office": "TWN.MA",
        "unit": "1",
        "options": "N Q",
        "loop_ohms": 500,
    }
    rows = [
        usual | {"station": n, "line": n, "customer": "School", "access": "Porter, by the lodge"}
        for n in range(1, 31)
    ]
    load({"stations.csv": rows})
    mills = plant.station(31, line=31, customer="Porter Mills")
    assert count(admin, "stations", q="porter") == 31
    assert search("porter")[0]["id"] == mills.pk
    assert find_picked("porter") == mills
    with pytest.raises(BadValue, match="No working station"):
        find_picked("lodge")
