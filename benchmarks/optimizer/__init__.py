"""The default algorithm against its targets, and beside CP-SAT."""
