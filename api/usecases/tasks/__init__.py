"""Long work: queued in the database, and done in worker processes so that it never holds up intake."""
