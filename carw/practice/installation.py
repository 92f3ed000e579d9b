"""One station as its installer finds it: what is drawn from stores, and how it is wired."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from carw.practice.equipment import Apparatus, Extension, Kind, wires
from carw.practice.items import Item, apparatus_list
from carw.practice.limits import DIAL_OHMS
from carw.practice.options import Straps
from carw.practice.signals import Edition
from carw.practice.sirens import RELAY_AMPS
from carw.practice.wording import figure

RINGERS = {Extension.RINGER: 1, Extension.TWO_RINGERS: 2}
TEST_RESISTOR = "KS-8512 L6A"
# What each extension ringer takes (CDW Table A note 2; PP, notes to the station circuit).
_OF_A_RINGER = (
    (1, "Ringer B1AL"),
    (1, "Capacitor 0.5 µF"),
    (1, "Resistor 3600 Ω"),
    (2, "Gong 41B"),
    (2, "Gong attachment 101A"),
)


class Part(NamedTuple):
    quantity: int
    name: str


class Feed(NamedTuple):
    """Where a station's line comes from. Any of it may not be on record."""

    terminal: str = ""
    cable: str = ""
    pairs: Sequence[int] = ()


class Installation(NamedTuple):
    item: Item
    edition: Edition
    extension: Extension = Extension.NONE
    cutoff_key: bool = False
    mounting: str = ""
    siren_amps: float | None = None
    unit_type: str = ""
    unit_lines: int = 0
    line: int | None = None
    straps: Straps = ()
    dc_test: bool = False  # its siren line is under continuous test
    routing_key: bool = False  # its box reaches both fire and police
    shared_with: Sequence[str] = ()  # the other stations that ring when its siren line does

    @property
    def kind(self) -> Kind:
        return self.item.kind

    @property
    def is_four_wire(self) -> bool:
        return self.kind == Kind.BL and wires(self.unit_type) == 4

    @property
    def ringers(self) -> int:
        return RINGERS.get(self.extension, 0)

    @property
    def has_cutoff_key(self) -> bool:
        """An indicator that is denied signal 1 comes with one (PP 3.03)."""
        is_l5 = self.item.apparatus == Apparatus.INDICATOR and 1 in self.item.denied
        return self.kind == Kind.BL and (self.cutoff_key or is_l5)

    @property
    def has_extension_key(self) -> bool:
        return self.item.apparatus == Apparatus.INDICATOR and self.extension != Extension.NONE

    @property
    def needs_further_relay(self) -> bool:
        return self.item.apparatus == Apparatus.RELAY and (self.siren_amps or 0) > RELAY_AMPS

    @property
    def main_set(self) -> list[str]:
        """With what is mounted beside it."""
        names = apparatus_list(
            self.item,
            edition=self.edition,
            extension=self.extension,
            mounting=self.mounting,
            cutoff_key=self.cutoff_key,
        )
        return names[:-1] if self.kind == Kind.BL and self.extension != Extension.NONE else names

    def parts(self) -> list[Part]:
        parts = [Part(1, name) for name in self.main_set]
        if self.kind == Kind.BL and self.extension == Extension.INDICATOR:
            parts.append(Part(1, "Signal indicator JN4141-L3"))
        if self.kind == Kind.BL and self.ringers:
            parts += [Part(each * self.ringers, name) for each, name in _OF_A_RINGER]
        if self.kind == Kind.BS:
            parts.append(Part(1, "Card holder GP4W"))
        if self.dc_test:
            parts.append(Part(1, f"Resistor {TEST_RESISTOR}"))
        if self.routing_key:
            parts.append(Part(1, "Selective routing key"))
        return parts

    def wiring_steps(self) -> list[str]:
        steps = {Kind.BL: self._of_a_set, Kind.BS: self._of_a_siren, Kind.DIAL: self._of_a_dial}
        return list(steps.get(self.kind, self._of_a_box)())

    def closing_steps(self) -> list[str]:
        """After the test."""
        if self.item.apparatus != Apparatus.RELAY:
            return []
        return [
            "When the tester says that the shoes are off, connect the siren to the contacts, and "
            "have its control circuit switched on. Until then it gives no warning."
        ]

    def _of_a_set(self) -> Iterator[str]:
        if self.is_four_wire:
            yield "Connect the first pair: tip to T, ring to R."
            yield "Join both wires of the second pair, and take them to G. Use no local ground."
        else:
            yield "Connect the pair: tip to T, ring to R."
            yield "Run a local ground to G."
        if self.item.apparatus == Apparatus.INDICATOR:
            yield "Keep tip and ring the right way round: turned over, they light the wrong lamps."
        if self.has_cutoff_key:
            yield "Put key 6017C in series with the ringer. It must be of the non-locking kind."
        if self.has_extension_key:
            yield "Lead the extension through key 6017B, which cuts it off."
        if self.extension == Extension.INDICATOR:
            yield "Carry T, R and G on to the extension indicator."
        if self.ringers:
            yield "Bridge each extension ringer across the line, in series with 0.5 µF and 3600 Ω."
            yield "Fit it with two 41B gongs, on 101A attachments with the knockouts removed."
        if self.ringers == 1:
            yield "A loud-ringing bell may take its place, with the same 3600 Ω in series."
        yield "Set the bias spring of every ringer to its least tension."

    def _of_a_siren(self) -> Iterator[str]:
        is_relay = self.item.apparatus == Apparatus.RELAY
        yield f"Connect the pair to the {'winding of the relay set' if is_relay else 'bell'}."
        if self.dc_test:
            yield (
                f"Bridge resistor {TEST_RESISTOR} across the line at the terminal block: the "
                "office's d-c test needs it."
            )
        if is_relay:
            yield "Have the customer switch off the siren's control circuit while you work on it."
            yield "Leave the siren off the contacts until the line has been tested."
            yield f"The contacts take {RELAY_AMPS} A at 110 V."
        if self.needs_further_relay:
            yield (
                f"The siren draws {figure(self.siren_amps or 0)} A, so the contacts work only the "
                "customer's own further relay."
            )

    def _of_a_dial(self) -> Iterator[str]:
        if self.mounting == "wall":
            yield (
                "Mount it on its backboard without feet, the cover opening downward and the dial "
                "turned half a turn in its housing."
            )
        else:
            yield "Stand it on the desk, on its feet."
        yield f"Connect it to its own pair: at most {DIAL_OHMS} Ω, with no bridged taps."
        yield "Give the terminal that feeds it SSM treatment."
        yield "Place it so that its attendant can see the indicator of the same number."
        yield "Lock the cover, and hand the key to the person named on this order."

    def _of_a_box(self) -> Iterator[str]:
        yield "Connect the pair to the telephone: tip to T, ring to R."
        if self.routing_key:
            yield "Fit the selective routing key. Held while calling, it sends the call to police."


def tally(station: Installation | None) -> Counter[str]:
    """Its parts, by name."""
    found = Counter[str]()
    for quantity, name in station.parts() if station else ():
        found[name] += quantity
    return found
