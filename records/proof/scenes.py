"""The plant as some work would leave it, and who would lose a signal by that work.

A scene is judged by the very functions that try a real write, but it writes nothing and takes no
lock, so that thousands can be tried. Use one within the `consistent_read` that made it.
"""

from collections.abc import Collection, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from carw.practice.equipment import Kind
from carw.practice.signals import SIGNALS
from carw.simulation.checks.findings import Finding, Outcome
from carw.simulation.checks.service import Lacks, nothing_of, signals_in
from carw.simulation.warning.routes import Route, path_to, trace
from carw.simulation.warning.snapshot import Link
from records.models import Network, Office
from records.proof import shares
from records.proof.forks import Fork
from records.proof.lacking import HIDDEN_BY_WORK, Lacking
from records.proof.on_order import OnOrder, with_built
from records.proof.picture import NetworkPicture, OfficePicture
from records.proof.reading import read_network, read_offices
from records.proof.subjects import Verdicts, provers
from records.proof.verdicts import backbone_digests, forks_of, judge_offices
from records.store.reading import among, chunks
from records.store.trial import Effect

FEW_OFFICES = 20
_OF_A_SET = nothing_of(SIGNALS)


class Service(NamedTuple):
    """How one station stands."""

    office: int
    outcome: Outcome
    lacking: Lacking
    errors: list[Finding]  # as the plant stands
    hidden_errors: list[Finding]  # with authorized work lifted
    nothing: Lacks  # what it would lack out of service
    is_taken_out: bool = False

    @property
    def taken_out(self) -> "Service":
        lacking = Lacking(self.nothing, self.nothing, self.nothing)
        return self._replace(lacking=lacking, errors=[], hidden_errors=[], is_taken_out=True)

    def without(self, lost: Container[tuple[object, str]]) -> "Service":
        """As it was before it lost these, each a signal and how it falls short."""

        def less(lacks: Lacks) -> Lacks:
            return {
                dial: [each for each in some if (each[0], str(each[1])) not in lost]
                for dial, some in lacks.items()
            }

        return self._replace(lacking=Lacking(*map(less, self.lacking)), errors=[])

    def loss_by(self, after: "Service", station: int) -> Effect | None:
        """As the trial of a write would tell it, but for the customer's name."""
        if self.lacking == after.lacking:
            return None
        now, lifted = self.lacking.losses_by(after.lacking)
        if not (lacks := now | lifted):
            return None
        name, known = after.outcome.station, {error.gist for error in self.errors}
        errors = after.errors if now else after.hidden_errors or after.errors
        error = next((each for each in errors if each.gist not in known), next(iter(errors), None))
        if not error:
            code, cause = "disconnected", f"{name} is disconnected, as its order asks."
        else:
            code, cause = error.code, error.gist if now else f"{error.gist} {HIDDEN_BY_WORK}"
        signals = signals_in(lacks, after.outcome.expected) or sorted({k.signal for k in lacks})
        in_part = bool(error and self.lacking.now and after.lacking.now)
        return Effect(station, after.office, name, "", signals, code, cause, lacks, in_part)


Served = dict[int, Service]  # by station


