"""Stored replays and what-ifs."""
