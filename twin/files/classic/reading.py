"""From a classic file to a scenario with jobs J1, J2… on stations M1, M2…."""

from pathlib import PurePath
from typing import Any

from twin.errors import InputError
from twin.files.classic.forms import FORMS, JOB_SHOP, OPEN_SHOP, Job
from twin.files.classic.instance import Instance, instances, whole
from twin.files.classic.recognition import Reading, recognise
from twin.files.documents import suffix_of
from twin.files.options import ReadOptions
from twin.limits import MAX_NAME_LENGTH
from twin.scenario import Scenario, parse_scenario

FORM_BY_SUFFIX = {suffix: form for form in FORMS for suffix in form.suffixes}
_END_OF_JOB = ["-1", "-1"]


def read_classic(text: str, name: str, options: ReadOptions) -> Scenario:
    """Raises InputError, by line, for a file that fits no kind of shop, or two."""
    instance = _chosen(instances(text, name), options.sheet)
    for row in instance.rows:
        if row.words[-2:] == _END_OF_JOB and len(row.words) > 2:
            del row.words[-2:]
    reading = recognise(instance, FORM_BY_SUFFIX.get(suffix_of(name)), options.on_note)
    first = _first_machine(instance, reading)
    routing = _open_routing if reading.form is OPEN_SHOP else _ordered_routing
    if reading.form is JOB_SHOP:
        _note_repeat_visit(instance, reading.jobs, options)
    numbers = range(1, instance.jobs + 1)
    return parse_scenario(
        {
            "name": PurePath(name).stem[:MAX_NAME_LENGTH] or "open shop",
            "stations": [{"id": _station(machine, 0)} for machine in range(instance.machines)],
            "products": [{"id": f"P{job}"} | routing(reading.jobs[job - 1], first) for job in numbers],
            "jobs": [{"id": f"J{job}", "product": f"P{job}"} for job in numbers],
        }
    )


def _chosen(found: list[Instance], sheet: str | None) -> Instance:
    if len(found) == 1:
        return found[0]
    if 1 <= (number := whole(sheet or "") or 0) <= len(found):
        return found[number - 1]
    cause = f"begins the second of {len(found)} shops; keep one, or choose with --sheet 1 to {len(found)}"
    raise InputError.at(found[1].place(), cause)


def _first_machine(instance: Instance, reading: Reading) -> int:
    """0 or 1. Where neither end of the range is used, the choice only names the stations."""
    used = {machine for job in reading.jobs for operation in job for machine in operation}
    if {0, instance.machines} <= used:
        cause = f"announces {instance.machines} machines, but the jobs use both 0 and {instance.machines}"
        raise InputError.at(instance.place(), cause)
    return 0 if 0 in used else 1 if instance.machines in used else reading.form.first_machine


def _note_repeat_visit(instance: Instance, jobs: list[Job], options: ReadOptions) -> None:
    """Few job shops have one, so it may be a slip."""
    for number, job in enumerate(jobs, start=1):
        if len({machine for operation in job for machine in operation}) < len(job):
            options.on_note(f"{instance.file}: job {number} visits a machine more than once")
            return


def _station(machine: int, first: int) -> str:
    return f"M{machine - first + 1}"


def _open_routing(job: Job, first: int) -> dict[str, Any]:
    times = sorted(option for operation in job for option in operation.items())
    return {"times": {_station(machine, first): time for machine, time in times}}


def _ordered_routing(job: Job, first: int) -> dict[str, Any]:
    steps = [
        {
            "id": f"O{number}",
            "times": {_station(machine, first): time for machine, time in operation.items()},
            "after": [f"O{number - 1}"] if number > 1 else [],
        }
        for number, operation in enumerate(job, start=1)
    ]
    return {"steps": steps}
