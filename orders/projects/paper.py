"""A project on paper: a cut sheet for each office, and the little else that its work needs."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from carw.practice import craft
from carw.practice.steps import TAKE_DOWN, Step
from carw.practice.wording import listing
from carw.printing.document import Block, Caution, Form, Heading, Note, Table
from orders.models import Order, Project
from orders.paper import cards_for, in_zone_of
from orders.paper.copies import INSTALLER, own_copies
from orders.plant.models import PlantOrder
from orders.projects import paper_rows
from orders.projects.queries import Members, members_of
from orders.projects.results import ASSIGN, OrderOfWork, Stuck
from orders.projects.turns import Turn, current_work, turns_of
from orders.queries import primary_dial
from orders.queries.safety import has_bay_work, rings_a_siren_line
from orders.queries.visits import cards_that_change, needs_visit
from records.models import Office, Station
from records.store.reading import among

# Each heading, with its share of the width.
_COLUMNS = {
    "Turn": 31, "Order and station": 90, "Customer, or work": 78, "Line": 96, "Cable/ pair": 38,
    "Straps": 62, "Work": 96, "Initials": 41,
}  # fmt: skip
_HOW = (
    "Work in the order of the turns, which run through all the offices of the project. That order "
    "was found by simulation of the records as they stood at printing. If the plant has changed "
    "since, print this sheet again. Run each new jumper beside the old one, which comes off only "
    "when the order is completed."
)
_OUTSIDE = (
    "Where a row changes the pair or the office and no installer goes out, the station's wire is "
    "moved outside, at its terminal. Have that done in the row's turn."
)


def cut_sheets(project: Project, now: datetime, office: Office | None = None) -> list[Form]:
    """One for each office that has work left, or only for this one."""
    sheets = _Sheets(members_of(project), current_work(project, now))
    return [
        form
        for place in sheets.offices
        if office in (None, place)
        for form in in_zone_of(place, [sheets.of(place)])
    ]


def project_packet(
    project: Project, now: datetime, office: Office | None = None, site: str = ""
) -> list[Form]:
    """The cut sheets; installers' copies where a visit is needed; and the cards that change."""
    forms = cut_sheets(project, now, office)
    stuck = {
        each["id"] for each in current_work(project, now)["stuck"] if each["section"] == "orders"
    }
    by_office = defaultdict(list)
    for order in _assigned(members_of(project)):
        if order.pk not in stuck and office in (None, order.office):
            by_office[order.office].append(order)
    for place in sorted(by_office, key=lambda each: each.sort_key):
        more = []
        for order in filter(needs_visit, by_office[place]):
            more += own_copies(order, [INSTALLER], site)  # with its cards
        more += _cards_to_send(project, place, [o for o in by_office[place] if not needs_visit(o)])
        forms += in_zone_of(place, more)
    return forms


def needs_more_paper(members: Members) -> bool:
    """Whether its packet would hold anything but the cut sheets."""
    return any(needs_visit(order) or cards_that_change(order) for order in _assigned(members))


def _assigned(members: Members) -> list[Order]:
    return [order for order in members.service if order.status == "assigned"]


def _cards_to_send(project: Project, office: Office, orders: list[Order]) -> list[Form]:
    changing = {(o.station_name, str(o.ordered.kind)): o for o in orders if cards_that_change(o)}
    if not changing:
        return []
    ids = [order.station_id for order in changing.values() if order.station_id]
    cards, rows = [], []
    for card in cards_for(Station.objects.filter(orders__project=project), ids):
        order = changing[card.station, card.kind]
        wanted = cards_that_change(order)
        cards.append(card._replace(only=wanted))
        names = ", ".join(f"GP-{form}" for form in wanted)
        rows.append([order, card.station, order.customer, order.address, names, "☐"])
    blocks: list[Block] = [
        Note("No installer goes to these stations. Send each its cards once its order is done."),
        Table(
            ["Order", "Station", "Customer", "Address", "Cards", "Sent"], rows, [3, 4, 6, 6, 4, 1.5]
        ),
    ]
    return [Form(f"Cards to send: {office}", f"Project {project}", blocks, cards=cards)]


