"""Deciding, enumerating and optimising with a MIP solver, whose answers are checked in integers."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator, Sequence
from typing import TYPE_CHECKING

from encode.engines.messages import Bound, Effort, Exhausted, Loading, Message, Solution, Stats
from encode.engines.task import Task
from encode.errors import SolverError
from encode.flatten.tours import Tour, split
from encode.mip.build import build, estimate
from encode.mip.matrix import Run
from encode.mip.primitives import clause
from encode.mip.program import negated
from encode.mip.separation import Separator
from encode.mip.side import objective_terms
from encode.model import Literal
from encode.presolve import Plan
from encode.presolve.integers import with_forms
from encode.rounding import LARGEST_COST

if TYPE_CHECKING:
    from encode.engines.mip.relaxation import Cutting

_WIDEST = 100_000  # values of one column. A wider integer is split into digits
_MANY_ROWS = 3000  # past which the root of a search takes seconds
_A_CLAUSE = 5e-7  # the work of building a program, for each clause that it is worth
# Where engines take turns, a run has a budget of nodes, and cannot be resumed. Its work is reckoned
# beforehand, by the program's size and so many nodes more for the root.
_FIRST_NODES, _ROOT, _A_NODE = 500, 2000, 2e-8


def run(task: Task) -> Iterator[Message]:
    if (search := (yield from loaded(task, most := task.most_cost))) is None:
        yield from task.refuted(most)
    else:
        yield from search.optimise(most) if search.problem.objective else search.decide()


def loaded(task: Task, most: int | None) -> Generator[Message, None, Search | None]:
    """A program with every solution up to a cost; None if presolve shows that there is none."""
    if (plan := (instance := task.instance).plan(most)) is None:
        return None
    problem, tours = split(plan.problem) if instance.auto else (plan.problem, ())
    plan = with_forms(plan._replace(problem=problem), instance.settings, "mip")
    yield Loading(_A_CLAUSE * (size := estimate(plan, instance.settings)))
    search = Search(task, plan, tours, size)
    yield Effort(search.stats.copy(), 0)
    return search


class Search:
    def __init__(self, task: Task, plan: Plan, tours: Sequence[Tour], size: int) -> None:
        self.task, self.problem, self.tours, self.size = task, plan.problem, tours, size
        self.program = program = build(plan, task.instance.settings, widest=_WIDEST)
        self.solver = task.parameters.solver or "highs"
        self.nodes = _FIRST_NODES if task.is_open and task.parameters.repeatable else None
        self.stats = Stats(encoding=task.instance.settings.encoding, solver=self.solver)
        self.stats |= {"variables": len(program.columns), "rows": len(program.rows)}
        self._offered: list[int] | None = None
        if goal := plan.problem.objective:
            terms = objective_terms(program, self.problem, goal)
            self.cost, self.base = program.sum_of(tuple((goal.sign * w, v) for w, v in terms))
            unit = math.gcd(*(cost for cost, _ in self.cost)) or 1
            largest = max((abs(cost) for cost, _ in self.cost), default=0)
            self.exact = largest <= unit * LARGEST_COST
            self.scale = scale = unit if self.exact else largest // LARGEST_COST
            program.objective = [(cost // scale, x) for cost, x in self.cost if cost // scale]
            self.origin = self.base + program.range_of([(c % scale, x) for c, x in self.cost])[0]

    def decide(self) -> Iterator[Message]:
        program = self.program
        while True:
            for run, solution in self._runs():
                yield from self._report(solution, None, run.finished and solution is None)
            if solution is None or not self.task.instance.every:
                return
            others = (
                Literal(v, program.domains[v].without([solution[v]])) for v in self.problem.shown
            )
            program.row(negated(program.holding(others)), "<=", -1)

    def optimise(self, most: int | None) -> Iterator[Message]:
        """Large costs only steer the solver, scaled down. An exact row then demands better."""
        goal, demanded = self.problem.objective, None
        assert goal is not None
        for least in self.relaxed(self._separators(), most):
            yield from self._report(None, least, False)
        while True:
            # Otherwise the best solution is offered as a start, which leaves the program sparse.
            if (not self.exact or self.solver == "cbc") and self.task.most_cost is not None:
                most = demanded = self.task.most_cost
                self.program.exact_row(self.cost, "<=", most - self.base)
            for run, solution in self._runs():
                least = self._least(run.bound, most)
                if solution and demanded is not None and goal.cost(solution) > demanded:
                    raise SolverError(f"{self.solver}'s solution breaks the bound that it was set")
                if done := run.finished and (self.exact or solution is None):
                    least = _capped(None if solution is None else goal.cost(solution), most)
                yield from self._report(solution, least, done)
            if done or not run.finished:
                return

    def _least(self, bound: int | None, most: int | None) -> int | None:
        return None if bound is None else _capped(self.origin + self.scale * bound, most)

    def relaxed(self, separators: Sequence[Cutting], most: int | None) -> Iterator[int | None]:
        """A bound for each round of cuts, for constraints that the program lacks.

        Beside other engines, a large program also gets one before its slow root is begun.
        """
        is_large = self.task.is_open and len(self.program.rows) > _MANY_ROWS
        if self.solver == "highs" and self.exact and (separators or is_large):
            from encode.engines.mip.relaxation import bounds

            yield from (self._least(bound, most) for bound in bounds(self.program, separators))

    def _separators(self) -> list[Separator]:
        problem, takes = self.problem, self.program.takes
        return [
            Separator(self.program, problem, tour)
            for tour in self.tours
            if all(takes[x] for x in tour.successors)
            if any(node not in takes[x] for node, x in enumerate(tour.successors))
            if all(column >= 0 for x in tour.successors for column in takes[x].values())
        ]

    def _report(
        self, solution: list[int] | None, least: int | None, done: bool
    ) -> Iterator[Message]:
        if solution is not None:
            yield Solution(solution, self.stats.copy())
        if least is not None:
            yield Bound(least, self.stats.copy())
        work = self.size * _A_NODE * (_ROOT + (self.nodes or 0))
        yield Exhausted(self.stats.copy()) if done else Effort(self.stats.copy(), work)

    def _runs(self) -> Iterator[tuple[Run, list[int] | None]]:
        """Solve again while solutions have subtours. Each run's bound holds for the whole."""
        deadline, domains = self.task.parameters.deadline, self.problem.domains
        while True:
            if self.nodes:
                yield Run(False, None, None, 0), None  # so that the run is charged before it starts
            cuts = []
            for run in self._called(max(deadline.left, 0.01) if deadline.limited else None):
                solution = self._solution(run)
                own = [
                    cut for tour in self.tours if solution for cut in tour.cuts(solution, domains)
                ]
                cuts += own
                yield (run._replace(finished=False), None) if own else (run, solution)
            if run.finished and not own:
                return
            if not (run.finished or self.nodes or deadline.limited):
                raise SolverError(f"{self.solver} stopped without a verdict")
            if not (run.finished or self.nodes) or not deadline.left:
                return
            clause.encode(self.program, list(dict.fromkeys(cuts)))
            self.nodes = self.nodes and (1 if run.finished else 4) * self.nodes
            self._offered = None

    def _called(self, seconds: float | None) -> Iterator[Run]:
        if self.solver == "cbc":
            from encode.mip import cbc

            # On the rows of an integer in digits, CBC's cuts have lost optima.
            cuts = not any(columns[1:] for columns, _ in self.program.numbers.values())
            yield cbc.run(self.program, seconds, self.nodes, cuts)
        else:
            from encode.mip import highs

            share = seconds and seconds / (4 if self.nodes else 1)  # others need the time too
            yield from highs.run(self.program, share, self.nodes, self._start)

    def _start(self) -> dict[int, int] | None:
        """The columns of the best solution, once for each."""
        best, offered = self.task.shared.best.solution, self._offered
        if best is None or best is offered or not self.problem.objective:
            return None
        self._offered = best
        return self.program.columns_of(dict(zip(range(len(self.task.problem.domains)), best)))

    def _solution(self, run: Run) -> list[int] | None:
        self.stats["nodes"] = self.stats.get("nodes", 0) + run.nodes
        solution = None if run.values is None else self.program.solution(run.values)
        if solution is not None and self.problem.holds(solution):
            return solution[: len(self.problem.domains)]
        if run.finished and run.values is not None:
            raise SolverError(f"{self.solver}'s solution does not hold in exact arithmetic")
        return None


def _capped(least: int | None, most: int | None) -> int | None:
    """The program may lack the solutions that cost more than `most`. None stands for infinity."""
    return least if most is None else most + 1 if least is None else min(least, most + 1)