class Backbone:
    """A network without its sets: how pulses arrive at each of its offices."""

    def __init__(self, picture: NetworkPicture) -> None:
        self.picture = picture

    @cached_property
    def _forks(self) -> list[Fork]:
        return forks_of(self.picture)

    @cached_property
    def digests(self) -> dict[int, str]:
        return backbone_digests(self.picture, [fork.plant for fork in self._forks])

    @cached_property
    def _routes(self) -> list[Route]:
        plants = (fork.plant for fork in self._forks)
        return [trace(plant, home.code) for plant in plants for home, _ in plant.dials()]

    def with_changes(
        self, offices: Iterable[OfficePicture], links: tuple[Link, ...] | None
    ) -> "Backbone":
        """Itself, if nothing that carries or sends pulses has changed."""
        known = self.picture.offices
        bare = {each.id: _without_sets(each) for each in offices if each.id in known}
        if links is None and all(known[pk] == office for pk, office in bare.items()):
            return self
        links = self.picture.links if links is None else links
        return Backbone(self.picture._replace(offices={**known, **bare}, links=links))

    def judge(self, offices: Mapping[int, OfficePicture], verdicts: Verdicts) -> int:
        """Gives how many offices it simulated."""
        picture = self.picture._replace(offices={**self.picture.offices, **offices})
        is_sound = not any(self.digests[pk] for pk in offices)
        codes = [office.code for office in offices.values()]
        # No office matters that the pulses do not pass through. The others can only tell why a
        # dial does not get here, which is worth their time in a small network, or if none does.
        is_reached = all(any(code in route for route in self._routes) for code in codes)
        if is_sound or (is_reached and len(picture.offices) > FEW_OFFICES):
            needed = {home.code for home, _ in self._forks[0].plant.dials()}
            for route in self._routes:
                needed.update(on for code in codes if code in route for on in path_to(route, code))
            picture = picture._replace(
                offices={pk: each for pk, each in picture.offices.items() if each.code in needed},
                links=tuple(k for k in picture.links if k.source in needed and k.target in needed),
            )
        judge_offices(picture, forks_of(picture), offices.keys(), verdicts, is_sound=is_sound)
        return len(picture.offices)


def _without_sets(office: OfficePicture) -> OfficePicture:
    """As `read_network` takes an office whose sets are not wanted."""
    dials = [each for each in office.circuits if each.set.kind == Kind.DIAL]
    beside = []
    if any(dial.terminal and not dial.pairs for dial in dials):
        beside = [c for c in office.circuits if c.terminal and not (c.reserved or c in dials)]
    units = [unit._replace(strays={}, defective=frozenset()) for unit in office.units]
    return replace(
        office, units=units, circuits=dials, beside_its_dials=beside, awaiting=[], boxes=[]
    )


@dataclass
class _Shared:
    """What all the scenes that follow from one reading have in common."""

    now: datetime
    network_of: dict[int, int]  # by office
    others: dict[int, OfficePicture]  # offices that no work touches, read when they are wanted
    simulated: int = 0  # stations and offices, as a measure of the effort so far


