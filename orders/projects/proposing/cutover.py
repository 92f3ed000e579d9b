"""The cut-over: taking the stations of one receiving unit to another of the same office."""

from collections.abc import Sequence
from dataclasses import replace

from carw.practice.delays import Cause
from carw.practice.equipment import Kind, UnitType, wires
from carw.practice.errors import did_you_mean
from carw.practice.loads import balanced
from carw.practice.plant_work import Part, PlantAction
from carw.practice.steps import Action
from carw.practice.wording import count, listing
from carw.simulation.warning.snapshot import Unit as UnitSpec
from carw.tables.columns import Column, Layout
from carw.tables.problems import Refusal, refusing
from carw.tables.values import Name
from orders.assigner.state import Obstacle, OfficeState, Request
from orders.kinds.changes import standing_service
from orders.models import Order
from orders.models.projects import Purpose
from orders.plant.models import EquipmentOrder
from orders.plant.queries import equipment_orders
from orders.projects.proposing import cutover_unit as units
from orders.projects.proposing.cutover_lines import Seating, seat
from orders.projects.proposing.proposal import Asked, LeftOut, Proposal, Proposer
from orders.queries.snapshots import benches
from records import columns as shared
from records.kinds import UNITS
from records.models import Office, Station, Unit
from records.models.stations import OPEN
from records.queries.finding import every_station, find_office
from records.store.kinds import Values
from records.store.reading import among


def _of_the_new_unit(name: str, label: str, help_text: str) -> Column:
    column = UNITS.layout.by_name[name]
    return replace(column, required=False, default=None, label=label, help=help_text)


OPTIONS = Layout(
    "cutover",
    [
        shared.OFFICE,
        Column("from_unit", Name(), "The unit that the stations leave.", required=True),
        Column(
            "to_unit", Name(), "If the office has none of this name, it is ordered.", required=True
        ),
        _of_the_new_unit("type", "Type of a new unit", "If blank, that of the old unit."),
        _of_the_new_unit("lines", "Its BL lines", "If blank, enough for the stations."),
        _of_the_new_unit("siren_lines", "Its BS lines", "If blank, enough for the stations."),
        shared.flag(
            "remove_old", "Once its last station has left.", label="Order the old unit's removal"
        ),
    ],
)

_CURES = {
    Cause.NO_LINE: "Give the cut-over a larger unit or one of type 200, or take it to another.",
    Cause.OVER_LIMIT: "Shorten its loop by a change order, or take it to another unit.",
    Cause.NO_PAIRS: "Order more pairs for its terminal, or take it to a unit of type 200.",
    Cause.NO_TIMING: "Take it to a unit whose siren control circuit is idle, or has its timing.",
}


def _told(obstacles: Sequence[Obstacle]) -> str:
    cures = dict.fromkeys(_CURES.get(Cause(each.cause), "") for each in obstacles)
    return " ".join([*(each.message for each in obstacles), *filter(None, cures)])


def _office_of(asked: Asked) -> Office:
    with refusing("office"):
        return find_office(asked.values["office"])


def propose(asked: Asked) -> Proposal:
    return _CutOver(asked).proposal()


