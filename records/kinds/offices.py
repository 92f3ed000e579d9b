"""Networks, exchanges and offices."""

from typing import Any
from zoneinfo import ZoneInfo

from django.db.models import Count, F, Q

from carw.practice.equipment import WARNING_KINDS, Kind, UnitType, takes_sirens
from carw.practice.errors import BadValue
from carw.practice.limits import most_stations_per_siren_line
from carw.practice.signals import Edition
from carw.practice.uses import TEST_9, parse_expected_uses
from carw.printing.design import FORMS_COMPANY, SIZES_EXAMPLE, parse_sizes, parse_wording
from carw.tables import own
from carw.tables.columns import Column, Layout
from carw.tables.values import Checked, Fact, Name, Number, Parsed, Text
from records import columns as shared
from records.models import Circuit, Exchange, LineCircuit, Network, Office, Station, Unit
from records.models.stations import LIVE, OPEN, TERMS_RELATED
from records.store.batch import Batch, Key, R, RowError
from records.store.kinds import Draft, RecordKind, Values
from records.store.models import Record


def _time_zone(text: str) -> str:
    try:
        return ZoneInfo(text).key
    except (KeyError, ValueError, OSError):
        raise BadValue("Expected a time zone such as America/Los_Angeles.") from None


def check_edition(edition: str, column: str, **where: object) -> None:
    """Refuse an edition that does not know the equipment in these offices."""
    offices = Office.objects.filter(**where)
    for unit in Unit.objects.filter(office__in=offices).select_related("office"):
        if unit.auto_stop and edition != Edition.CDW:
            raise RowError(column, f"{unit} has automatic stop, which only cdw knows.")
        if unit.siren_lines and not takes_sirens(edition, UnitType(unit.type)):
            raise RowError(column, f"{unit} drives sirens, which a type 5 unit cannot in 1959.")
    most = most_stations_per_siren_line(edition)
    seated = Circuit.objects.filter(office__in=offices, kind=Kind.BS).exclude(seat=None)
    lines = seated.values("line").annotate(stations=Count("pk")).order_by("line")
    if crowded := lines.filter(stations__gt=most).first():
        line = LineCircuit.objects.get(pk=crowded["line"])
        raise RowError(column, f"{line} is shared, which {edition} does not allow.")


def _open_circuit_orders(office: Office) -> list[Any]:
    ends = (office.circuit_orders_out, office.circuit_orders_in)
    return [order for orders in ends for order in orders.filter(status="open")]


class Networks(RecordKind[Network]):
    model = Network
    noun = "network"
    about = "A network is one warning area: the offices that one set of control dials reaches."
    stored_as = {"network": "name"}
    layout = Layout(
        "networks",
        [
            Column("network", Name(), required=True, aliases="name, warning area"),
            Column(
                "edition", shared.EDITIONS, "Sets the signals' names, the sirens and the limits.",
                default="1959",
            ),
            Column(
                "time_zone", Parsed(_time_zone, blank=""),
                "For the daily log, such as America/Los_Angeles. The server's, if blank.",
                aliases="tz",
            ),
            Column(
                "test_interval", Number(1, 3660, "days", whole=True),
                "The days after which a station's routine test falls due again.",
                aliases="interval, test interval days",
            ),
            Column(
                "expected_uses", Parsed(parse_expected_uses, blank=""),
                "The tests that are shown as missed unless recorded: daily, siren, test-9.",
            ),
            Column("company", Fact(), f"For its cards. In 1959, {FORMS_COMPANY} if blank."),
            Column(
                "card_sizes", Checked(300, parse_sizes),
                f"Where they differ from the usual, such as {SIZES_EXAMPLE}.",
            ),
            Column(
                "card_wording", Checked(6000, parse_wording),
                "Your own words for GP-250, under [caution], [warnings], [tests], [rules] or "
                "[foot]. A line that begins with # is a heading.",
            ),
            shared.REMARKS,
        ],
    )  # fmt: skip

    def check(self, batch: Batch, draft: Draft[Network]) -> None:
        if draft.old and "edition" in draft.changes:
            check_edition(draft.record.edition, "edition", network=draft.old)
        if TEST_9 in draft.record.expected_uses and not draft.record.test_interval:
            raise RowError("test_interval", "Give the days after which test 9 falls due again.")


class Exchanges(RecordKind[Exchange]):
    model = Exchange
    noun = "exchange"
    about = "An exchange gives its stations the number to call in case of trouble."
    stored_as = {"exchange": "name"}
    layout = Layout(
        "exchanges",
        [
            Column("exchange", Name(), required=True, aliases="name"),
            shared.TROUBLE_PHONE,
            shared.flag("collect", "Calling it is a toll call, so the cards say COLLECT."),
        ],
    )  # fmt: skip