class _Sheets:
    def __init__(self, members: Members, work: OrderOfWork) -> None:
        self.work = work
        self.orders = {(order.section, order.pk): order for order in members.every}
        self.old = paper_rows.old_lines(members.service)
        self.rows: dict[str, list[list[str]]] = defaultdict(list)
        self.worked: dict[str, list[Order | PlantOrder]] = defaultdict(list)
        self.stuck: dict[str, list[Stuck]] = defaultdict(list)
        self._lay_out(turns_of(work))
        for stuck in work["stuck"]:
            for code in self._offices_of(self.orders[stuck["section"], stuck["id"]]):
                self.stuck[code].append(stuck)
        codes = self.rows.keys() | self.stuck.keys()
        offices = among(Office.objects.select_related("network", "exchange"), "code", codes)
        self.offices: list[Office] = sorted(offices, key=lambda each: each.sort_key)

    def _offices_of(self, order: Order | PlantOrder) -> list[str]:
        if not isinstance(order, Order):
            return [office.code for office in order.offices]
        losing = [self.old[order.pk]["office"]] if order.pk in self.old else []
        return list(dict.fromkeys([order.office.code, *losing]))

    def _lay_out(self, turns: list[Turn]) -> None:
        """Only this one sequence is proved, so each turn waits for the one before, anywhere."""
        before: tuple[int, list[str]] | None = None
        for turn in turns:
            if all(step["step"] == ASSIGN for step in turn.steps):
                continue  # no work for an office; the order's next row says that it has no line
            order = self.orders[turn.lead["section"], turn.lead["id"]]
            codes = [turn.lead["office"]] if isinstance(order, Order) else self._offices_of(order)
            for code in codes:
                notes = list(self._notes(turn, order))
                if others := [each for each in codes if each != code]:
                    notes.append(f"With {listing(others)}.")
                if before and code not in before[1]:
                    notes.insert(0, f"WAIT for turn {before[0]} at {listing(before[1])}.")
                cut = self._cut(turn, order, code)
                self.rows[code].append([str(turn.number), *cut, "\n".join(notes), "☐"])
                if turn.lead["step"] != TAKE_DOWN:
                    self.worked[code].append(order)
            before = (turn.number, codes)

    def _cut(self, turn: Turn, order: Order | PlantOrder, office: str) -> paper_rows.Cut:
        if not isinstance(order, Order):
            return paper_rows.of_plant_order(order, office)
        if turn.lead["step"] == TAKE_DOWN:
            return paper_rows.of_take_down(order, self.old[order.pk])
        return paper_rows.of_service_order(order, self.old.get(order.pk))

    def _notes(self, turn: Turn, order: Order | PlantOrder) -> Iterator[str]:
        steps = [step["step"] for step in turn.steps]
        if steps == [TAKE_DOWN]:
            jack = ", jack" if self.old[order.pk]["has_jack"] else ""
            yield f"take down: jumper, record book{jack}"
        elif isinstance(order, Order) and order.is_waiting:
            yield "Do not wire. Have it assigned, and print again."
        else:
            yield ", ".join(steps).replace(Step.RECORD_BOOK, "book")
            if isinstance(order, Order) and Step.COMPLETE in steps:
                yield from self._away_from_the_office(order)
        for edge in turn.edges:
            what = "BEGINS" if edge.begins else "ENDS"
            if edge.outage["until_step"] is None:
                what = "BEGINS, FOR GOOD,"
            yield f"OUTAGE {what} at “{edge.step['step']}”: {listing(edge.stations, 3)}."

    def _away_from_the_office(self, order: Order) -> Iterator[str]:
        terminal = paper_rows.terminal_of(order)
        if needs_visit(order):
            yield "An installer goes out."
        elif terminal and order.pk in self.old and terminal != self.old[order.pk]["terminal"]:
            yield f"To terminal {terminal}."

    def _changes_its_feed(self, order: Order | PlantOrder) -> bool:
        return isinstance(order, Order) and paper_rows.changes_its_feed(
            order, self.old.get(order.pk)
        )

    def of(self, office: Office) -> Form:
        blocks: list[Block] = [*map(Caution, self._cautions(office))]
        if rows := self.rows[office.code]:
            blocks.append(Note(_HOW))
            if any(map(self._changes_its_feed, self.worked[office.code])):
                blocks.append(Note(_OUTSIDE, strong=True))
            blocks.append(Table(list(_COLUMNS), rows, list(_COLUMNS.values())))
        if stuck := self.stuck[office.code]:
            rows = [[each["order"], each["reason"]] for each in stuck]
            blocks += [Heading("Not to be worked"), Table(["Order", "Why"], rows, [1, 6])]
        subject = f"Project {self.work['project']}"
        if office.switchroom_phone:
            subject += f"; C OFC {office.switchroom_phone}"
        return Form(f"Cut sheet: {office}", subject, blocks, "SPECIAL SERVICE LINES")

    def _cautions(self, office: Office) -> Iterator[str]:
        work, orders = self.work, self.worked[office.code]
        if not work["safe"] or work["cut_short"] or work["not_as_ordered"]:
            yield f"{work['verdict']} {self._authorization()}".strip()
        service = list(dict.fromkeys(order for order in orders if isinstance(order, Order)))
        plant = [order for order in orders if not isinstance(order, Order)]
        if any(map(has_bay_work, service)) or any(order.is_at_the_bay for order in plant):
            toll_control = craft.toll_control(office.exchange.trouble_phone)
            yield f"This sheet has bay work. First get authorization from {toll_control}."
        if any(map(rings_a_siren_line, service)):
            yield f"On each BS line: {craft.SIREN_CAUTION}"
        yield from primary_dial.on_completing([o for o in service if o.item in primary_dial.DIALS])

    def _authorization(self) -> str:
        if not (prepared := self.work["authorization"]):
            return ""
        if not prepared["id"]:
            return "No authorization has been requested. Begin no outage without one."
        return f"Authorization {prepared['id']} is {prepared['state']}."
