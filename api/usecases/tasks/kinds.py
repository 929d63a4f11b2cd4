"""Each kind of long work. Called with a request, a kind checks it, and gives the function that does it."""

from base64 import b64decode
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from sqlalchemy import Connection

from api.usecases.common.forms import Rescheduling, read_form
from api.usecases.common.limits import Limits
from api.usecases.common.lookup import look_up
from api.usecases.live.drafts import make_draft, proposal_of
from api.usecases.live.rescheduling import reschedule
from api.usecases.reading.history import latest_scenario, read_history
from api.usecases.reading.shop_at import shop_at
from api.usecases.studies.runs import software_versions
from api.usecases.studies.starts import Start, start_of
from api.usecases.studies.whatifs import keep_whatif
from api.usecases.tasks import forms
from api.usecases.tasks.discovery import checked_discovery
from db import Database
from db.runs import adding_run
from twin.analysis.questions.choice import choose_by_simulation
from twin.analysis.questions.quote import quote
from twin.analysis.questions.risk import risk
from twin.analysis.questions.training import candidates, rank_training
from twin.analysis.questions.whatif import what_if
from twin.analysis.replication.snapshot import Snapshot
from twin.analysis.variants.edits import new_job
from twin.analysis.variants.expansion import comparison_rows
from twin.calibration import calibrate, calibrate_log
from twin.errors import InputError
from twin.files import ReadOptions
from twin.files.options import ChosenColumns
from twin.live.history import history_scenario
from twin.policies import PolicySettings, check_policy
from twin.runs import replay

Progress = Callable[[int, int], None]
# The transaction in which the work's own rows are written, and its result. The task ends in the same one.
Ending = tuple[Connection, object]
Work = Callable[[Progress], AbstractContextManager[Ending]]


class Request(NamedTuple):
    """`source` is the run or live shop that it is asked of."""

    source: str
    body: Any


def _answering(database: Database, answer: Callable[[Progress], object]) -> Work:
    @contextmanager
    def work(progress: Progress) -> Iterator[Ending]:
        result = answer(progress)
        with database.writing() as connection:
            yield connection, result

    return work


def _replay(database: Database, request: Request, limits: Limits) -> Work:
    asked = read_form(forms.Replaying, request.body)
    check_policy(asked.policy)
    if asked.shop and (asked.scenario or asked.bundled):
        raise InputError.at("shop", "give only one of 'shop', 'scenario' and 'bundled'")
    shop = str(look_up(database, asked.shop, "shop")[0].id) if asked.shop else ""
    given = None if shop else asked.given_scenario()

    @contextmanager
    def work(progress: Progress) -> Iterator[Ending]:
        scenario, settings = (
            given or history_scenario(read_history(database, shop)),
            asked.settings.resolved(),
        )
        run = replay(scenario, asked.policy, asked.seed, settings, None, lambda _, *jobs: progress(*jobs))
        figures = {name: getattr(run, name) for name in ("makespan", "total_tardiness", "reschedules")}
        with adding_run(database, run, software_versions()) as (connection, number):
            yield connection, {"run": str(number), **figures}

    return work


def _reschedule(database: Database, request: Request, limits: Limits) -> Work:
    asked = read_form(Rescheduling, request.body)
    solve = make_draft if asked.draft else reschedule
    return _answering(database, lambda _: solve(database, request.source, asked, None))


def _what_if(database: Database, request: Request, limits: Limits) -> Work:
    asked: forms.MomentWhatIf | forms.ScenarioWhatIf
    if request.source:
        asked = read_form(forms.MomentWhatIf, request.body)
        snapshot, settings = _start(database, request.source, asked.at)
        scenario = snapshot.scenario
    else:
        asked = read_form(forms.ScenarioWhatIf, request.body)
        snapshot, settings = Start(Snapshot.of(scenario := asked.given_scenario()))
    study = _study(asked, settings, limits, *asked.policies)
    comparison_rows(snapshot, asked.variants, asked.policies, asked.seed)

    @contextmanager
    def work(progress: Progress) -> Iterator[Ending]:
        result = what_if(snapshot, asked.variants, asked.policies, progress=progress, **study).dump()
        with database.writing() as connection:
            number = keep_whatif(connection, scenario, request.body or {}, result, request.source)
            yield connection, {"whatif": number, **result}

    return work


