"""What other programs and keyboards do to a text file."""

import io
from datetime import date

import pytest

from carw.tables.problems import Refusal
from carw.tables.reading import read_sheets
from orders.models import Order
from tests.helpers import load

ROWS = [["lon", "name", "address"], ["-58", "Ash", "12 Mill Lane"], ["-59", "Elm", "40 Quay, rear"]]
PLAIN = 'lon,name,address\n-58,Ash,12 Mill Lane\n-59,Elm,"40 Quay, rear"\n'


def read(text):
    (sheet,) = read_sheets(io.BytesIO(text.encode()), "a.csv")
    return [cells for _, cells in sheet.rows], " ".join(sheet.notices)


def wrapped(line):
    return '"' + line.replace('"', '""') + '"'


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize(
    ("numbers", "named"), [([3], "row 3"), ([2, 3], "rows 2 and 3"), ([1, 2, 3], "rows 1, 2 and 3")]
)
def test_a_row_wrapped_whole_in_quotes_is_read_as_cells(delimiter, numbers, named):
    lines = [delimiter.join(f'"{c}"' if "," in c else c for c in row) for row in ROWS]
    text = "\r\n".join(wrapped(line) if n in numbers else line for n, line in enumerate(lines, 1))
    rows, notices = read(text)
    assert rows == ROWS and named in notices


@pytest.mark.parametrize("header", ['"network"', "network,remarks"])
def test_a_quoted_name_with_a_comma_is_still_one_cell(header):
    assert read(f'{header}\n"Town, North"\n')[0][1] == ["Town, North"]


@pytest.mark.parametrize("fence", ["```csv", "```", "~~~"])
def test_a_code_fence_is_passed_over_with_a_notice(fence):
    rows, notices = read(f"{fence}\n{PLAIN}{fence[:3]}\n")
    assert rows == ROWS and "rows 1 and 5" in notices


def test_a_fence_round_json_or_markdown_but_not_one_within_a_cell():
    assert read('```json\n[{"name": "Ash"}]\n```\n')[0] == [["name"], ["Ash"]]
    assert read("```\n|a|b|\n|---|:---|\n|1|2|\n```")[0] == [["", "a", "b", ""], ["", "1", "2", ""]]
    assert read('a,b\n1,"x\n```\ny"\n') == ([["a", "b"], ["1", "x\n```\ny"]], "")


@pytest.mark.parametrize("before", [0, 1000])
def test_a_stray_nul_is_named_with_its_row(before):
    with pytest.raises(Refusal, match=f"Row {before + 2} holds a NUL .* column 2, after “Elm”"):
        read("lon,name\n" + "-58,Ash\n" * before + "-59,Elm\0\n")


def wide(text):
    return "".join("\u3000" if c == " " else chr(ord(c) + 0xFEE0) for c in text)


def test_full_width_numbers_and_codes_are_read_and_free_text_stays(plant):
    plant.start().terminal()
    typed = {
        "order": "SO-21", "item": "CARW BL REC (Restrict 1)", "office": "TWN.MA", "station": "1021",
        "loop_ohms": "1,250.5", "due": "14/03/2027", "makeup": "600 ft 24 ga", "terminal": "T1",
        "call_number": "555-0131", "latitude": "47.5", "longitude": "-122.25", "cutoff_key": "yes",
        "customer": "Elm 1", "remarks": "Door 2",
    }  # fmt: skip
    assert load({"orders.csv": [{name: wide(text) for name, text in typed.items()}]}).problems == []
    order = Order.objects.get()
    assert (order.name, order.number, order.item) == ("SO-21", 1021, "CARW BL REC (Restrict 1)")
    assert (order.loop_ohms, order.due, order.makeup) == (1250.5, date(2027, 3, 14), "600 ft 24 ga")
    assert (order.call_number, order.longitude, order.cutoff_key) == ("555-0131", -122.25, True)
    assert (order.customer, order.remarks) == (wide("Elm 1"), wide("Door 2"))
    assert plant.order(due="２０２７年３月４日").due == date(2027, 3, 4)
    assert read("a，b\n1，2\n")[0] == [["a", "b"], ["1", "2"]]
    with pytest.raises(Refusal, match="Expected a number"):
        plant.order(loop_ohms="10²")
