"""Ruin and recreate on the disjunctive graph of a schedule."""
