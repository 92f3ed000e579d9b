"""Files as people save them."""

import csv
import io
import zipfile
from datetime import date

import openpyxl
import pytest

from carw.practice.errors import BadValue
from carw.tables import limits
from carw.tables.reading import sheets_in
from carw.tables.rows import Hints
from orders.kinds import KINDS
from orders.models import Order
from records.models import Station
from records.store.models import Change
from tests.helpers import SAMPLE, SIREN, exports, load, loaded_and_undone
from tests.tables import savers

HEAD = "order,item,customer,office"
MORE = {
    "cables": "office,cable,remarks\nSEA.MA,12,Café Müller’s route\n",
    "trunk_groups": (
        "concentrator,first_group,last_group,fire_trunks,test_number\nDowntown,2,2,2,0042\n"
    ),
    "lines": (
        "office,unit,kind,line,defective,remarks\nSEA.MA,1,BL,99,yes,Señor Peña took the relay\n"
    ),
    "circuit_orders": (
        "order,action,from,to,type,ohms,standby,pairs\n"
        "PLSO 7,add,SEA.MA,SEA.CH,one-way,700,yes,SEA.MA cable 12 pair 60\n"
    ),
    "plant_orders": (
        "order,part,office,unit,type,lines,ac_volts\n"
        "PO 8,unit,SEA.MA,9,200,50,\nPO 9,supply,SEA.CH,,,,90\n"
    ),
    "faults": "fault,subject,value\nloop,BL-1020,2500\n",
}


def every_table():
    texts = {path.stem: path.read_text() for path in (SAMPLE / "plant").glob("*.csv")} | MORE
    return {name: list(csv.reader(io.StringIO(text)))[:25] for name, text in texts.items()}


@pytest.mark.parametrize("way", [*savers.WAYS, "one workbook", "unnamed files"])
def test_every_kind_loads_the_same_however_it_is_saved(db, way):
    tables = every_table()
    assert tables.keys() == {kind.name for kind in KINDS}
    clean = loaded_and_undone(
        {f"{name}.csv": savers.delimited(rows) for name, rows in tables.items()}
    )
    if way == "one workbook":
        files = {
            "plant.xlsx": savers.xlsx({name.capitalize(): rows for name, rows in tables.items()})
        }
    elif way == "unnamed files":
        files = {f"file{n}.csv": savers.delimited(rows) for n, rows in enumerate(tables.values())}
    else:
        files = {f"{name}-{way}": savers.WAYS[way](rows) for name, rows in tables.items()}
    assert loaded_and_undone(files) == clean
    assert "Müller’s" in clean["cables"]


def column(plant, name, cells, delimiter=",", **options):
    """The values that one column of orders is read to, or its problems."""
    rows = [[*HEAD.split(","), "makeup", name]] + [
        [f"N{n}", "BL REC", "X", "TWN.MA", "1 mi 19 ga", cell] for n, cell in enumerate(cells)
    ]
    loaded = load({"orders.csv": savers.delimited(rows, delimiter)}, **options)
    return " ".join(map(str, loaded.problems)) or list(Order.objects.values_list(name, flat=True))


@pytest.mark.parametrize(
    ("cells", "delimiter", "expected"),
    [
        (["1,300", "900"], ",", [1300, 900]),
        (["1.300,5", "1.300"], ";", [1300.5, 1300]),
        (["1,300.5", "1,300"], ";", [1300.5, 1300]),
        (["2,5", "1,300"], ",", [2.5, 1.3]),
        (["1300 Ω", "1.3k", "1 300 ohms", "1.3 kΩ", "1.3E3"], ",", [1300] * 5),
        (["935.088"], ",", [935.088]),
        (["1.300"], ";", "may be 1300 or 1.3"),
        (["1,300"], ";", "may be 1300 or 1.3"),
        (["1,5", "1.5"], ";", "mixes two decimal marks"),
        (["nan", "-1"], ",", "row 3, column loop_ohms (“-1”): Expected a number from 0"),
    ],
)
def test_numbers(plant, cells, delimiter, expected):
    found = column(plant.start(), "loop_ohms", cells, delimiter)
    assert expected in found if isinstance(expected, str) else found == expected


