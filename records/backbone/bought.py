"""What a link would buy, in words and as JSON."""

from collections.abc import Iterator

from carw.practice.backbone import MOST_LINKS, Facility, beyond_range
from carw.practice.wording import count, figure, listing, ohms
from carw.simulation.checks.cover import Bought
from carw.simulation.checks.links import out_of_range
from carw.simulation.warning.routes import dial_works, relay_follows
from carw.simulation.warning.snapshot import Link, Plant
from records.backbone.results import CoveredFailure, Drawback, LinkTrial, TriedLink

SEARCH_CUT_SHORT = "The search was cut short, so a better link may have been passed over."
NOTHING_TO_OFFER = "No link was found that would save a station beyond what the present ones do."


def told(plant: Plant, link: Link, bought: Bought, *, estimated: bool) -> LinkTrial:
    either_way = list(_worse_either_way(plant, link, bought))
    return {
        "link": {
            "link": link.name,
            "source": link.source,
            "target": link.target,
            "type": "two-way" if link.two_way else "one-way",
            "facility": link.facility,
            "miles": link.miles,
            "miles_estimated": estimated and link.miles is not None,
            "ohms": link.ohms,
            "standby": link.standby,
        },
        "covers": [
            CoveredFailure(
                element=each.element,
                subject=each.subject,
                stations_lost=each.lost,
                stations_saved=each.saved.stations,
                offices_saved=list(each.saved.offices),
                beyond_standbys=each.beyond_standbys,
            )
            for each in bought.covers
        ],
        "stations_reached": bought.reaches.stations,
        "offices_reached": list(bought.reaches.offices),
        "as_live": {"summary": _live(bought), "worse": [*_worse_if_live(bought), *either_way]},
        "as_standby": {"summary": _standby(bought), "worse": either_way},
        "notices": list(_notices(plant, link, bought)),
        "cut_short": bought.cut_short,
    }


def link_in_words(link: TriedLink) -> str:
    facts = ["standby" if link["standby"] else "live", link["type"], link["facility"]]
    if link["miles"] is not None:
        about = "about " if link["miles_estimated"] else ""
        facts.append(f"{about}{figure(link['miles'])} miles")
    if link["ohms"] is not None:
        facts.append(ohms(link["ohms"]))
    return f"{link['link']} ({', '.join(facts)})"


def _gains(bought: Bought) -> str:
    gains = []
    if reached := bought.reaches.stations:
        where = listing(bought.reaches.offices)
        gains.append(f"reaches {count(reached, 'station')} at {where} that no dial reaches today")
    if bought.covers:
        most = count(bought.covers[0].saved.stations, "station")
        up_to = "up to " if len(bought.covers) > 1 else ""
        gains.append(f"covers {count(len(bought.covers), 'single failure')}, saving {up_to}{most}")
    return "; and it ".join(gains)


def _live(bought: Bought) -> str:
    if gains := _gains(bought):
        return f"With nothing to patch, it {gains}."
    return "It covers no single failure, and reaches no further station."


def _standby(bought: Bought) -> str:
    if gains := _gains(bought):
        return f"Once it is patched in, it {gains}. Until then those stations go unwarned."
    return "Even patched in, it covers no single failure, and reaches no further station."


def _worse_if_live(bought: Bought) -> Iterator[Drawback]:
    if lost := bought.loses.stations:
        yield Drawback(
            code="signal_missed",
            message=f"{count(lost, 'station')} at {listing(bought.loses.offices)} would go "
            "unwarned, since pulses would take a shorter route that does not pass them as dialled.",
        )
    if bought.closes_a_ring:
        yield Drawback(
            code="ring",
            message="It closes a ring of live two-way links, round which pulses can circulate. "
            "Make it a standby.",
        )


def _worse_either_way(plant: Plant, link: Link, bought: Bought) -> Iterator[Drawback]:
    if why := beyond_range(plant.edition, link.facility, link.ohms, link.miles):
        message = f"It would carry no pulses: {why}. {out_of_range(plant, link).cure}"
        yield Drawback(code="link_over_limit", message=message)
        return
    for unit in plant.offices[link.target].units:
        if not relay_follows(plant.edition, unit, link):
            yield Drawback(
                code="link_over_limit",
                message=f"The receiving relay of {link.target} unit {unit.name} would not follow "
                f"its {ohms(link.ohms or 0)}. Wire option S on that relay.",
            )
    too_far = f"more than {MOST_LINKS} links lie between a dial and"
    if bought.too_deep:
        message = f"While it carries pulses, {too_far} {listing(bought.too_deep)}."
        yield Drawback(code="too_many_links", message=message)
    if long_ways := [each for each in bought.covers if each.too_deep]:
        failures = listing((f"{each.element} {each.subject}" for each in long_ways), 3, "or")
        offices = sorted({code for each in long_ways for code in each.too_deep})
        message = f"If {failures} fails, {too_far} {listing(offices)}."
        yield Drawback(code="too_many_links", message=message)


def _notices(plant: Plant, link: Link, bought: Bought) -> Iterator[str]:
    if not any(dial_works(dial) for _, dial in plant.dials()):
        yield f"{plant.name} has no working dial, so no link brings a signal to anyone."
    if link.miles is None:
        yield "Its length is not known, so its range was not checked. State its miles."
    if link.facility == Facility.LONG_PAIR:
        yield "No range is given for a long-pair, so a dry run would list it as unchecked."
    if bought.leads_back and not bought.closes_a_ring:
        yield (
            "If it is live, pulses can come back to an office round a loop that has a one-way link "
            "in it. No rule covers that, so it is safer as a standby."
        )
    if bought.covers and not any(each.beyond_standbys for each in bought.covers):
        yield "Standby links that are on record can already restore every station that it saves."
    if bought.cut_short:
        yield "Only the failures that matter most were tried, so it may cover more."
