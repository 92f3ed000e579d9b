"""A figure outside the range of every rule is never passed in silence.

Each station that rests on such a figure is not as ordered, or else the run speaks of the figure.
"""

from tests.proof.machine.holding import hold
from tests.proof.machine.judge.network import link_name
from tests.proof.machine.judge.tables import kind_of, row_of, rows_of, yes

# Where the loop tables hold (CDW 2.21), by an office's column and by the kind of its fault.
# The last is how a run speaks of the figure, so that a word on one does not do for the other.
VOLTS = (("ac_volts", "ac-volts", 65, 90, " V"), ("dc_volts", "dc-volts", 45, 52, " V d-c"))
MOST_EARTH_VOLTS = 10


def are_never_left_in_silence(change):
    state = change.after
    for (table, network), run in state.runs.items():
        if table != "networks":
            continue
        said = [(each["subject"], each["reason"]) for each in run.report.unchecked]
        said += [(finding.subject, finding.message) for finding in run.report.findings]
        offices = {row["office"]: row for row in rows_of(state.tables, "offices", network=network)}
        for station in state.ok:
            row = state.stations[station]
            if "item" in row and row["office"] in offices:
                for subject, word in _beyond_the_rules(state.tables, offices[row["office"]], row):
                    _is_spoken_of(said, subject, word)
        for link in state.tables["links"]:
            if link["from"] in offices and run.report.verdict == "pass":
                _link_is_spoken_of(state.tables, said, network, link)


def _is_spoken_of(said, subject, word):
    is_said = any(about == subject and word in text for about, text in said)
    hold("what no rule covers is not passed in silence", is_said, f"{subject}: “{word}” in {said}")


def _beyond_the_rules(tables, office, station):
    """Of a station that passes: each subject that the run must speak of, with a word to use."""
    code, is_bell_line = office["office"], kind_of(station) == "BL"
    for column, kind, least, most, word in VOLTS:
        found = [fault["value"] for fault in rows_of(tables, "faults", fault=kind, subject=code)]
        if is_bell_line or column == "ac_volts":  # a siren's relay takes no d-c
            for volts in [office[column], *found]:
                if not least <= float(volts) <= most:
                    yield code, word
    is_measured = row_of(tables, "faults", fault="loop", subject=station["station"])
    if not (is_measured or station["loop_ohms"] or station["makeup"] or station["terminal"]):
        yield station["station"], "loop"
    if not is_bell_line:
        return
    unit = row_of(tables, "units", office=code, unit=station["unit"])
    if unit["type"] == "200" and float(office["earth_volts"]) > MOST_EARTH_VOLTS:
        yield code, "earth"
    has_lamps = station["item"].startswith("CARW BL REC") or station["extension"] == "indicator"
    if unit["type"] == "5" and not has_lamps:
        yield station["station"], "alike"


def _link_is_spoken_of(tables, said, network, link):
    """No rule gives the range of a long pair, but in 1959 there is none: it is a plain pair."""
    edition = row_of(tables, "networks", network=network)["edition"]
    if link["facility"] == "long-pair" and edition != "1959" and not yes(link["standby"]):
        _is_spoken_of(said, link_name(link).removesuffix("#1"), "long pair")
