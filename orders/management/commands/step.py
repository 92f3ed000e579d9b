from argparse import ArgumentParser
from collections.abc import Mapping
from typing import Any

from carw.practice import plant_work
from carw.practice.steps import EVERY_STEP
from carw.practice.wording import listing
from carw.tables.problems import Refusal
from orders.columns import WIRED
from orders.operations.work import post_step
from orders.plant.models import PlantOrder
from orders.plant.operations import post_plant_step
from orders.queries.orders import find_orders_of_any_kind, posting_result
from orders.results import Posted
from records.management import base


class Command(base.Command):
    help = (
        "Post one work step, with what was really wired if that differs. Exits 1 if a test fails."
    )
    example = 'carw step SO-3 options --initials AB --options "N Q"'
    changes_plant = True

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("order")
        parser.add_argument("step", choices=list(dict.fromkeys([*EVERY_STEP, *plant_work.STEPS])))
        parser.add_argument("--initials", required=True, help="of whoever did the work")
        base.add_columns(parser, WIRED)

    def run(self, **options: Any) -> Any:
        service, plant = find_orders_of_any_kind([options["order"]])
        wired = base.given(WIRED, options)
        if plant:
            return self._on_plant(plant[0], options["step"], options["initials"], wired)
        if options["step"] not in EVERY_STEP:
            raise Refusal(
                f"Only plant orders have the step {options['step']}. A service order's steps are "
                f"{listing(EVERY_STEP, len(EVERY_STEP))}."
            )
        (order,) = service
        posting = post_step(
            order=order, step=options["step"], initials=options["initials"], wired=wired, by=self.by
        )
        self.status = int(posting.passed is False)
        return posting_result(posting, self.trial.impact)

    def _on_plant(
        self, order: PlantOrder, step: str, initials: str, wired: Mapping[str, object]
    ) -> Posted:
        if given := [name for name, value in wired.items() if value not in (None, "")]:
            message = f"A {order.noun} is built as ordered. If it was not, edit {order} first."
            raise Refusal(message, column=given[0])
        posted = post_plant_step(order=order, step=step, initials=initials, by=self.by)
        self.status = int(bool(posted["test"]))
        return {**posted, "passed": not posted["test"] if step == plant_work.TEST else None}

    def show(self, result: Posted) -> None:
        self.say(*(f"The test failed. {why}" for why in result["test"]))
        self.notices(result["notices"])

    def outcome(self, result: Posted) -> str:
        then = (
            f"Next: {result['next_step']}." if result["next_step"] else f"It is {result['status']}."
        )
        return f"Posted {result['step']} on {result['order']}. {then}"
