"""Running a live shop: opening it, ingesting its events, and publishing its plans."""
