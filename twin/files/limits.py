"""How large a file may be. Past these it is refused before it can fill the memory."""

MAX_FILE_BYTES = 64 * 2**20
MAX_UNPACKED_BYTES = 256 * 2**20
MAX_NESTING = 32
# The values of a YAML file once its aliases are expanded, or the cells of a workbook or CSV file.
MAX_VALUES = 10_000_000
MAX_COLUMNS = 16_384
# The setups of a table that names no station, times the number of stations.
MAX_SHARED_SETUPS = 1_000_000
MAX_ARCHIVE_MEMBERS = 5_000
