"""Which kind of shop a classic file holds. Its numbers tell, and where they fit two kinds its name does."""

from collections.abc import Callable
from contextlib import suppress
from itertools import accumulate
from typing import NamedTuple

from twin.errors import Fault, InputError
from twin.files.classic import forms
from twin.files.classic.forms import FLEXIBLE_JOB_SHOP, FORMS, JOB_SHOP, OPEN_SHOP, Form, Job
from twin.files.classic.instance import Instance

Note = Callable[[str], None]


class Reading(NamedTuple):
    """A kind of shop, and the jobs that a file holds if it is of that kind."""

    form: Form
    jobs: list[Job]


def recognise(instance: Instance, named: Form | None, note: Note) -> Reading:
    """`named` is the kind that the file's name asks for. Raises InputError unless one reading stands out."""
    if instance.machine_rows is not None:
        if named is FLEXIBLE_JOB_SHOP:
            raise InputError.at(instance.file, f"has a matrix of machines, which {named.name} has not")
        jobs = forms.matrix_jobs(instance, instance.rows, instance.machine_rows)
        return Reading(named or _form_by_headings(instance, note), jobs)
    if any("initial seed" in heading for heading in instance.headings):
        raise InputError.at(instance.place(), "begins a flow shop, which is not read")
    readings = _readings(instance, named)
    fitting = [reading.form for reading in readings]
    if fitting == [OPEN_SHOP] and instance.figures and not named:
        note(f"{instance.place()}: read as an open shop, without the numbers after its two sizes")
    if len(readings) == 1:
        return readings[0]
    if instance.figures and FLEXIBLE_JOB_SHOP in fitting:
        return readings[fitting.index(FLEXIBLE_JOB_SHOP)]
    if fitting[0] is OPEN_SHOP and len(instance.rows) == instance.jobs:
        # This is the form in which a scenario is written as text, so it must read back.
        note(_was_read_as(instance, *fitting[:2]))
        return readings[0]
    if named:
        raise InputError.at(instance.file, "fits two layouts; give each job one line, or head the matrices")
    kinds = " or ".join(f"{form.name} ({form.suffixes[0]})" for form in dict.fromkeys(fitting))
    raise InputError.at(instance.file, f"could be {kinds}; say which by the ending of its name")


def _form_by_headings(instance: Instance, note: Note) -> Form:
    """Taillard's open shops and job shops have the same two matrices, and differ only in their wording."""
    headings = " ".join(instance.headings)
    is_job_shop = any(words in headings for words in ("nb of jobs", "job shop", "job-shop", "jobshop"))
    is_open_shop = any(words in headings for words in ("open shop", "open-shop", "openshop"))
    if is_job_shop and not is_open_shop:
        return JOB_SHOP
    if not is_open_shop and not ("number of jobs" in headings and "processing times" in headings):
        note(_was_read_as(instance, OPEN_SHOP, JOB_SHOP))
    return OPEN_SHOP


def _was_read_as(instance: Instance, taken: Form, other: Form) -> str:
    return (
        f"{instance.file} was read as {taken.name}, but could be {other.name}; "
        f"end its name in {taken.suffixes[0]} or {other.suffixes[0]} to say which"
    )


def _readings(instance: Instance, named: Form | None) -> list[Reading]:
    """At least one. Without any, it raises the faults of the kind that the file comes nearest to."""
    readings, faults = [], {}
    for form in [named] if named else FORMS:
        try:
            readings.append(Reading(form, _jobs(instance, form, is_named=form is named)))
        except InputError as error:
            faults[form] = error.faults
    readings += _unheaded_matrices(instance, named)
    if not readings:
        nearest = named or _nearest(instance)
        advice = f"was taken for {nearest.name}; to have it read as another kind, end its name in "
        advice += " or ".join(form.suffixes[0] for form in FORMS if form is not nearest)
        is_plain = named or nearest is OPEN_SHOP
        raise InputError([*faults[nearest], *([] if is_plain else [Fault(instance.file, advice)])])
    return readings


def _jobs(instance: Instance, form: Form, is_named: bool) -> list[Job]:
    if len(instance.rows) != instance.jobs and (is_named or _can_be_wrapped(instance, form)):
        try:
            return forms.wrapped(instance, form.read_job, instance.rows)
        except InputError:
            if len(instance.rows) >= 2 * instance.jobs:
                raise
    is_uneven = is_named and form is JOB_SHOP
    return forms.jobs_by_line(instance, forms.UNEVEN_JOB_SHOP if is_uneven else form)


def _can_be_wrapped(instance: Instance, form: Form) -> bool:
    """An open shop's numbers check nothing but their count, so each job must begin a line.

    A row for each machine has the right count too, and is no wrapped open shop.
    """
    lengths = [len(row.words) for row in instance.rows]
    if form is not OPEN_SHOP or len(lengths) == 1:
        return True
    job_ends = range(instance.machines, instance.jobs * instance.machines, instance.machines)
    return set(lengths) != {instance.jobs} and set(job_ends) <= set(accumulate(lengths))


def _unheaded_matrices(instance: Instance, named: Form | None) -> list[Reading]:
    """Times over machines, with no heading between them."""
    rows, count = instance.rows, instance.jobs
    if len(rows) == 2 * count and all(len(row.words) == instance.machines for row in rows):
        with suppress(InputError):
            jobs = forms.matrix_jobs(instance, rows[:count], rows[count:])
            return [Reading(form, jobs) for form in (OPEN_SHOP, JOB_SHOP) if named in (None, form)]
    return []


def _nearest(instance: Instance) -> Form:
    lengths = [len(row.words) for row in instance.rows]
    if len(instance.figures) == 1:
        return FLEXIBLE_JOB_SHOP
    if max(lengths, default=0) < 1.5 * instance.machines:
        return OPEN_SHOP
    paired, plain = (lengths.count(each * instance.machines) for each in (2, 1))
    if paired or plain:
        return JOB_SHOP if paired > plain else OPEN_SHOP
    return FLEXIBLE_JOB_SHOP
