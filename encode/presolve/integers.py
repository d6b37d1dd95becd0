"""Which form each integer takes: its values, their order, or a number (bits, or one column).

Whatever counts by value and meets a number is then restated as clauses and sums, so that the
encodings see numbers only there. docs/encoding.md gives the rule in words.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Set
from functools import cache
from itertools import chain
from typing import Literal

from encode.errors import InputError
from encode.flatten import Problem, Scope, tours
from encode.flatten.passes import with_resources_expanded
from encode.model import AllDifferent, Before, Capacity, Clause, Domain, Linear, Table
from encode.presolve import steps
from encode.presolve.plan import Plan
from encode.settings import Settings

Target = Literal["solver", "cnf", "mip"]
"""A SAT solver of our own, a CNF or WCNF file, or any MIP."""

MOST_VALUES = 2000  # of a variable that is counted by value, unless its scope is large too
_VALUES_A_MEMBER = 10  # of a scope, up to which values are smaller than comparing its pairs
_FEW_VALUES = 32  # up to which listing them costs about as much as bits do
_MOST_ORDERED = 500  # values of a variable that is mostly compared with one other at a time
# Times propagate far better by their order than by bits, so a search pays this much for them.
_MOST_TIMES, _SPARE_CLAUSES = 10_000, 4_000_000


def plan_for_file(
    problem: Problem,
    settings: Settings,
    break_symmetry: bool,
    size: Callable[[Plan], int],
    target: Target,
) -> Plan:
    """The plan of a formula that is handed to the user, and is never a bare contradiction."""
    plan = Plan(problem)
    if settings.encoding == "auto":
        facts = steps.propagated(problem)
        narrowed = None if steps.refuted(facts) else steps.plan(facts, break_symmetry)
        plan = narrowed or steps.plain_plan(facts)
    elif break_symmetry:
        raise InputError("symmetry is broken only by the encoding auto")
    plan = plan._replace(problem=plan.problem.with_costs_expanded(settings.size_limit))
    formed = with_forms(plan, settings, target)
    if settings.integers is None and size(formed) > settings.size_limit:
        return with_forms(plan, settings._replace(integers="auto"), target)
    return formed


def with_forms(plan: Plan, settings: Settings, target: Target) -> Plan:
    plan = plan._replace(problem=with_resources_expanded(tours.decomposed(plan.problem)))
    plan = _without_named(plan)
    if settings.integers == "values":
        return plan
    problem, mip = _within_tables(plan.problem), target == "mip"
    summed = problem.functions().keys() if mip and settings.encoding == "auto" else set[int]()
    valued = _counted(problem, settings, summed)
    if (
        settings.integers is None
    ):  # a program may ask for a value later, which a MIP can define then
        valued.update(v for v in problem.shown if not mip or problem.domains[v].size <= MOST_VALUES)
    listed = set(valued)
    if settings.integers != "numeric":
        if mip:
            valued |= _tested_by_value(problem, summed)
        else:
            listed |= _narrow(problem, valued, _SPARE_CLAUSES * (target == "solver"))
            listed |= _summed_by_order(problem, settings)
            valued |= listed & _compared_by_value(problem)
    if not mip:
        valued.update(v for v, domain in enumerate(problem.domains) if domain.size <= 2)
    aliases = problem.aliases()
    members = set[int]().union(*problem.scopes, *(c.variables for c in problem.every(Capacity)))
    for form in (listed, valued):  # a view has the literals of its source
        valued |= listed & members  # they are counted by value, unless they are numbers
        for view in (*reversed(aliases), *aliases):
            if not form.isdisjoint(view.variables):
                form.update(view.variables)
    numeric = frozenset(range(len(problem.domains))) - valued - listed
    problem = problem._replace(ordered=frozenset(listed - valued), numeric=numeric)
    if numeric:
        from encode.flatten.numeric import with_a_summed_objective, without_counting

        problem = without_counting(problem, settings.size_limit, mip)
        problem = problem if target == "solver" else with_a_summed_objective(problem, mip)
    return Plan(
        problem,
        [tuple(v for v in clique if v in valued) for clique in plan.cliques],
        [group for group in plan.counted if valued.issuperset(group.variables)],
        plan.fixed,
        tuple(v for v in plan.precedence if v in valued),
    )


def _named_scopes(problem: Problem) -> list[Scope]:
    """The AllDifferents for which the user has named an encoding."""
    scopes = problem.scopes if problem.origins and problem.origins.has_choices else ()
    return [own for own in scopes if problem.encoding_of(AllDifferent(own)) not in ("", "auto")]


def _without_named(plan: Plan) -> Plan:
    """Presolve adds no counting of its own to those."""
    if not (named := _named_scopes(plan.problem)):
        return plan

    def is_free(scope: Scope) -> bool:
        return not any(map(set(scope).issuperset, named))

    counted = [group for group in plan.counted if all(map(is_free, group.scopes))]
    return plan._replace(cliques=list(filter(is_free, plan.cliques)), counted=counted)


def _summed_by_order(problem: Problem, settings: Settings) -> set[int]:
    """The terms of sums whose named encoding would otherwise have to take them bit by bit."""
    if settings.sums == "auto" and not (problem.origins and problem.origins.has_choices):
        return set()
    sums = (each for each in problem.every(Linear) if not each.is_difference)
    named = (s for s in sums if (problem.encoding_of(s) or settings.sums) not in ("auto", "adders"))
    return {v for each in named for _, v in each.terms if problem.domains[v].size <= _MOST_ORDERED}


def _within_tables(problem: Problem) -> Problem:
    """A table lists values anyway, so a wide domain is cut down to those."""
    domains, impossible = list(problem.domains), problem.impossible
    occurring = cache(lambda rows, column: Domain.of({row[column] for row in rows}))
    for table in problem.every(Table):
        for column, variable in enumerate(table.variables):
            if domains[variable].size > MOST_VALUES:
                left = domains[variable] & occurring(table.rows, column)
                impossible |= not left
                domains[variable] = left or Domain.of([domains[variable].lowest])
    return problem._replace(domains=domains, impossible=impossible)


def _counted(problem: Problem, settings: Settings, summed: Set[int]) -> set[int]:
    """The variables whose values are wanted, whatever else they do."""
    capacities = [each.variables for each in problem.every(Capacity)]
    scopes = list(problem.scopes)
    wanted = {variable for table in problem.every(Table) for variable in table.variables} - summed
    wanted.update(*_named_scopes(problem))
    if settings.encoding != "auto":
        wanted.update(*scopes)
        scopes = [each.variables for each in problem.orderings]
    for scope in capacities + scopes * (settings.integers != "numeric"):
        most = max(MOST_VALUES, _VALUES_A_MEMBER * len(scope))
        wanted.update(v for v in scope if problem.domains[v].size <= most)
    return wanted


def _narrow(problem: Problem, counted: set[int], spare: int) -> set[int]:
    """The variables for which order literals are no worse than bits."""
    compared, summed = Counter[int](), Counter[int]()
    compared.update(variable for each in problem.orderings for variable in each.variables)
    for each in problem.every(Linear):
        variables = [variable for _, variable in each.terms]
        is_comparison = each.op == "<=" and len(variables) == 2
        is_distance = len(variables) == 3 and not (each.unless or counted.isdisjoint(variables))
        (compared if is_comparison or is_distance else summed).update(variables)
    sizes = {v: problem.domains[v].size for v, count in compared.items() if count > summed[v] + 2}
    wide = {v for v, size in sizes.items() if _MOST_ORDERED < size <= _MOST_TIMES}
    return (wide if sum(compared[v] * sizes[v] for v in wide) <= 2 * spare else set()) | {
        variable
        for variable, domain in enumerate(problem.domains)
        if domain.size <= (_FEW_VALUES if summed[variable] > compared[variable] else _MOST_ORDERED)
        or domain.size <= len(domain.runs) * domain.size.bit_length()
    }


def _compared_by_value(problem: Problem) -> set[int]:
    pairs = (each for each in problem.every(Linear) if each.op != "<=" and not each.terms[2:])
    # A timetable or a colouring keeps one form, even for a variable that is in no scope.
    most = _MOST_ORDERED if problem.scopes and problem.has_only(Before, Capacity) else _FEW_VALUES
    few = (variable for variable in problem.shown if problem.domains[variable].size <= most)
    return {*few, *(variable for each in pairs for _, variable in each.terms)}


def _tested_by_value(problem: Problem, summed: Set[int]) -> set[int]:
    """In a MIP, each run of a set needs a column. Where those are many, values are tighter."""
    runs: defaultdict[int, set[tuple[int, int]]] = defaultdict(set)
    tests: Iterable[tuple[int, Domain]] = chain(
        (pair for pair in enumerate(problem.domains) if pair[0] not in summed),
        *(clause.literals for clause in problem.every(Clause)),
        *(linear.unless for linear in problem.every(Linear)),
    )
    for variable, values in tests:
        runs[variable].update(values.runs)
    sizes = ((variable, problem.domains[variable].size, len(own)) for variable, own in runs.items())
    return {variable for variable, size, count in sizes if 2 < size <= 4 * count and count > 1}
