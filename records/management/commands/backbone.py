from argparse import ArgumentParser
from typing import Any

from carw.practice.wording import count
from records.backbone.queries import advice, backbone_of, repeater_rows
from records.backbone.results import Advice
from records.management import base
from records.queries.finding import find_network


class Command(base.Command):
    help = (
        "List a network's depth, the best places for alternate dials, and each office's repeaters."
    )
    example = 'carw backbone "Puget Sound"'

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("network")

    def run(self, **options: Any) -> Advice:
        return advice(backbone_of(find_network(options["network"])))

    def show(self, result: Advice) -> None:
        self.table(["Office", "Needs"], repeater_rows(result["repeaters"]))
        self.say(
            *(link["problem"] for link in result["faulty_links"]),
            *(
                f"{count(p['offices'], 'office')} at a depth of {p['depth']} from"
                f" {p['control_point']}"
                + ("." if p["has_dial"] else ", which has no working dial yet.")
                for p in result["pieces"]
            ),
            f"{count(result['live_links'], 'live link')}, {result['standby_links']} standby.",
            *(
                f"An alternate dial at {a['office']} would protect {a['protects']}."
                for a in result["alternates"]
            ),
        )
