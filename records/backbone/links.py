"""A network's links as they stand now, and what is wrong with each."""

from collections.abc import Iterable
from typing import NamedTuple

from django.conf import settings
from django.utils.module_loading import import_string

from carw.practice.backbone import beyond_range
from carw.practice.equipment import RELAY_OHMS
from carw.practice.wording import ohms
from carw.simulation.warning.routes import relay_follows
from carw.simulation.warning.snapshot import Link, Plant
from records import models
from records.backbone.results import FaultyLink
from records.store.reading import among


class LinkNow(NamedTuple):
    name: str
    source: str
    target: str
    standby: bool  # one that is patched in is live
    problem: str = ""  # in whole sentences; blank where it passes pulses as they were dialled
    url: str = ""  # of one that has a problem


def links_now(network: models.Network) -> list[LinkNow]:
    """From the plant that a dry run is given, so faults, marks and work in force all count."""
    plant: Plant = import_string(settings.CARW_PLANT_NOW)(network)
    links = [
        LinkNow(link.name, link.source, link.target, link.standby, _problem(plant, link))
        for link in plant.links
    ]
    sources = {link.source for link in links if link.problem}
    records = among(models.Link.objects.select_related("source", "target"), "source__code", sources)
    urls = {str(record): record.get_absolute_url() for record in records}
    return [link._replace(url=urls.get(link.name, "")) if link.problem else link for link in links]


def faulty(links: Iterable[LinkNow]) -> list[FaultyLink]:
    return [
        {"link": link.name, "standby": link.standby, "problem": link.problem, "url": link.url}
        for link in links
        if link.problem
    ]


def _problem(plant: Plant, link: Link) -> str:
    """Everything that is wrong, since mending one thing would not make the link sound."""
    subject = f"Standby link {link.name}" if link.standby else f"Link {link.name}"
    sentences = []
    if reasons := _why_no_pulses(plant, link):
        verb = "could carry" if link.standby else "carries"
        sentences.append(f"{subject} {verb} no pulses: {'; '.join(reasons)}.")
    if link.pulse_error:
        does = "loses a pulse from" if link.pulse_error < 0 else "adds a pulse to"
        sentences.append(f"{subject} {does} each digit.")
    sentences += [
        f"{subject} is {ohms(link.ohms or 0)}, and the receiving relay of {link.target} unit "
        f"{unit.name} follows only {ohms(RELAY_OHMS[unit.relay_option])}."
        for unit in plant.offices[link.target].units
        if not reasons and not relay_follows(plant.edition, unit, link)
    ]
    return " ".join(sentences)


def _why_no_pulses(plant: Plant, link: Link) -> list[str]:
    reasons = []
    if link.cut:
        reasons.append(f"it is cut ({link.flaw})" if link.flaw else "it is cut")
    if too_long := beyond_range(plant.edition, link.facility, link.ohms, link.miles):
        reasons.append(too_long)
    return reasons
