"""Every form, read back from the PDF."""

from orders.desk.operations import authorizations, troubles
from orders.printing import FORMS, print_form
from orders.projects.members import add_to_project
from tests.helpers import BY, pdf_pages

MARKUP = '<img src="/etc/passwd"/> <b>&amp; Sons'
CASES = {
    "order": (
        ["SO-1"],
        [
            "Installer's copy",
            "GP-253",
            "C OFC MA 5-0101",
            "LINE Unit 1, BL line 2; options N Q",
            "RMKS MA 5-0150",
            MARKUP,
        ],
    ),
    "p102": ([], ["To: Plant engineer", "over_limit", "Bring the measured loop down to 1300 Ω"]),
    "packet": ([], ["Work for", "Frame copy", "GP-253", MARKUP]),
    "line-card": (
        ["4999"],
        ["CONTROL; Private line No. BL-4999 TWN.MA", "Bell and lights set", "Control dial"],
    ),
    "trace": (["4999"], ["500 Ω against a limit of 1300 Ω"]),
    "e4052": (
        ["TWN.MA"],
        ["E-4052 TWN.MA, BL lines", "E-4052 TWN.MA, BS lines", "100 spare", MARKUP],
    ),
    "record-book": (["TWN.EA"], ["BL-0020 TWN.EA", "disconnect", "AB"]),
    "removal": (["TWN.EA"], ["M24.52.1", "BL-0020 TWN.EA"]),
    "calling-list": (["TWN.MA"], ["BL-4999 TWN.MA", "never", "signals have meaning again"]),
    "round": (["Town"], ["BL-4999 TWN.MA", "Should get", "unit 1, BL line 1"]),
    "master-card": (
        ["Town"],
        ["TWN.EA:TWN.MA", "Standby, to be patched", "1 balanced-loop repeater", "SD-95681-01"],
    ),
    "call-list": (["Town"], ["1 station would not be warned", "MA 5-0150", "Simulation only"]),
    "log": (["Town"], ["False signal", "pair open", "Station-hours"]),
    "outages": (["Town"], ["Stations of Town", "The record runs from", "its line is open"]),
    "box-outages": (["Town"], ["Call boxes of Town", "Call boxes without service 0 of 1"]),
    "trouble": (None, ["Abnormal plant condition", "(C OFC) MA 5-0101"]),
    "dryrun": (None, ["FAIL", "Simulation only", "Clear the pair", "→ BL line 1 → loop (open)"]),
    "line-record": (["City"], ["0 1024 working Elm St", "9 9990 test line"]),
    "cross-connections": (["City"], ["0 1024 1 0 2 4"]),
    "equipment": (["City"], ["1 Line and switch frame", "2 Outgoing trunk", "2 Incoming trunk c"]),
    "bay": (["TWN.MA"], ["CALL TOLL CONTROL MA 5-0100", "Jack strips", "1 BL-4999"]),
    "meter": (["4999"], ["Ringing voltage", "Local ground"]),
    "office-meter": (["TWN.MA"], ["Ringing voltage", "Superimposed d-c"]),
    "audit": (["TWN.MA"], ["Audit sheet: TWN.MA", "Unit 1, BS lines", "Station on the jack"]),
    "calibration": (["Town"], ["GP-253: 3.5 × 2 in, 89 × 51 mm"]),
    "authorization": (None, ["Toll control has not granted this", "Paint"]),
    "circuit-order": (["CO-1"], ["Add", "TWN.MA:TWN.EA#2", "toll control on MA 5-0100"]),
    "plant-order": (["PO-1"], ["the supply of TWN.MA", "Ringing volts 75 90", "Switchman"]),
    "cut-sheet": (["Spring work"], ["Cut sheet: TWN.EA", "Add link", "toll control on MA 5-0100"]),
    "project-packet": (["Spring work"], ["Cut sheet: TWN.MA", "Add link"]),
    "directory": (["City"], ["Box directory: Fire headquarters", "1024 Elm St"]),
}


def test_every_form(plant):
    assert CASES.keys() == FORMS.keys()
    plant.start(unit={"siren_lines": 5}).station(4999, line=1)
    plant.office("TWN.EA", link_from="TWN.MA")
    plant.assign(plant.order(customer=MARKUP), plant.order(loop_ohms=1400))
    plant.station(20, office="TWN.EA", line=1)
    plant.carry_out(plant.alter("disconnect", 20, office="TWN.EA"))
    plant.concentrator("City", test_number=9990)
    plant.add("boxes", box=1024, concentrator="City", address="Elm St")
    trouble = troubles.report(station="4999", false_signal=True, by=BY).pk
    troubles.confirm(troubles=[trouble], fault="open:4999", by=BY)
    numbered = {"trouble": [str(trouble)], "dryrun": [str(plant.dry_run()["id"])]}
    work = authorizations.request(work="bay", subject="TWN.MA", reason="Paint", by=BY)
    numbered["authorization"] = [str(work.pk)]
    plant.circuit_order("add", "TWN.MA", "TWN.EA", type="one-way", standby="yes")
    plant.add("plant_orders", part="supply", office="TWN.MA", ac_volts=90)
    add_to_project(name="Spring work", orders=["CO-1"], by=BY)
    for form, (subjects, expected) in CASES.items():
        pages = pdf_pages(
            print_form(form=form, subjects=numbered.get(form, subjects), now=BY.at).pdf
        )
        assert [words for words in expected if words not in " ".join(pages)] == [], form
        on_every_sheet = {"e4052": "M24.52.1", "dryrun": "Simulation only"}.get(form, "")
        assert all(on_every_sheet in page for page in pages)
