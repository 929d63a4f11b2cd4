"""The ids in a log's cells: each in one spelling, the scenario's where it has them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from twin.files.tables.context import ReadContext
from twin.files.tables.names import Names, loose
from twin.logs.arrays import Labels, group_numbers
from twin.logs.records import Records

LABELLED = ("job", "station", "step", "operator", "product")


def in_one_spelling(records: Records, jobs: Names, context: ReadContext, name: str) -> Records:
    """An id that the scenario lacks is spelt as most of its rows have it, whatever their case and spacing."""
    known, changed = {**context.names, "job": jobs}, {}
    for field in LABELLED:
        labels, names = getattr(records, field), known.get(field)
        if names and names.ids:
            labels = _as_known(labels, names.find if field == "job" else names.find_labelled)
        usual = _usual_spellings(labels, names)
        if usual:
            rare, common = next(iter(usual.items()))
            others = f", and so with {len(usual) - 1:,} more" if len(usual) > 1 else ""
            context.note(name, f"the {field} {rare[:60]!r} is taken as {common[:60]!r}{others}")
        changed[field] = _as_known(labels, usual.get) if usual else labels
    return replace(records, **changed)  # type: ignore[arg-type]


def _as_known(labels: Labels, find: Callable[[str], str | None]) -> Labels:
    return labels.renamed(lambda name: find(name) or name)


def _usual_spellings(labels: Labels, known: Names | None) -> dict[str, str]:
    counts = np.bincount(labels.codes[labels.codes >= 0], minlength=len(labels.names))
    first: dict[str, str] = {}
    usual = {}
    for code in np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)].tolist():
        name = labels.names[code]
        if (
            not (known and name in known.ids)
            and (common := first.setdefault(loose(name).rstrip("."), name)) != name
        ):
            usual[name] = common
    return usual


def one_product_each(records: Records, note: Callable[[str], None]) -> Records:
    """An order whose rows name several products is a job for each."""
    job, product = records.job, records.product
    at = np.flatnonzero((job.codes >= 0) & (product.codes >= 0))
    groups, first = group_numbers(job.codes[at], product.codes[at])
    is_one_of_several = (np.bincount(job.codes[at[first]], minlength=1) > 1)[job.codes[at[first]]]
    if not is_one_of_several.any():
        return records
    lines = [f"{job.at(row)} ({product.at(row)})" for row in at[first[is_one_of_several]].tolist()]
    note(f"an order with several products is taken as a job for each, such as {lines[0][:100]!r}")
    codes, new = job.codes.copy(), len(job.names) + np.cumsum(is_one_of_several) - 1
    codes[at] = np.where(is_one_of_several[groups], new[groups], codes[at])
    return replace(records, job=Labels((*job.names, *lines), codes).renamed(str))
