"""A twin from a log alone: its shop, its products and its jobs."""

from twin.discovery.building import discover
from twin.discovery.result import Discovery

__all__ = ["Discovery", "discover"]
