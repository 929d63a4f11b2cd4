import textwrap
from random import Random

import pytest

from tests.twin.files.shops import faults_of, tiny
from twin.files import ReadOptions, read_scenario, scenario_bytes

OPEN = [{"M1": 5, "M2": 7, "M3": 2}, {"M1": 4, "M2": 1, "M3": 9}]
ORDERED = [[{"M2": 7}, {"M1": 5}, {"M3": 2}], [{"M3": 9}, {"M1": 4}, {"M2": 1}]]
FLEXIBLE = [[{"M1": 5, "M3": 4}, {"M2": 30}], [{"M3": 9}, {"M1": 4, "M2": 6}, {"M3": 1}]]
TIMES, MACHINES = "7 5 2\n9 4 1\n", "2 1 3\n3 1 2\n"
JOB_SHOP = "1 7 0 5 2 2\n2 9 0 4 1 1\n"
FLEXIBLE_JOBS = "2  2 1 5 3 4  1 2 30\n3  1 3 9  2 1 4 2 6  1 3 1\n"
TAILLARD_OPEN = (
    "number of jobs, number of machines, time seed, machine seed, upper bound, lower bound :\n"
    f"  2  3  11  12  14  14\nprocessing times :\n{TIMES}machines :\n{MACHINES}"
)
TAILLARD_JOB = (
    "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n"
    f"  2  3  11  12  17  14\nTimes\n{TIMES}Machines\n{MACHINES}"
)


def routings(text, name="shop.txt", notes=None, **options):
    """Each job's times by station, or its steps if each waits for the one before."""
    heard = [] if notes is None else notes
    shop = read_scenario(text.encode(), name, ReadOptions(on_note=heard.append, **options))
    assert notes is not None or not heard
    assert [job.product for job in shop.jobs] == [product.id for product in shop.products]
    for steps in filter(None, (product.steps for product in shop.products)):
        assert [step.after for step in steps] == [(), *((step.id,) for step in steps[:-1])]
    return [product.times or [step.times for step in product.steps] for product in shop.products]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2\n3\n5\t7\t2\t\n4\t1\t9\t\n", OPEN),
        ("2 3\n5 7\n2\n4\n1 9\n", OPEN),
        ("2 3\n5 7 2 4 1 9", OPEN),
        (TAILLARD_OPEN, OPEN),
        (TAILLARD_JOB, ORDERED),
        (TAILLARD_JOB.replace(MACHINES, "1 0 2\n2 0 1\n"), ORDERED),
        (f"2 3\n{JOB_SHOP}", ORDERED),
        ("2 3\n2 7 1 5 3 2\n3 9 1 4 2 1\n", ORDERED),
        ("2 3\n1 7 0 5 2 2 -1 -1\n2 9 0 4 1 1 -1 -1\n", ORDERED),
        (f"+++++\ninstance two\n+++++\nA 2x3 instance (1963)\n2 3\n{JOB_SHOP}+++++\nEOF\n", ORDERED),
        (f"# one\n// two\n% three\n2 3 # sizes\n{JOB_SHOP}", ORDERED),
        ("2 3\n1 7 0 5\n2 2 2 9 0\n4 1 1\n", ORDERED),
        *((f"2 3{figure}\n{FLEXIBLE_JOBS}", FLEXIBLE) for figure in ("", " 2", "\t1.4", " 1,4")),
        ("2 3 1.4\n2 2 0 5 2 4 1 1 30\n3 1 2 9 2 0 4 1 6 1 2 1\n", FLEXIBLE),
        ("2 3\n2\n2 1 5 3 4\n1 2 30\n3\n1 3 9\n2 1 4 2 6\n1 3 1\n", FLEXIBLE),
    ],
)
def test_the_kind_of_shop_is_told_by_content(text, expected):
    assert routings(text) == expected


def test_matrices_with_neither_of_taillards_headings_are_an_open_shop_with_a_note():
    text, notes = f"jobs machines\n2 3 0 0 0 0\nTimes\n{TIMES}Machines\n{MACHINES}", []
    assert routings(text, notes=notes) == OPEN
    assert "could be a job shop; end its name in .osp or .jsp" in notes[0]
    assert (routings(text, "shop.osp"), routings(text, "shop.JSP")) == (OPEN, ORDERED)


def test_matrices_without_headings_need_a_name():
    text = "2 3\n" + TIMES + MACHINES
    assert "could be an open shop (.osp) or a job shop (.jsp)" in faults_of(routings, text)[0]
    assert (routings(text, "shop.osp"), routings(text, "shop.jsp")) == (OPEN, ORDERED)


