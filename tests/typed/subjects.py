"""A record for each Edit form, and what is typed into each of its fields."""

from dataclasses import dataclass, field

from tests.helpers import DIAL, SIREN, Plant

# Two values for each column, spelt as they read back.
TEXTS = "remarks company name address customer access key_holder siren_type siren_plate own:Room"
TELEPHONES = "trouble_phone switchroom_phone call_number"
TICKS = (
    "collect single_digit continuous_4 auto_stop ssm defective standby reversed estimated "
    "cutoff_key share long_line"
)
SAMPLES = dict.fromkeys(TEXTS.split(), ("Elm & Oak <1>", "Zoë's “yard”"))
SAMPLES |= dict.fromkeys(TELEPHONES.split(), ("MA 5-0170", "0171"))
SAMPLES |= dict.fromkeys(TICKS.split(), (False, True))
SAMPLES |= {
    "office": ("TWN.EA", "TWN.UP"),
    "positive_battery": (True, False),
    "edition": ("cdw", "colour"),
    "time_zone": ("Europe/Paris", "Pacific/Auckland"),
    "card_sizes": ("GP-253 3.5 x 2 in", "GP-249 108 mm"),
    "test_interval": (30, 90),
    "expected_uses": ("daily", "daily, siren"),
    "card_wording": ("[tests]\nWeekly.", "[tests]\nDaily."),
    "ac_volts": (80, 85),
    "earth_volts": (0, 3),
    "ringing_ma": (900, 1200),
    "numbering_area": ("North", "South"),
    "latitude": (47.5, -12.25),
    "longitude": (0, 170.5),
    "dc_volts": (50, 46),
    "temperature_f": (0, 90),
    "makeup": ("2000 ft 24 ga", "3000 ft 22 ga"),
    "loop_ohms": (0, 640),
    "ohms": (0, 700),
    "miles": (2, 3.5),
    "trunk_ohms": (0, 400),
    "facility": ("side", "phantom"),
    "circuit_number": ("SC-1", "SC-2"),
    "authorized_by": ("CO-7", "CO-8"),
    "due": ("2031-03-04", "2032-11-30"),
    "sector": ("state", "local"),
    "exchange": ("Outer", "Far"),
    "extension": ("ringer", "indicator"),
    "mounting": ("wall", "desk"),
    "siren_amps": (0, 4.5),
    "siren_on": (4, 2),
    "siren_off": (2, 6),
    "terminal": ("T1", "T2"),
    "item": ("CARW B REC", "CARW BL REC (Restrict 1)"),
    "fire_headquarters": ("Fire B", "Fire A"),
    "police_headquarters": ("Police B", "Police A"),
    "test_number": ("9001", "9002"),
    "test_line": (17, 18),
    "fire_trunks": (3, 4),
    "police_trunks": (2, 3),
}
# What a cleared column reads back as, where that is not blank.
DEFAULTS = {
    "edition": "1959", "dc_volts": 48, "positive_battery": True, "temperature_f": 68,
    "facility": "pair", "extension": "none", "sector": "commercial", "exchange": "Town",
    "dc_test": "no", "bridged": "no", "timeout": 16, "relay_option": "S", "switchboard": "40",
    "police_trunks": 0, "line_test_minutes": 30, "trunk_test_every": 2, "call_through_every": 2,
    "stray_jumpers": 0,
}  # fmt: skip
POSITION = {"latitude": 10, "longitude": 20}
BESIDE = {"latitude": "longitude", "longitude": "latitude"}  # cleared together


@dataclass
class Subject:
    make: object
    key: str = ""  # columns by which a file finds the record, so that it cannot change them
    fixed: str = ""  # any other value is refused
    needed: str = ""  # clearing is refused
    chosen: str = ""  # once cleared, the product gives it a value
    elsewhere: str = ""  # for other items, and so tried on another subject
    only: str = ""  # where another subject has the rest of the form
    samples: dict = field(default_factory=dict)
    cleared: dict = field(default_factory=dict)
    follow: dict = field(default_factory=dict)  # column -> others that change with it

    def tries(self, name):
        if self.only:
            return name in self.only.split()
        return name not in ("own_name", "own_value", *self.elsewhere.split())


def station_to_alter(plant, **cells):
    return plant.station(7, **{"line": 7, "makeup": "1000 ft 24 ga", "address": "1 Quay"} | cells)


