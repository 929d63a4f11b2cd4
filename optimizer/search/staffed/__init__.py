"""Ruin and recreate where operators and parts are further resources, beside jobs and units.

People who are alike form a pool, whose queues are dealt anew whenever the order changes. So there are no
fixed arcs between their operations, and heads and tails come from a pass along the order each way. Nor
is there a fixed arc from what gives a part to what uses it: the order says who gets which.
"""
