from argparse import ArgumentParser
from typing import Any

from carw.practice.wording import figure
from orders.management.choosing import add_orders, chosen_orders
from orders.operations.assign import assign
from orders.results import Assigned
from records.management import base


class Command(base.Command):
    help = "Assign entered and held orders, in the order of entry. Exits 1 if any is held."
    example = "carw assign --all"
    changes_plant = True

    def arguments(self, parser: ArgumentParser) -> None:
        add_orders(parser, "every entered and held order")
        parser.add_argument("--why", action="store_true", help="give the reasons for each choice")

    def run(self, **options: Any) -> Any:
        results = assign(orders=chosen_orders(options), by=self.by, progress=self.progress)
        self.status = int(any(result["status"] == "held" for result in results))
        self.why = options["why"] or len(results) == 1
        return results

    def show(self, result: list[Assigned]) -> None:
        if result:
            self.table(
                ["Order", "Status", "Station", "Line", "Options", "Loop / limit, Ω"],
                map(_row, result),
            )
        for each in result:
            lines = each["reasons"] * self.why + [f"Notice: {notice}" for notice in each["notices"]]
            for report in each["p102"]:
                lines.append(
                    f"P-102 to {report['department']} ({report['cause']}): {report['message']}"
                )
                lines += [f"  Cure: {cure}" for cure in report["cures"]]
            self.say(*(f"{each['order']}: {line}" for line in lines))

    def outcome(self, result: list[Assigned]) -> str:
        if not result:
            return "No order is waiting."
        held = sum(each["status"] == "held" for each in result)
        return f"{len(result) - held:,} assigned, {held:,} held."


def _row(each: Assigned) -> list[str]:
    placed = each["status"] == "assigned"
    line = (
        each["kind"]
        if each["line"] is None
        else f"{each['kind']} {each['line']}, unit {each['unit']}"
    )
    loop = (
        "" if each["loop_ohms"] is None else figure(each["loop_ohms"]) + " est." * each["estimated"]
    )
    limit = f" / {each['limit_ohms']}" if each["limit_ohms"] else ""
    status = each["status"] + f" ({each['action']})" * (each["action"] != "new")
    return [
        each["order"],
        status,
        each["station"],
        line * placed,
        " ".join(each["options"]),
        loop + limit,
    ]
