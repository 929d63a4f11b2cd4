"""The text files in which the scheduling literature keeps open shops, job shops and flexible job shops."""
