import random

from tests.twin.properties import for_seeds
from twin.model.setups import SetupTable
from twin.scenario.setup_state import SetupState

A, B = SetupState("A", "small", "order"), SetupState("B", "small", "order")
C, A_BACK = SetupState("C", "large", "order"), SetupState("A", "small", "return")


def test_the_default_applies_between_families_and_directions_only():
    table = SetupTable({}, default=60)
    assert [table.time(A, other) for other in (A, B, C, A_BACK)] == [0, 0, 60, 60]
    assert table.time(None, A) == 0


def test_the_most_specific_entry_wins():
    table = SetupTable(
        {"small": {"large": 10, "small": 3}, "A": {"C": 20}, "A:return": {"large": 30}}, default=60
    )
    assert [table.time(before, C) for before in (B, A, A_BACK)] == [10, 20, 30]
    assert table.time(A, B) == 3
    assert table.time(C, A) == 60


@for_seeds(200)
def test_the_matrix_and_the_classes_agree_with_single_look_ups(seed):
    chance = random.Random(seed)
    setup_states = [
        SetupState(product, family, kind, step, chance.choice([None, 0, 11]) if seed % 2 else None)
        for product, family in [("A", "F"), ("B", "F"), ("C", "G"), ("D", "D"), ("E", "D")]
        for kind in ("order", "return")
        for step in ("test1", "test2")
    ]
    labels = sorted({label for setup_state in setup_states for label in setup_state.labels()})
    entries = {
        row: {to: chance.randrange(99) for to in chance.sample(labels, 3)} for row in chance.sample(labels, 3)
    }
    table = SetupTable(entries, chance.choice([0, 7]))
    befores = [*setup_states[:3], None, *setup_states[3:]]
    expected = [[table.time(before, after) if after else 0 for after in befores] for before in befores]
    assert table.matrix(befores).tolist() == expected
    classes = table.classes(befores)
    sample = {number: each for each, number in classes.items()}
    stand_ins = [sample[classes[each]] if each in classes else None for each in befores]
    assert table.matrix(stand_ins).tolist() == expected
