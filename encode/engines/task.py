"""What an engine is given: an instance and parameters, which never change, and the shared state."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from typing import Any, NamedTuple, TypeVar

from encode.deadline import Deadline
from encode.engines.messages import Bound, Exhausted, Idle, Message, Solution, Stats
from encode.flatten import Problem
from encode.memory import collector_paused
from encode.model import Objective
from encode.model.guidance import Guidance
from encode.presolve import Facts, Plan, bounds, steps
from encode.settings import MIP_SOLVERS, Settings
from encode.shared_value import SharedValue

T = TypeVar("T")
Subsolver = Callable[["Task"], Generator[Message, None, None]]
FORMULA = "formula"
"""Its key among what is `known` of an instance. None there says not to wait for it."""


class Instance(NamedTuple):
    """A problem, what is asked of it, and what follows from those."""

    problem: Problem
    settings: Settings
    known: dict[Any, Any]
    """What has been worked out. It is done once, and a child process inherits it."""
    every: bool = False
    """Whether to find all solutions."""
    proof: bool = False
    renaming: bool = False
    """Whether a proof may rest on the values being interchangeable."""

    def once(self, work: Callable[[Instance], T]) -> T:
        if work not in self.known:
            with collector_paused():
                self.known[work] = work(self)
        found: T = self.known[work]
        return found

    @property
    def auto(self) -> bool:
        return self.settings.encoding == "auto"

    @property
    def facts(self) -> Facts:
        return self.once(_propagated)

    @property
    def least_cost(self) -> int:
        """The bound that counting gives."""
        return self.once(_least_cost)

    def plan(self, most_cost: int | None = None) -> Plan | None:
        """What to encode, for costs up to `most_cost`. None if presolve leaves nothing."""
        if self.known.get(Plan, (...,))[0] != most_cost:
            plan: Plan | None = Plan(self.problem)
            if self.auto and self.proof:
                plan = steps.plain_plan(self.facts, self.renaming)
            elif self.auto:
                plan = steps.plan(self.facts, not self.every, most_cost)
            limit = self.settings.size_limit
            plan = plan and plan._replace(problem=plan.problem.with_costs_expanded(limit))
            self.known[Plan] = most_cost, plan
        last: Plan | None = self.known[Plan][1]
        return last


def _propagated(instance: Instance) -> Facts:
    return steps.propagated(instance.problem)


def _least_cost(instance: Instance) -> int:
    goal = instance.problem.objective
    assert goal is not None
    if instance.auto:
        facts = instance.facts
        return bounds.with_room_for_all(
            facts, bounds.least_cost(facts.problem, goal, facts.cliques)
        )
    return goal.least_cost(instance.problem.domains)


class Parameters(NamedTuple):
    solver: str | None = None
    """None leaves the choice open."""
    deadline: Deadline = Deadline()
    isolated: bool = False
    """Whether the caller must survive a solver's crash."""
    seed: int = 0
    workers: int = 1
    repeatable: bool = True
    """Whether the engines take turns by their work, in one process."""
    guidance: Guidance = Guidance()


class Best(NamedTuple):
    solution: list[int] | None = None
    cost: int | None = None
    bound: int | None = None
    """Any engine may have claimed it, so no proof should rest on it."""
    company: bool = False
    """Whether more than one engine is still at work."""

    def merged(self, other: Best) -> Best:
        cheaper = other.cost is not None and (self.cost is None or other.cost < self.cost)
        solution, cost, *_ = other if cheaper or self.solution is None else self
        bounds = (bound for bound in (self.bound, other.bound) if bound is not None)
        return Best(solution, cost, max(bounds, default=None), self.company or other.company)


class Shared:
    """The one place where engines meet."""

    def __init__(self, published: SharedValue[Best] | None = None, polite: bool = False) -> None:
        self.published = published
        """What engines in other processes have found, once it has been checked."""
        self.own = Best()
        """What those in this process have found. It never lags, so their turns repeat."""
        self.polite = polite
        """Whether something else is waiting for this process, so that every call must be short."""

    @property
    def best(self) -> Best:
        return self.own.merged(self.published.get()) if self.published else self.own

    def note(self, message: Message, goal: Objective | None) -> None:
        if isinstance(message, Solution):
            cost = goal.cost(message.values) if goal else None
            self.own = self.own.merged(Best(message.values, cost))
        elif isinstance(message, Bound):
            self.own = self.own.merged(Best(bound=message.cost))

    def announce(self, best: Best | None = None, company: bool | None = None) -> None:
        """Tell the children of a checked solution or bound, or whether they have company."""
        if self.published:
            known = self.published.get()
            company = known.company if company is None else company
            self.published.set((best or known)._replace(company=company))

    def until(self, ready: Callable[[Best], object]) -> Iterator[Idle]:
        """Wait, for as long as another engine could bring the news."""
        while not ready(best := self.best) and best.company:
            yield Idle()


class Task(NamedTuple):
    instance: Instance
    parameters: Parameters
    shared: Shared
    subsolver: Subsolver

    @property
    def problem(self) -> Problem:
        return self.instance.problem

    @property
    def is_open(self) -> bool:
        """Whether any engine may answer. A named encoding or solver runs alone."""
        instance = self.instance
        named = self.parameters.solver or not instance.settings.is_auto
        return not (named or instance.every or instance.proof)

    @property
    def most_cost(self) -> int | None:
        """The most that improves on the best solution."""
        return None if (cost := self.shared.best.cost) is None else cost - 1

    def with_solver(self, solver: str | None) -> Task:
        return self._replace(parameters=self.parameters._replace(solver=solver))

    def on(self, problem: Problem) -> Task:
        """A task of its own, for another problem. It reports often."""
        instance = Instance(problem, self.instance.settings._replace(encoding="auto"), {})
        parameters = Parameters(deadline=self.parameters.deadline)
        return Task(instance, parameters, Shared(polite=True), self.subsolver)

    def solved(self) -> Generator[Message, None, None]:
        """Run presolve and one complete engine, in this process."""
        return self.subsolver(self)

    @property
    def native_stats(self) -> Stats:
        stats = Stats(encoding="auto", solver="native", variables=0)
        mip = self.parameters.solver in MIP_SOLVERS
        return stats | (Stats(rows=0) if mip else Stats(clauses=0)) | Stats(conflicts=0)

    def refuted(self, most_cost: int | None = None) -> Iterator[Message]:
        """What to report when there is no plan."""
        if most_cost is not None:
            yield Bound(most_cost + 1, self.native_stats)
        yield Exhausted(self.native_stats)
