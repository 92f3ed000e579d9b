"""The undo: previewed, tried and checked as any write is, and itself a change set."""

from collections.abc import Collection
from contextlib import nullcontext, suppress

from carw import access
from carw.practice.wording import count, listing
from carw.tables.problems import Forbidden
from orders.undo import faults, rules, work
from orders.undo.later import CannotUndo, Later, Obstacle, described
from orders.undo.offers import offers_for
from orders.undo.results import Undone, undone
from orders.undo.reversal import Reversal
from records.store import steps
from records.store.batch import Batch
from records.store.history import changeset_numbered
from records.store.ledger import Actor, Ledger, rehearsing, writing
from records.store.models import FACTS, ChangeSet
from records.store.trial import MOVED_ON, Outdated


def undo(
    *,
    changeset: int,
    by: Actor,
    preview: bool = False,
    roles: Collection[str] | None = None,
    fingerprint: str = "",
) -> Undone:
    """Without `roles`, anything may be undone, as the command line may change anything.

    With the `fingerprint` of a preview, it raises Outdated unless it does just what that showed.
    """
    with (
        rehearsing(by) if preview else nullcontext(),
        writing(by, f"Undo of change set {changeset}", whole_plant=True) as ledger,
    ):
        target = changeset_numbered(changeset)
        ledger.recording.undoes = target.pk
        ledger.recording.rights |= set(target.rights.split())
        later = Later(target)
        _refuse_outright(target, later)
        _require_rights(ledger, roles)
        notices = _take_back(ledger, target, later)
        _require_rights(ledger, roles)  # it may have had to give assignments back
        impact = ledger.try_out()
        ledger.require_as_previewed(fingerprint)
        ledger.flush()
        # A plan may have changed only what its list remembers, which has no entries.
        if not ledger.recording.is_needed and (target.size or not ledger.recording.steps):
            raise CannotUndo([Obstacle(f"Nothing is left of {target} to undo.")])
        return undone(ledger, impact, notices, written=not preview)


def undo_as_previewed(
    *, changeset: int, by: Actor, roles: Collection[str], fingerprint: str
) -> Undone:
    """For a page. With no `fingerprint`, or an outdated one, it gives a preview."""
    if fingerprint:
        with suppress(Outdated):
            return undo(changeset=changeset, by=by, roles=roles, fingerprint=fingerprint)
    preview = undo(changeset=changeset, by=by, roles=roles, preview=True)
    if fingerprint:
        preview["notices"].insert(0, MOVED_ON)
    return preview


def _refuse_outright(target: ChangeSet, later: Later) -> None:
    if target.fact:
        message = f"Change set {target.pk} cannot be undone. {FACTS[target.fact]}"
        offers = offers_for(target) if target.fact == "work" else ()
        raise CannotUndo([Obstacle(message, offers=offers)])
    if later.undone_by:
        other = ChangeSet.objects.get(pk=later.undone_by)
        message = f"Change set {target.pk} has been undone already, by {described(other)}."
        raise CannotUndo([Obstacle(message, other)])


def _require_rights(ledger: Ledger, roles: Collection[str] | None) -> None:
    routes = ledger.recording.rights
    if roles is not None and not access.may_all(roles, routes):
        who = listing([*access.whose_work(*routes), "an administrator"], last="or")
        raise Forbidden(f"Your roles could not make these changes. Ask {who} to undo them.")


def _take_back(ledger: Ledger, target: ChangeSet, later: Later) -> list[str]:
    """Gives notices."""
    tables = steps.read(target.steps)
    unassigned = work.unassign(ledger, tables, later)
    reversal = Reversal(tables, later, {order.pk for order in unassigned})
    later.refuse_if_in_the_way()
    work.check_orders(reversal, later)
    faults.check_pairs_left(reversal, later)
    later.refuse_if_in_the_way()
    faults.restate_times(ledger, target, reversal)
    reversal.carry_out(ledger)
    if later.any_stands:
        batch = Batch(ledger, rewire=True)
        work.pass_on(batch, rules.check_again(batch, reversal, later), later)
        later.refuse_if_in_the_way()
    if assigned := [order for order in unassigned if order.status == "assigned"]:
        return [
            f"{count(len(assigned), 'order')} had been assigned since, with no work posted: "
            f"{listing(assigned)}. The lines and pairs are given back. Call in any paper."
        ]
    return []
