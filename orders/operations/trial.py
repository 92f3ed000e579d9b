"""The trial that ends every write: whom it silences, and which orders it blocks."""

from collections import defaultdict
from collections.abc import Sequence

from carw.practice.equipment import Kind
from carw.practice.items import ALTERNATE_DIAL
from orders.desk.operations.faults import end_faults_of_what_has_gone, follow_parts
from orders.desk.operations.outages import follow_figures
from orders.desk.operations.plant_log import log_plant
from orders.desk.operations.troubles import weigh_reports
from orders.field.audits.following import follow_audits
from orders.field.rewiring import forget_confirmations
from orders.models import Order
from orders.operations.blocking import keep_orders_true, test_every_order
from orders.operations.delays import follow_corrections
from orders.operations.jeopardy import tell_of_jeopardy
from orders.operations.project_outages import follow_project_outages
from orders.operations.waiting import seat_those_waiting
from records.callboxes.operations import follow_trunks
from records.models import Network, Office, Station
from records.outages.keeping import OutageRecord, keep_names, start_records
from records.proof.backdating import backdate
from records.proof.impact import settle
from records.proof.models import Fault
from records.proof.scope import scope_of
from records.proof.spells import follow_spells
from records.proof.subjects import Scope
from records.queries.dials import ControlDial, succession, working_dials
from records.store import ids, locks
from records.store.backup_file import saved_models
from records.store.ledger import Actor, Ledger, Touch, writing
from records.store.trial import Impact


def try_change(ledger: Ledger, touched: Sequence[Touch]) -> Impact:
    """The setting CARW_TRIAL names this, for the ledger to call."""
    scope, impact, record = scope_of(touched), Impact(), OutageRecord(ledger)
    following: list[Touch] = []  # what the trial itself writes
    seat_those_waiting(ledger, touched)
    follow_audits(ledger, scope, touched)
    if scope:
        locks.lock_proof()
        follow_trunks(ledger, touched)
        follow_parts(ledger, touched)
        # A fault that has ended takes its reports with it, and those may be of any office.
        scope.add(scope_of(ledger.touched))
        following, ledger.touched = ledger.touched, []
        impact = settle(record, scope, touched)
    added = [t.record.pk for t in touched if isinstance(t.record, Network) and t.action == "added"]
    start_records(ledger, added, upgraded=False)
    keep_names(touched)
    backdate(record, follow_spells(ledger, [*touched, *following]))
    follow_figures(record)
    log_plant(ledger, touched, impact)
    forget_confirmations(touched)
    follow_project_outages(ledger, touched, impact)
    impact.primary_dials = _primary_dials_gone(touched)
    impact.orders = keep_orders_true(ledger, scope, touched)
    orders = {t.record.pk: t.record for t in touched if isinstance(t.record, Order)}
    orders |= {order.pk: order for order in follow_corrections(ledger, touched)}
    tell_of_jeopardy(orders.values(), ledger.by.at)
    return impact


def _primary_dials_gone(touched: Sequence[Touch]) -> list[str]:
    """Another dial may serve every station as well, and then no loss would tell of this."""
    first_touches: dict[Network, dict[int, Touch]] = defaultdict(dict)
    for touch in touched:
        station = touch.record
        if isinstance(station, Station) and station.kind == Kind.DIAL:
            first_touches[station.office.network].setdefault(station.pk, touch)
    lines = []
    for network, touches in first_touches.items():
        if not (worked := [dial for dial in map(_as_it_worked, touches.values()) if dial]):
            continue
        now = working_dials(network)
        primary = min(worked + [dial for dial in now if dial.station not in touches])
        if all(dial.station != primary.station for dial in now):
            lines.append(succession(network, primary, now))
    return lines


def _as_it_worked(touch: Touch) -> ControlDial | None:
    """A dial before the write, if it was working then."""
    assert isinstance(touch.record, Station)
    if touch.action == "added" or touch.was("status") != "working":
        return None
    dial = ControlDial.of(touch.record, touch.record.pk)
    return dial._replace(is_alternate=touch.was("item") == ALTERNATE_DIAL)


def catch_up() -> None:
    """After an upgrade: work out the whole plant's failing stations, outages and blocked orders."""
    with writing(Actor("upgrade"), "Upgrade", whole_plant=True, fact="upgrade") as ledger:
        ids.skip_used(saved_models())  # a restore by 0.1.0 may have set the counters back
        offices = set(Office.objects.values_list("pk", flat=True))
        for fault in Fault.objects.filter(troubles__stands=True).distinct():
            weigh_reports(ledger, fault)
        end_faults_of_what_has_gone(ledger)
        ledger.touched = []
        start_records(ledger, set(Network.objects.values_list("pk", flat=True)), upgraded=True)
        record = OutageRecord(ledger)
        settle(record, Scope(sets=offices, every_box=True), ())
        backdate(record, follow_spells(ledger, None))
        follow_figures(record)
        test_every_order(ledger)
        Network.objects.update(proved=True)
