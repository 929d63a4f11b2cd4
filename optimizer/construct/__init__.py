"""Construction heuristics: dispatch rules, and the repair of a warm start."""
