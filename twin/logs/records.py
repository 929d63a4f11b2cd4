"""A log's rows as records: what kind of time each books, with starts and finishes paired."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from shlex import quote
from typing import Any

import numpy as np

from twin.errors import InputError
from twin.files.tables.context import ReadContext
from twin.files.tables.grid import folded, shown
from twin.logs import words, yields
from twin.logs.arrays import Flags, Floats, Ints, Labels, group_numbers
from twin.logs.fields import Fields
from twin.logs.log import BREAKDOWN, RUN, SETUP, Bookings
from twin.logs.times import Times

_UNSURE_MARKS = ("inferred_start", "inferred_end", "doubtful")


@dataclass(frozen=True)
class Records(Bookings):
    """Bookings, sound or not, with all else that their rows say."""

    setup_start: Floats
    product: Labels
    is_return: Floats
    quantity: Floats
    due: Floats
    release: Floats
    is_cancelled: Flags
    is_idle: Flags


class RecordColumns:
    """All columns but the times."""

    def __init__(self, fields: Fields, context: ReadContext) -> None:
        self._fields, self._context = fields, context
        named = "job station step operator product type rework status reversed reversal marks transition"
        self._labels = {field: fields.labels(field) for field in named.split()}
        counted = ("unit", "done", "rejected", "reworked", "quantity")
        self._numbers = {field: fields.numbers(field) for field in counted}
        given = [field for field in fields.bound if field.startswith(yields.FIELD)]
        self._gave = np.array(list(map(fields.numbers, given))).reshape(len(given), len(fields)).T
        self._is_return = fields.numbers("kind", lambda kind: kind == "return")

    def records(self, times: Times, rows: Ints, is_data: Flags, own_names: Collection[str]) -> Records:
        """`own_names` are the scenario's jobs and steps, which mean themselves whatever they sound like."""
        labels, numbers = self._labels, self._numbers
        self._fill_down(is_data)
        said, marks = self._kinds(is_data), labels["marks"]

        def named(field: str, holds: Any) -> Flags:
            return labels[field].where(lambda name: holds(name) and folded(name) not in own_names)

        is_breakdown = named("job", words.is_breakdown) | named("step", words.is_breakdown)
        is_setup = said.where("setup".__eq__) | named("step", words.is_setup)
        job = Labels(labels["job"].names, np.where(named("job", words.is_breakdown), -1, labels["job"].codes))
        is_unsure = marks.where(lambda text: any(mark in text for mark in _UNSURE_MARKS))
        is_rework = (
            said.where("rework".__eq__)
            | labels["rework"].where(words.is_yes)
            | named("step", words.is_rework)
            | marks.where(words.is_rework)
        )
        steps = _renamed_where(labels["step"], marks.where(lambda text: "part" in text), _whole_step)
        records = Records(
            row=rows,
            start=times.start,
            end=np.where(is_unsure, np.nan, times.end),
            job=job,
            station=labels["station"],
            step=_renamed_where(steps, is_rework, words.without_round),
            operator=labels["operator"],
            unit=np.clip(np.nan_to_num(numbers["unit"]), 0, 2**20).astype(np.int32),
            kind=np.select(
                [is_breakdown | said.where("breakdown".__eq__), is_setup], [BREAKDOWN, SETUP], RUN
            ).astype(np.int8),
            is_rework=is_rework,
            **{field: numbers[field] for field in ("done", "rejected", "reworked", "quantity")},
            **{
                field: getattr(times, field)
                for field in ("setup", "duration", "setup_start", "due", "release")
            },
            gave=yields.with_blanks_settled(self._gave, "marks" in self._fields),
            product=labels["product"],
            is_return=self._is_return,
            is_cancelled=labels["status"].where(words.is_not_done)
            | labels["reversed"].where(words.is_yes)
            | labels["reversal"].where(words.is_yes),
            is_idle=said.where("idle".__eq__),
        )
        if "transition" in self._fields:
            return _paired(records.take(is_data), labels["transition"].take(is_data), "start" in self._fields)
        return records.take(is_data)

    def _fill_down(self, is_data: Flags) -> None:
        """Odoo and ERPNext export a record's further time entries in rows without its own fields."""
        labels = self._labels
        is_continued = is_data & np.all(
            [labels[field].codes < 0 for field in ("job", "station", "product")], 0
        )
        above = np.maximum.accumulate(np.where(is_continued, 0, np.arange(len(is_data))))
        is_continued &= is_data[above] & (labels["step"].codes < 0)
        if is_continued.any():
            for field in ("job", "station", "step", "product", "status", "rework"):
                labels[field].codes[is_continued] = labels[field].codes[above[is_continued]]
            place = self._fields.place("job", int(is_continued.argmax()))
            what = f"rows without a job and a station continue the one above ({is_continued.sum():,})"
            self._context.note(place, what)

    def _kinds(self, is_data: Flags) -> Labels:
        """What the column of types says of each row. A word that it does not know is an error."""
        types = self._labels["type"]
        used = [types.names[code] for code in np.unique(types.codes[is_data]).tolist() if code >= 0]
        meanings = {name: words.KIND_OF.get(folded(name)) for name in used}
        for name in (name for name in used if folded(name) == words.RUN_OR_REWORK):
            meanings[name] = "rework" if "run" in meanings.values() else "run"
        for name in (name for name in used if meanings[name] is None):
            row = int((is_data & (types.codes == types.names.index(name))).argmax())
            flag = f"--column {quote(f'type:{name[:60]}=run')}"
            advice = f"say what it means with {flag}, or with setup, breakdown, rework or idle for run"
            raise InputError.at(self._fields.place("type", row), f"unknown type {shown(name)}; {advice}")
        if told := [f"{shown(name)} is {kind}" for name, kind in meanings.items() if folded(name) != kind]:
            self._context.note(self._fields.place("type"), ", ".join(told[:12]))
        return types.renamed(meanings.get)


