"""One try at handing one notice to one address, leaving out whatever has been taken already."""

import threading
import time
from collections.abc import Callable, Iterable

from django.conf import settings
from django.utils.crypto import salted_hmac

from records.notices import problems
from records.notices.limits import Limits
from records.notices.messages import Message, messages_of
from records.notices.models import Notice
from records.notices.operations import Event
from records.notices.redirects import only_with_the_body
from records.notices.services import Service, service_at

_LOOKS = {Event.PASSES: "success", Event.TEST: "info", Event.JEOPARDY: "warning"}
STUCK_AFTER = 4  # time-outs; a service that answers a byte at a time never meets one
IN_PART = "What has been taken already is not sent again."


class Attempt:
    def __init__(self, notice: Notice, service: Service, site: str, taken: Iterable[str]) -> None:
        self.service, self.plugin = service, service.plugin
        self.messages = messages_of(notice, site, Limits(self.plugin), service.overflow)
        self.look = _LOOKS.get(Event(notice.event), "failure")
        # A receipt for each message that a target has taken. It gives nothing of the target away.
        self.taken = list(taken)
        self._problem = "The sender was interrupted."
        self._stopped = False
        self._last_moved = time.monotonic()

    def make(self, meanwhile: Callable[[], bool]) -> str:
        """Gives what went wrong, if anything. It goes on only while `meanwhile` says so."""
        patience = STUCK_AFTER * max(self.plugin.request_timeout)
        sender = threading.Thread(target=self._send_all, name="notice", daemon=True)
        sender.start()
        try:
            while True:
                sender.join(min(1, settings.CARW_JOB_LEASE_SECONDS / 4))
                if not sender.is_alive():
                    problem = self._problem
                    break
                if not meanwhile():
                    problem = "Another sender took it over."
                    break
                if time.monotonic() - self._last_moved > patience:
                    problem = problems.no_answer(patience)
                    break
        finally:
            if sender.is_alive():
                self._stopped = True
                service_at.cache_clear()  # the thread keeps this plugin to itself
        return f"{problem} {IN_PART}" if problem and self.taken else problem

    def _send_all(self) -> None:
        all_taken = True
        with problems.listening() as complaints, only_with_the_body():
            for message in self.messages:
                receipt = self._receipt(message, self.service.address)
                if receipt in self.taken:
                    continue
                targets_reached: list[object] = []
                try:
                    was_taken = self._send(message, targets_reached)
                except Exception as error:  # its traceback could show the address
                    complaints.errors.append(error)
                    was_taken = False
                if self._stopped:
                    return
                if was_taken:
                    self.taken.append(receipt)
                    continue
                all_taken = False
                if not targets_reached:
                    break  # so that the parts arrive in order
        found = [] if all_taken else [problems.explain(complaints, self.plugin.socket_read_timeout)]
        if self.service.leaves_some_out:
            found.append(problems.LEFT_OUT)
        self._problem = " ".join(found)

    def _send(self, message: Message, targets_reached: list[object]) -> bool:
        """Each plugin asks and tells of its targets by two methods. Apprise's own forget."""

        def is_delivered(key: object, per_message: bool = False) -> bool:
            self._last_moved = time.monotonic()
            if self._stopped:
                return True
            if self._receipt_of_target(message, key) not in self.taken:
                return False
            targets_reached.append(key)
            return True

        def mark_delivered(key: object, per_message: bool = False) -> None:
            # A bare object is Apprise's mark for a whole message, which has a receipt of its own.
            if type(key) is not object and not self._stopped:
                self.taken.append(self._receipt_of_target(message, key))
                targets_reached.append(key)

        self.plugin.is_delivered, self.plugin.mark_delivered = is_delivered, mark_delivered
        return bool(
            self.plugin.notify(
                title=message.title,
                body=message.body,
                body_format=self.plugin.resolve_format("text"),
                notify_type=self.look,
            )
        )

    def _receipt_of_target(self, message: Message, key: object) -> str:
        # A number may be a place in the list, which is another's once the address is corrected.
        parts = key if isinstance(key, tuple) else (key,)
        by_place = any(type(part) is int for part in parts)
        return self._receipt(message, (key, self.service.address if by_place else self.plugin.host))

    def _receipt(self, message: Message, whose: object) -> str:
        digest = salted_hmac("carw.receipt", repr((message.key, whose)), algorithm="sha256")
        return digest.hexdigest()[:20]