class Scene:
    def __init__(
        self,
        shared: _Shared,
        backbones: Mapping[int, Backbone],
        offices: Mapping[int, OfficePicture],
        served: dict[int, Served],
        differs_in: Collection[int] = (),
    ) -> None:
        self._shared, self.backbones, self.offices = shared, backbones, offices
        self._served = served  # by office, as far as it has been asked for
        self._differs_in = differs_in  # the offices whose service may not be the last scene's

    @classmethod
    def read(cls, offices: Collection[int], now: datetime) -> "Scene":
        """The plant as it stands, for work that touches these offices."""
        whole = read_offices(offices, boxes=True, cabled=offices)
        homes = among(Office.objects.order_by().values_list("network", flat=True), "pk", offices)
        backbones = {
            network.pk: Backbone(read_network(network, ())).with_changes(whole.values(), None)
            for network in among(Network.objects.all(), "pk", homes)
        }
        network_of = {
            office: network
            for network, each in backbones.items()
            for office in each.picture.offices
        }
        return cls(_Shared(now, network_of, {}), backbones, whole, {})

    @property
    def effort(self) -> int:
        return self._shared.simulated

    def count_effort(self, office: OfficePicture) -> None:
        self._shared.simulated += len(office.circuits) + len(office.boxes) + 10

    def backbone_of(self, office: int) -> NetworkPicture:
        return self.backbones[self._shared.network_of[office]].picture

    def with_offices(
        self, *changed: OfficePicture, links: tuple[Link, ...] | None = None
    ) -> "Scene":
        """`links` are all those of the offices' network, if any has changed."""
        backbones, differs_in = dict(self.backbones), {office.id for office in changed}
        for network in {self._shared.network_of[pk] for pk in differs_in}:
            old = backbones[network]
            new = backbones[network] = old.with_changes(changed, links)
            if new is not old:
                self._shared.simulated += len(new.digests)
                differs_in |= {pk for pk, each in new.digests.items() if each != old.digests[pk]}
        served = {pk: each for pk, each in self._served.items() if pk not in differs_in}
        offices = {**self.offices, **{office.id: office for office in changed}}
        return Scene(self._shared, backbones, offices, served, differs_in)

    def with_built(self, *on_order: OnOrder) -> "Scene":
        """They are all of one network."""
        backbone = self.backbone_of(on_order[0].offices[0])
        touched = {pk: self.offices[pk] for each in on_order for pk in each.offices}
        built = with_built(backbone._replace(offices=touched), on_order)
        links = None if built.links is backbone.links else built.links
        return self.with_offices(*built.offices.values(), links=links)

    def changes_since(
        self, before: "Scene", offices: Collection[int] | None = None
    ) -> Iterator[tuple[int, Service, Service]]:
        """Each station that is not served as it was, with its service before and after.

        `before` is the scene from which this one was made.
        """
        if self is before:
            return
        offices = self._differs_in if offices is None else offices
        old, new = before._service_in(offices), self._service_in(offices)
        for station in sorted(old.keys() | new.keys()):
            was = old.get(station) or new[station].taken_out
            now = new.get(station) or old[station].taken_out
            if was.lacking != now.lacking or now.is_taken_out:
                yield station, was, now

    def losses_since(self, before: "Scene") -> Iterator[Effect]:
        """A few offices at a time, for a caller who wants only the first. No station has moved."""
        for some in chunks(sorted(self._differs_in), FEW_OFFICES):
            for station, was, now in self.changes_since(before, some):
                if loss := was.loss_by(now, station):
                    yield loss

    def service_at(self, offices: Collection[int]) -> Served:
        """Of those among these offices that are in its networks."""
        return self._service_in([pk for pk in offices if pk in self._shared.network_of])

    def _service_in(self, offices: Collection[int]) -> Served:
        shared = self._shared
        unknown = sorted(pk for pk in offices if pk not in self._served)
        unread = [pk for pk in unknown if pk not in self.offices and pk not in shared.others]
        shared.others |= read_offices(unread, boxes=True) if unread else {}
        for network in {shared.network_of[pk] for pk in unknown}:
            own = [pk for pk in unknown if shared.network_of[pk] == network]
            for some in chunks(own, shares.OFFICES):
                pictures = {pk: self.offices.get(pk) or shared.others[pk] for pk in some}
                self._served |= self._judge(self.backbones[network], pictures)
        return {station: each for pk in offices for station, each in self._served[pk].items()}

    def _judge(self, backbone: Backbone, offices: Mapping[int, OfficePicture]) -> dict[int, Served]:
        found: dict[int, Served] = {pk: {} for pk in offices}
        of_sets = Verdicts()
        if with_sets := {pk: each for pk, each in offices.items() if each.circuits}:
            self._shared.simulated += backbone.judge(with_sets, of_sets)
        judged = [(of_sets, _OF_A_SET)]
        for office in offices.values():
            self.count_effort(office)
            for prover in provers() if office.boxes else ():
                judged.append((prover.alone(office, self._shared.now), nothing_of(prover.signals)))
        for verdicts, nothing in judged:
            for station, (pk, outcome) in verdicts.outcomes.items():
                found[pk][station] = Service(
                    pk,
                    outcome,
                    Lacking.of(verdicts.failing.get(station), verdicts.without_work.get(station)),
                    verdicts.errors.get(station, []),
                    verdicts.hidden_errors.get(station, []),
                    nothing,
                )
        return found
