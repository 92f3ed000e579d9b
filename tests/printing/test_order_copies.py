"""Each copy of a service order, against tables typed from the practices."""

from itertools import product

import pypdfium2
import pytest
import zxingcpp

from orders.desk.operations import authorizations, troubles
from tests.helpers import BY, DIAL, SIREN, spread
from tests.printing import craft_tables as table
from tests.printing.reading import COPIES, copies, lacking, printed, words

EDITIONS = list(table.SIGNALS)
SIREN_FIRST = "must be disconnected from the relay set before this line is rung"
TOLL_CONTROL = "toll control on MA 5-0100"


def assigned(plant, **cells):
    order = plant.order(**cells)
    (result,) = plant.assign(order)
    assert result["status"] == "assigned", result["p102"]
    return order


@pytest.mark.parametrize(("edition", "unit_type"), spread(product(EDITIONS, table.UNITS), 4))
def test_a_set_s_paper(plant, edition, unit_type):
    lines, third_conductor, tested_from = table.UNITS[unit_type]
    names, lamps = table.SIGNALS[edition]
    plant.start(edition, unit={"type": unit_type, "lines": lines})
    cases = [row for row in table.SETS if unit_type == "200" or row[1] == "1234"]
    for (item, signals, alone, extended), extension in product(cases, table.EXTENSIONS):
        order = assigned(plant, item=item, extension=extension, loop_ohms=100)
        paper, case = copies(order), (item, extension)
        installer, switchman = paper["installer"], paper["switchman"]
        apparatus = alone if extension == "none" else extended

        assert not lacking(installer, apparatus, third_conductor, *table.EXTENSIONS[extension]), (
            case
        )
        assert ("B1AL" in installer) == ("ringer" in extension), case
        assert ("6017C" in installer) == (apparatus == table.L5), case
        assert ("6017B" in installer) == (extension != "none" and "BL" in item), case

        assert not lacking(switchman, tested_from, f"signals {table.RECEIVES[signals]}"), case
        if unit_type == "200":
            assert not lacking(switchman, *table.STRAPS[signals], TOLL_CONTROL), case
        for signal, name, lamp in zip("1234", names, lamps, strict=True):
            answer = f"lamp {lamp} lights and the bell" if "BL" in item else "the bell"
            is_rung = f"({name}): {answer} rings" in switchman
            assert is_rung == (signal in signals), (case, signal)

        assert paper["frame"].count("BL line 1") == 1 + (2 if unit_type == "200" else 4), case
        assert not lacking(paper["cards"], "GP-251", "GP-252", "GP-253"), case
        assert SIREN_FIRST not in "".join(paper.values()), case
        plant.cancel(order)


@pytest.mark.parametrize(("edition", "unit_type"), list(product(EDITIONS, table.UNITS)))
def test_a_siren_s_paper_and_a_dial_s(plant, edition, unit_type):
    unit = {"type": unit_type, "lines": table.UNITS[unit_type][0]}
    has_sirens = (edition, unit_type) != ("1959", "5")  # PP 2.06
    plant.start(edition, unit=unit | {"siren_lines": 5 * has_sirens}, dial=False)
    sirens = [(SIREN, table.RELAY_SETS[edition]), ({"item": "CARW B-S"}, "684D")]
    for cells, apparatus in sirens * has_sirens:
        paper = copies(assigned(plant, **cells))
        assert [name for name in COPIES if SIREN_FIRST not in paper[name]] == []  # PP 6.05
        assert "M.D.F. shoes" in paper["switchman"]
        assert "bridging jack" not in paper["switchman"]
        assert (apparatus in paper["installer"], "KS-8512" in paper["installer"]) == (True, False)
        assert ("GP-253" in paper["cards"], "GP-251" in paper["cards"]) == (True, False)
    for item, mounting in product(["CARW BL CONT D", "CARW BL CONT D ALT"], table.DIALS):
        paper = copies(assigned(plant, **DIAL | {"item": item, "mounting": mounting}))
        expected = [table.DIALS[mounting], "SSM", "1500 Ω", "no bridged taps", "Duty officer"]
        assert lacking(paper["installer"], *expected) == []  # PP 2.10, 4.08
        assert lacking(paper["switchman"], TOLL_CONTROL, "authorization") == []  # PP 5.0501
        assert lacking(paper["cards"], "GP-249", "GP-250") == []
        assert ("ALTERNATE" in paper["cards"]) == item.endswith("ALT")