class Offices(RecordKind[Office]):
    model = Office
    noun = "office"
    about = "A central office holds the units that ring its stations."
    related = ("exchange", "network")
    stored_as = {"office": "code"}
    layout = Layout(
        "offices",
        [
            Column(
                "office",
                shared.OFFICE_CODE,
                "City and prefix, such as SEA.MA.",
                required=True,
                aliases="code, central office",
            ),
            Column("name", Text(), aliases="office name"),
            Column("exchange", Name(), required=True, refers="exchanges"),
            Column("network", Name(), required=True, refers="networks"),
            Column(
                "ac_volts",
                shared.VOLTS,
                "The least that the ringing supply gives.",
                required=True,
                label="Ringing volts (a-c)",
                aliases="volts, ac, ac voltage, ringing volts, ringing voltage",
            ),
            Column(
                "earth_volts",
                shared.EARTH,
                "The greatest earth potential.",
                required=True,
                label="Earth potential (V)",
                aliases="earth, earth potential",
            ),
            shared.SWITCHROOM_PHONE,
            Column(
                "ringing_ma",
                Number(0, 100_000, "mA"),
                "If blank, the supply is not checked.",
                label="Ringing supply (mA)",
                aliases="ringing supply",
            ),
            Column("numbering_area", Name(), "Station numbers are unique within one area."),
            shared.LATITUDE,
            shared.LONGITUDE,
            Column("dc_volts", shared.VOLTS, default=48.0, label="Superimposed d-c volts"),
            shared.flag(
                "positive_battery", "Lamps 2 and 4 of a type 200 unit need it.", default=True
            ),
            Column(
                "temperature_f",
                Number(-60, 160, "°F"),
                "For computing loops from make-ups.",
                default=68.0,
                label="Cable temperature (°F)",
            ),
            shared.REMARKS,
        ],
        has_own=True,
    )

    def key_of(self, record: Office) -> Key:
        return (record.code.casefold(),)

    def narrow(self, key: Key) -> Q:
        return Q(code=key[0].upper())

    def fields(self, batch: Batch, values: Values, old: Office | None) -> Values:
        fields = super().fields(batch, values, old)
        return fields | {
            "words": own.words_in(fields["own"]),
            "exchange": batch.find(EXCHANGES, "exchange", values["exchange"]),
            "network": batch.find(NETWORKS, "network", values["network"]),
        }

    def check(self, batch: Batch, draft: Draft[Office]) -> None:
        office = draft.record
        if (office.latitude is None) != (office.longitude is None):
            raise RowError("latitude", "Give both latitude and longitude, or neither.")
        if draft.old and "network" in draft.changes:
            check_edition(office.network.edition, "network", pk=office.pk)

    def saved(self, batch: Batch, drafts: list[Draft[Office]]) -> None:
        for draft in (draft for draft in drafts if draft.old):
            office = draft.record
            with batch.reading(draft.row):
                if "numbering_area" in draft.changes:
                    self._renumber(batch, office)
                if "network" in draft.changes:
                    for link in [*office.links_in.all(), *office.links_out.all()]:
                        if link.source.network_id != link.target.network_id:
                            raise RowError("network", f"Link {link} would join two networks.")
                    for order in _open_circuit_orders(office):
                        if order.source.network_id != order.target.network_id:
                            message = f"{order} would link two networks. Cancel it first."
                            raise RowError("network", message, conflict=True)

    @staticmethod
    def _renumber(batch: Batch, office: Office) -> None:
        live = Station.objects.filter(status__in=LIVE, kind__in=WARNING_KINDS)
        moving = live.filter(office=office).select_related(*TERMS_RELATED)
        on_order = live.annotate(to=F("orders__office"), stage=F("orders__status"))
        between = on_order.filter(Q(office=office) | Q(to=office.pk), stage__in=OPEN)
        if station := between.exclude(to=F("office")).first():
            message = (
                f"{station} is on order to move between offices. Complete or cancel that first."
            )
            raise RowError("numbering_area", message, conflict=True)
        there = live.filter(numbering_area=office.numbering_area).exclude(office=office)
        if clash := there.filter(number__in=moving.values("number")).first():
            raise RowError("numbering_area", f"{clash} has a number that {office} uses too.")
        batch.ledger.update((each, {"numbering_area": office.numbering_area}) for each in moving)


NETWORKS, EXCHANGES, OFFICES = Networks(), Exchanges(), Offices()


class InOffice(RecordKind[R]):
    """A kind whose records are known by office, in the first column, and name, in the second."""

    fixed = ("office",)

    def key_of(self, record: R) -> Key:
        return (vars(record)["office_id"], vars(record)["name"].casefold())

    def key_for(self, batch: Batch, values: Values) -> Key:
        office = batch.find(OFFICES, "office", values["office"])
        return (office.pk, values[self.layout.columns[1].name].casefold())

    def narrow(self, key: Key) -> Q:
        return Q(office=key[0], name__iexact=key[1])

    def fields(self, batch: Batch, values: Values, old: R | None) -> Values:
        office = batch.find(OFFICES, "office", values["office"])
        return super().fields(batch, values, old) | {"office": office}

    def find(self, batch: Batch, column: str, name: str, office: Record) -> R:
        return batch.find(self, column, name, office)
