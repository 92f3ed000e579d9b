"""A service order: a copy for each of its readers, with what that one has to do."""

from collections.abc import Callable, Collection, Iterable
from functools import cached_property

from carw.practice import craft
from carw.practice.concentrators import LONG_LINE
from carw.practice.equipment import FOUR_WIRE_DESIGNATIONS, SETS, Apparatus, Kind, UnitType
from carw.practice.errors import BadValue
from carw.practice.installation import Installation, tally
from carw.practice.options import strapping_of
from carw.practice.pairs import pair_colours
from carw.practice.steps import WHO, Action, Step, title_of, who_does
from carw.practice.wording import listing
from carw.printing import diagrams
from carw.printing.document import (
    Beside,
    Block,
    Box,
    Boxes,
    Caution,
    Facts,
    Form,
    Heading,
    Note,
    Picture,
    Steps,
    Table,
)
from orders.models import Order
from orders.paper.cards import new_cards
from orders.paper.facts import as_assigned, feed_of, line_of, order_facts, posted_when
from orders.paper.take_down import take_down_sheet
from orders.queries.orders import notices_of
from orders.queries.progress import differences
from orders.queries.safety import cautions
from orders.queries.station_test import waiting_for
from orders.queries.visits import (
    cards_that_change,
    needs_visit,
    stays_put,
    terminal_work,
    without_a_visit,
)
from records.queries.installations import as_installed
from records.queries.trace import trace_of

FRAME, SWITCHMAN, INSTALLER, SERVICE_CENTER = "frame", "switchman", "installer", "center"
# By the name that asks for it: what each copy is headed.
COPIES = {
    FRAME: "Frame copy",
    SWITCHMAN: "Switchman's copy",
    INSTALLER: "Installer's copy",
    SERVICE_CENTER: "Service center copy",
}
_READERS = {FRAME: WHO[Step.JUMPER], SWITCHMAN: WHO[Step.OPTIONS], INSTALLER: WHO[Step.TEST]}
_IN_BOXES = {
    "Action", "Station No.", "Due", "Item", "Customer", "Address", "AC", "RMKS", "C OFC", "LINE",
}  # fmt: skip


def read_copies(texts: Iterable[str]) -> list[str]:
    """By their names or headings, in any case. They come in their usual order, and once each."""
    spellings = {title.casefold(): copy for copy, title in COPIES.items()}
    spellings |= {copy: copy for copy in COPIES} | {"service center": SERVICE_CENTER}
    wanted = set()
    for text in texts:
        spelling = " ".join(text.split()).casefold()
        if spelling not in spellings:
            raise BadValue(f"There is no copy “{text}”. Choose {listing(COPIES, last='or')}.")
        wanted.add(spellings[spelling])
    return [copy for copy in COPIES if copy in wanted]


def copy_for(queue: str) -> str:
    """The copy that those who work this queue go by; blank if they have none."""
    return next((copy for copy, reader in _READERS.items() if reader == queue), "")


def service_order(order: Order, copies: Collection[str] = COPIES, site: str = "") -> list[Form]:
    """With `site`, the address of carw's pages, each copy of an open order has a QR code.

    The losing office's sheet goes with the frame copy. An installer's copy that sends nobody out
    is printed only if it alone is asked for.
    """
    wanted = copies_needed(order, copies) or copies
    if FRAME not in copies:
        return own_copies(order, wanted, site)
    return own_copies(order, wanted, site) + take_down_sheet(order, site)


def copies_needed(order: Order, copies: Collection[str]) -> list[str]:
    return [copy for copy in copies if copy != INSTALLER or needs_visit(order)]


def own_copies(order: Order, copies: Collection[str], site: str = "") -> list[Form]:
    """Those for the office that serves the order. The cards go to whoever completes it."""
    paper = _Paper(order, site)
    with_cards = INSTALLER if needs_visit(order) else SWITCHMAN
    return [
        Form(
            f"Service order {order}",
            f"{COPIES[copy]}; {order.status}",
            paper.copy(copy),
            "SPECIAL SERVICE LINE",
            new_cards(order) if copy == with_cards else (),
        )
        for copy in copies
    ]


