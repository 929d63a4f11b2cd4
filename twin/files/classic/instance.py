"""A classic file's lines, sorted into headings, sizes and the numbers of its jobs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from twin.errors import InputError
from twin.limits import MAX_JOBS, MAX_OPERATIONS, MAX_STATIONS

_SEPARATOR = re.compile(r"[\s,;]+")
_COMMENT = re.compile(r"(#|//|^\s*%).*")
_NUMBER = re.compile(r"[-+]?[0-9]+(\.[0-9]*)?")
_WHOLE = re.compile(r"([0-9]{1,15})(\.0*)?")
_DOCUMENT = re.compile(r"\A\s*[{\[]|^\W*(stations|products)\W*:", re.MULTILINE)
_TIMES = re.compile(r"(processing )?times ?:?")
_MACHINES = re.compile(r"machines ?:?")


class Line(NamedTuple):
    """The words of one line. `number` counts from 1."""

    number: int
    words: list[str]

    @property
    def text(self) -> str:
        return " ".join(self.words).lower()

    @property
    def is_numbers(self) -> bool:
        return all(map(_NUMBER.fullmatch, self.words))

    @property
    def is_heading(self) -> bool:
        """A line of numbers with a slip in it is none."""
        return not self.words[0][0].isdigit() and 2 * sum(map(_is_number, self.words)) <= len(self.words)


@dataclass
class Instance:
    """One shop of a file.

    `figures` are the numbers after the sizes, such as a flexibility or seeds. `machine_rows` is the matrix
    under a heading "Machines", if there is one.
    """

    file: str
    line: int
    jobs: int
    machines: int
    figures: list[str]
    headings: list[str]
    rows: list[Line] = field(default_factory=list)
    machine_rows: list[Line] | None = None

    def place(self, line: int | None = None) -> str:
        return f"{self.file}, line {line or self.line}"


def whole(word: str) -> int | None:
    match = _WHOLE.fullmatch(word)
    return int(match[1]) if match else None


def _is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word))


def _lines(text: str) -> Iterator[Line]:
    for number, line in enumerate(text.split("\n"), start=1):
        if words := [word for word in _SEPARATOR.split(_COMMENT.sub("", line)) if word]:
            yield Line(number, words)


def is_classic(text: str) -> bool:
    """Whether it has a line of numbers near its top, and is no JSON or YAML."""
    lines = list(_lines(text[:10_000]))
    return any(line.is_numbers for line in lines) and (lines[0].is_numbers or not _DOCUMENT.search(text))


def instances(text: str, file: str) -> list[Instance]:
    """The shops of a file: a heading after the numbers of one begins the next. Raises InputError."""
    found: list[Instance] = []
    headings: list[str] = []
    lines = _lines(text)
    for line in lines:
        if not found or headings:
            if line.is_numbers:
                found.append(_sized(file, line, lines, headings))
                headings = []
            else:
                headings.append(line.text)
        elif not _take(found[-1], line):
            headings.append(line.text)
    if not found:
        raise InputError.at(file, "needs a line with the numbers of jobs and of machines")
    return found


def _take(instance: Instance, line: Line) -> bool:
    """Add a line to the instance, unless it lies beyond it."""
    if not line.is_heading:
        (instance.rows if instance.machine_rows is None else instance.machine_rows).append(line)
    elif _MACHINES.fullmatch(line.text) and instance.machine_rows is None:
        instance.machine_rows = []
    elif _TIMES.fullmatch(line.text) and not instance.rows:
        instance.headings.append(line.text)
    elif len(instance.rows) < instance.jobs and not _is_closing(line):
        cause = f"must hold numbers, but has {' '.join(line.words)[:40]!r}; a comment begins with #"
        raise InputError.at(instance.place(line.number), cause)
    else:
        return False
    return True


def _is_closing(line: Line) -> bool:
    return line.text == "eof" or not any(map(str.isalnum, line.text))


def _sized(file: str, line: Line, following: Iterator[Line], headings: list[str]) -> Instance:
    words, place = line.words, f"{file}, line {line.number}"
    if len(words) == 1 and len(second := next(following, Line(0, [])).words) == 1:
        words = words + second
    jobs, machines = map(whole, words[:2]) if len(words) > 1 else (None, None)
    if jobs is None or machines is None or len(words) > 6:
        raise InputError.at(place, "must hold two numbers: of jobs and of machines")
    if not 0 < jobs * machines <= MAX_OPERATIONS:
        cause = f"{jobs:,} jobs on {machines:,} machines must make from 1 to {MAX_OPERATIONS:,} operations"
        raise InputError.at(place, cause)
    if jobs > MAX_JOBS or machines > MAX_STATIONS:
        raise InputError.at(place, f"is past the limit of {MAX_JOBS:,} jobs or {MAX_STATIONS:,} machines")
    return Instance(file, line.number, jobs, machines, words[2:], headings)
