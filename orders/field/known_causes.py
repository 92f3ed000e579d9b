"""Failures that the plant as it stands predicts, each under its fault, work or finding."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from carw.simulation.checks.evidence import Seen
from carw.simulation.checks.sights import seen_in_office
from carw.simulation.checks.suspects import link_subjects
from carw.simulation.warning.alike import Arrival, arrival_at
from carw.simulation.warning.routes import dial_works, route_from
from carw.simulation.warning.snapshot import Plant
from orders.field.results import Cause
from records.proof.defects import links_as_they_stand
from records.proof.forks import Fork, fork_network, fork_office
from records.proof.picture import NetworkPicture, OfficePicture, StandingFault, WorkInForce

News = StandingFault | WorkInForce


def known_causes(picture: NetworkPicture, fork: Fork, failures: Mapping[str, Seen]) -> list[Cause]:
    """While the primary dial is known to be out, signals may have come from another."""
    dials = [dial for _, dial in fork.plant.dials()]
    working = [dial for dial in dials if dial_works(dial)]
    causes: dict[tuple[str, str, str], Cause] = {}
    left = {name: seen for name, seen in failures.items() if seen}
    for origin in dict.fromkeys(dial.name for dial in dials[:1] + working[:1]) or [""]:
        would_see = _Watch(fork, origin, left).sights(fork.plant)
        predicted = {name: left.pop(name) for name in would_see if would_see[name] == left[name]}
        for cause in _behind(picture, fork, origin, predicted) if predicted else ():
            first = causes.setdefault((cause["fault"], cause["subject"], cause["value"]), cause)
            first["stations"] = sorted({*first["stations"], *cause["stations"]})
    return list(causes.values())


def _behind(
    picture: NetworkPicture, fork: Fork, origin: str, failures: Mapping[str, Seen]
) -> list[Cause]:
    """A fault or work is behind a failure if it changes that alone, or if its end would."""
    watch, subjects = _Watch(fork, origin, failures), link_subjects(fork.plant)
    bare = picture.with_only(None)
    sound = fork_network(bare).plant
    without_any = watch.sights(sound)
    causes, blamed = [], set[str]()
    for office in picture.offices.values():
        for news in _news_of(office):
            alone = watch.sights(_changed(sound, bare, _keeping(office, [news])))
            others = [each for each in _news_of(office) if each != news]
            ended = watch.sights(_changed(fork.plant, picture, _keeping(office, others)))
            stations = [
                name
                for name, seen in failures.items()
                if alone[name] != without_any[name] or ended[name] != seen
            ]
            if stations:
                subject = subjects.get(news.subject.removesuffix("#1"), news.subject)
                causes.append(_of_news(news, subject, stations))
                blamed.update(stations)
    return causes + _of_findings(fork, origin, failures.keys() - blamed)


class _Watch:
    """What some stations would see from one dial, of the signals that they tried."""

    def __init__(self, fork: Fork, origin: str, tried: Mapping[str, Seen]) -> None:
        self.ordered, self.origin, self.tried = fork.ordered, origin, tried
        self.offices = {
            code
            for code, office in fork.plant.offices.items()
            if any(set_.name in tried for unit in office.units for set_ in unit.sets)
        }
        # By the office's identity, as most are the same object from one plant to the next. The
        # entry holds the office, so that no other can take its identity.
        self._rung: dict[tuple[int, Arrival], tuple[object, dict[str, Seen]]] = {}

    def sights(self, plant: Plant) -> dict[str, Seen]:
        route = route_from(plant, self.origin, ()) if self.origin else {}
        found: dict[str, Seen] = {}
        for code in self.offices:
            office, hop = plant.offices[code], route.get(code)
            key = (id(office), arrival_at(plant.edition, office, hop))
            if key not in self._rung:
                seen = seen_in_office(plant.edition, office, hop, self.ordered)
                self._rung[key] = (office, self._as_tried(seen))
            found |= self._rung[key][1]
        return found

    def _as_tried(self, seen: Mapping[str, Seen]) -> dict[str, Seen]:
        return {
            name: {signal: seen[name][signal] for signal in self.tried[name]}
            for name in seen.keys() & self.tried.keys()
        }


def _news_of(office: OfficePicture) -> list[News]:
    return [*office.faults, *office.work]


def _keeping(office: OfficePicture, news: list[News]) -> OfficePicture:
    faults = [each for each in news if isinstance(each, StandingFault)]
    return replace(office, faults=faults, work=[e for e in news if isinstance(e, WorkInForce)])


def _changed(plant: Plant, picture: NetworkPicture, office: OfficePicture) -> Plant:
    """The plant of that picture, with other bad news in one office."""
    links = links_as_they_stand(picture._replace(offices={**picture.offices, office.id: office}))
    offices = {**plant.offices, **fork_office(office).plant.offices}
    return plant._replace(offices=offices, links=links)


def _of_news(news: News, subject: str, stations: Iterable[str]) -> Cause:
    if isinstance(news, WorkInForce):
        meaning = f"In force under authorization {news.id}: {news.title}"
        return _cause(news.acts_as, subject, "", meaning, stations)
    return _cause(news.kind, subject, news.value, str(news), stations)


def _of_findings(fork: Fork, origin: str, stations: set[str]) -> list[Cause]:
    if not stations:
        return []
    report = replace(fork, sightings={}, dial_sightings={}).run(
        origins=[origin] if origin else None
    )
    errors, grouped = report.failing(), defaultdict(list)
    for name in sorted(stations):
        if error := errors.get(name):
            grouped[error.cause or error.code, error.subject, error.gist].append(name)
        else:
            grouped["records", name, "The records show this already."].append(name)
    return [
        _cause(kind, subject, "", gist.removesuffix("."), names)
        for (kind, subject, gist), names in grouped.items()
    ]


def _cause(kind: str, subject: str, value: str, meaning: str, stations: Iterable[str]) -> Cause:
    return Cause(
        fault=kind,
        subject=subject,
        value=value,
        meaning=meaning,
        test="",
        stations=sorted(stations),
        troubles=[],
        on_record=True,
        alternatives=[],
    )
