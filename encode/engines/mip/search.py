"""Deciding, enumerating and optimising with a MIP solver, whose answers are checked in integers."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count
from typing import Any

from encode.engines.messages import Bound, Effort, Exhausted, Message, Solution
from encode.engines.protocol import Task
from encode.errors import SolverError
from encode.mip import cbc, highs
from encode.mip.build import build
from encode.mip.matrix import Run
from encode.mip.primitives import clause
from encode.mip.program import negated
from encode.mip.side import objective_terms
from encode.model import Literal
from encode.presolve import Plan
from encode.presolve.integers import with_forms
from encode.rounding import LARGEST_COST

_FEW_RUNS = 5  # that each demand a better solution, where there is a budget
_WIDEST = 100_000  # values of one column. A wider integer is split into digits


class Search:
    def __init__(self, task: Task, plan: Plan, nodes: int | None) -> None:
        plan, self.tours = task.deferred_tours(plan)
        plan = with_forms(plan, task.settings, "mip")
        self.task, self.problem, self.nodes = task, plan.problem, nodes
        self.program = build(plan, task.settings, widest=_WIDEST)
        self.stats: dict[str, Any] = {
            "encoding": task.settings.encoding,
            "solver": task.solver,
            "variables": len(self.program.columns),
            "rows": len(self.program.rows),
        }

    def decide(self) -> Iterator[Message]:
        program = self.program
        while True:
            run, solution = self._run()
            yield from self._report(solution, None, run.finished and solution is None)
            if solution is None or not self.task.every:
                return
            others = (
                Literal(v, program.domains[v].without([solution[v]])) for v in self.problem.shown
            )
            program.row(negated(program.holding(others)), "<=", -1)

    def optimise(self, most: int | None) -> Iterator[Message]:
        """Large costs only steer the solver, scaled down. An exact row then demands better."""
        program, goal = self.program, self.problem.objective
        assert goal is not None
        terms = objective_terms(program, self.problem, goal)
        columns, base = program.sum_of(tuple((goal.sign * w, v) for w, v in terms))
        unit = math.gcd(*(cost for cost, _ in columns)) or 1
        largest = max((abs(cost) for cost, _ in columns), default=0)
        exact = largest <= unit * LARGEST_COST
        scale = unit if exact else largest // LARGEST_COST
        scaled = ((cost // scale, x) for cost, x in columns)
        program.objective = [(cost, x) for cost, x in scaled if cost]
        base_of_bound = base + program.range_of([(cost % scale, x) for cost, x in columns])[0]
        for runs in count(1):
            if most is not None:
                program.exact_row(columns, "<=", most - base)
            run, solution = self._run()
            if solution is not None and most is not None and goal.cost(solution) > most:
                raise SolverError(f"{self.task.solver}'s solution breaks the bound that it was set")
            done = run.finished and (exact or solution is None)
            least = None
            if done and solution is not None:
                least = goal.cost(solution)
            elif done and most is not None:
                least = most + 1
            elif not run.finished and run.bound is not None:
                least = base_of_bound + scale * run.bound
                least = least if most is None else min(least, most + 1)
            yield from self._report(solution, least, done)
            if done or solution is None or not run.finished or (self.nodes and runs > _FEW_RUNS):
                return
            most = goal.cost(solution) - 1

    def _report(
        self, solution: list[int] | None, least: int | None, done: bool
    ) -> Iterator[Message]:
        stats = dict(self.stats)
        if solution is not None:
            yield Solution(solution, stats)
        if least is not None:
            yield Bound(least, stats)
        yield Exhausted(stats) if done else Effort(stats)

    def _run(self) -> tuple[Run, list[int] | None]:
        """Solve again while solutions have subtours. Each run's bound holds for the whole."""
        while True:
            (run, solution), domains = self._run_once(), self.problem.domains
            cuts = [cut for tour in self.tours if solution for cut in tour.cuts(solution, domains)]
            if not cuts or not run.finished:
                return run, None if cuts else solution
            clause.encode(self.program, cuts)

    def _run_once(self) -> tuple[Run, list[int] | None]:
        name = str(self.task.solver)
        seconds = max(self.task.left, 0.01) if self.task.limited else None
        # On the rows of an integer in digits, CBC's cuts have lost optima.
        cuts = not any(columns[1:] for columns, _ in self.program.numbers.values())
        run = (cbc if name == "cbc" else highs).run(self.program, seconds, self.nodes, cuts)
        self.stats["nodes"] = self.stats.get("nodes", 0) + run.nodes
        if seconds is None and self.nodes is None and not run.finished:
            raise SolverError(f"{name} stopped without a verdict")
        if run.values is None:
            return run, None
        solution = self.program.solution(run.values)
        if solution is not None and self.problem.holds(solution):
            return run, solution[: len(self.problem.domains)]
        if run.finished:
            raise SolverError(f"{name}'s solution does not hold in exact arithmetic")
        return run, None
