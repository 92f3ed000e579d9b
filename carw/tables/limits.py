"""How large a file may be. Each limit is tested before, or while, the file is read."""

FILE_BYTES = 100 * 2**20
UNPACKED_BYTES = 600 * 2**20
ROWS = 500_000
COLUMNS = 250
CELLS = 20_000_000
CELL_CHARACTERS = 32_767
JSON_DEPTH = 20
JSON_PARTS = 10_000_000  # lists and objects
READER_BYTES = (
    4 * 2**30
)  # the memory of the process that reads a workbook, a shapefile or a GeoPackage
READER_SECONDS = 600
