"""What an engine is, and the task that it is given."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

from encode.deadline import Deadline
from encode.engines.messages import CLAIMS, Bound, Exhausted, Message, Stats
from encode.engines.shared import Shared
from encode.flatten import Problem
from encode.flatten.tours import Tour, split
from encode.model.guidance import Guidance
from encode.presolve import Facts, Plan, bounds, steps
from encode.settings import MIP_SOLVERS, Settings

T = TypeVar("T")


class Task:
    solver: str | None = None
    """None leaves the choice open, which lets `auto` answer with a greedy solution."""
    every = proof = False
    """Whether to find all solutions, and whether to write a proof."""
    renaming = False
    """Whether a proof may rest on the values being interchangeable."""
    deadline = Deadline()
    isolated = False
    """Whether the caller must survive a solver's crash."""
    seed, cores = 0, 1
    guidance = Guidance()

    # The scheduler sets the rest.
    workers = 1
    """How many are at work on this task."""
    turn = 0.0
    """Seconds until another engine wants this core; infinite if none does."""
    subsolve: Callable[[Task], Generator[Message, None, None]]
    """Solves another task, in this process."""

    def __init__(self, problem: Problem, settings: Settings, **fields: Any) -> None:
        self.problem, self.settings, self.shared = problem, settings, Shared()
        self._known: dict[Any, Any] = {}
        vars(self).update(fields)

    def but(self, **changes: Any) -> Task:
        """A copy with some changes. What is known of one problem is not kept for another."""
        if "problem" in changes:
            changes = {"_known": {}, "shared": Shared(), "guidance": Guidance()} | changes
        return Task(**vars(self) | changes)

    def once(self, work: Callable[[Task], T]) -> T:
        """`work(self)`, done once for all the engines in a process."""
        if work not in self._known:
            self._known[work] = work(self)
        found: T = self._known[work]
        return found

    @property
    def auto(self) -> bool:
        return self.settings.encoding == "auto"

    @property
    def limited(self) -> bool:
        return self.deadline.limited

    @property
    def left(self) -> float:
        """Seconds until the deadline."""
        return self.deadline.left

    @property
    def facts(self) -> Facts:
        return self.once(_propagated)

    @property
    def least_cost(self) -> int:
        """The bound that counting gives."""
        return self.once(_least_cost)

    @property
    def most_cost(self) -> int | None:
        """The most that improves on the lead's own solutions."""
        return None if (cost := self.shared.own.cost) is None else cost - 1

    def plan(self, most_cost: int | None = None) -> Plan | None:
        """What to encode, for costs up to `most_cost`. None if presolve leaves nothing."""
        return self.once(Task._plan) if most_cost is None else self._plan(most_cost)

    def _plan(self, most_cost: int | None = None) -> Plan | None:
        plan: Plan | None = Plan(self.problem)
        if self.auto and self.proof:
            plan = steps.plain_plan(self.facts, self.renaming)
        elif self.auto:
            plan = steps.plan(self.facts, not self.every, most_cost)
        limit = self.settings.size_limit
        return plan and plan._replace(problem=plan.problem.with_costs_spelt_out(limit))

    def deferred_tours(self, plan: Plan) -> tuple[Plan, Sequence[Tour]]:
        """A named encoding and a proof keep their tours, since they must be one whole formula."""
        if self.proof or not self.auto:
            return plan, ()
        problem, tours = split(plan.problem)
        return plan._replace(problem=problem), tours

    @property
    def native_stats(self) -> Stats:
        sizes = ("variables", "rows" if self.solver in MIP_SOLVERS else "clauses", "conflicts")
        return {"encoding": "auto", "solver": "native"} | dict.fromkeys(sizes, 0)

    def refuted(self, most_cost: int | None = None) -> Iterator[Message]:
        """What to report when there is no plan."""
        if most_cost is not None:
            yield Bound(most_cost + 1, self.native_stats)
        yield Exhausted(self.native_stats)


def _propagated(task: Task) -> Facts:
    return steps.propagated(task.problem)


def _least_cost(task: Task) -> int:
    goal = task.problem.objective
    assert goal is not None
    if task.auto:
        return bounds.least_cost(task.facts.problem, goal, task.facts.cliques)
    return goal.least_cost(task.problem.domains)


def always(_: Task) -> bool:
    return True


class Engine(NamedTuple):
    name: str
    run: Callable[[Task], Iterator[Message]]
    """It is pickled for a child process, so it cannot be a lambda."""
    gives: tuple[type, ...] = CLAIMS
    """The claims that it may make. Any other is a fault."""
    applies: Callable[[Task], bool] = always
    """A quick test. An engine that finds later that it cannot go on just returns."""
    files: bool = False
    """It runs another program, which only a child can be sure to stop."""
    grace: float = 0.0
    """Seconds past the deadline, in which it hands in what it has."""
    heavy: bool = False
    """It takes long to load, and so gives the lead a head start."""
    fresh: bool = False
    """It needs a new interpreter, and not a fork."""
