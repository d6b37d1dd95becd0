"""`IncrementalSolver`: many questions to one encoding."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from copy import copy
from functools import partial
from typing import Any, TypeVar, Unpack

from encode.cnf.cost import CostLimits
from encode.cnf.formula import TRUE
from encode.deadline import Deadline, OutOfTime
from encode.engines.bisection import Bisection
from encode.engines.sat.growing import Growing
from encode.engines.task import Instance
from encode.errors import SIZE_LIMIT, InputError, SolverError, Stop
from encode.flatten import flatten
from encode.model import Condition, Model, truth
from encode.model.arguments import Keywords, conditions_in
from encode.model.expressions import Expression, Variable, as_condition, structure
from encode.model.model import check_model
from encode.model.statements import as_primitive
from encode.settings import MIP_SOLVERS, Settings, solver_name
from encode.solve.api import hinted
from encode.solve.result import Result
from encode.solve.turns import subsolve

T = TypeVar("T")
UNFIT = (*MIP_SOLVERS, "kissat404", "lingeling")  # they take no assumptions, or cannot be stopped
_FIRST_BUDGET, _SLICE = 300, 0.1  # conflicts, and seconds between looks at the clock
_TO_ENCODE = 0.1  # seconds at least, so that a short limit does not cost what has been learnt
_HARD = 900  # conflicts, after which it is worth looking for overlaps that have become tight
_PROBE = 2000  # conflicts, for a limit on the cost that may be out of reach
_TO_SHRINK, _LONGEST_SHRUNK = 100, 30  # conflicts for each assumption in a core, and assumptions

_Objective = tuple[int, CostLimits | None, int]
"""A literal for its being defined, limits on its cost, and a bound."""


class IncrementalSolver:
    """Encodes a model once, and keeps what it has learnt from one question to the next.

    >>> model = Model()
    >>> a, b = (model.variable(name, "1..2") for name in "ab")
    >>> with IncrementalSolver(model) as solver:
    ...     solver.add(a != b)
    ...     solver.solve([a == 2]).values, solver.solve([a == 1, b == 1]).core
    ({'a': 2, 'b': 1}, [<Expression a == 1>, <Expression b == 1>])
    """

    def __init__(
        self,
        model: Model,
        *,
        encoding: str = "auto",
        solver: str | None = None,
        level: int = 11,
        counter: str = "network",
        size_limit: int = SIZE_LIMIT,
        integers: str = "auto",
        sums: str = "auto",
        at_most_one: str = "auto",
    ) -> None:
        settings = Settings(encoding, level, counter, size_limit, integers, sums, at_most_one)
        self._settings = settings.checked()
        self._solver = None if solver is None else solver_name(solver)
        if self._solver in UNFIT:
            raise InputError(f"{solver} cannot be asked again; choose a CaDiCaL or a Glucose")
        check_model(model)
        model.check_nothing_assumed()
        self._source, self.model = model, model.copy()
        """The solver's own copy. Whatever is added to it holds from then on."""
        self.close()

    def __enter__(self) -> IncrementalSolver:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Free the encoding. A further question would build it again."""
        self._growing: Growing | None = None
        self._encoded = 0  # constraints
        self._literals: dict[Hashable, int] = {}
        self._objectives: dict[Hashable, _Objective] = {}

    def variable(self, name: str, values: Iterable[int] | str) -> Variable:
        self._adopt()
        return self.model.variable(name, values)

    def add(self, *conditions: Expression | Iterable[Any], **keywords: Unpack[Keywords]) -> None:
        """Require conditions from now on."""
        truth.check_no_slip(sys._getframe(1))
        self.model.add(self._conditions(conditions), **keywords)

    def all_different(self, *scope: Any, **options: Any) -> None:
        self._adopt()
        self.model.all_different(*scope, **options)

    def minimize(self, goal: Any, over: Any = None) -> None:
        self._adopt()
        self.model.minimize(goal, over)

    def maximize(self, goal: Any, over: Any = None) -> None:
        self._adopt()
        self.model.maximize(goal, over)

    def then_minimize(self, goal: Any, over: Any = None) -> None:
        self._adopt()
        self.model.then_minimize(goal, over)

    def then_maximize(self, goal: Any, over: Any = None) -> None:
        self._adopt()
        self.model.then_maximize(goal, over)

    def solve(
        self,
        assumptions: Iterable[Expression] = (),
        *,
        hint: Mapping[Any, int] | None = None,
        time_limit: float | None = None,
        progress: Callable[[Result], None] | None = None,
    ) -> Result:
        """As `solve`, with conditions that hold for this call alone.

        If there is no solution, `result.core` has some of them that cannot hold together.
        """
        truth.check_no_slip(sys._getframe(1))
        question = _Question(self.model, self._conditions([assumptions]), time_limit, progress)
        values = {} if hint is None else hinted(self.model, hint).hint

        def encoded() -> tuple[Growing, list[int], _Objective | None]:
            growing = self._up_to_date()
            literals = [self._literal(growing, each) for each in question.constraints]
            objective = self._objective(growing)
            growing.search.solver.load()
            return growing, literals, objective

        try:
            question.ask(*question.in_time(encoded), values)
        except Stop:
            pass
        except OutOfTime:
            self.close()
        except BaseException as error:
            self.close()  # the solver or the formula may have been left half changed
            if not (isinstance(error, KeyboardInterrupt) and question.best is not None):
                raise
            question.result.stats["interrupted"] = True
        if question.result.status != "optimal":
            question.fall_back_on(self.model.as_solution(values))
        return question.result

    def _adopt(self) -> None:
        """Take in the variables that the user has since added to the model that was given."""
        own, source = self.model.variables, self._source.variables
        if len(source) > len(own) and (not own or source[len(own) - 1] is own[-1]):
            for variable in source[len(own) :]:
                self.model.adopt(variable)

    def _conditions(self, parts: Iterable[Any]) -> list[Expression]:
        conditions = list(conditions_in(parts))
        self._adopt()
        self.model.check_own(conditions)
        return conditions

    def _up_to_date(self) -> Growing:
        model, new = self.model, self.model.constraints[self._encoded :]
        if self._growing is None:
            domains = [variable.domain for variable in model.variables]
            self._growing = Growing(
                domains, new, model.groups, self._settings, self._solver, subsolve
            )
            new = []
        growing, self._encoded = self._growing, len(model.constraints)
        if declared := model.variables[len(growing.domains) :]:
            growing.declare([variable.domain for variable in declared])
        if new:
            growing.formula.add_clause([growing.literal(new)])
        return growing

    def _literal(self, growing: Growing, constraint: Condition) -> int:
        if (key := structure(constraint.expression)) not in self._literals:
            self._literals[key] = growing.literal(
                [as_primitive(constraint.expression) or constraint]
            )
        return self._literals[key]

    def _objective(self, growing: Growing) -> _Objective | None:
        """With a bound by counting, which no later constraint can make untrue."""
        if (goal := self.model.goal()) is None:
            return None
        own = getattr(goal, "expression", None)
        key = goal if own is None else (own if isinstance(own, int) else structure(own), goal.sign)
        if key not in self._objectives:
            least = Instance(flatten(self.model), self._settings, {}).least_cost
            self._objectives[key] = *growing.objective(goal), least
        return self._objectives[key]


class _Question:
    """One call. Limits on the cost are assumed too, so nothing of it outlasts the call."""

    def __init__(
        self,
        model: Model,
        assumptions: list[Expression],
        time_limit: float | None,
        progress: Callable[[Result], None] | None,
    ) -> None:
        self.model, self.goal, self.progress = model, model.goal(), progress
        self.assumptions = assumptions
        self.constraints = [Condition(as_condition(each)) for each in assumptions]
        self.started, self.deadline = time.monotonic(), Deadline.after(time_limit)
        self.result = Result("unknown")
        self.best: list[int] | None = None

    def in_time(self, work: Callable[[], T]) -> T:
        return Deadline.after(max(self._left, _TO_ENCODE)).run(work)

    def fall_back_on(self, values: list[int] | None) -> None:
        """A hint that is a solution is not lost, however soon the time runs out."""
        if values is not None and all(each.holds(values) for each in self.constraints):
            goal, best = self.goal, self.best
            if best is None or (goal and goal.cost(values) < goal.cost(best)):
                self._keep(values)

    def ask(
        self,
        growing: Growing,
        literals: list[int],
        objective: _Objective | None,
        hint: Mapping[int, int],
    ) -> None:
        self.growing, self.literals, search = growing, literals, growing.search
        self._before = search.solver.conflicts() or 0
        if hint:
            growing.prefer(hint)
        defined, limits, least = objective or (TRUE, None, 0)
        if (verdict := self._solve([defined, *literals])) is False:
            self.result.status, core = "unsatisfiable", self._core(literals, defined)
            self.result.core = [self.assumptions[literals.index(each)] for each in core]
        elif verdict:
            cost = self._take()
            if limits:
                self._descend([defined, *literals], limits, least, cost)
        if self._left > 0 and literals and not limits:
            growing.answered(len(self.model.constraints) + len(self.constraints), literals)
        self._record()

    def _descend(self, assumed: list[int], limits: CostLimits, least: int, cost: int) -> None:
        """Binary search. A probe that runs out of conflicts is followed by a single step."""
        assert self.goal is not None
        probes, unit = Bisection(least, cost - 1), getattr(self.goal, "unit", 1)
        while probes and self._left > 0:
            self.result.bound, target = self.goal.sign * probes.least // unit, probes.target
            within = self.in_time(partial(limits.at_most, target))
            verdict = self._solve([*assumed, within], None if target == probes.most else _PROBE)
            if verdict and (cost := self._take()) > target:
                raise SolverError("the solver's solution breaks the bound that it was set")
            if verdict is None:
                probes.restart(probes.most)
            else:
                probes.reached(cost) if verdict else probes.refuted()
        self.result.bound = self.goal.sign * min(probes.least, cost) // unit
        self.result.status = "satisfiable" if probes else "optimal"

    def _solve(self, literals: Sequence[int], conflicts: float | None = None) -> bool | None:
        """None if the time or the conflicts run out."""
        search, budget = self.growing.search, _FIRST_BUDGET
        until = (before := search.conflicts) + (math.inf if conflicts is None else conflicts)
        while self._left > 0 and (allowed := until - search.conflicts) > 0:
            started = time.monotonic()
            steps = search.solve(literals, int(min(budget, allowed)))
            try:
                while self._left > 0:
                    next(steps)
            except StopIteration as end:
                if end.value is not None:
                    return bool(end.value)
            if search.conflicts - before >= _HARD:
                constraints = [*self.model.constraints, *self.constraints]
                self.in_time(partial(self.growing.count_overlaps, constraints, self.literals))
            speed = budget / max(time.monotonic() - started, 1e-6)
            budget = max(_FIRST_BUDGET, int(min(2 * budget, speed * max(self._left / 2, _SLICE))))
        return None

    @property
    def _left(self) -> float:
        return self.deadline.left

    def _take(self) -> int:
        """Check the solver's solution and keep it. Gives its cost."""
        values, model = self.growing.solution(), self.model
        faults = [each.describe(()) for each in self.constraints if not each.holds(values)]
        if faults := faults or model.broken(values):
            raise SolverError(f"the solver gave a wrong answer ({faults[0]})")
        self._keep(values)
        if self.progress:
            self._record()
            self.progress(copy(self.result))
        return self.goal.cost(values) if self.goal else 0

    def _keep(self, values: list[int]) -> None:
        self.best, result = values, self.result
        result.status, result.values = "satisfiable", self.model.by_name(values)
        result.evaluate(self.model, values)
        result.details = self.model.style.details(values)

    def _core(self, literals: list[int], defined: int) -> list[int]:
        """The solver's, in the user's order, less those that it is quickly shown to do without."""

        def used(among: Iterable[int]) -> list[int]:
            core = set(self.growing.search.solver.core())
            return [each for each in dict.fromkeys(among) if each in core]

        core = used(literals)
        for literal in list(core) if len(core) <= _LONGEST_SHRUNK else ():
            others = [other for other in core if other != literal]
            if literal in core and others and self._solve([defined, *others], _TO_SHRINK) is False:
                core = used(others)
        return core

    def _record(self) -> None:
        search = self.growing.search
        sizes = {"variables": search.formula.pool.top, "clauses": search.formula.size}
        conflicts = (search.solver.conflicts() or 0) - self._before
        seconds = round(time.monotonic() - self.started, 4)
        self.result.stats = search.sizes | sizes | {"conflicts": conflicts, "seconds": seconds}
