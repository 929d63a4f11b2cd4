"""What long work can be asked for. None of it can name a path, a database or a cluster."""

from typing import Annotated, Any

from pydantic import Field

from api.usecases.common.forms import Count, Seed, When
from twin.analysis.questions.training import MAX_TOP, SCREENING_RULE, USUAL_TOP
from twin.analysis.questions.training_result import Measure
from twin.analysis.variants.forms import MAX_VARIANTS, NewOrder, Variant
from twin.errors import InputError
from twin.files import load_bundled
from twin.live.settings import DriftTolerance, DueMargin, Share
from twin.policies import PolicySettings
from twin.scenario import Scenario, parse_scenario
from twin.scenario.fields import NUMBER, Duration, Name, Record


class PolicyForm(Record):
    effort: Annotated[float, Field(ge=0, le=100, description="Scales every search."), NUMBER] = (
        PolicySettings.effort
    )
    preference: Share = PolicySettings.preference
    frozen_window: Duration = PolicySettings.frozen_window
    change_price: Duration | None = PolicySettings.change_price
    due_margin: DueMargin | None = PolicySettings.due_margin
    drift_tolerance: DriftTolerance = PolicySettings.drift_tolerance

    def resolved(self) -> PolicySettings:
        return PolicySettings(**self.model_dump())


class OfScenario(Record):
    scenario: dict[str, Any] | None = Field(None, description="A whole scenario.")
    bundled: Name | None = Field(None, description="The name of a bundled scenario, instead.")

    def given_scenario(self) -> Scenario:
        if (self.scenario is None) == (self.bundled is None):
            raise InputError.at("scenario", "give either a 'scenario' or the name of a 'bundled' one")
        return load_bundled(self.bundled) if self.bundled else parse_scenario(self.scenario)


class Validating(OfScenario):
    plan: dict[str, Any] = Field(description="One plan, a whole front, or route and sequence matrices.")


class Replaying(OfScenario):
    shop: Name | None = Field(None, description="A live shop whose history is replayed, instead.")
    policy: Name = "reschedule"
    seed: Seed = 0
    settings: PolicyForm = PolicyForm()


class Studying(Record):
    replications: Annotated[Count, Field(ge=1)] | None = Field(
        None, description="By default 20 under `reschedule`, and 100 otherwise."
    )
    seed: Seed = 0
    noise: Annotated[float, Field(ge=0, le=10), NUMBER] | None = Field(
        None, description="Replaces every coefficient of variation."
    )
    settings: PolicyForm = Field(PolicyForm(), description="Those left out are a live shop's own.")


class Comparing(Studying):
    variants: tuple[Variant, ...] = Field((), max_length=MAX_VARIANTS)
    policies: tuple[Name, ...] = Field(("reschedule",), min_length=1, max_length=10)


class FromMoment(Record):
    at: When = Field(None, description="The moment to start from. By default a shop's now, or a run's start.")


class ScenarioWhatIf(Comparing, OfScenario):
    pass


class MomentWhatIf(Comparing, FromMoment):
    pass


class Risking(Studying, FromMoment):
    policy: Name = "reschedule"
    arrivals: Name | None = Field(
        None,
        description="The orders yet to arrive: `history`, `none`, or a rate in working time such as `12/d`. "
        "By default, a live shop's history.",
    )


class Quoting(Risking):
    order: NewOrder
    confidence: Annotated[float, Field(gt=0, lt=1), NUMBER] = 0.9


class Training(Studying):
    replications: Annotated[Count, Field(ge=1)] | None = Field(
        None, description="To confirm the best lessons. By default 20 to 100, by the shop's size."
    )
    policy: Name = SCREENING_RULE
    by: Measure | None = Field(None, description="By default tardiness, or the flow time if no job is late.")
    top: Annotated[int, Field(ge=1, le=MAX_TOP, description="How many lessons to confirm."), NUMBER] = (
        USUAL_TOP
    )
    operators: tuple[Name, ...] = Field((), description="Who may be taught. By default, anybody.")
    stations: tuple[Name, ...] = Field((), description="What may be taught. By default, any station.")


class ScenarioTraining(Training, OfScenario):
    pass


class MomentTraining(Training, FromMoment):
    pass


class Choosing(Studying):
    preference: Share = Field(0.5, description="0 chooses the least makespan, 1 the least tardiness.")


class Accepting(Record):
    task: Name = Field(description="The id of a finished calibration.")
    changes: tuple[Annotated[str, Field(max_length=1000)], ...] | None = Field(
        None,
        max_length=100_000,
        description="Ids from its `drift` or `not_applied`. `*` matches within `drift`, the default.",
    )
    dry_run: bool = Field(False, description="Only answer with the scenario that they would give.")
