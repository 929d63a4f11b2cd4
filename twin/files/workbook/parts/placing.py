"""Putting the lines of a bill of materials on steps."""

from collections import defaultdict
from collections.abc import Container
from typing import Any, NamedTuple

from twin.files.tables.names import Names
from twin.files.tables.rows import Row
from twin.files.workbook.builder import ScenarioBuilder
from twin.files.workbook.jobs import placed_jobs, refuse_contradictions
from twin.files.workbook.parts.lines import Direction, Line
from twin.scenario import Job, Scenario
from twin.scenario.fields import Kind
from twin.scenario.longhand import STEPS_FIELD, Longhand
from twin.scenario.routing_book import CyclicRoutingError, RoutingBook

Entry = dict[str, Any]
_SAFE_STEP = {
    "uses": "a part without a step is used by the first one, so that no work begins without it",
    "gives": "a part without a step is given by the last one, so that nothing counts on it too early",
}
_MADE_END = {
    "uses": "{owner} has no step that comes first, so the others now wait for {step!r}",
    "gives": "{owner} has no step that comes last, so {step!r} now waits for the others",
}


def place_lines(lines: list[Line], builder: ScenarioBuilder, has_all_jobs: bool = True) -> None:
    """Write the lines into the builder's steps. Unless it `has_all_jobs`, those of other jobs are left out.

    Raises:
        InputError: The scenario has faults, without which its routings are not known.
    """
    if lines:
        placer = _Placer(builder.finish(), builder, lines)
        placer.place_products()
        placer.place_jobs([line for line in lines if "job" in line.row.values], has_all_jobs)
        _note_unmade_subassemblies(lines, builder)


def place_job_lines(lines: list[Line], renewed: Container[str], builder: ScenarioBuilder) -> None:
    """As `place_lines`, for an order list: products stay as they are, but `renewed` jobs take their lines."""
    if lines:
        placer = _Placer(builder.finish(), builder, lines)
        listed = Names("job", (job["id"] for job in builder.data["jobs"]))
        placer.place_jobs(
            [line for line in lines if listed.find(line.row.values.get("job", ""))], True, renewed
        )


def _note_unmade_subassemblies(lines: list[Line], builder: ScenarioBuilder) -> None:
    given = {line.row.values["part"] for line in lines if line.direction == "gives"}
    for line in (line for line in lines if line.field == "quantity"):
        part = line.row.values["part"]
        if part not in given and part in builder.context.names["product"].ids:
            what = f"{part} is a product too; if its orders make the part, give it a row with 1 under 'gives'"
            builder.context.note_once(line.row.place("part"), what)


class _Owner(NamedTuple):
    """Whose steps they are. `aliases` are the names and numbers that a routing sheet gave them."""

    path: str
    name: str
    kind: Kind
    aliases: Names | None
    has_borrowed_lines: bool = False