def altering(action, *, station=None, **cells):
    def make(plant):
        station_to_alter(plant, **POSITION, **station or {})
        return plant.alter(action, "7", **{"remarks": "Wanted"} | cells)

    return make


def ordering(part, **cells):
    return lambda plant: plant.add("plant_orders", part=part, office="TWN.MA", **cells)


def ordering_a_repair(plant):
    plant.add("pairs", office="TWN.MA", cable="7", pair=3, defective="yes")
    return ordering("pair", cable="7", pair=3, defective="no", cleared_for="T2")(plant)


OF_SIRENS = "siren_type siren_plate siren_amps siren_on siren_off share"
OF_OTHERS = f"{OF_SIRENS} mounting key_holder concentrator headquarters"
ORDER = {
    "order": ("SO-70", "SO-71"),
    "unit": ("2", "1"),
    "line": (11, 12),
    "pairs": ("pair 5", "pair 6"),
}
LOOP = {"terminal": "makeup loop_ohms", "makeup": "loop_ohms"}
NAMED = {"exchange": "station", "office": "station makeup loop_ohms"}
SIREN_LINES = {"siren_lines": 5, "siren_on": 6, "siren_off": 4}
LINK_PAIRS = ("TWN.EA cable 5 pair 1", "TWN.EA cable 5 pair 2")
SIREN_STATION = SIREN | {"line": 1, "options": ""}