def _whole_step(step: str) -> str:
    """An export of actuals calls a part of a paused step by the step's id, a slash and a number."""
    return step.rpartition("/")[0] or step


def _renamed_where(steps: Labels, chosen: Flags, rename: Callable[[str], str]) -> Labels:
    if not chosen.any():
        return steps
    both = Labels(
        (*steps.names, *map(rename, steps.names)),
        np.where(chosen & (steps.codes >= 0), steps.codes + len(steps.names), steps.codes),
    )
    return both.renamed(str)


def _paired(events: Records, transitions: Labels, has_starts: bool) -> Records:
    """A finish closes the latest open start of the same work. What stays unpaired lacks a time."""
    opens = transitions.where(lambda word: folded(word) in words.OPENING)
    closes = ~opens & ~transitions.where(lambda word: folded(word) in words.NEITHER)
    if has_starts and not np.isnan(events.start[closes]).all():
        return events.take(closes | (events.end > events.start))
    groups, _ = group_numbers(events.job.codes, events.station.codes, events.step.codes, events.kind)
    order = np.argsort(events.end, kind="stable")
    opener = _openers(order[(opens | closes)[order]], groups, opens)
    is_closed = np.zeros(len(events), bool)
    is_closed[opener[opener >= 0]] = True
    other = np.where(opener >= 0, opener, np.arange(len(events)))
    filled: dict[str, Any] = {
        field: np.where(np.isnan(values := getattr(events, field)), values[other], values)
        for field in ("quantity", "due", "release", "is_return")
    } | {
        field: Labels(each.names, np.where(each.codes < 0, each.codes[other], each.codes))
        for field, each in (("operator", events.operator), ("product", events.product))
    }
    start = np.where(opener >= 0, events.end[opener], np.nan)
    paired = replace(events, start=start, is_rework=events.is_rework | events.is_rework[other], **filled)
    return paired.take(closes | (opens & ~is_closed))


def _openers(order: Ints, groups: Ints, opens: Flags) -> Ints:
    opener = np.full(len(groups), -1)
    waiting: dict[int, list[int]] = {}
    for at, group, is_opening in zip(
        order.tolist(), groups[order].tolist(), opens[order].tolist(), strict=True
    ):
        if is_opening:
            waiting.setdefault(group, []).append(at)
        elif starts := waiting.get(group):
            opener[at] = starts.pop()
            if not starts:
                del waiting[group]
    return opener
