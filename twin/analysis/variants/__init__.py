"""Variants of a shop: how they are asked for, and how they change a snapshot."""
