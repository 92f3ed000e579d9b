"""What a station lacks in each state in which a change is judged, and what it loses by one."""

from typing import NamedTuple

from carw.simulation.checks.service import Lack, Lacks, new_lacks
from records.proof.models import Failing, WithoutWork

HIDDEN_BY_WORK = "Authorized work in force hides this until it is restored."


class Lacking(NamedTuple):
    now: Lacks
    lifted: Lacks  # with all authorized work restored
    patched: Lacks  # with the patched standby links left in, and the other work restored

    @classmethod
    def of(cls, failing: Failing | None, without_work: WithoutWork | None) -> "Lacking":
        now = failing.lacks if failing else {}
        if not without_work:
            return cls(now, now, now)
        return cls(now, without_work.lacks, without_work.lacks_patched)

    def losses_by(self, after: "Lacking") -> tuple[frozenset[Lack], frozenset[Lack]]:
        """As the plant stands, and with work lifted."""
        now = new_lacks(self.now, after.now)
        if self.now is self.lifted and after.now is after.lifted:
            return now, now
        return now, new_lacks(self.lifted, after.lifted) | new_lacks(self.patched, after.patched)
