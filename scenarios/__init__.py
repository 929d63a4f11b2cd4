"""Bundled scenarios, found by name."""
