"""Adding to the daily service log. Nothing ever alters or removes an entry."""

from collections.abc import Iterable

from carw.tables.problems import Refusal, refusing
from carw.tables.values import Text
from orders.desk.models import LogEntry
from records.models import Network
from records.store import bulk
from records.store.ledger import Actor, writing


def record(
    by: Actor, network: Network, kind: str, text: str, corrects: LogEntry | None = None
) -> LogEntry:
    return LogEntry.objects.create(
        network=network, at=by.at, user=by.user, kind=kind, text=text, corrects=corrects
    )


def record_many(by: Actor, entries: Iterable[tuple[Network, str, str]]) -> None:
    """Each with its network, kind and text."""
    bulk.insert(
        [
            LogEntry(network=network, at=by.at, user=by.user, kind=kind, text=text)
            for network, kind, text in entries
        ]
    )


def words(column: str, text: str, *, needed: str = "", longest: int = 2000) -> str:
    """Free text from a user; `needed` says what to ask for if it is blank."""
    with refusing(column):
        read: str = Text(longest).read(text) or ""
    if needed and not read:
        raise Refusal(needed, column=column)
    return read


def add_entry(*, network: Network, text: str, by: Actor, corrects: int | None = None) -> LogEntry:
    """A free entry, or a correction of an earlier one."""
    earlier = network.log_entries.filter(pk=corrects).first() if corrects else None
    if corrects and not earlier:
        raise Refusal(f"The log of {network} has no entry {corrects}.", column="corrects")
    text = words("text", text, needed="Say what happened.")
    with writing(by, f"Daily log of {network}", fact="desk") as ledger:
        entry = record(by, network, "correction" if earlier else "note", text, earlier)
        ledger.log(entry, "added", {}, {"text": text})
    return entry
