"""Cables, terminals and pairs."""

from dataclasses import replace
from functools import partial

from django.apps import apps
from django.db.models import Q, QuerySet

from carw.practice.equipment import Kind
from carw.practice.errors import BadValue
from carw.practice.pairs import HIGHEST_PAIR, format_pairs, parse_pairs
from carw.practice.wording import natural
from carw.tables.columns import Column, Layout
from carw.tables.problems import Conflict
from carw.tables.rows import Row
from carw.tables.values import Name, Number, Parsed, YesNo
from records import columns as shared
from records.kinds.offices import OFFICES, InOffice
from records.models import Cable, Pair, Terminal
from records.models.outside import ON_THE_BACKBONE
from records.models.stations import PAIR_RELATED, WAITING
from records.store.batch import Batch, Key, RowError
from records.store.kinds import Draft, RecordKind, Values
from records.store.pasts import Recall, Texts

PAIR_NUMBER = Number(1, HIGHEST_PAIR, whole=True)
_COUNT = {"cable", "first_pair", "last_pair"}  # what says which pairs appear at a terminal


def _bridged(text: str) -> bool | list[int]:
    try:
        return bool(YesNo().read(text))
    except BadValue:
        try:
            return sorted(parse_pairs(text))
        except BadValue:
            raise BadValue("Expected yes, no, or the bridged pairs, as in pairs 1-5, 9.") from None


class _CableRecall(Recall):
    key = ("office", "cable")


class _TerminalRecall(Recall):
    key = ("office", "terminal")

    def stated(self, row: Row) -> Values:
        stated = super().stated(row)
        if stated.get("bridged") is True:
            stated["bridged"] = list(range(stated["first_pair"], stated["last_pair"] + 1))
        return stated


class _PairRecall(Recall):
    key = ("office", "cable", "pair")

    def of_fields(self, fields: Values) -> Texts:
        office = fields.get("cable", "").partition(" ")[0]
        return super().of_fields(fields | {"office": office})

    def bad_news(self, row: Row, record: Pair | None) -> list[str]:
        return ["defective", "remarks"] if row.values.get("defective") else []


class Cables(InOffice[Cable]):
    model = Cable
    noun = "cable"
    recall = _CableRecall
    about = "A cable runs from an office to its terminals."
    related = ("office",)
    stored_as = {"cable": "name"}
    layout = Layout(
        "cables", [shared.OFFICE, Column("cable", Name(), required=True), shared.REMARKS]
    )

    def remove(self, batch: Batch, record: Cable) -> None:
        if pair := record.pairs.filter(ON_THE_BACKBONE).first():
            raise Conflict(f"{pair} serves {pair.holder}.")
        super().remove(batch, record)


class Terminals(InOffice[Terminal]):
    model = Terminal
    noun = "terminal"
    recall = _TerminalRecall
    about = "A terminal is where a run of a cable's pairs can be reached, near the stations."
    related = ("office", "cable__office")
    stored_as = {"terminal": "name"}
    kept_if_blank = ("ssm",)
    layout = Layout(
        "terminals",
        [
            shared.OFFICE,
            Column("terminal", Name(), required=True),
            Column("cable", Name(), "A new name adds a cable.", required=True, refers="cables"),
            Column("first_pair", PAIR_NUMBER, required=True, aliases="from pair"),
            Column("last_pair", PAIR_NUMBER, required=True, aliases="to pair"),
            replace(shared.MAKEUP, required=True, help="From the office to this terminal."),
            Column(
                "bridged", Parsed(_bridged), "yes, no, or the pairs that have bridged taps.",
                label="Bridged taps", aliases="taps, bridged tap",
            ),
            shared.ADDRESS,
            shared.flag("ssm", "Has special safeguarding, as a dial's terminal must.", label="SSM"),
        ],
    )  # fmt: skip

    def read(self, batch: Batch, row: Row, old: Terminal | None) -> Values:
        fields = super().read(batch, row, old)
        unmarked = old and old.ssm and fields.get("ssm") is False
        if old and unmarked and old.circuits.filter(kind=Kind.DIAL).exists():
            batch.notice(row, f"{old} feeds a dial, so it stays marked for SSM.")
            del fields["ssm"]
        return fields

    def fields(self, batch: Batch, values: Values, old: Terminal | None) -> Values:
        fields = super().fields(batch, values, old)
        office, name = fields["office"], values["cable"]
        cable = batch.index(CABLES).get((office.pk, name.casefold()))
        if not cable:
            cable = Cable(office=office, name=name, sort_key=natural(name))
            batch.ledger.add([cable])
            batch.index(CABLES).put(cable)
        if "bridged" in fields:
            every = list(range(values["first_pair"], values["last_pair"] + 1))
            fields["bridged"] = every if fields["bridged"] is True else fields["bridged"] or []
        return fields | {"cable": cable}

    def values(self, record: Terminal) -> Values:
        every = record.bridged == list(record.pair_numbers)
        return super().values(record) | {
            "bridged": "yes" if every else format_pairs(record.bridged) or "no"
        }

    def check(self, batch: Batch, draft: Draft[Terminal]) -> None:
        terminal = draft.record
        if terminal.last_pair < terminal.first_pair:
            raise RowError("last_pair", "The last pair comes before the first.")
        if stray := [pair for pair in terminal.bridged if pair not in terminal.pair_numbers]:
            raise RowError("bridged", f"Pair {stray[0]} does not appear at this terminal.")
        if draft.old and _COUNT & draft.changes.keys():
            for circuit in draft.old.circuits.all():
                moved = "cable" in draft.changes
                if any(moved or pair not in terminal.pair_numbers for pair in circuit.pairs):
                    raise RowError(
                        "cable" if moved else "first_pair",
                        f"{circuit.station} uses {format_pairs(circuit.pairs)} here. Move it"
                        " first.",
                    )
            # Orders are further up, so they are known by label.
            waiting = apps.get_model("orders.Order").objects.filter(status__in=WAITING)
            for order, pairs in waiting.filter(terminal=draft.old).values_list("name", "pairs"):
                if any(pair not in terminal.pair_numbers for pair in pairs):
                    message = f"{order} names {format_pairs(pairs)} here. Correct that order first."
                    raise RowError("first_pair", message)

    def saved(self, batch: Batch, drafts: list[Draft[Terminal]]) -> None:
        for draft in drafts:
            if draft.old and _COUNT & draft.changes.keys():
                column = "cable" if "cable" in draft.changes else "first_pair"
                batch.require(draft.row, partial(_check_cleared_pairs, draft.record, column))

    def put_back(self, batch: Batch, drafts: list[Draft[Terminal]]) -> None:
        super().put_back(batch, drafts)
        unmarked = [draft.record for draft in drafts if draft.changes.get("ssm") is False]
        feeding = [each for each in unmarked if each.circuits.filter(kind=Kind.DIAL).exists()]
        batch.ledger.update((terminal, {"ssm": True}) for terminal in feeding)


