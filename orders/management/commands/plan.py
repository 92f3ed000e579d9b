import io
import shlex
from argparse import ArgumentParser, BooleanOptionalAction
from pathlib import Path
from typing import Any, BinaryIO

from carw.practice import items
from carw.practice.wording import count, figure
from carw.tables.geography.files import SHAPEFILE_PARTS, as_one_file, beside
from carw.tables.problems import refusing
from carw.tables.rows import pairs_of
from orders.models import Order
from orders.planning.answer import amendment_in_words
from orders.planning.brief import ASSUMPTIONS, DEFAULTS, Brief
from orders.planning.operations import plan
from orders.planning.results import Plan, PlannedOffice, PlannedSite
from records.jobs.files import uploaded
from records.management import base
from records.models.stations import WAITING


class Command(base.Command):
    help = "Plan service for a list of places. Nothing is written without --apply."
    example = 'carw plan schools.csv --network "Our Town" --default call_number="MA 5-0100" --apply'
    changes_plant = True

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("sites", help="a table, shapefile, GeoPackage, GeoJSON, KML or GPX")
        parser.add_argument("--network", required=True, help="it is made if it does not exist")
        parser.add_argument("--edition", default="1959", help="of a new network")
        parser.add_argument(
            "--item", default="",
            help=f"what each place gets: as the list last had it, else {items.INDICATOR}",
        )  # fmt: skip
        parser.add_argument(
            "--list-name", default="", metavar="NAME",
            help="the list that this is an issue of; a new name makes a new list",
        )  # fmt: skip
        parser.add_argument(
            "--another-list", action="store_true",
            help="it is no issue of any list on record, however like one it is",
        )  # fmt: skip
        parser.add_argument(
            "--column",
            action="append",
            default=[],
            metavar="FIELD=HEADER",
            help='such as customer=Nombre, or address="No + Street"; also call_number, id, box, '
            "latitude, longitude and coordinates",
        )
        parser.add_argument(
            "--default", action="append", default=[], metavar="FIELD=VALUE",
            help=f"for what the list does not say: {', '.join(DEFAULTS.by_name)}",
        )  # fmt: skip
        base.add_columns(parser, ASSUMPTIONS)
        parser.add_argument("--encoding", default="", help="where the file cannot tell")
        parser.add_argument("--crs", default="", help="of projected coordinates, as EPSG:25832")
        parser.add_argument("--sheet", default="", help="or layer, where the file has several")
        parser.add_argument(
            "--office", action="append", default=[], metavar="LAT,LON",
            help="where a new office is to stand; then the plan proposes no others",
        )  # fmt: skip
        parser.add_argument(
            "--disconnect", action="store_true", help="the stations that have left the list"
        )
        parser.add_argument(
            "--keep-columns", action=BooleanOptionalAction, default=None,
            help="the list's other columns become own fields, unless you say no",
        )  # fmt: skip
        parser.add_argument(
            "--apply", action="store_true", help="enter its plant orders and service orders"
        )

    def run(self, **options: Any) -> Plan:
        brief = Brief(
            options["network"],
            options["item"],
            options["edition"],
            pairs_of(options["column"], "--column"),
            pairs_of(options["default"], "--default"),
            base.given(ASSUMPTIONS, options),
            **{name: options[name] for name in ("encoding", "crs", "sheet", "disconnect")},
            offices=options["office"],
            keep_columns=options["keep_columns"],
            list_name=options["list_name"],
            another_list=options["another_list"],
        )
        self.asked_to_apply = options["apply"]
        self.progress("Planning", 0, 0)
        with _opened(Path(options["sites"])) as stream:
            return plan(
                file=options["sites"],
                stream=stream,
                brief=brief,
                by=self.by,
                apply=options["apply"],
            )

    def show(self, result: Plan) -> None:
        self.say(f"List: {result['list_name']}.")
        self.say(f"Columns: {', '.join(f'{n} from “{h}”' for n, h in result['columns'].items())}.")
        header = ["Row", "Place", "Office", "Miles", "Estimated make-up", "Est. Ω", "Limit", ""]
        self.table(header, map(_row, result["sites"]))
        for gone in result["gone"]:
            self.say(f"Gone from the list: {gone['station']} ({gone['customer']}). {gone['work']}")
        for office in result["equipment"]:
            if office["stations"] or office["new"] or any(u["work"] for u in office["units"]):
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
        self.say(*(f"{o['order']}: {o['work']}." for o in result.get("plant_orders", ())))
        self.notices(result["notices"])
        assumed = result["assumptions"]
        self.say(
            f"{sum(site['servable'] for site in result['sites'])} of"
            f" {count(len(result['sites']), 'place')} can be served, with a route factor of"
            f" {figure(assumed['route_factor'])} and {figure(assumed['growth'])} % for growth.",
            *filter(None, [amendment_in_words(result)]),
        )

    def outcome(self, result: Plan) -> str:
        if result["applied"]:
            next_step = _next_step(result["order_ids"]) or _next_work(result)
            return " ".join(filter(None, ["Applied.", _ordered(result), next_step]))
        if result["to_remember"] and self.asked_to_apply:
            return "Nothing was entered. The list's places are remembered."
        if result["to_enter"]:
            return "Nothing was written. Add --apply to enter it."
        return "Nothing was entered." if self.asked_to_apply else "There is nothing to enter."


