"""A small plant worked by hand from the rules, and the main job run on it through the command."""

import csv
import io

from tests.helpers import DIAL, SIREN, pdf_pages

TROUBLE = "CITY MUtual 5-0100"
PLANT = {
    "networks": [{"network": "Sound", "edition": "1959"}],
    "exchanges": [
        {"exchange": name, "trouble_phone": TROUBLE, "collect": toll}
        for name, toll in (("City", "no"), ("Mill", "yes"))
    ],
    "offices": [
        {
            "office": code,
            "exchange": exchange,
            "network": "Sound",
            "ac_volts": volts,
            "earth_volts": earth,
            "switchroom_phone": "5-0101",
        }
        for code, exchange, volts, earth in (
            ("CTY.PA", "City", 80, 0),
            ("CTY.MA", "City", 75, 5),
            ("MIL.UL", "Mill", 70, 0),
        )
    ],
    "units": [
        {"office": "CTY.PA", "unit": 1, "type": 200, "lines": 50},
        {
            "office": "CTY.MA",
            "unit": 1,
            "type": 200,
            "lines": 100,
            "siren_lines": 10,
            "siren_on": 6,
            "siren_off": 4,
        },
        {"office": "MIL.UL", "unit": 1, "type": 5, "lines": 5},
    ],
    "links": [
        {"from": "CTY.PA", "to": "CTY.MA", "type": "two-way"},
        {"from": "CTY.PA", "to": "MIL.UL", "type": "one-way"},
    ],
}
# The order; its station, line, options, loop and limit, or what holds it; and what it receives.
CASES = [
    (
        {"station": 1, "office": "CTY.PA", "makeup": "4000 ft 22 ga", **DIAL},
        ["BL-0001 CTY.PA", None, [], 129.6, 1500],
        None,
    ),
    (
        {"station": 3220, "makeup": "6000 ft 24 ga"},
        ["BL-3220 CTY.MA", 1, ["N", "Q"], 311.4, 2000],
        [1, 2, 3, 4],
    ),
    (
        {"station": 3221, "item": "CARW BL REC (Restrict 1)", "makeup": "10000 ft 24 ga"},
        ["BL-3221 CTY.MA", 2, ["Q"], 519, 2000],
        [2, 3, 4],
    ),
    (
        {"station": 8001, "loop_ohms": 400, "extension": "indicator"},
        ["BL-8001 CTY.MA", 3, ["N", "Q"], 400, 400],
        [1, 2, 3, 4],
    ),
    (
        {"station": 3222, "exchange": "Mill", "makeup": "11 mi 19 ga"},
        ["4BL-3222 CTY.MA", 4, ["N", "Q"], 935.1, 2000],
        [1, 2, 3, 4],
    ),
    (
        {"station": 3223, "item": "CARW B REC (Restrict Test)", "loop_ohms": 900},
        ["BL-3223 CTY.MA", 6, [], 900, 1300],
        [3, 4],
    ),
    ({"station": 3224, "loop_ohms": 2100, **SIREN}, ["BL-3224 CTY.MA", 1, [], 2100, 2700], [2, 3]),
    ({"station": 3225, "loop_ohms": 1301}, "over_limit", None),
    (
        {"station": 3226, "office": "MIL.UL", "loop_ohms": 1000},
        ["BL-3226 MIL.UL", 1, [], 1000, 1000],
        [1, 2, 3, 4],
    ),
    ({"station": 3227, "loop_ohms": 300, "call_number": ""}, "no_call_number", None),
]
USUAL = {
    "item": "1 CARW B-L REC",
    "customer": "École Sainte-Thérèse",
    "office": "CTY.MA",
    "access": "Janitor",
    "call_number": "5-0111",
}
ORDERS = [{"order": f"SO-{n}"} | USUAL | order for n, (order, _, _) in enumerate(CASES, 1)]


def run_main_job(home):
    folder = home.write(**PLANT, orders=ORDERS)
    (folder / "README.md").write_text("Notes are passed over.")
    assert home.json("load", folder)["counts"]["orders"]["added"] == 10
    results = home.json("assign", "--all", status=1)
    for result, (_, expected, _) in zip(results, CASES, strict=True):
        if isinstance(expected, str):
            assert (result["status"], [report["cause"] for report in result["p102"]]) == (
                "held",
                [expected],
            )
        else:
            assert [
                result[key] for key in ("station", "line", "options", "loop_ohms", "limit_ohms")
            ] == expected
    assert [report["cause"] for report in results[0]["p102"]] == ["first_in_area"]
    assert len(home.json("complete", "--all", "--initials", "AB")) == 8
    assert not any(
        counts["added"] or counts["changed"]
        for counts in home.json("load", folder)["counts"].values()
    )

    run = home.json("dryrun", "Sound")
    assert (run["verdict"], [finding["code"] for finding in run["findings"]]) == (
        "pass",
        ["one_control_point", "no_indicator"],
    )
    assert {s["station"]: s["received"] for s in run["stations"]} == {
        e[0]: got for _, e, got in CASES if got
    }
    cut = home.json("dryrun", "Sound", "--cut", "CTY.PA:MIL.UL", status=1)
    assert [s["station"] for s in cut["stations"] if not s["received"]] == ["BL-3226 MIL.UL"]

    home.run("cards", "--all", "-o", "cards.pdf")
    cards = " ".join(pdf_pages(home.path.parent / "cards.pdf"))
    assert all(
        word in cards
        for word in (
            "GP-249",
            "GP-250",
            "4BL-3222 CTY. MA.",
            f"COLLECT {TROUBLE}",
            "École Sainte-Thérèse",
        )
    )
    home.run("e4052", "CTY.MA", "-o", "lines.pdf")
    assert all("M24.52.1" in page for page in pdf_pages(home.path.parent / "lines.pdf"))
    assert len(home.json("e4052", "CTY.MA")["lines"]) == 110
    limit = [
        "--edition",
        "1959",
        "--wires",
        "2",
        "--volts",
        "75",
        "--earth",
        "5",
        "--insulation",
        "15",
        "--extension",
        "none",
    ]
    assert home.json("limit", *limit) == {"limit_ohms": 1300}
    assert len(list(csv.DictReader(io.StringIO(home.run("export", "stations").stdout)))) == 8
