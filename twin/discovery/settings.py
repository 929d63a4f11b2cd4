"""What a log leaves to its user."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, TypeAdapter

from twin.errors import InputError, unknown_choice
from twin.limits import MAX_OPERATIONS
from twin.policies.rules import RULES
from twin.scenario.explain import read
from twin.scenario.fields import NUMBER, Record
from twin.scenario.hours import Timebase
from twin.time.clock import TimeUnit

Alternatives = Literal["none", "busy", "all"]


class DiscoverySettings(Record):
    """How to make a scenario of a log.

    Attributes:
        timezone: The shop's. By default that of the log's dates, or else UTC.
        time_unit: The scenario's, and that of a log's plain numbers.
            By default minutes, or seconds if work is short.
        waits: Whether steps get waits, for the waiting that no queue explains.
        alternatives: Where the jobs may take other stations than they did. By default replays decide.
        policy: The dispatch rule that the floor is taken to follow. By default replays decide.
        operators: Whether work waits for the people whom the log names. By default replays decide.
            If false, the scenario lists none.
        jobs: Whether the scenario lists the log's jobs. Without them it starts where the log ends.
        operations: The most that the scenario's jobs may have together. The latest jobs are kept.
    """

    timezone: str | None = None
    time_unit: TimeUnit | None = None
    waits: bool = True
    alternatives: Alternatives | None = None
    policy: str | None = None
    jobs: bool = True
    operations: Annotated[int, Field(ge=1, le=MAX_OPERATIONS), NUMBER] = 100_000
    operators: bool | None = None

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> Self:
        """Raises InputError. What is None keeps its default."""
        stated = {name: value for name, value in given.items() if value is not None}
        read(Timebase, TypeAdapter(Timebase), {"timezone": stated.get("timezone", "UTC")})
        settings = read(cls, TypeAdapter(cls), stated)
        if settings.policy not in (None, *RULES):
            raise InputError.at("policy", unknown_choice("dispatch rule", str(settings.policy), RULES))
        return settings

    @property
    def zone(self) -> ZoneInfo | None:
        return ZoneInfo(self.timezone) if self.timezone else None
