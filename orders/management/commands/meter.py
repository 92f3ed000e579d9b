from argparse import ArgumentParser
from collections.abc import Sequence
from typing import Any

from carw.practice import creep
from carw.practice.maintenance import SEEN
from carw.practice.wording import listing
from carw.tables.problems import Refusal
from orders.field.meters import queries
from orders.field.meters.operations import enter_readings
from orders.field.meters.results import CreepingLoop, EnteredSheet
from orders.field.meters.sheets import find_part, sheet_of
from orders.printing import print_form
from records.management import base
from records.queries.finding import find_network


class Command(base.Command):
    help = (
        "Show or print the meter sheet of a station, a dial or an office, or enter its readings. "
        "Exits 1 if one that is entered is out of bounds."
    )
    example = "carw meter BL-1003 --reading loop_ohms=540 ground=good --initials AB"
    changes_plant = True

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("subject", help="such as BL-1003, “BL-0001 dial” or SEA.MA")
        parser.add_argument(
            "--reading", action="extend", nargs="+", default=[], metavar="NAME=VALUE",
            help="by the names that the sheet gives",
        )  # fmt: skip
        about = "when they were taken: a day or a time; by default, now"
        parser.add_argument("--at", action=base.Once, default="", metavar="T", help=about)
        parser.add_argument("--initials", action=base.Once, default="", metavar="XX")
        parser.add_argument("--remarks", action=base.Once, default="")
        parser.add_argument("-o", "--output", metavar="FILE.pdf", help="print the sheet")
        about = "SUBJECT is a network: list its loops that are rising toward their limits"
        parser.add_argument("--creeping", action="store_true", help=about)
        base.add_paper(parser)

    def run(self, **options: Any) -> Any:
        readings, self.path = _by_name(options["reading"]), options["output"]
        told = {name: options[name] for name in ("at", "initials", "remarks")}
        paper = base.paper_asked(options)
        if not readings and (any(told.values()) or options["strict"]):
            raise Refusal("Add the readings, as in --reading loop_ohms=540.")
        # A file that could not be written would be refused, with the readings already saved.
        if sum(map(bool, (readings, self.path, options["creeping"]))) > 1:
            raise Refusal("Give one of --reading, -o and --creeping at a time.")
        if options["creeping"]:
            return {"creeping_loops": queries.creeping_loops(find_network(options["subject"]))}
        part, entered = find_part(options["subject"]), None
        if readings:
            entered = enter_readings(part=part, readings=readings, by=self.by, **told)
            self.status = 1 if entered["out_of_bounds"] else 0
        sheet = sheet_of(part)
        self.network = sheet.office.network
        if self.path:
            base.form_of(self.path, "pdf")
            form = "meter" if sheet.station else "office-meter"
            printed = print_form(form=form, ids=[part.pk], now=self.by.at, paper=paper)
            base.write_file(self.path, printed.pdf)
        return {**queries.as_json(sheet), "entered": entered}

    def show(self, result: Any) -> None:
        if "creeping_loops" in result:
            self._show_creep(result["creeping_loops"])
            return
        if self.path:
            self.say(f"Wrote {self.path}.")
            return
        if result["entered"]:
            self._show_entered(result["entered"])
        else:
            self._show_sheet(result)
        if result["creeping"]:
            self._show_creep([result["creeping"]])
        self.say(*(f"Stands until somebody ends it: {each}." for each in result["standing"]))

    def _show_sheet(self, sheet: Any) -> None:
        self.say(f"Meter sheet: {sheet['subject']}", sheet["caution"])
        for check in sheet["checks"]:
            self.say("", f"{check['name']}: {check['label']}", f"  {check['where']}")
            self.say(f"  Expect: {check['expect']}")
            if last := check["latest"]:
                figure = queries.with_unit(last["value"], check["unit"])
                at = self.network.moment(last["at"])
                self.say(f"  Last read {at}: {figure}, {last['state']}. {last['why']}".rstrip())
        if keys := [f"{name}={saw} ({SEEN[saw]})" for name, saw in sheet["keys"].items()]:
            self.say("", f"Ring each key. Expect {listing(keys)}.")

    def _show_entered(self, entered: EnteredSheet) -> None:
        if rows := [[e["name"], e["value"], e["state"], e["why"]] for e in entered["readings"]]:
            self.table(["Reading", "Value", "State", "Why"], rows)
        if trouble := entered["key_trouble"]:
            self.say(f"The keys failed. The page of trouble {trouble} gives the likely causes.")
        elif entered["routine_test"]:
            self.say("Each key brought what it should.")
        self.notices(entered["notices"])

    def _show_creep(self, loops: Sequence[CreepingLoop]) -> None:
        if not loops:
            self.say("No loop is known to be creeping.")
            return
        names = ("station", "loop_ohms", "limit_ohms", "ohms_a_year", "reaches_limit")
        header = ["Creeping", "Last read (Ω)", "Limit (Ω)", "Rise (Ω a year)", "At its limit about"]
        self.table(header, [[dict(loop)[name] for name in names] for loop in loops])
        self.say(creep.METHOD)


def _by_name(texts: Sequence[str]) -> dict[str, str]:
    readings = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        name = name.lower().replace("-", "_")
        if not value:
            raise Refusal(f"Write “{text}” as NAME=VALUE, such as loop_ohms=540.")
        if name in readings:
            raise Refusal(f"{name} is given twice. Enter each reading with its own time (--at).")
        readings[name] = value
    return readings