SUBJECTS = {
    "network": Subject(
        lambda plant: plant.add("networks", network="Other"),
        key="network", needed="network", samples={"network": ("Upper", "Lower")},
    ),
    "exchange": Subject(
        lambda plant: plant.add("exchanges", exchange="Other", trouble_phone=""),
        key="exchange", needed="exchange", samples={"exchange": ("Upper", "Lower")},
    ),
    "office": Subject(
        lambda plant: plant.office("TWN.WE", unit=False, **POSITION),
        key="office", needed="office exchange network ac_volts earth_volts",
        samples={"office": ("TWN.NO", "TWN.SO"), "network": ("Second", "Town")},
    ),
    "unit": Subject(
        lambda plant: plant.unit(office="FAR.MA", unit="9", lines=50, **SIREN_LINES),
        key="office unit", fixed="office",
        needed="office unit type lines siren_lines siren_on siren_off",
        samples={
            "unit": ("A", "B"), "type": ("200",), "lines": (100, 150), "siren_lines": (10, 15),
            "dc_test": ("3", "yes"), "timeout": (20, 30), "relay_option": ("S", "T"),
        },
    ),
    "small unit": Subject(
        lambda plant: plant.unit(unit="9", type=5, lines=4),
        needed="type", only="type", samples={"type": ("8", "5")},
    ),
    "cable": Subject(
        lambda plant: plant.add("cables", office="TWN.MA", cable="30"),
        key="office cable", fixed="office", needed="office cable", samples={"cable": ("31", "32")},
    ),
    "terminal": Subject(
        lambda plant: plant.terminal("T9", first_pair=41, last_pair=50),
        key="office terminal", fixed="office",
        needed="office terminal cable first_pair last_pair makeup",
        samples={
            "terminal": ("T10", "T11"), "cable": ("8", "7"), "first_pair": (42, 43),
            "last_pair": (51, 52), "bridged": ("pair 41", "pair 42"),
        },
    ),
    "pair": Subject(
        lambda plant: plant.add("pairs", office="TWN.MA", cable="7", pair=3, remarks="Wet"),
        key="office cable pair", fixed="office cable pair", needed="office cable pair",
        samples={"cable": ("8",), "pair": (4,), "cleared_for": ("T1", "T2")},
    ),
    "link": Subject(
        lambda plant: plant.add("links", **{"from": "TWN.EA", "to": "TWN.UP", "type": "one-way"}),
        key="from to circuit", needed="from to type", chosen="circuit",
        samples={
            "from": ("TWN.MA", "TWN.EA"), "to": ("TWN.LO", "TWN.UP"), "circuit": (2, 3),
            "type": ("two-way", "one-way"), "pairs": LINK_PAIRS,
        },
    ),
    "headquarters": Subject(
        lambda plant: plant.add("headquarters", headquarters="Other", service="fire"),
        key="headquarters", fixed="service", needed="headquarters service",
        samples={
            "headquarters": ("Upper", "Lower"), "service": ("police",),
            "switchboard": ("100", "400"),
        },
    ),
    "concentrator": Subject(
        lambda plant: plant.concentrator("Other", fire_headquarters="Fire A", test_number="9000"),
        chosen="test_line", follow={"test_number": "test_line"},
        key="concentrator", fixed="office",
        needed="concentrator office switch line_groups fire_trunks",
        samples={
            "concentrator": ("Upper", "Lower"), "switch": ("split", "full"), "line_groups": (2, 3),
            "line_test_minutes": (12, 60), "trunk_test_every": (4, 8),
            "call_through_every": (4, 8), "test_line": (7, 8),
        },
    ),
    "trunk group": Subject(
        lambda plant: plant.add(
            "trunk_groups", concentrator="Main", first_group=1, last_group=3, fire_trunks=2,
            test_number="9003", fire_headquarters="Fire B",
        ),
        chosen="test_line", follow=dict.fromkeys(["first_group", "last_group"], "test_line"),
        key="concentrator first_group", fixed="concentrator",
        needed="concentrator first_group last_group fire_trunks test_number",
        samples={
            "concentrator": ("Spare",), "first_group": (2, 3), "last_group": (2, 1),
            "test_line": (17, 18),
        },
    ),
    "line": Subject(
        lambda plant: Plant.kind("lines").records().get(
            unit__office__code="TWN.MA", unit__name="1", kind="BL", number=30
        ),
        key="office unit kind line", fixed="office unit kind line", needed="office unit kind line",
        samples={"unit": ("2",), "kind": ("BS",), "line": (31,), "stray_jumpers": (1, 2)},
    ),
    "set": Subject(
        lambda plant: station_to_alter(plant, terminal="T1", **POSITION),
        key="station", needed="station item customer office unit line", elsewhere=OF_OTHERS,
        samples={
            "station": ("BL-0020 TWN.MA", "BL-0021 TWN.MA"), "unit": ("2", "1"), "line": (8, 9),
            "options": ("Q", "N"), "pairs": ("pair 1", "pair 2"), "jumper": ("off", "9"),
        },
        follow={"exchange": "station", "office": "station"},
    ),
    "siren": Subject(
        lambda plant: station_to_alter(plant, **SIREN_STATION),
        only=OF_SIRENS, needed="siren_on siren_off",
    ),
    "dial": Subject(
        lambda plant: station_to_alter(plant, **DIAL, unit="", line="", options=""),
        only="mounting key_holder",
    ),
    "box": Subject(
        lambda plant: plant.add(
            "boxes", box="1024", concentrator="Main", terminal="T1", long_line="no", **POSITION
        ),
        key="box concentrator", fixed="concentrator", needed="box concentrator", chosen="line",
        elsewhere="office",
        samples={
            "box": ("1025", "1026"), "concentrator": ("Spare",), "line": (3, 4),
            "pairs": ("pair 1", "pair 2"), "headquarters": ("Fire B", "Fire A"),
            "jumper": ("off", "9"), "cross_connected": ("2000", "2001"),
        },
    ),
    "direct box": Subject(
        lambda plant: plant.add("boxes", box="1024", headquarters="Fire A", office="TWN.MA"),
        needed="office", only="office",
    ),
    "fault": Subject(
        lambda plant: plant.add("faults", fault="ac-volts", subject="TWN.EA", value="60"),
        key="fault subject", needed="fault subject value",
        samples={
            "fault": ("dc-volts", "ac-volts"), "subject": ("TWN.MA", "TWN.UP"),
            "value": ("50", "55"),
            "began": ("2020-01-02 03:04+00:00", "2021-06-07 08:09+00:00"),
        },
    ),
    "circuit order": Subject(
        lambda plant: plant.circuit_order("change", "TWN.MA", "TWN.EA", miles=4, remarks="Wanted"),
        key="order", fixed="order action from to circuit", needed="order action from to type",
        samples={
            "order": ("CO-7", "CO-8"), "action": ("remove", "add"), "from": ("TWN.UP", "TWN.LO"),
            "to": ("TWN.UP", "TWN.LO"), "circuit": (2, 3), "type": ("one-way", "two-way"),
            "pairs": LINK_PAIRS,
        },
        cleared={"pairs": "none"}, chosen="circuit",
    ),
    "unit on order": Subject(
        ordering("unit", unit="9", type=200, lines=50), needed="type lines",
        elsewhere="siren_on siren_off",
        samples={
            "type": ("200",), "lines": (100, 150), "siren_lines": (0,), "dc_test": ("0",),
            "timeout": (24, 16), "relay_option": ("T", "S"), "continuous_4": (False,),
            "auto_stop": (False,),
        },
        cleared=dict.fromkeys(DEFAULTS),
    ),
    "siren lines on order": Subject(
        ordering("unit", unit="9", type=200, lines=50, **SIREN_LINES),
        only="siren_on siren_off", needed="siren_on siren_off",
    ),
    "supply on order": Subject(
        ordering("supply", ringing_ma=700, dc_volts=52),
        samples={"earth_volts": (0, 3), "positive_battery": (False,)},
        follow={"positive_battery": "blocked"}, cleared=dict.fromkeys(DEFAULTS),
    ),
    "terminal on order": Subject(
        ordering(
            "terminal", terminal="T9", cable="7", first_pair=41, last_pair=50, makeup="900 ft 24 ga"
        ),
        needed="cable first_pair last_pair makeup",
        samples={"cable": ("8", "7"), "first_pair": (42, 43), "last_pair": (51, 52)},
    ),
    "pair on order": Subject(
        ordering_a_repair, samples={"defective": (False,), "cleared_for": ("T1", "T2")}
    ),
    "new order": Subject(
        lambda plant: plant.order(terminal="T2", makeup="100 ft 24 ga", **POSITION),
        key="order", needed="order item customer office terminal", chosen="station",
        elsewhere=OF_OTHERS, follow=NAMED | LOOP,
        samples=ORDER | {"station": ("BL-0020 TWN.MA", "BL-0021 TWN.MA")},
    ),
    "change order": Subject(
        altering("change", station={"terminal": "T2", "pairs": "4"}),
        key="order", fixed="office", needed="order item customer office terminal",
        elsewhere=OF_OTHERS,
        samples=ORDER, follow=NAMED | LOOP,
    ),
    "move order": Subject(
        altering("move", terminal="T2", makeup="100 ft 24 ga", **POSITION),
        key="order", needed="order item customer office terminal",
        elsewhere=OF_OTHERS,
        samples=ORDER, follow=NAMED | LOOP,
    ),
    "disconnect order": Subject(altering("disconnect"), key="order", needed="order", samples=ORDER),
    "siren's change order": Subject(
        altering("change", station=SIREN_STATION), only=OF_SIRENS
    ),
    "dial's change order": Subject(
        altering("change", station=DIAL | {"unit": "", "line": "", "options": ""}),
        only="mounting key_holder",
    ),
    "box's order": Subject(
        lambda plant: plant.order(item="520C BOX", station="1024", concentrator="Main"),
        only="concentrator headquarters", needed="concentrator",
        samples={"concentrator": ("Spare", "Main"), "headquarters": ("Fire B", "Fire A")},
    ),
}  # fmt: skip


def build_town(plant):
    """All that the samples name."""
    plant.start(unit=SIREN_LINES)
    plant.unit(unit="2")
    plant.add("networks", network="Second")
    plant.add("networks", network="Third", edition="cdw")
    plant.office("FAR.MA", network="Third")
    plant.add("exchanges", exchange="Far", trouble_phone="MA 5-0100")
    plant.office("TWN.EA", link_from="TWN.MA", **{"own:Room": "1"})
    for code in ("TWN.UP", "TWN.LO"):
        plant.office(code)
    for code in ("TWN.MA", "TWN.EA", "TWN.UP"):
        plant.terminal("T1", office=code)
        plant.terminal("T2", office=code)
    plant.terminal("T8", cable="8")
    plant.terminal("T5", office="TWN.EA", cable="5")
    plant.station(90, line=40, **{"own:Room": "1"})
    for service in ("Fire", "Police"):
        for letter in "AB":
            plant.add("headquarters", headquarters=f"{service} {letter}", service=service)
    plant.concentrator("Main", line_groups=4, fire_headquarters="Fire A", test_number="9900")
    plant.concentrator("Spare")
    plant.add("boxes", box="90", concentrator="Main", **{"own:Room": "1"})
    return plant