def test_numbers_that_fit_two_kinds_are_not_guessed():
    text = "1 3\n1 2 1 5 2 7\n"
    assert "could be a job shop (.jsp) or a flexible job shop (.fjs)" in faults_of(routings, text)[0]
    assert routings(text, "a.fjs") == routings(text.replace("1 3", "1 3 2")) == [[{"M1": 5, "M2": 7}]]
    notes = []
    assert routings(text, "a.jsp", notes) == [[{"M2": 2}, {"M2": 5}, {"M3": 7}]]
    assert notes == ["a.jsp: job 1 visits a machine more than once"]


def test_an_open_shop_that_was_written_as_text_stays_one():
    notes = []
    assert routings("1 4\n1 1 2 5\n", notes=notes) == [{"M1": 1, "M2": 1, "M3": 2, "M4": 5}]
    assert "could be a flexible job shop" in notes[0]


def test_only_a_named_job_shop_may_have_jobs_of_other_lengths():
    text = "2 3\n1 7 0 5 2 2\n2 9 0 4\n"
    assert faults_of(routings, text)[0] == "shop.txt, line 3: ends where a machine must follow"
    assert routings(text, "shop.jsp") == [ORDERED[0], ORDERED[1][:2]]


def test_one_of_several_shops_must_be_chosen():
    text = TAILLARD_OPEN + TAILLARD_JOB
    assert faults_of(routings, text)[0].startswith("shop.txt, line 10: begins the second of 2 shops")
    assert [routings(text, sheet=number) for number in "12"] == [OPEN, ORDERED]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("2 3\n1 7 0 5 2 2\n2 9 4 4 1 1\n", "line 3: number 3 must be a machine from 0 to 3, but is '4'"),
        ("2 3\n1 7 0 5 2 2\n3 9 0 4 1 1\n", "line 1: announces 3 machines, but the jobs use both 0 and 3"),
        (f"4 3\n{JOB_SHOP}", "line 1: announces 4 jobs, but 2 rows follow"),
        ("2 4\n1 2\n3 4\n5 6\n7 8\n", "line 2: has 2 times for 4 machines"),
        ("1 3 1\n2 1 1 5 0\n", "line 2: number 5 must be a count of machines from 1 to 3, but is '0'"),
        ("1 3 1\n1 2 1 5 1 16 8\n", "line 2: gives one operation two times on machine 1"),
        ("1 3 1\n1 1 1 5 8\n", "line 2: has 1 numbers more than a job of a flexible job shop"),
        ("2 3\n5 7 2\nthe next job\n4 1 9\n", "line 3: must hold numbers"),
        ("2\n5 7 2\n", "line 1: must hold two numbers"),
        (TAILLARD_JOB.replace("3 1 2", "3 1 1"), "line 8: must name each machine once"),
        (
            "jobs, machines, initial seed :\n2 2 9 9 9\nprocessing times :\n1 2\n3 4\n",
            "line 2: begins a flow shop",
        ),
    ],
)
def test_a_fault_is_named_by_its_line(text, fault):
    assert faults_of(routings, text)[0].startswith(f"shop.txt, {fault}")


def test_a_document_without_an_ending_is_no_classic_file():
    text = "description: |\n  2 3\n" + scenario_bytes(tiny(), "yaml").decode()
    assert read_scenario(text.encode(), "shop") == tiny(description="2 3\n")
    assert faults_of(read_scenario, b"just words", "a.txt")[0].startswith("a.txt: must be a mapping")


@pytest.mark.parametrize(
    ("product", "lost"),
    [
        ({"times": {"M1": 0.5, "M2": 1}}, "decimal times"),
        ({"steps": [{"id": "a", "times": {"M1": 1}}]}, "steps"),
    ],
)
def test_the_open_shop_text_refuses_what_it_cannot_hold(product, lost):
    shop = tiny(products=[{"id": "P"} | product], jobs=[{"id": "J", "product": "P"}])
    assert lost in faults_of(scenario_bytes, shop, "txt")[0]


@pytest.mark.parametrize("seed", range(40))
def test_a_drawn_shop_is_read_as_it_was_written(seed):
    random = Random(seed)
    jobs, machines, first, is_flexible = random.randint(2, 6), random.randint(2, 6), seed % 2, seed % 4 > 1
    expected, lines = [], []
    for _ in range(jobs):
        order = random.sample(range(machines), machines)
        options = [{machine, *random.sample(order, 2 if is_flexible else 0)} for machine in order]
        job = [{machine: random.randint(10, 99) for machine in each} for each in options]
        expected.append([{f"M{machine + 1}": time for machine, time in each.items()} for each in job])
        pairs = [" ".join(f"{machine + first} {time}" for machine, time in each.items()) for each in job]
        counted = [str(len(job)), *(f"{len(each)} {text}" for each, text in zip(job, pairs, strict=True))]
        lines.append(" ".join(counted if is_flexible else pairs))
    for body in (lines, [part for line in lines for part in textwrap.wrap(line, 7)]):
        assert routings(f"{jobs} {machines}\n" + "\n".join(body)) == expected
