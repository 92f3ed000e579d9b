from argparse import ArgumentParser
from typing import Any

from carw.practice.plant_work import STEPS
from carw.practice.steps import RESTORE
from carw.tables.problems import Refusal
from orders.plant.operations import cancel_plant_order, post_plant_step
from orders.plant.queries import find_plant_order
from records.management import base


class Command(base.Command):
    help = "Post a step of a circuit or plant order, or cancel it. Exits 1 if its test fails."
    example = "carw circuit CO-1 jumper --initials AB"
    changes_plant = True

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("order")
        parser.add_argument("step", choices=[*STEPS, RESTORE, "cancel"])
        parser.add_argument("--initials", default="", help="of whoever did the work")

    def run(self, **options: Any) -> Any:
        order = find_plant_order(options["order"], "circuit order")
        if options["step"] == "cancel":
            if options["initials"]:
                raise Refusal("Initials go with a work step. To cancel, leave --initials out.")
            notices = cancel_plant_order(order=order, by=self.by)
            return {"order": order.name, "status": "cancelled", "notices": notices}
        posted = post_plant_step(
            order=order, step=options["step"], initials=options["initials"], by=self.by
        )
        self.status = int(bool(posted["test"]))
        return posted

    def show(self, result: Any) -> None:
        self.say(*(f"The test failed. {why}" for why in result.get("test", [])))
        self.notices(result["notices"])

    def outcome(self, result: Any) -> str:
        then = f" Next: {result['next_step']}." if result.get("next_step") else ""
        return f"{result['order']} is {result['status']}.{then}"
