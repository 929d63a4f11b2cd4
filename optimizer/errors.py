"""What the optimizer raises when it cannot take a problem."""


class ProblemError(ValueError):
    """The problem is malformed or contradicts itself."""


class CycleError(ProblemError):
    """Precedence, the flow rule and claimed units leave no order in which the operations can run."""


class ShortageError(ProblemError):
    """There are too few of a part, or no order of the operations lets each have its parts in time."""


class UnsupportedError(ProblemError):
    """The chosen algorithm cannot model a feature of the problem. The message names the feature."""


class NoScheduleError(RuntimeError):
    """An exact algorithm spent its budget before it found any schedule."""
