"""The order of operations in the CP-SAT model, where their times alone do not settle it."""

from collections.abc import Callable, Mapping, Sequence

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LiteralT

from optimizer.exact.cp_operation import Expression, Hint, OperationVariables


class Order:
    """Operations that take no time can share an instant, so each has a rank, which says which comes first.

    Without ranks they could wait for each other in a ring.
    """

    def __init__(self, model: CpModel, operations: Sequence[OperationVariables]) -> None:
        self._model, self._operations = model, operations
        self.ranks = {
            operation.index: model.new_int_var(0, len(operations), "")
            for operation in operations
            if operation.shortest == 0
        }
        self._is_before: dict[tuple[int, int], IntVar] = {}

    def rank_before(self, before: int, after: int, conditions: Sequence[LiteralT]) -> None:
        """If all `conditions` hold, `before` comes first should the two share an instant."""
        if before in self.ranks and after in self.ranks:
            self._model.add(self.ranks[before] < self.ranks[after]).only_enforce_if(conditions)

    def either_way(
        self, first: int, second: int, takes: Callable[[OperationVariables], Expression]
    ) -> IntVar:
        """One of the two frees its job before the other `takes` its turn. True if that is `first`."""
        is_before = self._is_before[first, second] = self._model.new_bool_var("")
        for before, after, holds in ((first, second, is_before), (second, first, ~is_before)):
            earlier, later = self._operations[before], self._operations[after]
            self._model.add(takes(later) >= earlier.frees_job).only_enforce_if(holds)
            self.rank_before(before, after, [holds])
        return is_before

    def solved(self, solver: CpSolver) -> list[int]:
        """The operations in the order in which the solver runs them."""

        def when(index: int) -> tuple[int, int, int]:
            operation, rank = self._operations[index], self.ranks.get(index, 0)
            return solver.value(operation.start), solver.value(operation.end), solver.value(rank)

        return sorted(range(len(self._operations)), key=when)

    def hint(self, position: Mapping[int, int]) -> Hint:
        """Its variables' values, from each operation's position in a schedule."""
        values: Hint = [(rank, position[index]) for index, rank in self.ranks.items()]
        return values + [(flag, int(position[a] < position[b])) for (a, b), flag in self._is_before.items()]
