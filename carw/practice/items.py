"""Service order items: what each one means, in any spelling, and the apparatus it calls for."""

import re
from dataclasses import dataclass
from functools import lru_cache

from carw.practice.equipment import Apparatus, Extension, Kind
from carw.practice.errors import BadValue, did_you_mean
from carw.practice.signals import SIGNALS, Edition
from carw.practice.sirens import sounding_signals

DIAL = "CARW BL CONT D"
ALTERNATE_DIAL = "CARW BL CONT D ALT"
INDICATOR = "CARW BL REC"
BELL_ONLY = "CARW B REC"
SIREN_BELL = "CARW B-S"
SIREN_RELAY = "CARW PU B ALARM SIG RLY"
# The practices give no order wording for call boxes; these two are ours.
BOX = "520C BOX"
DIRECT_BOX = "520C BOX DIRECT"

BASES = {
    INDICATOR: (Kind.BL, Apparatus.INDICATOR, "Bell and lights set"),
    BELL_ONLY: (Kind.BL, Apparatus.BELL, "Bell only"),
    SIREN_RELAY: (Kind.BS, Apparatus.RELAY, "Siren relay set"),
    SIREN_BELL: (Kind.BS, Apparatus.BELL, "Bell on a siren line"),
    DIAL: (Kind.DIAL, Apparatus.DIAL, "Control dial"),
    ALTERNATE_DIAL: (Kind.DIAL, Apparatus.DIAL, "Alternate control dial"),
    BOX: (Kind.BOX, Apparatus.TELEPHONE, "Call box on a concentrator"),
    DIRECT_BOX: (Kind.DIRECT, Apparatus.TELEPHONE, "Call box on a direct line"),
}

# What an order must state for its apparatus: field -> the words for it.
DETAILS = {
    Apparatus.DIAL: {"mounting": "the mounting", "key_holder": "who gets the key"},
    Apparatus.RELAY: {
        "siren_type": "the siren's type",
        "siren_plate": "its name plate",
        "siren_amps": "its full load",
        "siren_on": "its seconds on",
        "siren_off": "its seconds off",
    },
}

# The terms that only some items have, each with the kind of line or the apparatus that it is for.
ONLY_FOR: dict[str, str] = {"extension": Kind.BL, "cutoff_key": Kind.BL, "share": Kind.BS}
ONLY_FOR |= {term: apparatus for apparatus, terms in DETAILS.items() for term in terms}

_SPELLINGS = {re.sub(r"^CARW|\W", "", base): base for base in BASES} | {
    "BLALTCONTD": ALTERNATE_DIAL,
    "PUBALARMSIGRLYWPRELAYSET": SIREN_RELAY,
    "BOX": BOX,
    "CALLBOX": BOX,
    "BOXDIRECT": DIRECT_BOX,
}
_LONG_WORDS = {
    "RECEIVER": "REC", "RECEIVING": "REC", "CONTROL": "CONT", "DIAL": "D", "ALTERNATE": "ALT",
    "PUBLIC": "PUB", "SIGNAL": "SIG", "RELAY": "RLY",
}  # fmt: skip
_SIGNAL_WORDS = {
    "1": 1, "TEST": 1, "YELLOW": 1, "2": 2, "ALERT": 2, "BLUE": 2,
    "3": 3, "COVER": 3, "RED": 3, "ATTACK": 3, "4": 4, "RADIO": 4, "WHITE": 4, "OPTIONAL": 4,
}  # fmt: skip
_FILLERS = {"AND", "SIGNAL", "SIGNALS", "LOCAL", "TAKE", "LISTEN", "TO", "WARNING"}


