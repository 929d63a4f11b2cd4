"""Ruin and recreate where operators are a third resource, beside jobs and units.

People who are alike form a pool, whose queues are dealt anew whenever the order changes. So there are no
fixed arcs between their operations, and heads and tails come from a pass along the order each way.
"""
