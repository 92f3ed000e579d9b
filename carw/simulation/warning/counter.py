"""The relay chain that counts the pulses of a digit."""

# The P relay that takes over from each on the next pulse. P6 joins P5 instead of releasing it,
# and then stays up to mark the second pass along the chain.
_NEXT = {"P1": "P2", "P2": "P3", "P3": "P4", "P4": "P5"}

# What the P relays' contacts spell when RA releases.
_DIGITS = {
    frozenset(relays.split()): digit
    for relays, digit in {
        "P1": 1, "P2": 2, "P3": 3, "P4": 4, "P5": 5,
        "P5 P6": 6, "P1 P6": 7, "P2 P6": 8, "P3 P6": 9, "P4 P6": 0,
    }.items()
}  # fmt: skip


class Counter:
    """L follows the loop; LC, LD and LE halve the pulses; P1 to P6 step on each move of LE."""

    def __init__(self) -> None:
        self.operated = {"L"}
        self._lead = ""
        self._overrun = False

    def loop_opens(self) -> None:
        relays = self.operated
        relays.discard("L")
        relays.update(("L1", "RA", "RA1"))
        if "LE" in relays:
            relays.add("LD")
            relays.discard("LC")
        else:
            relays.add("LC")

    def loop_closes(self) -> None:
        relays = self.operated
        relays.add("L")
        relays.discard("L1")
        if "LD" in relays:
            relays.difference_update(("LD", "LE"))
        else:
            relays.add("LE")
        self._step()

    def _step(self) -> None:
        relays, lead = self.operated, self._lead
        if lead == "P5" and "P6" not in relays:
            relays.add("P6")
            return
        self._overrun |= lead == "P4" and "P6" in relays
        relays.discard(lead)
        self._lead = _NEXT.get(lead, "P1")
        relays.add(self._lead)

    def release(self) -> int | None:
        """RA falls away: the digit that was counted, or None after more than ten pulses."""
        chain = frozenset(relay for relay in self.operated if relay[0] == "P")
        digit = None if self._overrun else _DIGITS[chain]
        self.operated, self._lead, self._overrun = {"L"}, "", False
        return digit