class _Placer:
    def __init__(self, scenario: Scenario, builder: ScenarioBuilder, lines: list[Line]) -> None:
        self._builder, self._context = builder, builder.context
        self._longhand, self._routings = Longhand(scenario), RoutingBook(scenario)
        self._products = {
            each["id"]: (f"products[{n}]", each) for n, each in enumerate(builder.data["products"])
        }
        self._by_product: defaultdict[tuple[str, Kind], list[Line]] = defaultdict(list)
        for line in (line for line in lines if "job" not in line.row.values):
            self._by_product[line.row.values["product"], line.kind or "order"].append(line)

    def place_products(self) -> None:
        for (name, kind), own in self._by_product.items():
            path, product = self._products[name]
            try:
                self._longhand.rewrite(product, kind)
            except CyclicRoutingError as cycle:
                own[0].row.refuse(self._context, "product", str(cycle))
                continue
            path, steps = f"{path}.{STEPS_FIELD[kind]}", product[STEPS_FIELD[kind]]
            aliases = self._builder.step_names.get(path) or self._builder.step_names.get(
                path.replace(".return_", ".")
            )
            before = [step.get("after") for step in steps]
            self._place(
                own, steps, _Owner(path, name if kind == "order" else f"a return of {name}", kind, aliases)
            )
            if before != [step.get("after") for step in steps]:
                # Its returns keep the freedom that they had.
                self._longhand.rewrite(product, "return")

    def place_jobs(self, lines: list[Line], has_all_jobs: bool, heirs: Container[str] | None = None) -> None:
        """Of the jobs with steps of their own and no lines, the `heirs`, or all, may take their product's."""
        jobs = {job["id"]: (path, job) for path, job in placed_jobs(self._builder)}
        by_job, changes = self._by_job(
            lines, Names("job", [*jobs, *self._builder.changed_steps]), has_all_jobs
        )
        for name, (path, job) in jobs.items():
            kind, own = job.get("kind", "order"), by_job.get(name, [])
            aliases = self._builder.step_names.get(f"{path}.steps")
            for line in own:
                refuse_contradictions(line.row, job, self._builder)
            if own and "steps" not in job:
                job["steps"] = self._longhand.steps(job["product"], kind)
                aliases = self._builder.step_names.get(
                    f"{self._products[job['product']][0]}.{STEPS_FIELD[kind]}"
                )
                if (job["product"], kind) in self._by_product:
                    self._context.note_once(
                        own[0].row.place("job"), "a job's own rows replace those of its product"
                    )
            elif not own and "steps" in job and (heirs is None or name in heirs):
                own = self._inherited(job)
            if own:
                self._place(
                    own, job["steps"], _Owner(f"{path}.steps", name, kind, aliases, name not in by_job)
                )
        for name, index in self._builder.changed_steps.items():
            event, path = self._builder.data["events"][index], f"events[{index}].steps"
            job = jobs[event["job"]][1]
            if own := changes.get(name) or self._inherited(job):
                aliases = self._builder.step_names.get(path)
                self._place(
                    own,
                    event["steps"],
                    _Owner(path, name, job.get("kind", "order"), aliases, name not in changes),
                )

    def _inherited(self, job: Entry) -> list[Line]:
        """Its product's lines, if those say what the product consists of, whichever way it is made."""
        lines = self._by_product.get((job.get("product", ""), job.get("kind", "order")), [])
        if all(line.is_outright for line in lines):
            return []
        what = "jobs that have steps of their own, and no rows here, take the parts of their product"
        self._context.note_once(lines[0].row.place("product"), what)
        return lines

    def _by_job(
        self, lines: list[Line], names: Names, has_all_jobs: bool
    ) -> tuple[dict[str, list[Line]], dict[str, list[Line]]]:
        """The lines by job, and by the name of a `job_changed`'s new steps."""
        jobs: dict[str, list[Line]] = {}
        changes: dict[str, list[Line]] = {}
        closed = Names("job", self._builder.closed_jobs)
        for line in lines:
            reference = line.row.values["job"]
            if found := names.find(reference):
                (changes if found in self._builder.changed_steps else jobs).setdefault(found, []).append(line)
            elif has_all_jobs and not closed.find(reference):
                line.row.refuse(self._context, "job", names.unknown(reference))
            elif not closed.find(reference):
                what = "rows of jobs that this file does not list hold only in the file of the order list"
                self._context.note_once(line.row.place("job"), what)
        return jobs, changes

    def _place(self, lines: list[Line], steps: list[Entry], owner: _Owner) -> None:
        indexes = {step["id"]: index for index, step in enumerate(steps)}
        names, ends = owner.aliases or Names("step", indexes), dict[Direction, str]()
        for step in steps:
            step.update(uses={}, gives={})
        for line in lines:
            row, part = line.row, line.row.values["part"]
            name = self._stated_step(row, steps, names, owner) if line.names_step else None
            if name is None and row.is_sound:
                name = ends[line.direction] = ends.get(line.direction) or self._end(line, steps, owner)
            if name is None or name not in indexes:
                continue
            amounts = steps[indexes[name]][line.direction]
            if part in amounts:
                self._context.note_once(row.place("part"), "rows of one part at one step were added up")
                amounts[part] = float(f"{amounts[part] + line.amount:.15g}")
            else:
                amounts[part] = line.amount
            self._builder.came_from(f"{owner.path}[{indexes[name]}].{line.direction}", row, "part")
            self._builder.came_from(f"{owner.path}[{indexes[name]}].{line.direction}.{part}", row, line.field)
            if line.direction == "gives":
                # All that can still be wrong with the routing as a whole is a cycle of subassemblies.
                self._builder.came_from(owner.path, row, "part")

    def _stated_step(self, row: Row, steps: list[Entry], names: Names, owner: _Owner) -> str | None:
        """By its name or number, or as the one step at a station. None also for what stands for no step."""
        field = "step" if "step" in row.values else "station"
        reference = row.values[field]
        found = names.find(reference) if field == "step" else None
        if found and any(step["id"] == found for step in steps):
            return found
        station = self._context.names["station"].find(reference)
        at = [step["id"] for step in steps if station in step["times"] and not step.get("optional")]
        if len(at) == 1:
            return str(at[0])
        if reference.strip("0") and not owner.has_borrowed_lines:
            cause = f"{owner.name} has {len(at)} steps at {station}; name the step" if station else None
            row.refuse(self._context, field, cause or f"for {owner.name}, {names.unknown(reference)}")
        return None

    def _end(self, line: Line, steps: list[Entry], owner: _Owner) -> str:
        """The step before all others to use a part, or after all to give it. If none is, one is made so."""
        # The amounts placed so far are not yet checked.
        bare: list[Entry] = [step | {"uses": {}, "gives": {}} for step in steps]
        routing = self._routings.of(Job.model_validate({"id": "-", "kind": owner.kind, "steps": bare}))
        by_id, place = {step["id"]: step for step in steps}, line.row.place("part")
        if line.direction == "uses":
            end, *others = (name for name in routing.order if not routing.steps[name].after)
            pairs = [(end, other) for other in others]
        else:
            followed = {before for step in routing.steps.values() for before in step.after}
            *others, end = (name for name in routing.order if name not in followed)
            pairs = [(other, end) for other in others]
        for before, after in pairs:
            by_id[after]["after"] = [*by_id[after].get("after", ()), before]
        if len(routing.order) > 1:
            self._context.note_once(place, _SAFE_STEP[line.direction])
        if pairs:
            what = _MADE_END[line.direction].format(owner=owner.name, step=end)
            self._context.note(place, f"{what}; name the part's step to leave their order free")
        return end