@pytest.mark.parametrize(
    ("cells", "hints", "expected"),
    [
        (
            [
                "2026-03-04",
                "4 March 2026",
                "Mar 4, 2026",
                "04-MAR-26",
                "46085",
                "2026-03-04T08:00:00Z",
                "20260304",
            ],
            {},
            [(3, 4)] * 7,
        ),
        (["04/03/2026", "25/03/2026"], {}, [(3, 4), (3, 25)]),
        (["03/04/26", "03/25/26"], {}, [(3, 4), (3, 25)]),
        (["04.03.2026"], {"dates": "dmy"}, [(3, 4)]),
        (["04/03/2026"], {}, "either way round"),
        (["25/03/2026", "03/25/2026"], {}, "mixes two day-month orders"),
        (["2026-02-30"], {}, "no such day"),
    ],
)
def test_dates(plant, cells, hints, expected):
    found = column(plant.start(), "due", cells, hints=Hints(**hints))
    assert (
        expected in found
        if isinstance(expected, str)
        else found == [date(2026, *day) for day in expected]
    )


def test_headers_in_their_usual_wordings(plant):
    plant.start()
    text = (
        "Order No.,Station No.,Item,Subscriber,Serving Office,Loop (ohms),RMKS,AC,Colour,Phone"
        " no\nA,17,bl rec,X,twn ma,400,5-0100,Y,red,\n"
    )
    assert "“RMKS” and “Phone no” are the same column" in str(load({"a.csv": text}).problems[0])
    loaded = load(
        {"a.csv": text.replace("Phone no", "Hue")}, hints=Hints(columns={"Hue": "address"})
    )
    (notice,) = loaded.notices
    assert notice.startswith("a.csv: column “Colour” is unknown and was not read.")
    assert list(Order.objects.values_list("number", "loop_ohms", "call_number", "access")) == [
        (17, 400, "5-0100", "Y")
    ]


def test_every_bad_row_is_reported_and_nothing_changes(plant):
    plant.start()
    before, logged = exports(), Change.objects.count()
    rows = [
        "A,CARW BL REC,X,TWN.MA,1",
        "B,CARW BL RECK,X,TWN.MA,1",
        "C,CARW BL REC,X,TWN.MX,1",
        "D,CARW BL REC,X,TWN.MA,many",
    ]
    loaded = load(
        {
            "orders.csv": "\n".join([f"{HEAD},loop_ohms", *rows]),
            "exchanges.csv": "exchange,trouble_phone\nNew,1",
        }
    )
    assert [(p.file, p.row, p.column, p.value) for p in loaded.problems] == [
        ("orders.csv", 3, "item", "CARW BL RECK"),
        ("orders.csv", 4, "office", "TWN.MX"),
        ("orders.csv", 5, "loop_ohms", "many"),
    ]
    assert [
        "Did you mean CARW BL REC?" in loaded.problems[0].message,
        "Did you mean TWN.MA?" in loaded.problems[1].message,
    ] == [True] * 2
    assert (exports(), Change.objects.count()) == (before, logged)


