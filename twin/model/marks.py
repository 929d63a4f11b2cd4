"""What the marks of an actual say about it."""

from twin.model.plans import Operation

# Its start or its end is not known for sure.
UNCERTAIN = frozenset({"inferred_start", "inferred_end", "doubtful"})
# No routing asked for it.
UNPLANNED = frozenset({"rework", "extra"})


def step_of(operation: Operation) -> str:
    """The step that it is work on. A part of a paused step has that step's id, a slash and a number."""
    return operation.step.rpartition("/")[0] if "part" in operation.marks else operation.step
