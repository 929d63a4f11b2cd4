"""Production logs: from a file to its bookings, and from those to operations."""

from twin.logs.log import BREAKDOWN, RUN, SETUP, Log
from twin.logs.operations import Operations, operations_of
from twin.logs.reading import read_log

__all__ = ["BREAKDOWN", "RUN", "SETUP", "Log", "Operations", "operations_of", "read_log"]
