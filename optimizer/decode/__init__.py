"""The decoder: from one order of all the operations to their times."""