def test_a_tested_siren_line_has_its_resistor_and_a_heavy_siren_its_relay(plant):
    """GD 3.09; PP 2.13."""
    plant.start(unit={"siren_lines": 5, "dc_test": "yes"})
    heavy = copies(assigned(plant, **SIREN | {"siren_amps": 5.1}))
    assert lacking(heavy["installer"], "1 Resistor KS-8512 L6A", "further relay") == []
    assert "Strap it for 6 s on, 4 s off" in heavy["switchman"]
    assert "further relay" not in copies(assigned(plant, **SIREN | {"siren_amps": 5}))["installer"]


@pytest.mark.parametrize(("police_trunks", "has_key"), [(0, False), (2, True)])
def test_a_box_for_fire_and_police_has_a_routing_key(plant, police_trunks, has_key):
    """520C 1.26."""
    plant.start().concentrator("City", police_trunks=police_trunks, test_number=9990)
    paper = copies(assigned(plant, item="520C BOX", station="1024", concentrator="City"))
    assert ("1 Selective routing key" in paper["installer"]) == has_key
    assert "Cross-connect line 0 to send 1024" in paper["switchman"]


def test_a_direct_line_has_no_line_circuit(plant):
    plant.start().add("headquarters", headquarters="Fire", service="fire")
    paper = copies(assigned(plant, item="520C BOX DIRECT", station="77", headquarters="Fire"))
    assert lacking(paper["installer"], "Direct line", "1 Emergency reporting telephone") == []
    assert "Cross-connect" not in paper["switchman"]


def test_lines_over_fifty_take_w_or_v(plant):
    """CD 8.5."""
    plant.start()
    for line in range(1, 51):
        plant.station(100 + line, line=line)
    everything = copies(assigned(plant))["switchman"]
    neither = copies(assigned(plant, item="CARW BL REC (Restrict 1-2)"))["switchman"]
    assert lacking(everything, "Wire W", "Leave V out", "signals 1, 2, 3 and 4") == []
    assert lacking(neither, "Leave W out", "Wire V", "signals 3 and 4") == []


def test_the_frame_copy_has_each_wire_with_its_colour(plant):
    """Pair 27 repeats pair 2, white and orange; pair 28 is white and green."""
    plant.start(unit={"type": 8, "lines": 8}).terminal(first_pair=27, last_pair=30)
    frame = copies(assigned(plant, terminal="T1"))["frame"]
    wires = ["27 tip white", "27 ring orange", "28 tip white", "28 ring green"]
    assert lacking(frame, *(f"Cable 7, pair {wire}" for wire in wires), "special service") == []


def test_a_shared_siren_line_names_the_other_siren_and_each_is_connected_again(plant):
    plant.start("colour", unit={"siren_lines": 5})
    plant.carry_out(plant.order(**SIREN, station=10, customer="Mill"))
    paper = copies(assigned(plant, **SIREN, share="yes", unit="1", line=1))
    assert [name for name in COPIES if "also serves BL-0010 TWN.MA (Mill)" not in paper[name]] == []
    assert "connect the siren to the contacts" in paper["installer"].partition("Call C OFC")[2]


