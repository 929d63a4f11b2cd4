"""An account of a run's parts and pieces, kept from the scenario and the events alone."""

from collections import Counter
from fractions import Fraction
from math import ceil, floor


def exact(amount):
    return Fraction(str(amount))


def stated_steps(scenario, job):
    """By id. A return that borrows the steps of an order neither uses nor gives."""
    product = next((each for each in scenario.products if each.id == job.product), None)
    steps = job.steps or (product.return_steps if job.kind == "return" else product.steps)
    return {step.id: step for step in steps or ()}


class Account:
    """It asserts, event by event, that no part or piece comes from nowhere."""

    def __init__(self, scenario):
        self.scenario = scenario
        self.stock = Counter({part.id: part.stock for part in scenario.parts})
        self.may_come = Counter({p.id: sum(each.quantity for each in p.deliveries) for p in scenario.parts})
        self.resting, self.steps, self.good = [], {}, {}
        # By job and stated step, the pieces that were sent there as rework and have not come.
        self.sent = Counter()
        # The jobs that lost pieces on their way through rework.
        self.thinned = set()

    def follow(self, run):
        actuals = {each.id: each for each in run.actuals}
        scripted = [(each.type, each.at) for each in self.scenario.events]
        for event in run.events:
            self.rest_until(event.at)
            if event.type == "job_added":
                self.steps[event.job] = stated_steps(self.scenario, event.added)
                self.good[event.job] = event.added.quantity
            elif event.type == "stock_counted":
                self.stock[event.part] = event.quantity
            elif event.type == "parts_ordered":
                self.may_come[event.part] += event.quantity
            elif event.type == "parts_received":
                self.stock[event.part] += event.quantity
                self.may_come[event.part] -= 0 if (event.type, event.at) in scripted else event.quantity
                assert self.may_come[event.part] >= 0
            elif event.type in ("operation_started", "operation_finished"):
                actual = actuals[event.job, event.step or event.station]
                if step := self.steps[event.job].get(actual.step.partition("#")[0]):
                    (self.start if event.type == "operation_started" else self.finish)(event, actual, step)
        self.rest_until(float("inf"))
        assert self.stock == {part: stock.level(10**12) for part, stock in run.state.stock.items()}
        assert self.good == {name: job.good for name, job in run.state.jobs.items()}
        stopped = {each.job for each in run.short} | {e.job for e in run.events if e.type == "job_cancelled"}
        assert {job for job, _ in +self.sent if self.good[job]} <= stopped | self.thinned

    def rest_until(self, now):
        self.stock.update(sum((gave for at, gave in self.resting if at <= now), Counter()))
        self.resting = [each for each in self.resting if each[0] > now]

    def pieces(self, actual):
        return actual.pieces if "#" in actual.step else self.good[actual.job]

    def start(self, event, actual, step):
        assert 0 < self.pieces(actual) <= self.good[event.job]
        if "#" in actual.step:
            self.sent[event.job, step.id] -= self.pieces(actual)
            assert self.sent[event.job, step.id] >= 0
        for part, amount in (step.uses or {}).items():
            self.stock[part] -= ceil(self.pieces(actual) * exact(amount))
            assert self.stock[part] >= 0

    def finish(self, event, actual, step):
        scrapped, reworked = event.scrapped or 0, event.reworked or 0
        passed = self.pieces(actual) - scrapped - reworked
        assert passed >= 0
        assert step.fails or passed == self.pieces(actual)
        for part, amount in () if "#" in actual.step else (step.gives or {}).items():
            assert passed * floor(amount) <= event.gave[part] <= passed * ceil(amount)
        self.resting.append((event.at + step.wait, Counter(event.gave)))
        self.good[event.job] -= scrapped
        for name in step.rework if reworked else ():
            self.sent[event.job, name] += reworked
        if scrapped and "#" in actual.step:
            self.thinned.add(event.job)
