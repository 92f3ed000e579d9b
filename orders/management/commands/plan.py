from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from carw.practice import items
from carw.practice.wording import count, figure
from carw.tables.rows import pairs_of
from orders.planning.brief import ASSUMPTIONS, DEFAULTS, Brief
from orders.planning.operations import plan
from orders.planning.results import Plan, PlannedOffice, PlannedSite
from records.management import base


class Command(base.Command):
    help = "Plan service for a list of places. Nothing is written without --apply."
    example = 'carw plan schools.csv --network "Our Town" --default call_number="MA 5-0100" --apply'

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("sites", help="any table that load reads, or GeoJSON")
        parser.add_argument("--network", required=True, help="it is made if it does not exist")
        parser.add_argument("--edition", default="1959", help="of a new network")
        parser.add_argument(
            "--item", default=items.INDICATOR, help=f"what each place gets ({items.INDICATOR})"
        )
        parser.add_argument(
            "--column",
            action="append",
            default=[],
            metavar="FIELD=HEADER",
            help="such as customer=Nombre",
        )
        parser.add_argument(
            "--default", action="append", default=[], metavar="FIELD=VALUE",
            help=f"for what the list does not say: {', '.join(DEFAULTS.by_name)}",
        )  # fmt: skip
        base.add_columns(parser, ASSUMPTIONS)
        parser.add_argument("--encoding", default="", help="where the file cannot tell")
        parser.add_argument(
            "--apply", action="store_true", help="enter the offices, equipment, links and orders"
        )

    def run(self, **options: Any) -> Plan:
        brief = Brief(
            options["network"],
            options["item"],
            options["edition"],
            pairs_of(options["column"], "--column"),
            pairs_of(options["default"], "--default"),
            base.given(ASSUMPTIONS, options),
            options["encoding"],
        )
        self.progress("Planning", 0, 0)
        with Path(options["sites"]).open("rb") as stream:
            return plan(
                file=options["sites"],
                stream=stream,
                brief=brief,
                by=self.by,
                apply=options["apply"],
            )

    def show(self, result: Plan) -> None:
        header = ["Row", "Place", "Office", "Miles", "Estimated make-up", "Est. Ω", "Limit", ""]
        self.table(header, map(_row, result["sites"]))
        for office in result["equipment"]:
            if office["stations"] or office["new"]:
                self.say(_needs(office))
        self.say(
            *(
                f"New link {k['from']}:{k['to']}, {k['facility']}, {k['miles'] or 'unknown'} miles."
                for k in result["links"]
                if k["new"]
            )
        )
        if result["control_point"]:
            self.say(f"The control dial goes at {result['control_point']}.")
        if result["proved_least"] and any(office["new"] for office in result["equipment"]):
            self.say("The count of new offices is proved least, for offices that stand at places.")
        self.notices(result["notices"])
        assumed = result["assumptions"]
        self.say(
            f"{sum(site['servable'] for site in result['sites'])} of"
            f" {count(len(result['sites']), 'place')} can be served, with a route factor of"
            f" {figure(assumed['route_factor'])} and {figure(assumed['growth'])} % for growth.",
            (
                "Applied. Next: carw assign --all"
                if result["applied"]
                else "Nothing was written. Add --apply to enter it."
            ),
        )


def _row(site: PlannedSite) -> list[object]:
    return [
        site["row"],
        site["customer"],
        site["office"],
        site["miles"],
        site["makeup"],
        site["loop_ohms"],
        site["limit_ohms"],
        site["reason"],
    ]


def _needs(office: PlannedOffice) -> str:
    parts = [
        f"{unit['work']} unit {unit['unit']} (type {unit['type']}, {unit['lines']} BL and"
        f" {unit['siren_lines']} BS lines)"
        for unit in office["units"]
        if unit["work"]
    ]
    if office["ringing_ma"]:
        parts.append(f"ringing supply of {office['ringing_ma']} mA")
    parts += [count(number, name) for name, number in office["repeaters"].items()]
    where = ""
    if office["new"]:
        where = f" (new, at {office['latitude']:.5f}, {office['longitude']:.5f})"
    return f"{office['office']}{where}: {'; '.join(parts)}."
