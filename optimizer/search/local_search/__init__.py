"""Local search by single moves on the order of operations."""
