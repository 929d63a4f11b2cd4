"""The parts in the CP-SAT model. Each is a cumulative resource whose capacity is all that there will ever be.

A use holds its amount from its start on, and a lot holds its own until it comes. So no two operations need a
literal that orders them, as they do in a reservoir, and a hint is complete without further variables.
"""

from collections.abc import Mapping, Sequence

from ortools.sat.python.cp_model import CpModel, IntVar

from optimizer.exact.cp_operation import Expression, Hint, OperationVariables
from optimizer.features import scarce_parts
from optimizer.problem import Part, Problem
from optimizer.result import Schedule


class PartConstraints:
    """Adds every scarce part to the model. `ranks` orders the operations that may take no time."""

    def __init__(
        self,
        model: CpModel,
        problem: Problem,
        operations: Sequence[OperationVariables],
        ranks: Mapping[int, IntVar],
        horizon: int,
    ) -> None:
        self._model, self._operations, self._ranks, self._horizon = model, operations, ranks, horizon
        # Where an instant is split by rank: into how many ticks, and by (operation, is given) its tick.
        self._ticks, self._moments = len(operations) + 2, dict[tuple[int, bool], IntVar]()
        amounts = {part: (dict[int, int](), dict[int, int]()) for part in scarce_parts(problem)}
        for side, rows in enumerate((problem.uses, problem.gives)):
            for index, part, amount in rows:
                if amount and part in amounts:
                    amounts[part][side][index] = amount
        for part, (uses, gives) in amounts.items():
            self._add(problem.parts[part], uses, gives)

    def hint(self, schedule: Schedule) -> Hint:
        places = {index: place for place, index in enumerate(schedule.order.tolist())}
        values: Hint = []
        for (index, is_given), moment in self._moments.items():
            time = schedule.end[index] + self._operations[index].wait if is_given else schedule.start[index]
            values.append((moment, int(time) * self._ticks + places[index] + is_given))
        return values

    def _add(self, part: Part, uses: dict[int, int], gives: dict[int, int]) -> None:
        is_split = not (self._ranks.keys().isdisjoint(uses) or self._ranks.keys().isdisjoint(gives))
        ticks, used = self._ticks if is_split else 1, sum(uses.values())
        length = (self._horizon + 1) * ticks
        certain = [*part.deliveries, *([] if part.buyable_from is None else [(part.buyable_from, used)])]
        lots: list[tuple[Expression, int]] = [(time * ticks, min(amount, used)) for time, amount in certain]
        lots += [(self._moment(index, True, ticks), min(amount, used)) for index, amount in gives.items()]
        holds = [(time - length, amount) for time, amount in lots]
        holds += [(self._moment(index, False, ticks), amount) for index, amount in uses.items()]
        self._model.add_cumulative(
            [self._model.new_fixed_size_interval_var(since, length, "") for since, _ in holds],
            [amount for _, amount in holds],
            part.stock + sum(amount for _, amount in lots),
        )

    def _moment(self, index: int, is_given: bool, ticks: int) -> Expression:
        """When an operation gives or uses its parts, in so many ticks to an instant."""
        operation = self._operations[index]
        time = (operation.frees_job if is_given else operation.start) * ticks
        if ticks == 1 or index not in self._ranks:
            return time if is_given else time + ticks - 1
        if (index, is_given) not in self._moments:
            moment = self._model.new_int_var(0, (self._horizon + 1) * ticks, "")
            self._model.add(moment == time + self._ranks[index] + int(is_given))
            self._moments[index, is_given] = moment
        return self._moments[index, is_given]
