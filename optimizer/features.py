"""Names for all that a problem can hold beyond the paper's, so that an algorithm can say what it lacks."""

from collections.abc import Set

from optimizer.errors import UnsupportedError
from optimizer.problem import Problem


def features_of(problem: Problem) -> list[str]:
    units = [unit for station in problem.stations for unit in station.units]
    operations = problem.operations
    present = {
        "releases": any(job.release > 0 for job in problem.jobs),
        "precedence": bool(problem.precedence),
        "several units at a station": len(units) > len(problem.stations),
        "shifts or outages": any(unit.closed for unit in units),
        "initial setups": any(unit.setup_class is not None for unit in units),
        "pinned starts": any(operation.pinned_start is not None for operation in operations),
        "earliest starts": any(o.earliest > problem.jobs[o.job].release for o in operations),
        "work under way": problem.makespan_floor > 0 or any(unit.ready > 0 for unit in units),
        "setups under way": any(unit.claimed is not None for unit in units),
        "a price on changes": problem.change_price > 0 and bool(problem.warm_start),
    }
    return [feature for feature, is_present in present.items() if is_present]


def refuse_features(problem: Problem, algorithm: str, supported: Set[str]) -> None:
    lacking = [feature for feature in features_of(problem) if feature not in supported]
    if lacking:
        raise UnsupportedError(f"{algorithm} cannot model {', '.join(lacking)}; the default movdo can")
