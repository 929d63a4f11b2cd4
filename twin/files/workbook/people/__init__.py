"""The sheets of a shop's people: who they are, what they can run, and when they are there."""
