"""Plans, drafts and runs."""

from typing import Any

from pydantic import BaseModel, Field

from api.http.shapes.common import Violation, shape_of
from twin.model import plans
from twin.planning import changes

Move: Any = shape_of(changes.Move, "old_operator", "new_operator")
Shortage: Any = shape_of(plans.Shortage, "behind")


class Handover(BaseModel):
    at: int
    operator: str = Field(description="Who has the work from then on. Empty for nobody.")


class Operation(BaseModel):
    """`start` and `end` bound the processing. The dates come only with a calendar."""

    job: str = Field(examples=["J1"])
    step: str = Field(examples=["M2"], description="With `job`, it identifies the operation.")
    station: str = Field(examples=["M2"])
    setup: int = Field(examples=[75])
    start: int = Field(examples=[85])
    end: int = Field(examples=[285])
    setup_start: int = Field(examples=[10])
    unit: int = Field(examples=[1])
    pauses: list[tuple[int, int]] = Field(examples=[[]])
    wait: int = Field(0, description="How long the job rests after `end`. Left out if it does not.")
    marks: list[str] = Field([], description="What sets an actual apart from plainly reported work.")
    operator: str = Field("", description="Who begins it. Left out if it needs nobody, or that is not known.")
    handovers: list[Handover] = Field([], description="Who has it later. Left out if there are none.")
    pieces: int | None = Field(None, description="Of rework, or of an actual with parts or failures.")
    scrapped: int = Field(0, description="Of an actual's pieces. Left out if none were, as is `reworked`.")
    reworked: int = 0
    used: dict[str, int] = Field({}, description="The parts that an actual took.")
    gave: dict[str, int] = Field({}, description="The parts that an actual gave, if it had any to give.")
    setup_start_date: str | None = None
    start_date: str | None = None
    end_date: str | None = None


class Figures(BaseModel):
    makespan: int
    total_tardiness: float


class Purchase(BaseModel):
    """The dates come only with a calendar."""

    part: str = Field(examples=["PCB"])
    quantity: int = Field(examples=[4])
    at: int = Field(examples=[900], description="When it is needed.")
    order_by: int = Field(examples=[300])
    at_date: str | None = None
    order_by_date: str | None = None


class Supplied(BaseModel):
    """`purchases` and `short` come only in a shop with parts."""

    purchases: list[Purchase] = Field([], description="What has to be bought for the plan.")
    short: list[Shortage] = Field([], description="Their unbegun steps are in neither plan nor figures.")
    flow_waived: list[str] = Field([], description="The jobs for which the flow rule gave way.")


class OperationId(BaseModel):
    job: str
    step: str


class JobForecast(BaseModel):
    job: str
    completion: int
    tardiness: int
    expected_rework: int = Field(0, description="How much later rework is expected to make it, if at all.")


class Forecast(Figures):
    """How the jobs come out: actuals overrule the plan, and an overtaken plan is retimed from now."""

    jobs: list[JobForecast]
    short: list[Shortage] = Field([], description="Of the jobs that cannot be supplied. Left out if empty.")
    lost: list[str] = Field([], description="The jobs with every piece scrapped. Left out if empty.")


class Changes(BaseModel):
    """Against the version before. Lists of plans leave the `moves` out."""

    moved: int
    resequenced: int
    reassigned: int = Field(0, description="Those that go to another operator. Left out if none does.")
    total_shift: int
    added: int
    removed: int
    newly_late: list[str]
    no_longer_late: list[str]
    moves: list[Move] = []


class MissedPin(BaseModel):
    job: str
    station: str


class PlanSummary(Figures):
    version: int
    at: int
    trigger: str = Field(examples=["request"])
    changes: Changes
    short: list[Shortage] = Field([], description="What the figures leave out, if anything.")


class TimedPlan(Figures, Supplied):
    at: int
    changes: Changes
    operations: list[Operation]
    missed_pins: list[MissedPin] = []


class DraftPlan(TimedPlan):
    forecast: Forecast


class Plan(TimedPlan, PlanSummary):
    pass


class Review(BaseModel):
    causes: list[str] = Field(examples=[["drift"]], description="Why a plan was due. Empty if none was.")
    plan: Plan | None


class FrontEntry(Figures, Supplied):
    changes: Changes
    late: list[str] = Field(description="With the short jobs that have a due date.")


class Draft(BaseModel):
    draft: str
    base_version: int
    at: int
    chosen: int
    bounds: Figures
    frozen: list[OperationId] = Field(description="What the frozen window held.")
    front: list[FrontEntry]


class Verdict(Figures, Supplied):
    valid: bool
    violations: list[Violation]


class RunSummary(Figures):
    run: str
    name: str
    created: str
    policy: str
    seed: int
    reschedules: int
    settings: dict[str, Any]
    versions: dict[str, str] = Field(description="Of the software that made it.")


class Shortfall(BaseModel):
    job: str
    ordered: int
    good: int


class Run(RunSummary):
    short: list[Shortage] = Field([], description="What the jobs lack that were left undone.")
    short_tardiness: float = Field(0, description="The part of the total that those are charged with.")
    shortfalls: list[Shortfall] = Field([], description="The jobs that lost pieces to scrap.")
    actuals: list[Operation]
    missed_pins: list[MissedPin] = []
    violations: list[Violation]
