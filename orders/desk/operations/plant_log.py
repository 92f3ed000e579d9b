"""What the daily log is told of the plant by writes that are not the desk's own."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from django.db.models import QuerySet

from carw.practice.wording import count, listing
from carw.simulation.checks.field import FAILED_IN_FIELD
from carw.simulation.checks.service import REPORTED
from orders.desk.models import LogEntry
from orders.desk.operations.outages import lost_by_faults, unwarned_outages, without_warning
from records.models import LineCircuit, Network, Office, Pair
from records.proof.models import Fault
from records.proof.queries import unwarned_in
from records.queries.dials import working_dials
from records.store import bulk
from records.store.ledger import Ledger, Touch
from records.store.reading import among
from records.store.trial import Impact

SILENCED, SERVICE_BACK = "silenced", "service back"  # kinds of entry
Stations = dict[int, int]  # each with its office


def log_plant(ledger: Ledger, touched: Sequence[Touch], impact: Impact) -> None:
    """Faults, marks and plant orders. What is done at the desk has entries of its own."""
    if ledger.recording.fact == "desk":
        return
    deeds: dict[Fault, set[str]] = defaultdict(set)
    for touch in touched:
        is_told = touch.action != "changed" or "began" in touch.before
        if is_told and isinstance(touch.record, Fault) and str(touch.record) not in ledger.ended:
            deeds[touch.record].add(touch.action)
    silenced, back = {}, {}
    work = [words for words in map(_as_work, touched) if words] if impact else []
    if work:
        silenced = _silenced(impact, {fault.pk for fault in deeds})
    if impact.gain:
        fault_tells = bool(ledger.ended) or any("removed" in each for each in deeds.values())
        back = _given_back(impact, only_if_logged=fault_tells or not work)
    homes = {*(fault.office_id for fault in deeds), *silenced.values(), *back.values()}
    offices = among(Office.objects.select_related("network"), "pk", homes)
    # An undo may have taken a fault's office out with it.
    networks = {office.pk: office.network for office in offices}
    lost = lost_by_faults([fault.pk for fault in deeds])
    entries = [
        LogEntry(network=network, kind="fault", text=_told(fault, actions, network, lost[fault.pk]))
        for fault, actions in deeds.items()
        if (network := networks.get(fault.office_id))
    ]
    what = listing(dict.fromkeys(work), most=3) or ledger.note or "A change of the records"
    entries += _by_network(SILENCED, what, silenced, networks)
    entries += _by_network(SERVICE_BACK, what, back, networks)
    for entry in entries:
        entry.at, entry.user = ledger.by.at, ledger.by.user
    bulk.insert(entries)


def _as_work(touch: Touch) -> str:
    """In words, if it is a mark or the work of a plant order."""
    record = touch.record
    if isinstance(record, Pair | LineCircuit) and touch.action != "removed":
        was_marked = touch.action == "changed" and touch.was("defective")
        if record.defective != was_marked:
            return f"{record} {'marked' if record.defective else 'no longer marked'} defective"
    is_an_order = record._meta.model_name in ("circuitorder", "equipmentorder")
    if is_an_order and touch.before.keys() & {"postings", "status", "restore_by"}:
        return f"Work posted on {record}"
    return ""


def _silenced(impact: Impact, faults_told: Collection[int]) -> Stations:
    """Those that were warned until this write, but for any that a fault's own entry counts."""
    were_warned = [*impact.silenced, *(effect for effect in impact.lose if not effect.in_part)]
    offices = {each.id: each.office for each in were_warned if each.code != FAILED_IN_FIELD}
    lasting = unwarned_outages().filter(ended=None).values_list("station", "cause__fault")
    found = among(lasting, "station", offices)
    return {station: offices[station] for station, fault in found if fault not in faults_told}


def _given_back(impact: Impact, *, only_if_logged: bool) -> Stations:
    """Those that are warned again. Any write may end an outage that the log has told of."""
    gains = [each for each in impact.gain if each.code != "in_service"]
    if not gains:
        return {}
    networks = Network.objects.filter(offices__in={each.office for each in gains}).distinct()
    if only_if_logged:
        logged = _logged_as_silent(networks)
        if not (gains := [each for each in gains if each.id in logged]):
            return {}
    alternates = {
        str(d.station) for network in networks for d in sorted(working_dials(network))[1:]
    }
    regained = {
        each.id: each.office
        for each in gains
        if any(lack.how == REPORTED and lack.dial not in alternates for lack in each.lacks)
    }
    still = set(among(unwarned_in().values_list("station", flat=True), "station", regained))
    return {station: office for station, office in regained.items() if station not in still}


def _logged_as_silent(networks: QuerySet[Network]) -> set[int]:
    entries = LogEntry.objects.filter(network__in=networks, kind__in=(SILENCED, SERVICE_BACK))
    silent: set[int] = set()
    for kind, stations in entries.order_by("pk").values_list("kind", "stations"):
        named = set(stations or ())
        silent = silent | named if kind == SILENCED else silent - named
    return silent


def _by_network(
    kind: str, what: str, stations: Stations, networks: Mapping[int, Network]
) -> list[LogEntry]:
    members = defaultdict(list)
    for station, office in sorted(stations.items()):
        members[networks[office]].append(station)
    effect = "without warning" if kind == SILENCED else "warned again"
    return [
        LogEntry(
            network=network,
            kind=kind,
            text=f"{what.rstrip('.')}. {count(len(ids), 'station')} {effect}.",
            stations=ids,
        )
        for network, ids in members.items()
    ]


def _told(fault: Fault, actions: set[str], network: Network, lost: int) -> str:
    deed = "is dated anew"
    if "added" in actions:
        deed = "is entered as repaired" if "removed" in actions else "is entered"
    elif "removed" in actions:
        deed = "is removed"
    text = f"The fault “{fault}” {deed}."
    if fault.began:
        text += f" It began {network.moment(fault.began)}."
    if fault.ended:
        text += f" It ended {network.moment(fault.ended)}."
    if lost and "removed" in actions:
        return f"{text} It left {count(lost, 'station')} without warning."
    return text + without_warning(lost)
