"""How large a file may be. Each limit is tested before, or while, the file is read."""

FILE_BYTES = 100 * 2**20
UNPACKED_BYTES = 600 * 2**20
ROWS = 500_000
COLUMNS = 250
CELLS = 20_000_000
CELL_CHARACTERS = 32_767
JSON_DEPTH = 20
JSON_PARTS = 10_000_000  # lists and objects; and the elements of a map in XML
XML_TOKEN_BYTES = 4 * 2**20  # one tag with its attributes, or one comment

# What the process that reads a file is allowed: so much, so much more for each MB, and at most.
READER_BYTES, READER_BYTES_PER_MB, READER_MOST_BYTES = 450 * 2**20, 16 * 2**20, 4 * 2**30
READER_SECONDS, READER_SECONDS_PER_MB, READER_MOST_SECONDS = 10, 2, 600
ZIP_WEIGHT = 15  # a MB of a zip counts as so many
