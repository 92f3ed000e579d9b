"""The limit tables, typed again from the practices, and a plain reading of them."""

# Wires, volts, earth; then alone, +indicator, +ringer, +2 ringers at 15 kΩ, and again at 50 kΩ.
LATER = """
2 65 0    600 50 300 200      1000 200 600 200
2 70 0    1300 400 700 600    1800 700 1200 700
2 70 5    800 150 400 200     1300 300 800 400
2 70 10   300 0 0 0           600 0 300 0
2 75 0    1800 800 1200 1000  2600 1000 1700 1200
2 75 5    1300 400 800 600    2000 700 1300 800
2 75 10   900 200 400 300     1600 400 800 500
2 80 10   1300 400 900 700    2400 800 1500 900
4 65 99   500 0 200 100       800 100 500 300
4 70 99   1000 200 500 400    1500 400 800 700
4 75 99   1500 600 1000 900   2000 700 1500 1100
"""
COLOUR = """
2 65 0 800 50
2 70 0 1300 400
2 70 5 800 150
2 70 10 300 0
2 75 0 1300 650
2 75 5 1300 400
2 75 10 900 200
2 80 0 1300 900
2 80 5 1300 650
2 80 10 1300 400
4 70 99 1000
"""
SIRENS = {False: [2700, 2000, 1400, 1000, 700], True: [1500, 1500, 1200, 850, 600]}
EXTENSIONS = ["none", "indicator", "ringer", "two-ringers"]

# Table C: seconds per cycle, the least and most seconds open, and the step.
TABLE_C = [
    (20, 4, 16, 2), (18, 4, 14, 2), (16, 4, 12, 2), (14, 4, 10, 2), (12, 4, 8, 2), (10, 2, 8, 1),
    (9, 2, 7, 1), (8, 2, 6, 1), (7, 2, 5, 1), (6, 2, 4, 1), (5, 2, 3, 1), (4, 2, 2, 1),
]  # fmt: skip
TIMINGS = [
    (cycle - off, off)
    for cycle, least, most, step in TABLE_C
    for off in range(least, most + 1, step)
]


def rows(table):
    return [[int(cell) for cell in line.split()] for line in table.strip().splitlines()]


def _best(table, wires, volts, earth, column):
    cells = [
        row[3 + column]
        for row in rows(table)
        if row[0] == wires and row[1] <= volts <= 90 and abs(earth) <= row[2]
    ]
    return max(cells, default=0)


def limit(edition, wires, volts, earth, insulation, extension):
    """0 where the station cannot be served."""
    column = EXTENSIONS.index(extension)
    if edition != "colour":
        return _best(LATER, wires, volts, earth, column + 4 * (insulation == 50))
    if column <= (1 if wires == 2 else 0):
        return _best(COLOUR, wires, volts, earth, column)
    return min(_best(COLOUR, wires, volts, earth, 0), _best(LATER, wires, volts, earth, column))