def test_a_change_says_what_comes_out_and_a_move_what_is_left_behind(plant):
    plant.start(unit={"siren_lines": 5}).station(11, line=1, address="1 Elm St")
    plant.carry_out(plant.order(**SIREN, station=10))
    change = plant.alter("change", 10, item="CARW B-S")
    plant.assign(change, move := plant.alter("move", 11, address="2 Oak St", loop_ohms=400))
    expected = ["Take out: 1 × Relay set KS-7341.", "Put in: 1 × Bell 684D.", "First disconnect"]
    assert lacking(copies(change)["installer"], *expected) == []
    assert "old address (1 Elm St)" in copies(move)["installer"]


def test_a_disconnect_takes_things_away(plant):
    plant.start().station(10, line=1)
    plant.assign(order := plant.alter("disconnect", 10))
    paper = copies(order)
    assert "Take this jumper off" in paper["frame"]
    assert lacking(paper["installer"], "To be brought back", "JN4141-L3") == []
    assert paper["cards"] == ""


def test_the_packet_totals_the_apparatus(plant):
    plant.start().station(10, line=1)
    plant.assign(
        plant.order(),
        plant.order(),
        plant.order(extension="two-ringers"),
        plant.alter("change", 10, extension="ringer"),
    )
    totals = words("packet").partition("Frame copy")[0]
    expected = ["2 Signal indicator JN4141-L3", "2 Signal indicator JN4141-L4", "3 Ringer B1AL"]
    assert lacking(totals, *expected, "6 Gong 41B") == []


def test_each_copy_s_code_opens_the_order_where_the_site_has_an_address(plant, settings):
    order = assigned(plant.start())

    def codes():
        pages = pypdfium2.PdfDocument(printed("order", order.name).pdf)
        pictures = [page.render(scale=2).to_pil() for page in pages]
        return [code.text for picture in pictures for code in zxingcpp.read_barcodes(picture)]

    assert codes() == []
    settings.CARW_URL = "https://carw.example.org"
    assert codes() == [f"https://carw.example.org/orders/{order.pk}/#next"] * 4


def test_the_record_book_and_the_e4052_say_what_a_line_receives(plant):
    """PP 5.02. No straps deny two signals on a large unit, and none on a small one."""
    plant.start().station(10, line=1, item="CARW BL REC (Restrict 1-2)", options="")
    plant.unit(unit="2", type=8, lines=4)
    plant.station(11, unit="2", line=1, options="")
    plant.carry_out(plant.order(station=12))
    book = words("record-book", "TWN.MA")
    assert "BL-0010 TWN.MA School omit N and Q; it then receives signals 3 and 4 MA 5-0150" in book
    assert "BL-0011 TWN.MA School no straps to wire; it then receives signals 1, 2, 3 and" in book
    assert f"{BY.at:%Y-%m-%d}" in book.partition("BL-0012")[2]
    assert "omit N and Q 3 4" in words("e4052", "TWN.MA")


@pytest.mark.parametrize(
    ("unit", "station", "expected", "absent"),
    [
        ({}, {}, "Operate key 1 and hold TEST", "shoes"),
        ({"type": 5, "lines": 5}, {"options": ""}, "no test jacks", "key 1"),
        ({"siren_lines": 5}, {"item": "CARW B-S", "options": ""}, SIREN_FIRST, "key 1"),
    ],
)
def test_a_trouble_ticket_gives_its_line_s_own_test(plant, unit, station, expected, absent):
    plant.start(unit=unit).station(10, line=1, **station)
    ticket = words("trouble", troubles.report(station="10", remarks="Silent.", by=BY).pk)
    assert (expected in ticket, absent in ticket) == (True, False)


def test_an_authorization_takes_a_unit_out_and_puts_it_back_in_reverse(plant):
    """CD 11.3."""
    plant.start()
    work = authorizations.request(work="unit", subject="TWN.MA/1", reason="Clean", by=BY)
    taking_out, _, restoring = words("authorization", work.pk).partition("To restore it")
    steps = ["PLS jack", "strip B", "C jack"]
    assert sorted(steps, key=taking_out.index) == steps == sorted(steps, key=restoring.index)[::-1]
    assert ("keypoint" in taking_out, "keypoint" in restoring) == (True, True)
