"""A formula that grows: more variables, and more constraints that hold only under a literal.

A later part is encoded on copies of its variables, as in `cnf.conditions`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

from encode.cnf import auto, compact, sums
from encode.cnf.build import build
from encode.cnf.conditions import UNUSED, tie
from encode.cnf.cost import CostLimits
from encode.cnf.literals import Literals
from encode.engines.sat.compiled import Layout, compile_once
from encode.engines.sat.incremental import Search
from encode.engines.task import Instance, Parameters, Shared, Subsolver, Task
from encode.flatten import Problem, flatten_constraints
from encode.model import Constraint, Domain, Goal, Objective, View
from encode.model.expressions import variables_in
from encode.model.statements import as_linear_condition
from encode.overlap import Sunflower
from encode.presolve import Plan, steps
from encode.presolve.integers import with_forms
from encode.settings import Settings


class Growing:
    def __init__(
        self,
        domains: Sequence[Domain],
        constraints: Sequence[Constraint],
        groups: Iterable[Iterable[Constraint]],
        settings: Settings,
        solver: str | None,
        subsolver: Subsolver,
    ) -> None:
        self.domains, self.settings = list(domains), settings
        problem = flatten_constraints(domains, constraints, groups)
        instance = self._instance(problem)
        plan = None if instance.auto and steps.refuted(instance.facts) else instance.plan()
        layout = Layout.of(instance, plan or Plan(Problem(domains, impossible=True)))
        task = Task(instance, Parameters(solver), Shared(polite=True), subsolver)
        self.search, plan = (
            Search(task, layout, compile_once(instance, layout, None), False),
            layout.plan,
        )
        self.formula = self.search.formula
        self._homes = [(0, len(domains), self.search.literals)]
        """For each run of the model's variables: the first, their number, and their literals."""
        self._integers = list(map(self.search.literals.integer, range(len(domains))))
        self._counted = set(map(self._shape, plan.counted))
        self._asked = {(len(constraints), frozenset[int]())}

    def declare(self, domains: Sequence[Domain]) -> None:
        problem = Problem(domains, shown=tuple(range(len(domains))))
        literals = Literals(
            self.formula, with_forms(Plan(problem), self.settings, "solver").problem
        )
        self._homes.append((len(self.domains), len(domains), literals))
        self._integers += map(literals.integer, range(len(domains)))
        self.domains += domains

    def literal(self, constraints: Sequence[Constraint]) -> int:
        """A literal that implies the constraints, and that may be true wherever they hold."""
        linears = [
            None if getattr(each, "encoding", "") else as_linear_condition(each)
            for each in constraints
        ]
        if len(linears) == 1 and (alone := linears[0]) and len(alone.terms) == 1:
            ((weight, variable),) = alone.terms
            if (
                len(clause := sums.cases.compared(weight, self._integers[variable], *alone[1:3]))
                == 1
            ):
                return clause[0]
        with self.formula.only_if(holds := self.formula.variable()):
            for terms, op, bound, _ in filter(None, linears):
                sums.require(self.formula, [(w, self._integers[v]) for w, v in terms], op, bound)
            if others := [each for each, linear in zip(constraints, linears) if not linear]:
                self._attach(others, None)
        return holds

    def objective(self, goal: Objective | Goal) -> tuple[int, CostLimits | None]:
        """A literal for the objective being defined, and unless it never is, limits on its cost."""
        with self.formula.only_if(defined := self.formula.variable()):
            attached = self._attach([], goal)
        if attached is None:
            return defined, None
        literals, plan = attached
        own, domains = plan.problem.objective, plan.problem.domains
        assert own is not None
        most = -own._replace(sign=-own.sign).least_cost(domains)
        return defined, CostLimits(literals, plan, own.least_cost(domains), most)

    def answered(self, constraints: int, assumed: Sequence[int]) -> None:
        """A question that needed no counting gets none when it is asked again, however it goes."""
        self._asked.add((constraints, frozenset(assumed)))

    def count_overlaps(self, constraints: Sequence[Constraint], assumed: Sequence[int]) -> None:
        """Count what these constraints make tight. They must hold wherever `assumed` all do."""
        if (
            asked := (len(constraints), frozenset(assumed))
        ) in self._asked or self.settings.encoding != "auto":
            return
        self._asked.add(asked)
        instance = self._instance(flatten_constraints(self.domains, constraints))
        if steps.refuted(instance.facts) or (plan := instance.plan()) is None:
            self.formula.add_clause([-literal for literal in assumed])
            return
        new = [group for group in plan.counted if self._shape(group) not in self._counted]
        self._counted.update(() if assumed else map(self._shape, new))
        wanted, problem = {v for group in new for v in group.variables}, plan.problem
        views = [view for view in problem.every(View) if view.result in wanted]
        wanted.update(view.source for view in views)
        domains = [own if v in wanted else UNUSED for v, own in enumerate(problem.domains)]
        problem = Problem(domains, [scope for group in new for scope in group.scopes]).plus(views)
        plan = with_forms(Plan(problem, counted=new), self.settings, "solver")
        if groups := auto.affordable(plan, self.settings.size_limit - self.formula.size):
            self.formula.add_clause(
                [holds := self.formula.variable(), *(-each for each in assumed)]
            )
            with self.formula.only_if(holds):
                compact.count_overlaps(
                    literals := Literals(self.formula, plan.problem), list(groups)
                )
                self._tie(literals, (v for v in wanted if v < len(self.domains)))

    def prefer(self, values: Mapping[int, int]) -> None:
        phases = (
            literals.spelling({v - first: x for v, x in values.items() if 0 <= v - first < count})
            for first, count, literals in self._homes
        )
        self.search.solver.prefer(list(chain(*phases)))

    def solution(self) -> list[int]:
        assignment = self.search.solver.assignment()
        return [
            x for _, count, literals in self._homes for x in literals.decode(assignment)[:count]
        ]

    def _attach(
        self, constraints: Sequence[Constraint], goal: Objective | Goal | None
    ) -> tuple[Literals, Plan] | None:
        used = {variable for each in constraints for variable in each.variables}
        if isinstance(goal, Goal):
            used.update(variable.index for variable in variables_in(goal.expression))
        used.update(goal.variables if isinstance(goal, Objective) else ())
        domains = [domain if v in used else UNUSED for v, domain in enumerate(self.domains)]
        problem = flatten_constraints(domains, constraints, (), goal)
        if (plan := self._instance(problem).plan()) is None:
            self.formula.add_contradiction()
            return None
        plan = with_forms(plan._replace(counted=()), self.settings, "solver")
        self._tie(literals := build(plan, self.settings, formula=self.formula), used)
        return literals, plan

    def _tie(self, copies: Literals, variables: Iterable[int]) -> None:
        tie(self.formula, ((copies.integer(v), self._integers[v]) for v in sorted(variables)))

    def _instance(self, problem: Problem) -> Instance:
        """A later question may need any solution, so presolve must keep every one."""
        shown = tuple(range(len(self.domains)))
        return Instance(problem._replace(shown=shown), self.settings, {}, every=True)

    def _shape(self, group: Sunflower) -> tuple[frozenset[int], ...]:
        """Variables that flattening has added are numbered anew each time, so they are left out."""
        return tuple(frozenset(v for v in part if v < len(self.domains)) for part in group.regions)
