"""Troubles of parts, authorizations of a whole network, and uses of the network."""

from orders.desk.models import UNCLEARED, Use
from orders.desk.operations import troubles
from orders.desk.operations.part_troubles import report_part
from orders.field.uses.operations import Reports, add_reports, record_use
from records.models import Network
from tests.proof.machine.judge.network import link_name
from tests.proof.machine.judge.tables import kind_of, name_of, rows_of
from tests.proof.machine.moves import faults
from tests.proof.machine.moves.choices import NoChoice, chance, pick
from tests.proof.machine.moves.desk import MOST_AUTHORIZATIONS
from tests.proof.machine.steps import Gone, step

MOST_OF_PARTS = 2


def _of_parts(tables):
    uncleared = (row for row in tables["troubles"] if row["state"] in UNCLEARED)
    return [row for row in uncleared if row["about"] != "station"]


def report_a_part(dice, tables):
    if len(_of_parts(tables)) >= MOST_OF_PARTS:
        raise NoChoice
    names = {
        "office": [row["office"] for row in tables["offices"]],
        "unit": [f"{row['office']}/{row['unit']}" for row in tables["units"]],
        "link": [link_name(row) for row in tables["links"]],
        "cable": [f"{row['office']}/{row['cable']}" for row in tables["cables"]],
    }
    about = dice.choice(list(names))
    told = {"affects_service": chance(dice, 0.85), **faults.stated(dice, "began")}
    return step("report_part", about=about, subject=pick(dice, names[about]), **told)


def confirm_on_a_part(dice, tables):
    about = pick(dice, _of_parts(tables))["about"]
    text = "{fault}:{subject}={value}".format(**faults.any_fault(dice, tables)).removesuffix("=")
    return step("confirm_on_part", about=about, fault=text)


def clear_a_part(dice, tables):
    about = pick(dice, _of_parts(tables))["about"]
    return step("clear_part", about=about, **faults.stated(dice, "ended"))


def request_for_a_network(dice, tables):
    if len(tables["authorizations"]) >= MOST_AUTHORIZATIONS:
        raise NoChoice
    work = dice.choice(("rco-all", "rco-all", "tests"))
    return step("request_work", work=work, subject=pick(dice, tables["networks"])["network"])


def _reports(dice, tables, network):
    code = pick(dice, rows_of(tables, "offices", network=network))["office"]
    may_fail = len(_of_parts(tables)) < MOST_OF_PARTS and chance(dice, 0.4)
    sets = [row for row in rows_of(tables, "stations", office=code) if kind_of(row) != "dial"]
    said = "nothing" if may_fail and chance(dice, 0.5) else "good"
    return {
        "offices": [(code, dice.choice(("dark", "alarm")) if may_fail else "good")],
        "stations": [(name_of(pick(dice, sets)), said)] if sets and chance(dice, 0.5) else [],
    }


def use_the_network(dice, tables):
    network = pick(dice, tables["networks"])["network"]
    use = dice.choice(("daily", "daily", "siren", "test-9"))
    reports = _reports(dice, tables, network) | ({"stations": []} if use == "test-9" else {})
    return step("use", network=network, use=use, **reports, **faults.stated(dice, "at"))


def report_later(dice, tables):
    network = pick(dice, tables["networks"])["network"]
    return step("report_on_use", network=network, **_reports(dice, tables, network))


class OnPartsAndUses:
    """Actions. A step is about the oldest uncleared trouble of its sort of part."""

    def _of_a_part(self, about):
        for row in _of_parts(self.tables):
            if row["about"] == about:
                return row
        raise Gone

    def report_part(self, **told):
        report_part(remarks="Alarm", **told, by=self.by)

    def confirm_on_part(self, about, fault):
        troubles.confirm(troubles=[self._of_a_part(about)["id"]], fault=fault, by=self.by)

    def clear_part(self, about, ended=""):
        self._clear(self._of_a_part(about), ended)

    def use(self, network, offices, stations, **told):
        found = Network.objects.get(pk=self._row("networks", network=network)["id"])
        record_use(network=found, reports=Reports(offices, stations), **told, by=self.by)

    def report_on_use(self, network, offices, stations):
        if not (latest := Use.objects.filter(network__name=network).first()):
            raise Gone
        add_reports(use=latest.pk, reports=Reports(offices, stations), by=self.by)
