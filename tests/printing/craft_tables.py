"""What an order's paper must say, typed from the practices."""

# PP 2.11-2.13 and 3.03. The item, its signals, and its set alone and with an extension.
L3, L4, L5 = "JN4141-L3", "JN4141-L4", "JN4141-L5"
SETS = [
    ("CARW BL REC", "1234", L3, L4),
    ("CARW BL REC (Restrict 1)", "234", L5, L5),
    ("CARW BL REC (Restrict 2)", "134", L3, L4),
    ("CARW BL REC (Restrict 1-2)", "34", L5, L5),
    ("CARW B REC", "1234", "531A-3", "531A-3"),
    ("CARW B REC (Restrict Test)", "34", "531A-3", "531A-3"),
]
# CD 8.5, lines 1 to 50: N passes signal 1 and Q signal 2.
STRAPS = {
    "1234": ["Wire N", "Wire Q"],
    "234": ["Leave N out", "Wire Q"],
    "134": ["Wire N", "Leave Q out"],
    "34": ["Leave N out", "Leave Q out"],
}
RECEIVES = {"1234": "1, 2, 3 and 4", "234": "2, 3 and 4", "134": "1, 3 and 4", "34": "3 and 4"}
# CDW Table A note 2, and the notes under PP's tables.
EXTENSIONS = {
    "none": [],
    "indicator": ["Extension indicator"],
    "ringer": ["1 Ringer B1AL", "1 Capacitor 0.5 µF", "1 Resistor 3600 Ω", "2 Gong 41B"],
    "two-ringers": ["2 Ringer B1AL", "2 Capacitor 0.5 µF", "2 Resistor 3600 Ω", "4 Gong 41B"],
}
# Lines; how a set's third conductor is found (GD 4.11); where it is tested from (PP 2.07, 5.03).
UNITS = {
    "200": (50, "local ground", "bridging jack"),
    "8": (8, "second pair, doubled", "bridging jack"),
    "5": (5, "second pair, doubled", "M.D.F. shoes"),
}
# The signals' names, and the marks on their lamps (PP 2.03; GD 3.05; CDW 3.01).
SIGNALS = {
    "1959": (["Test", "Alert", "Take Cover", "Listen to Radio"], "1234"),
    "colour": (["Yellow", "Blue", "Red", "White"], "YBRW"),
    "cdw": (["Test", "Local Alert", "Attack Warning", "Local Alert (optional)"], "1234"),
}
RELAY_SETS = {"1959": "KS-7341", "colour": "KS-7341", "cdw": "KS-16626 L13"}
DIALS = {"desk": "JN4141-L1", "wall": "JN4141-L2"}
