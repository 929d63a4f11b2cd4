"""What the columns of several sheets say alike."""

DURATION_HELP = "In the time_unit of the settings, or as 0:01:30, or as 1.5 min."
MOMENT_HELP = "A date and time, or a count of the time_unit from the start."
AFTER_WORDS = "predecessor predecessors dependson waitsfor follows"