def _check_cleared_pairs(terminal: Terminal, column: str) -> None:
    count = (terminal.first_pair, terminal.last_pair)
    cleared = Pair.objects.filter(cleared_for=terminal)
    if pair := cleared.exclude(cable=terminal.cable, number__range=count).first():
        raise RowError(
            column,
            f"{pair} is cleared for this terminal, and would not appear at it. Take that mark "
            "off the pair first.",
        )


class Pairs(RecordKind[Pair]):
    model = Pair
    noun = "pair"
    recall = _PairRecall
    about = (
        "Pairs that are in use, defective or cleared of taps. A terminal's page shows all of its"
        " own."
    )
    related = (*PAIR_RELATED, "cleared_for")
    stored_as = {"pair": "number"}
    fixed = ("cable", "number")
    layout = Layout(
        "pairs",
        [
            shared.OFFICE,
            Column("cable", Name(), required=True, refers="cables"),
            Column("pair", PAIR_NUMBER, required=True),
            shared.flag("defective", "A defective pair is never assigned."),
            Column(
                "cleared_for",
                Name(),
                "Its taps are removed, and it appears at this terminal only.",
                refers="terminals",
            ),
            shared.REMARKS,
        ],
    )

    def exported(self) -> QuerySet[Pair]:
        """Who holds a pair is exported with that station, link or circuit order."""
        marked = self.records().exclude(defective=False, cleared_for=None, remarks="")
        return marked.order_by("cable__office__sort_key", "cable__sort_key", "number")

    def key_of(self, record: Pair) -> Key:
        return (record.cable_id, record.number)

    def key_for(self, batch: Batch, values: Values) -> Key:
        return (self._cable(batch, values).pk, values["pair"])

    def narrow(self, key: Key) -> Q:
        return Q(cable=key[0], number=key[1])

    @staticmethod
    def _cable(batch: Batch, values: Values) -> Cable:
        office = batch.find(OFFICES, "office", values["office"])
        return batch.find(CABLES, "cable", values["cable"], office)

    def fields(self, batch: Batch, values: Values, old: Pair | None) -> Values:
        fields = super().fields(batch, values, old) | {"cable": self._cable(batch, values)}
        del fields["office"]
        if name := fields.get("cleared_for"):
            terminal = batch.find(TERMINALS, "cleared_for", name, fields["cable"].office)
            if terminal.cable != fields["cable"] or values["pair"] not in terminal.pair_numbers:
                raise RowError("cleared_for", f"This pair does not appear at {terminal}.")
            fields["cleared_for"] = terminal
        elif "cleared_for" in fields:
            fields["cleared_for"] = None
        return fields

    def values(self, record: Pair) -> Values:
        return super().values(record) | {"office": record.cable.office}

    def remove(self, batch: Batch, record: Pair) -> None:
        if record.holder:
            raise Conflict(f"{record} serves {record.holder}.")
        super().remove(batch, record)


CABLES, TERMINALS, PAIRS = Cables(), Terminals(), Pairs()