@dataclass(frozen=True)
class Item:
    base: str
    denied: tuple[int, ...] = ()
    # On a bell-only set the words "Restrict Test" withhold signal 2 as well.
    test_withholds_alert: bool = False

    def __str__(self) -> str:
        if self.test_withholds_alert:
            return f"{self.base} (Restrict Test)"
        which = "-".join(map(str, self.denied))
        return f"{self.base} (Restrict {which})" if which else self.base

    @property
    def kind(self) -> Kind:
        return BASES[self.base][0]

    @property
    def apparatus(self) -> Apparatus:
        return BASES[self.base][1]

    @property
    def description(self) -> str:
        return BASES[self.base][2]

    @property
    def details(self) -> dict[str, str]:
        return DETAILS.get(self.apparatus, {})

    @property
    def foreign_terms(self) -> list[str]:
        """Those that only other items have."""
        traits = (self.kind, self.apparatus)
        return [term for term, trait in ONLY_FOR.items() if trait not in traits]

    def signals(self, edition: Edition) -> tuple[int, ...]:
        """The signals that a station with this item is meant to receive."""
        if self.kind == Kind.BS:
            return sounding_signals(edition)
        return tuple(s for s in SIGNALS if s not in self.denied and self.kind == Kind.BL)


@lru_cache(maxsize=512)
def parse_item(text: str) -> Item:
    name, *restriction = re.split(r"RESTR(?:ICT(?:ED|ION)?)?", text.upper(), maxsplit=1)
    base = _base(name, text)
    if not restriction:
        return Item(base)
    if BASES[base][0] != Kind.BL:
        raise BadValue(f"{base} takes no restriction; only BL and bell-only sets do.")
    words = [word for word in re.findall(r"[^\W\d_]+|\d", restriction[0]) if word not in _FILLERS]
    if not words or not set(words) <= _SIGNAL_WORDS.keys():
        raise BadValue("Expected Restrict 1, Restrict 2 or Restrict 1-2, or the signals' names.")
    denied = tuple(sorted({_SIGNAL_WORDS[word] for word in words}))
    if denied[-1] > 2:
        raise BadValue("Signals 3 and 4 can never be restricted.")
    if base == BELL_ONLY and words == ["TEST"]:
        return Item(base, (1, 2), test_withholds_alert=True)
    return Item(base, denied)


def _base(name: str, text: str) -> str:
    quantity = re.match(r"\W*(?!520\W*C)([0-9]{1,9})\W*(?:(?:X|EA|EACH)\b)?", name)
    if quantity and int(quantity[1]) != 1:
        raise BadValue("An order is for one station. Enter an order for each.")
    words = re.findall(r"\w+", name[quantity.end() :] if quantity else name)
    for joined in ("".join(words), "".join(_LONG_WORDS.get(word, word) for word in words)):
        if base := _SPELLINGS.get(re.sub(r"^(CARW|CADW|CDW)", "", joined)):
            return base
    hint = did_you_mean(" ".join(words), BASES) or f" The items are {', '.join(BASES)}."
    raise BadValue(f"“{text}” is not a service order item.{hint}")


def apparatus_list(
    item: Item, *, edition: str, extension: str, mounting: str, cutoff_key: bool
) -> list[str]:
    """What the installer draws from the storeroom."""
    if item.apparatus == Apparatus.TELEPHONE:
        return ["Emergency reporting telephone"]
    if item.kind == Kind.DIAL:
        wall = mounting == "wall"
        return [f"Dial station assembly JN4141-{'L2, wall' if wall else 'L1, desk'}"]
    if item.apparatus == Apparatus.RELAY:
        return [f"Relay set {'KS-16626 L13' if edition == Edition.CDW else 'KS-7341'}"]
    if item.kind == Kind.BS:
        return ["Bell 684D"]
    extended = extension != Extension.NONE
    if item.apparatus == Apparatus.BELL:
        parts = ["Subscriber set 531A-3", "Backboard", "Card holder 2A"]
        parts += ["Bell cut-off key 6017C"] * cutoff_key
    elif cutoff_key or 1 in item.denied:
        parts = ["Signal indicator JN4141-L5, with bell cut-off key 6017C"]
        parts += ["Extension key 6017B"] * extended
    elif extended:
        parts = ["Signal indicator JN4141-L4, with extension key 6017B"]
    else:
        parts = ["Signal indicator JN4141-L3"]
    return parts + [f"Extension: {extension.replace('-', ' ')}"] * extended
