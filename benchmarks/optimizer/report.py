"""What the rows of the benchmark take and give."""

import resource
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple


class Options(NamedTuple):
    seeds: range
    threads: int
    workers: Sequence[int]
    peer_seconds: float
    taillard: Path | None
    fjsp: Path | None
    release: Path | None
    jobshop: Path | None = None
    jobshop_operators: Path | None = None


class Row(NamedTuple):
    work: str
    target: str
    measured: str
    is_met: bool
    details: str = ""


def peak_megabytes() -> float:
    """This process's own peak of memory. On Linux, `getrusage` would begin at that of its parent."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def print_header() -> None:
    print("| Work | Target | Measured | Met |\n|---|---|---|---|", flush=True)


def print_row(row: Row) -> Row:
    print(f"| {row.work} | {row.target} | {row.measured} | {'yes' if row.is_met else 'no'} |", flush=True)
    return row


def spread(values: Sequence[float], style: str = ".2%") -> str:
    return f"median {median(values):{style}}, worst {max(values):{style}}"


def gap_row(work: str, gaps: Sequence[float], limit: float, reference: str) -> Row:
    return Row(work, f"within {100 * limit:g}% of {reference}", spread(gaps), max(gaps) <= limit)
