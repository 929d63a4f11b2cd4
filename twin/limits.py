"""How large a scenario may be. Past these it is refused, so that no sum can overflow 64 bits."""

MAX_TIME = 10**12
MAX_DURATION = 10**9
MAX_QUANTITY = 10**6
MAX_WEIGHT = 10**6
MAX_NAME_LENGTH = 200
MAX_STATIONS = 1_000
MAX_UNITS = 100
MAX_OPERATORS = 1_000
MAX_STEPS = 1_000
MAX_NOTES = 50
MAX_PARTS = 10_000
# Of one part.
MAX_DELIVERIES = 1_000
MAX_STOCK = 10**12
# In a step's `uses`, and in its `gives`: how many parts, and how much of one for each piece.
MAX_PARTS_PER_STEP = 200
MAX_AMOUNT = 10**6
# How often a simulated floor sends the pieces of one step to rework. What fails after that is scrapped.
MAX_REWORK_ROUNDS = 200
MAX_JOBS = 100_000
MAX_OPERATIONS = 1_000_000
# Summed over the stations: the square of the number of setup states that the jobs at hand can be in.
MAX_SETUP_CELLS = 100_000_000
MAX_CALENDAR_YEARS = 100