def test_one_bad_office_is_not_blamed_on_the_rows_that_name_it(plant):
    plant.start()
    offices = (
        "office,exchange,network,ac_volts,earth_volts,switchroom_phone\nNEW,Town,Town,high,0,\n"
    )
    loaded = load({"offices.csv": offices, "units.csv": "office,unit,type,lines\nNEW,1,5,5\n"})
    assert [problem.column for problem in loaded.problems] == ["ac_volts"]


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (b"", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" * 9, "not a table"),
        (b"PK\x03\x04 half a workbook", "damaged"),
        (b'exchange,trouble_phone\n"Kent,1\nAuburn,2\n', "row 2, a quotation mark"),
        (b"exchange,trouble_phone\nKent, Wash.,1\n", "3 cells and the header 2"),
        (b"exchange,collect\nKent,no\n", "needs a column for trouble_phone"),
        (b"exchange,trouble_phone\nKent,1\nKENT,2\n", "also in exchanges.csv, row 2"),
        ("exchange,trouble_phone\nМосква,1\n".encode("cp1251"), "encoding is not clear"),
        (b'[{"exchange": "A", "exchange": "B"}]', "stands twice"),
        (b"[" * 100_000, "nested over 20"),
        (b"exchange,trouble_phone\n" + b"x" * 40_000 + b",1\n", "over 32,767 characters"),
        (
            savers.xlsx({"S": [["exchange", "trouble_phone"], ["Kent", "#N/A"]]}),
            "sheet S, row 2, column trouble_phone (“#ERROR”): The cell holds an error",
        ),
        (savers.xlsx({"S": [["exchange", "trouble_phone"], ["Kent", "=1+1"]]}), "no saved result"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_are_refused(db, content, why):
    assert why in " ".join(map(str, load({"exchanges.csv": content}).problems))


def test_a_stated_encoding(db):
    assert load(
        {"exchanges.csv": "exchange,trouble_phone\nМосква,1\n".encode("cp1251")},
        hints=Hints("cp1251"),
    ).written
    assert "Москва" in exports()["exchanges"]


def test_workbooks_that_would_fill_memory_are_refused_unread(db, monkeypatch):
    book, out = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = "exchange", "far"
    book.save(out)
    assert "over 500,000 rows" in str(load({"a.xlsx": out.getvalue()}).problems[0])
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 2**21)
    with pytest.raises(BadValue, match="unpacks to over 1 MB"):
        sheets_in(io.BytesIO(out.getvalue()), "a.xlsx")  # here, where the limit is lowered


def test_a_preview_shows_what_would_change(plant):
    plant.start()
    loaded = load(
        {"exchanges.csv": "exchange,trouble_phone\nTown,MA 5-0100\nouter,2\nNew,3\n"}, preview=True
    )
    assert loaded.counts == {"exchanges": {"added": 1, "changed": 1, "unchanged": 1}}
    assert loaded.changes[0]["changes"] == {"trouble_phone": ["MA 5-0100", "2"]}
    assert "New" not in exports()["exchanges"]


def test_a_changed_row_never_silently_rewires(plant):
    plant.start()
    head = "station,item,customer,office,unit,line,options\n"
    load({"stations.csv": head + "10,BL REC,A,TWN.MA,1,1,N Q\n11,BL REC,B,TWN.MA,1,2,N Q\n"})
    swapped = {"stations.csv": head + "10,BL REC,A,TWN.MA,1,2,N Q\n11,BL REC,B,TWN.MA,1,1,N Q\n"}
    assert ["--rewire" in problem.message for problem in load(swapped).problems] == [True, True]
    assert load(swapped, rewire=True).counts["stations"]["changed"] == 2
    assert Station.objects.get(number=10).wired.line.number == 2
    assert load({"stations.csv": head + "10,BL REC,Academy,TWN.MA,1,2,N Q\n"}).written


def test_the_same_files_change_nothing_even_after_the_work_is_done(plant):
    plant.start(unit=False)
    files = {
        "units.csv": "office,unit,type,lines,siren_lines,siren_on,siren_off\nTWN.MA,1,200,50,5,,\n",
        "orders.csv": [
            {
                "order": "A",
                "station": "",
                "customer": "X",
                "office": "TWN.MA",
                "loop_ohms": 9,
                "call_number": "1",
            }
            | SIREN
        ],
    }
    changes = {"orders.csv": f"{HEAD},action,station\nB,,Y,TWN.MA,change,1\n"}
    for each in (files, changes):
        assert load(each).written
        plant.assign()
        plant.complete()
    logged = Change.objects.count()
    assert (load(files).problems, load(changes).problems, Change.objects.count()) == (
        [],
        [],
        logged,
    )
