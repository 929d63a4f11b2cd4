"""Simulating a shop's future many times, on common random numbers."""
