from argparse import ArgumentParser
from typing import Any

from carw.practice.wording import count, listing
from carw.tables.columns import Layout
from carw.tables.problems import Refusal
from records.backbone.bought import NOTHING_TO_OFFER, SEARCH_CUT_SHORT, link_in_words
from records.backbone.queries import advice, backbone_of, repeater_rows
from records.backbone.results import Advice, BestLinks, LinkTrial
from records.backbone.trying import FACTS, best_links_of, ends_of, try_link
from records.management import base
from records.queries.finding import find_network

_WITH_A_VALUE = Layout("link", [each for each in FACTS.columns if each.name != "standby"])


class Command(base.Command):
    help = (
        "List a network's depth, the best places for alternate dials, and each office's repeaters;"
        "\nor say what a further link would buy. Nothing is ordered."
    )
    example = 'carw backbone "Puget Sound" --try SEA.PA:TAC.MA --standby'

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("network")
        question = parser.add_mutually_exclusive_group()
        question.add_argument(
            "--try", action=base.Once, metavar="A:B", help="a further link between these offices"
        )
        question.add_argument(
            "--best", action="store_true", help="the few further links that would buy most"
        )
        base.add_columns(parser, _WITH_A_VALUE)
        parser.add_argument(
            "--standby", nargs="?", const="yes", metavar="X", help="It is to be a standby."
        )

    def run(self, **options: Any) -> Advice | LinkTrial | BestLinks:
        network, facts = find_network(options["network"]), base.given(FACTS, options)
        if options["try"] is not None:
            return try_link(network, ends_of(options["try"]) | facts)
        if facts:
            raise Refusal(
                f"--{next(iter(facts))} describes a link. Add --try A:B, or leave it out."
            )
        return best_links_of(network) if options["best"] else advice(backbone_of(network))

    def show(self, result: Any) -> None:
        if "covers" in result:
            self._show_trial(result)
        elif "links" in result:
            self._show_best(result)
        else:
            self._show_advice(result)

    def _show_trial(self, trial: LinkTrial) -> None:
        self.say(f"Link {link_in_words(trial['link'])}")
        for title, use in (("Live", trial["as_live"]), ("As a standby", trial["as_standby"])):
            self.say(f"{title}: {use['summary']}")
            self.say(*(f"  Warning ({each['code']}): {each['message']}" for each in use["worse"]))
        if trial["covers"]:
            self.table(
                ["If this fails", "Lost today", "Saved", "Beyond present standbys", "At"],
                (
                    [
                        f"{each['element']} {each['subject']}",
                        each["stations_lost"],
                        each["stations_saved"],
                        each["beyond_standbys"],
                        listing(each["offices_saved"]),
                    ]
                    for each in trial["covers"]
                ),
            )
        self.notices(trial["notices"])

    def _show_best(self, best: BestLinks) -> None:
        for number, trial in enumerate(best["links"]):
            if number:
                self.say("")
            self._show_trial(trial)
        if not best["links"]:
            self.say(NOTHING_TO_OFFER)
        if best["cut_short"]:
            self.say(SEARCH_CUT_SHORT)

    def _show_advice(self, result: Advice) -> None:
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