def _risk(database: Database, request: Request, limits: Limits) -> Work:
    asked = read_form(forms.Risking, request.body)
    snapshot, settings = _start(database, request.source, asked.at)
    study = {**_study(asked, settings, limits, asked.policy), "arrivals": asked.arrivals}
    snapshot.allowance(asked.arrivals)
    return _answering(
        database, lambda progress: risk(snapshot, asked.policy, progress=progress, **study).dump()
    )


def _quote(database: Database, request: Request, limits: Limits) -> Work:
    asked = read_form(forms.Quoting, request.body)
    snapshot, settings = _start(database, request.source, asked.at)
    study = {**_study(asked, settings, limits, asked.policy), "arrivals": asked.arrivals}
    snapshot.allowance(asked.arrivals, new_job(snapshot, asked.order, "NEW", "order"))
    question = (snapshot, asked.order, asked.confidence, asked.policy)
    return _answering(database, lambda progress: quote(*question, progress=progress, **study).dump())


def _training(database: Database, request: Request, limits: Limits) -> Work:
    asked: forms.MomentTraining | forms.ScenarioTraining
    if request.source:
        asked = read_form(forms.MomentTraining, request.body)
        snapshot, settings = _start(database, request.source, asked.at)
    else:
        asked = read_form(forms.ScenarioTraining, request.body)
        snapshot, settings = Start(Snapshot.of(asked.given_scenario()))
    question = asked.model_dump(include={"policy", "by", "top", "operators", "stations"})
    candidates(snapshot, **question)
    question |= _study(asked, settings, limits)
    return _answering(
        database, lambda progress: rank_training(snapshot, progress=progress, **question).dump()
    )


def _simulation(database: Database, request: Request, limits: Limits) -> Work:
    """The body has the `draft`, and what was `asked`."""
    asked = read_form(forms.Choosing, request.body["asked"])
    proposal = proposal_of(database, request.source, request.body["draft"])
    snapshot, settings = _start(database, request.source, None)
    study = _study(asked, settings, limits)

    def answer(progress: Progress) -> object:
        choice = choose_by_simulation(snapshot, proposal, asked.preference, progress=progress, **study)
        return {"chosen": choice.proposal.chosen, "simulated": [each.dump() for each in choice.simulated]}

    return _answering(database, answer)


def _calibration(database: Database, request: Request, limits: Limits) -> Work:
    """The body has a `holdout`, and may have a `log` in Base64 with its `filename` and reading `options`."""
    body = request.body

    def answer(_: Progress) -> object:
        notes, columns = list[str](), ChosenColumns()
        if body["log"]:
            scenario = latest_scenario(database, request.source)
            options = ReadOptions(**body["options"], on_note=notes.append, on_columns=columns)
            log = b64decode(body["log"]), body["filename"], options
            fitted = calibrate_log(scenario, *log, holdout=body["holdout"])
        else:
            past = read_history(database, request.source)
            fitted = calibrate(past.scenario, past.state.actuals(), past.events, holdout=body["holdout"])
        source = str(look_up(database, request.source)[0].id)
        return {**fitted.dump(), "source": source, "columns": columns, "notes": notes}

    return _answering(database, answer)


def _discovery(database: Database, request: Request, limits: Limits) -> Work:
    answer = checked_discovery(request.body)
    return _answering(database, lambda _: answer())


def _start(database: Database, source: str, at: int | str | None) -> Start:
    """At a run's end nothing is left to ask about, so a run is taken from its start."""
    is_live = look_up(database, source)[0].live
    return start_of(database, shop_at(database, source, 0 if at is None and not is_live else at))


def _study(asked: forms.Studying, settings: PolicySettings, limits: Limits, *policies: str) -> dict[str, Any]:
    for policy in policies:
        check_policy(policy)
    if asked.replications and asked.replications > limits.replications:
        cause = (
            f"must be at most this server's limit of {limits.replications:,}, but is {asked.replications:,}"
        )
        raise InputError.at("replications", cause)
    return {
        **asked.model_dump(include={"replications", "seed", "noise"}),
        "settings": replace(settings, **asked.settings.model_dump(exclude_unset=True)),
    }


KINDS: dict[str, Callable[[Database, Request, Limits], Work]] = {
    "replay": _replay,
    "reschedule": _reschedule,
    "whatif": _what_if,
    "risk": _risk,
    "quote": _quote,
    "training": _training,
    "simulation": _simulation,
    "calibration": _calibration,
    "discovery": _discovery,
}
