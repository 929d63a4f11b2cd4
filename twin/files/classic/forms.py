"""The ways in which a classic file writes a job, each of which turns the job's numbers into operations."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from twin.errors import Fault, InputError, raise_any
from twin.files.classic.instance import Instance, Line, whole
from twin.limits import MAX_DURATION, MAX_STEPS

# An operation is the machines that can do it, each with its time.
Operation = dict[int, int]
Job = list[Operation]
T = TypeVar("T")


class Numbers:
    """The numbers of some lines, to be taken one by one. Each method raises InputError at the line."""

    def __init__(self, instance: Instance, lines: Sequence[Line]) -> None:
        self.instance = instance
        self._lines = lines
        self._line = self._at = 0

    @property
    def left_in_line(self) -> int:
        return len(self._lines[self._line].words) - self._at

    @property
    def is_spent(self) -> bool:
        return self._line == len(self._lines) - 1 and not self.left_in_line

    def take(self, what: str, least: int, most: int) -> int:
        if self.is_spent:
            raise self.error(f"ends where a {what} must follow")
        if not self.left_in_line:
            self._line, self._at = self._line + 1, 0
        word = self._lines[self._line].words[self._at]
        self._at += 1
        if (number := whole(word)) is None or not least <= number <= most:
            raise self.error(
                f"number {self._at} must be a {what} from {least} to {most:,}, but is {word[:40]!r}"
            )
        return number

    def machine(self) -> int:
        return self.take("machine", 0, self.instance.machines)

    def time(self) -> int:
        return self.take("time", 0, MAX_DURATION)

    def error(self, cause: str) -> InputError:
        return InputError.at(self.instance.place(self._lines[self._line].number), cause)


def _times(numbers: Numbers) -> list[int]:
    return [numbers.time() for _ in range(numbers.instance.machines)]


def _open_job(numbers: Numbers) -> Job:
    return [{machine: time} for machine, time in enumerate(_times(numbers), start=1)]


def _paired_job(numbers: Numbers) -> Job:
    return [{numbers.machine(): numbers.time()} for _ in range(numbers.instance.machines)]


def _uneven_job(numbers: Numbers) -> Job:
    job = []
    while not numbers.is_spent:
        job.append({numbers.machine(): numbers.time()})
    return job


def _flexible_job(numbers: Numbers) -> Job:
    return [_options(numbers) for _ in range(numbers.take("count of operations", 1, MAX_STEPS))]


def _options(numbers: Numbers) -> Operation:
    options: Operation = {}
    for _ in range(numbers.take("count of machines", 1, numbers.instance.machines)):
        machine, time = numbers.machine(), numbers.time()
        if options.setdefault(machine, time) != time:
            raise numbers.error(f"gives one operation two times on machine {machine}")
    return options


class Form(NamedTuple):
    """A kind of shop. A file whose name has one of the `suffixes` is read as no other."""

    name: str
    suffixes: tuple[str, ...]
    read_job: Callable[[Numbers], Job]
    first_machine: int


OPEN_SHOP = Form("an open shop", (".osp", ".oss"), _open_job, 1)
JOB_SHOP = Form("a job shop", (".jsp", ".jss"), _paired_job, 0)
FLEXIBLE_JOB_SHOP = Form("a flexible job shop", (".fjs", ".fjsp"), _flexible_job, 1)
FORMS = (OPEN_SHOP, JOB_SHOP, FLEXIBLE_JOB_SHOP)
# Any line of small numbers would fit, so only a file's name can ask for it.
UNEVEN_JOB_SHOP = JOB_SHOP._replace(read_job=_uneven_job)


def jobs_by_line(instance: Instance, form: Form) -> list[Job]:
    """The jobs of a file that gives each a line. Raises InputError with the fault of every line."""
    jobs = []
    faults: list[Fault] = []
    for line in instance.rows:
        try:
            jobs.append(_job_of_line(instance, form, line))
        except InputError as error:
            faults += error.faults
    if len(instance.rows) != instance.jobs:
        cause = f"announces {instance.jobs} jobs, but {len(instance.rows)} rows follow"
        faults.append(Fault(instance.place(), cause))
    raise_any(faults)
    return jobs


def _job_of_line(instance: Instance, form: Form, line: Line) -> Job:
    if form is OPEN_SHOP:
        raise_any(_time_faults(instance, line))
    numbers = Numbers(instance, [line])
    job = form.read_job(numbers)
    if not numbers.is_spent:
        raise numbers.error(f"has {numbers.left_in_line} numbers more than a job of {form.name}")
    return job


def _time_faults(instance: Instance, line: Line) -> Iterator[Fault]:
    place = instance.place(line.number)
    for index, word in enumerate(line.words, start=1):
        if (time := whole(word)) is None or time > MAX_DURATION:
            cause = f"must be a whole number from 0 to {MAX_DURATION:,}, but is {word[:40]!r}"
            yield Fault(f"{place}, time {index}", cause)
    if len(line.words) != instance.machines:
        yield Fault(place, f"has {len(line.words)} times for {instance.machines} machines")


def wrapped(instance: Instance, read_job: Callable[[Numbers], T], lines: Sequence[Line]) -> list[T]:
    """What `read_job` makes of each job, in lines that are broken anywhere. Raises InputError."""
    if not lines:
        raise InputError.at(instance.place(), f"announces {instance.jobs} jobs, but no rows follow")
    numbers = Numbers(instance, lines)
    jobs = [read_job(numbers) for _ in range(instance.jobs)]
    if not numbers.is_spent:
        raise numbers.error(f"more numbers follow the last of the {instance.jobs} jobs")
    return jobs


def matrix_jobs(instance: Instance, time_rows: Sequence[Line], machine_rows: Sequence[Line]) -> list[Job]:
    """The jobs of Taillard's layout, in which each time stands where its machine does in a second matrix."""
    times, orders = wrapped(instance, _times, time_rows), wrapped(instance, _machine_order, machine_rows)
    return [
        [{machine: time} for machine, time in zip(*job, strict=True)]
        for job in zip(orders, times, strict=True)
    ]


def _machine_order(numbers: Numbers) -> list[int]:
    order = [numbers.machine() for _ in range(numbers.instance.machines)]
    if len(set(order)) < len(order):
        raise numbers.error("must name each machine once")
    return order