class _Paper:
    def __init__(self, order: Order, site: str) -> None:
        self.order, self.steps = order, order.assignment.get("steps", [])
        self.link = f"{site}{order.get_absolute_url()}#next" if site and order.is_open else ""
        self.is_ending = order.action == Action.DISCONNECT

    @cached_property
    def station(self) -> Installation:
        return as_assigned(self.order)

    def copy(self, name: str) -> list[Block]:
        order = self.order
        blocks: list[Block] = [self._head()]
        if order.status == "cancelled":
            blocks.append(Caution("CANCELLED. Do not wire this order."))
        elif order.is_waiting:
            blocks.append(Caution("Not assigned yet. Do not wire this order."))
        elif order.waits_for:
            blocks.append(Caution(waiting_for(order.waits_for)))
        blocks += map(Caution, cautions(order))
        if order.status == "assigned" and not self.is_ending and self.station.shared_with:
            blocks.append(Caution(craft.shared_caution(self.station.shared_with)))
        own: dict[str, Callable[[], list[Block]]] = {
            FRAME: self._frame,
            SWITCHMAN: self._switchman,
            INSTALLER: self._installer,
        }
        # A closed order's line may have changed since, so only its facts are given.
        if name in own and order.status == "assigned":
            if order.action == Action.CHANGE and order.remarks:  # they may be all that it asks for
                blocks.append(Note(f"Remarks: {order.remarks}", strong=True))
            blocks += own[name]()
        else:
            blocks += self._record()
        signed = [s for s in Step if name not in _READERS or self._who(s) == _READERS[name]]
        return blocks + self._signatures(signed)

    def _ringing(self) -> list[Block]:
        """For those who touch the line. A dial's loop is never rung."""
        return [Caution(craft.RINGING_CAUTION)] if self.station.kind in SETS else []

    def _who(self, step: str) -> str:
        return who_does(step, visit=needs_visit(self.order))

    def _head(self) -> Boxes:
        order = self.order
        rows = [
            [
                Box("Action", order.action.capitalize(), 1.1),
                Box("Station No.", order.station_name, 2),
                Box("Item", f"1 {order.item}", 3),
                Box("Due", order.due, 1.2),
            ],
            [Box("Customer", order.customer), Box("Address", order.address)],
            [
                Box("AC", order.access, 1.3),
                Box("RMKS", order.call_number),
                Box("C OFC", order.office.switchroom_phone if self.steps else ""),
            ],
            [Box("LINE", line_of(order))],
        ]
        return Boxes(rows, self.link)

    def _record(self) -> list[Block]:
        order = self.order
        facts = [pair for pair in order_facts(order) if pair[0] not in _IN_BOXES]
        notices = [each for each in notices_of(order) if each != waiting_for(order.waits_for)]
        blocks: list[Block] = [Facts(facts), *map(Note, notices)]
        if changes := differences(order):
            blocks += [Heading("What changes"), Table(["", "Old", "New"], changes, [1, 2, 2])]
        return blocks + self._present()

    def _present(self) -> list[Block]:
        order = self.order
        if order.action == Action.NEW or not order.is_open or not order.station:
            return []
        if not (old := order.station.wired):
            return []
        line, jumper = (stage.detail for stage in trace_of(old).stages[:2])
        return [Note(f"Now working on {line}. {jumper}.", strong=True)]

    def _frame(self) -> list[Block]:
        if Step.JUMPER not in self.steps:
            return [*self._present(), Note("The jumper stays as it is. There is no frame work.")]
        steps = [
            "Run the jumper as in the table, tip to T and ring to R.",
            "Mark its lugs and the jumper itself as a special service line.",
            "Initial this copy, and pass it to the chief switchman.",
        ]
        if self.is_ending:
            steps[:2] = ["Take this jumper off, with its special-service marking."]
        elif self.order.take_down_at:
            steps.insert(2, f"The old jumper is at {self.order.take_down_at}, which takes it off.")
        elif self.order.action != Action.NEW:
            steps.insert(2, "Take the old jumper off only when the new service is complete.")
        if outside := terminal_work(self.order):
            steps.insert(2, outside)
        header = ["From", "Wire", "Colour", "To", "Lead"]
        return [
            *self._ringing(),
            Heading("Jumper to come off" if self.is_ending else "Jumper"),
            *([] if self.is_ending else self._present()),
            Table(header, self._jumper(), [5, 1.2, 1.5, 6, 1]),
            Steps(steps),
        ]

    def _jumper(self) -> list[list[str]]:
        feed, rows = feed_of(self.order), []
        to = f"{self.order.office}: {line_of(self.order).partition(';')[0]}"
        for number, lead in enumerate(FOUR_WIRE_DESIGNATIONS[: 2 + 2 * self.station.is_four_wire]):
            which, side = divmod(number, 2)
            source, colour = "Cable ______, pair ______ (not on record)", ""
            if which < len(feed.pairs):
                source = f"Cable {feed.cable}, pair {feed.pairs[which]}"
                colour = pair_colours(feed.pairs[which]).split("-")[side]
            rows.append([source, ("tip", "ring")[side], colour, to, lead])
        return rows

    def _switchman(self) -> list[Block]:
        if self.is_ending:
            steps = ["Strike the line from the record book, with date, time and initials."]
            steps += ["Take its designation off the jack strip."] * self._has_jack()
            return [*self._present(), Heading("Record book"), Steps(steps)]
        book = [
            "Enter line, station, customer, option and telephone, with date, time and initials."
        ]
        book += ["Designate the line's bridging jack."] * self._has_jack()
        return [
            *self._ringing(),
            *self._present(),
            *self._options(),
            Heading("Record book"),
            Steps(book),
            Heading(f"Test {craft.method_of(self.station)}"),
            *map(Note, without_a_visit(self.order)),
            Steps(craft.station_test(self.station, visit=needs_visit(self.order))),
        ]

    def _has_jack(self) -> bool:
        return craft.method_of(self.station) == craft.Method.BAY

    def _options(self) -> list[Block]:
        order, station = self.order, self.station
        if station.kind == Kind.BL and station.line is not None:
            straps = str(strapping_of(station.unit_type, station.line, station.straps))
            blocks: list[Block] = [Heading("Straps, as they must be left")]
            blocks.append(Note(f"{straps[0].upper()}{straps[1:]}.", strong=True))
            if station.unit_type == UnitType.LARGE:
                blocks.append(Picture(diagrams.strap_drawing(station)))
            return blocks
        if station.kind == Kind.BS and order.timing:
            work = f"It is strapped for {order.timing} already. Leave it so."
            if order.assignment.get("restrap"):
                work = f"Strap it for {order.timing}. That sets every siren line of the unit."
            drawing = Picture(diagrams.timing_drawing(order.timing))
            return [Heading("Siren control circuit"), Note(work, strong=True), drawing]
        steps = []
        if station.kind == Kind.BOX:
            steps.append(f"Cross-connect line {station.line} to send {order.number:04d}.")
        if LONG_LINE in station.straps:
            steps.append("Put a long line circuit in the line.")
        return [Heading("Line circuit"), Steps(steps)] if steps else []

    def _installer(self) -> list[Block]:
        order, station = self.order, self.station
        if not needs_visit(order):
            return [Note(text) for text in without_a_visit(order)]
        parts = Table(["No.", "Apparatus"], station.parts(), [1, 5.5])
        if self.is_ending:
            steps = ["Disconnect the station, and bring back its apparatus and cards."]
            return [*self._ringing(), Heading("To be brought back"), parts, Steps(steps)]
        facts = dict(order_facts(order))
        wanted = ("Key to", "Siren", "Headquarters", "Make-up", "Loop", "Remarks")
        if station.item.apparatus != Apparatus.RELAY:
            facts["Siren"] = ""
        steps = [*self._with_what_is_there(), *station.wiring_steps()]
        if cards_that_change(order):
            steps.append("Mount the cards that come with this copy.")
        steps.append("Call C OFC for the test, and write down the name of whoever tests with you.")
        steps += station.closing_steps()
        if order.action == Action.MOVE and order.station and not stays_put(order, order.station):
            old = order.station.address
            steps.append(
                f"Once that is in service, go to the old address{f' ({old})' * bool(old)}. "
                "Disconnect the station there, and bring back its apparatus and cards."
            )
        # The sheet is full but for the room under the apparatus, so the warning stands there.
        apparatus: list[Block] = [Heading("Apparatus"), parts]
        if self._ringing():
            apparatus.append(Note(craft.RINGING_CAUTION, strong=True))
        blocks: list[Block] = [
            Picture(diagrams.wiring_diagram(station, feed_of(order))),
            Beside(apparatus, [Heading("At the station"), Steps(steps)], 0.33),
        ]
        if known := [(label, facts[label]) for label in wanted if facts[label]]:
            blocks.append(Facts(known))
        return blocks

    def _with_what_is_there(self) -> list[str]:
        """Of a set that stays where it is."""
        order = self.order
        if not order.station or not stays_put(order, order.station):
            return []
        if not (present := as_installed(order.station)):
            return []
        old, new = tally(present), tally(self.station)
        parts = {"Leave in place": old & new, "Take out": old - new, "Put in": new - old}
        steps = [
            f"{what}: {'; '.join(f'{number} × {name}' for name, number in some.items())}."
            for what, some in parts.items()
            if some
        ]
        if present.item.apparatus == Apparatus.RELAY:
            steps.insert(0, "First disconnect the siren from the relay set that is there.")
        return steps

    def _signatures(self, own: Collection[str]) -> list[Block]:
        """What is to be initialled. Of a cancelled order, only what is to be undone."""
        order, unsigned = self.order, ["", "", ""]
        posted = {each.step: each for each in order.steps.all() if not each.withdrawn}
        work = [
            [title_of(s, order.action), *(posted_when(posted[s]) if s in posted else unsigned)]
            for s in self.steps
            if order.status != "cancelled" and s in own
        ]
        due = order.restorations.filter(due=True) if order.restore_by else []
        tables = {"Wiring to be restored": [[row.work, *unsigned] for row in due], "Work": work}
        return [
            Table([title, "Date", "Time", "Initials"], rows, [2, 1, 1, 1])
            for title, rows in tables.items()
            if rows
        ]