def _ordered(result: Plan) -> str:
    if not result["project"] or not (result["order_ids"] or result["plant_orders"]):
        return ""
    told = f"Its orders are in the project “{result['project']}”."
    if plant := result["plant_orders"]:
        told += f" The equipment is ordered, and not yet built: {count(len(plant), 'plant order')}."
    return told


def _next_work(result: Plan) -> str:
    """For a plan that leaves nothing to assign."""
    if not result["project"] or not result["plant_orders"]:
        return ""
    name = shlex.quote(result["project"])
    return f"Next, when the work is done: carw project complete {name} --initials XX"


def _next_step(orders: list[int]) -> str:
    """The command that assigns the plan's orders, and nobody else's."""
    waiting = Order.objects.filter(status__in=WAITING).order_by("pk")
    names = list(waiting.filter(pk__in=orders).values_list("name", flat=True))
    if not names:
        return ""
    if len(names) == waiting.count():
        return "Next: carw assign --all"
    return f"Other orders are waiting too. For these alone: carw assign {shlex.join(names)}"


def _opened(path: Path) -> BinaryIO:
    if path.suffix.lower() not in SHAPEFILE_PARTS:
        return path.open("rb")
    parts: list[tuple[str, bytes]] = []
    for part in beside(path):
        with part.open("rb") as stream:
            parts += uploaded([stream])
    with refusing(""):
        return io.BytesIO(as_one_file(parts)[1])


def _row(site: PlannedSite) -> list[object]:
    return [
        site["row"],
        site["customer"],
        site["office"],
        site["miles"],
        site["makeup"],
        site["loop_ohms"],
        site["limit_ohms"],
        " ".join(
            [
                site["reason"],
                *(f"{n}: {a or 'blank'} → {b}." for n, (a, b) in site["changes"].items()),
            ]
        ),
    ]


def _needs(office: PlannedOffice) -> str:
    parts = [
        f"{unit['work']} unit {unit['unit']} (type {unit['type']}, {unit['lines']} BL and"
        f" {unit['siren_lines']} BS lines)"
        for unit in office["units"]
        if unit["work"]
    ]
    parts += [
        f"{each['work'] or 'use'} concentrator {each['concentrator']}"
        f" ({count(each['line_groups'], 'line group')}, {count(each['boxes'], 'box', 'boxes')})"
        for each in office["concentrators"]
    ]
    if office["ringing_ma"]:
        parts.append(f"ringing supply of {office['ringing_ma']} mA")
    parts += [count(number, name) for name, number in office["repeaters"].items()]
    where = ""
    if office["new"]:
        where = f" (new, at {office['latitude']:.5f}, {office['longitude']:.5f})"
    return f"{office['office']}{where}: {'; '.join(parts)}."
