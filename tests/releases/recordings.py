"""Storing what a release answered, and comparing today's answers with it."""

import json
import lzma
import math
import re
from collections.abc import Mapping
from itertools import islice
from pathlib import Path

RELEASE = Path(__file__).parent / "0.1.0"
# Text for people may be reworded.
PROSE = {"message", "sentence", "treatment"}
# These depend on the machine or the day.
INCIDENTAL = {"seconds"}


def plain(value):
    """`value` as JSON would give it back, with named tuples as objects and arrays as lists."""
    if hasattr(value, "_asdict"):
        return plain(value._asdict())
    if isinstance(value, Mapping):
        return {str(key): None if key in INCIDENTAL else plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def write_recording(file, answers):
    file.write_bytes(lzma.compress(json.dumps(plain(answers), ensure_ascii=False).encode()))


def read_recording(name):
    return json.loads(lzma.decompress((RELEASE / f"{name}.json.xz").read_bytes()))


def differences(recorded, today, place):
    """Each place where `today` departs from `recorded`. An object may have gained keys."""
    if isinstance(recorded, dict) and isinstance(today, dict):
        for key, value in recorded.items():
            if key not in today:
                yield f"{place}.{key} is gone"
            elif key not in PROSE or bool(value) != bool(today[key]):
                yield from differences(value, today[key], f"{place}.{key}")
        if "step" not in recorded and not _is_named_after_station(today):
            yield f"{place}.step is {today['step']!r}, at station {today['station']!r}"
    elif isinstance(recorded, list) and isinstance(today, list):
        if len(recorded) != len(today):
            yield f"{place} had {len(recorded)} items, and has {len(today)}"
        for index, (old, new) in enumerate(zip(recorded, today, strict=False)):
            yield from differences(old, new, f"{place}[{index}]")
    elif not _is_same(recorded, today):
        yield f"{place} was {recorded!r:.200}, and is {today!r:.200}"


def _is_named_after_station(entry):
    """The steps of format 1 are named after their stations."""
    step, station = entry.get("step"), entry.get("station")
    return step in (None, "") or not station or str(step).startswith(station)


def _is_same(recorded, today):
    if isinstance(recorded, float) and isinstance(today, int | float):
        return math.isclose(recorded, today, rel_tol=1e-9, abs_tol=1e-12)
    return recorded == today and isinstance(recorded, bool) == isinstance(today, bool)


def assert_as_recorded(recorded, today, name, corrected=()):
    """A difference that matches one of the patterns `corrected` is the mending of a wrong result."""
    every = differences(recorded, plain(today), name)
    found = list(islice((each for each in every if not any(re.search(it, each) for it in corrected)), 8))
    assert not found, "\n".join(["not what the release gave:", *found])