class _CutOver:
    def __init__(self, asked: Asked) -> None:
        self.asked, self.values = asked, asked.values
        self.office = _office_of(asked)
        self.old = self._old_unit()
        self.on_order = list(equipment_orders().filter(office=self.office, status="open"))
        self.left_out: list[LeftOut] = []
        self.notices: list[str] = []

    def _old_unit(self) -> Unit:
        name, every = self.values["from_unit"], list(self.office.units.all())
        if name.casefold() == self.values["to_unit"].casefold():
            raise Refusal("Name another unit than the one that they leave.", column="to_unit")
        for unit in every:
            if unit.name.casefold() == name.casefold():
                return unit
        names = [unit.name for unit in every]
        hint = did_you_mean(name, names) or (f" It has {listing(names)}." if names else "")
        raise Refusal(f"{self.office} has no unit {name}.{hint}", column="from_unit")

    def _open_order(self, part: Part, unit: str = "") -> EquipmentOrder | None:
        for order in self.on_order:
            if order.part == part and (order.names["unit"] or "").casefold() == unit.casefold():
                return order
        return None

    def proposal(self) -> Proposal:
        on_the_unit = self._stations_on_the_unit()
        going = self._free_to_go(on_the_unit)
        before, requests = self._requests(going)
        present = next((u.spec for u in before.units if self._is_the_new_one(u.name)), None)
        unit = self._unit_wanted(before, present, requests)
        office = units.with_unit(before, unit)
        supply_is_ordered = self._open_order(Part.SUPPLY)
        if not supply_is_ordered:
            office = units.without_a_supply_limit(office)
        seating = seat(office, unit.name, requests)
        proposal = Proposal(
            f"Cut-over of {self.office} from unit {self.old.name} to unit {unit.name}.",
            left_out=self.left_out,
            notices=self.notices,
        )
        for station in going:
            if obstacles := seating.refused.get(station.pk):
                self._leave_out(station, _told(obstacles))
        going = [station for station in going if station.pk in seating.lines]
        if going:
            rows = [units.unit_order(self.office.code, present, unit)]
            if not supply_is_ordered:
                rows.append(units.supply_order(before, seating.after, unit))
            proposal.plant_orders += [row for row in rows if row]
            proposal.orders = self._rows(going, unit, seating)
            self._tell_of(going, unit, seating)
        if self.values["remove_old"]:
            proposal.plant_orders += self._removal(on_the_unit, going)
        return proposal

    def _is_the_new_one(self, name: str) -> bool:
        return bool(name.casefold() == self.values["to_unit"].casefold())

    def _stations_on_the_unit(self) -> list[Station]:
        """Those that an order has reserved a line of it for, too. In the order of their lines."""
        ids = Station.objects.filter(circuits__line__unit=self.old).values_list("pk", flat=True)
        awaiting = self.office.circuits.filter(awaited_unit=self.old.name)
        found = among(every_station(), "pk", [*ids, *awaiting.values_list("station", flat=True)])

        def place(station: Station) -> tuple[str, int, int]:
            line = station.wired.line if station.wired else None
            return station.kind, line.number if line else 0, station.number

        return sorted(found, key=place)

    def _free_to_go(self, on_the_unit: Sequence[Station]) -> list[Station]:
        wanted = list(on_the_unit)
        if self.asked.stations is not None:
            selected = set(self.asked.stations)
            wanted = [station for station in on_the_unit if station.pk in selected]
            elsewhere = among(every_station(), "pk", selected - {each.pk for each in wanted})
            if len(wanted) + len(elsewhere) < len(selected) or not selected:
                raise Refusal("Select stations that are on record.", column="stations")
            for station in elsewhere:
                self._leave_out(station, f"It is not on {self.old}. Cut it over from its own unit.")
        elif not wanted and not self.values["remove_old"]:
            raise Refusal(f"{self.old} has no stations to cut over.", column="from_unit")
        still_open = Order.objects.filter(status__in=OPEN).values_list("station", "name")
        busy = dict(among(still_open, "station", (station.pk for station in wanted)))
        for station in wanted:
            if station.pk in busy:
                self._leave_out(
                    station,
                    f"It has an open order, {busy[station.pk]}. Complete or cancel that first.",
                )
        return [station for station in wanted if station.pk not in busy]

    def _leave_out(self, station: Station, reason: str) -> None:
        self.left_out.append(
            LeftOut(station=str(station), id=station.pk, customer=station.customer, reason=reason)
        )

    def _requests(self, going: Sequence[Station]) -> tuple[OfficeState, list[Request]]:
        """The office with all that is on order, and what each change order will ask of it."""
        orders = [
            Order(action=Action.CHANGE, station=each, **standing_service(each, Action.CHANGE, None))
            for each in going
        ]
        bench = benches([self.office.pk], orders)[self.office.pk]
        names = (unit.name for unit in bench.state.units if self._is_the_new_one(unit.name))
        name = next(names, self.values["to_unit"])
        return bench.state, [
            replace(bench.request_for(order, station.wired), unit=name)
            for order, station in zip(orders, going, strict=True)
        ]

    def _unit_wanted(
        self, office: OfficeState, present: UnitSpec | None, requests: Sequence[Request]
    ) -> UnitSpec:
        name = self.values["to_unit"]
        order = self._open_order(Part.UNIT, name)
        if order and (order.action == PlantAction.REMOVE or not present):
            raise Refusal(
                f"{order} is open, to {order.action} {order.subject}, and no station can wait for "
                "that. Cancel it, or name another unit.",
                column="to_unit",
            )
        if not present:
            old = next((unit.spec for unit in office.units if unit.name == self.old.name), None)
            if not old:  # it is empty, and its removal is on order
                raise Refusal(f"{self.old} has no stations to cut over.", column="from_unit")
            return units.new_unit(office, old, name, self.values, requests)
        units.refuse_other_unit(office, present, self.values)
        wanted = units.large_enough(office, present, self.values, requests)
        if order and wanted != present:
            self.notices.append(
                f"Unit {present.name} would need {count(wanted.lines, 'BL line')} and "
                f"{count(wanted.siren_lines, 'BS line')}, but {order} is open for it. Change that "
                "order, and propose the cut-over again."
            )
            return present
        return wanted

    def _rows(self, going: Sequence[Station], unit: UnitSpec, seating: Seating) -> list[Values]:
        rows = []
        for station in going:
            row: Values = {
                "action": Action.CHANGE,
                "station": str(station),
                "office": self.office.code,
                "unit": unit.name,
                "line": seating.lines[station.pk],
            }
            # Stations may have been taken in on one line, with no order ever asking for that.
            if station.kind == Kind.BS and self._shares(station, going, seating):
                row["share"] = True
            rows.append(row)
        return rows

    def _shares(self, station: Station, going: Sequence[Station], seating: Seating) -> bool:
        line = seating.lines[station.pk]
        sirens = (each for each in going if each.kind == Kind.BS and each != station)
        return any(seating.lines[each.pk] == line for each in sirens)

    def _tell_of(self, going: Sequence[Station], unit: UnitSpec, seating: Seating) -> None:
        odd, even = seating.after.unit(unit.name).sides(Kind.BL)
        if not balanced(odd, even):
            self.notices.append(
                f"Unit {unit.name} will carry {odd} on odd lines and {even} on even. These "
                "stations cannot even that out, so rebalance the office afterwards."
            )
        bells = [station for station in going if station.kind == Kind.BL]
        if bells and wires(unit.type) > wires(self.old.type):
            self.notices.append(
                f"A type {unit.type} unit has four wires to a line, so each BL station takes a "
                "second pair, and an installer must rewire its set."
            )
            if unknown := [each for each in bells if each.wired and not each.wired.terminal]:
                self.notices.append(
                    f"No terminal is on record for {listing(unknown)}, so no second pair could be "
                    "chosen. See that there is one before the work begins."
                )
        if unit.type == UnitType.FIVE and self.old.type != UnitType.FIVE:
            self.notices.append(f"Unit {unit.name} rings every signal alike, without a code.")

    def _removal(self, on_the_unit: Sequence[Station], going: Sequence[Station]) -> list[Values]:
        not_ordered = f"The removal of unit {self.old.name} is not ordered"
        naming = self.office.orders.filter(status__in=OPEN, unit=self.old.name)
        if staying := [station for station in on_the_unit if station not in going]:
            self.notices.append(f"{not_ordered}, since it still serves {listing(staying)}.")
        elif naming:
            self.notices.append(f"{not_ordered}, since it is chosen on {listing(naming)}.")
        elif order := self._open_order(Part.UNIT, self.old.name):
            self.notices.append(f"{not_ordered}: {order} is open, to {order.action} it.")
        else:
            unit = {"part": Part.UNIT, "office": self.office.code, "unit": self.old.name}
            return [unit | {"action": PlantAction.REMOVE}]
        return []


CUTOVER = Proposer(
    name="cutover",
    purpose=Purpose.CUTOVER,
    title="Cut over to another unit",
    about=(
        "Each station gets a change order and a line of the new unit. Restrictions, siren timings "
        "and the balance of odd and even are kept."
    ),
    options=OPTIONS,
    propose=propose,
    takes_stations=True,
    works_in=lambda asked: _office_of(asked).pk,
)
