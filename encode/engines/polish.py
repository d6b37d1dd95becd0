"""Polishing a solution: with its choices held, every time falls to the least that they allow.

An inequality that bounds one sliding variable from below by others is closed under taking minima.
So a system of them has a least solution. For differences, that is a longest path.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from encode.engines.task import Instance
from encode.flatten.resources import Resource
from encode.model import Before, Clause, Linear, Literal, View
from encode.model.constraints import Terms, negated

_MOST_STEPS = 20  # for each rule, since a cycle of them may rise by one unit at a time

Arcs = list[list[tuple[int, int]]]
"""For each variable, its neighbours with their gaps."""


class Rule(NamedTuple):
    """weight · target ≥ the sum of the sources + gap."""

    target: int
    weight: int
    sources: Terms
    gap: int

    @staticmethod
    def of(inequality: Linear, times: Container[int], timed: Container[int]) -> Rule | None:
        """None unless it bounds exactly one of the times from below, or one that is not `timed`."""
        lower = [(w, v) for w, v in inequality.terms if w < 0 and v in times]
        if len(lower := [term for term in lower if not (lower[1:] and term[1] in timed)]) != 1:
            return None
        sources = tuple(term for term in inequality.terms if term != lower[0])
        return Rule(lower[0][1], -lower[0][0], sources, -inequality.bound)


class Sliding:
    """The variables that may fall, and what holds them up. The others are the choices."""

    def __init__(self, instance: Instance) -> None:
        self.problem = problem = instance.facts.problem
        assert problem.objective is not None
        self.goal = goal = problem.objective
        signed = {v: weight * goal.sign for weight, v in goal.terms}
        held = {v for v in signed if signed[v] < 0 and (goal.kind != "sum" or len(signed) == 1)}
        signed |= {v: weight for weight, v in problem.cost_as_a_sum()[0]}
        self.timed = {v for v in signed if signed[v] < 0}
        """The times that can be too early. They fall no lower than they are put."""
        starts = [{each.start for each in own.activities} for own in problem.every(Resource)]
        held.update(*(s for s in problem.scopes if not any(own.issuperset(s) for own in starts)))
        for kind in problem.side.keys() - {Before, Linear, View, Clause, Resource}:
            held.update(*(each.variables for each in problem.side[kind]))
        for resource in problem.every(Resource):
            held.update([resource.limit], *(each[1:] for each in resource.activities))
        linears = problem.linears()
        held.update(*(each.variables for each in linears if each.op == "!="))
        held.update(instance.facts.disjunctions.amounts)
        # A variable that only clauses test is a choice, such as that of a machine.
        numbers = set(goal.variables).union(*starts, (v for own in linears for _, v in own.terms))
        free = {v for v in numbers if problem.domains[v].size > 2} - held
        for each in linears:
            if each.op == "<=" and (lower := [v for w, v in each.terms if w < 0 and v in free])[1:]:
                others = [v for v in lower if signed.get(v, 0) <= 0]
                self.timed.update(others)
                free.difference_update(() if len(others) == len(lower) - 1 else lower)
        self.variables = free if goal.costs is None else set()
        self.timed &= self.variables
        self.pays = not self.variables.isdisjoint(goal.variables)
        """Whether sliding alone can lower the cost."""
        linears = [each for each in linears if not self.variables.isdisjoint(each.variables)]
        maxima = dict(_maxima(problem.every(Clause), linears, self.variables))
        self._attained = {flag: row for own in maxima.values() for flag, row in own.items()}
        self._linears = [
            each for each in linears if not any(v in self._attained for v, _ in each.unless)
        ]
        clauses = (each for each in problem.every(Clause) if self.variables & {*each.variables})
        self._clauses = [each for each in clauses if each not in maxima]

    def polished(self, values: list[int]) -> list[int]:
        """A solution that is better, or else the same one."""
        least = self.settled(values) if self.pays else None
        return least if least and self.goal.cost(least) < self.goal.cost(values) else values

    def settled(self, values: list[int]) -> list[int] | None:
        """The least solution with the choices and the orders of these values, if there is one."""
        chains = self.handovers(self.problem.every(Resource), values)
        if (least := self._least(values, [*self.rules(values), *chains])) is None:
            return None
        for flag, row in self._attained.items():
            least[flag] = int(row.holds(least))
        return least if self.problem.holds(least) else None

    def merged(self, times: Sequence[int], values: Sequence[int]) -> list[int]:
        return [times[v] if v in self.variables else value for v, value in enumerate(values)]

    def graph(self, rules: Iterable[Rule]) -> tuple[list[int], Arcs, Arcs]:
        """Each variable's floor, and the plain differences that lead forward to it and from it."""
        floor = [domain.lowest for domain in self.problem.domains]
        before, after = ([list[tuple[int, int]]() for _ in floor] for _ in range(2))
        for target, weight, sources, gap in rules:
            factor, source = sources[0] if len(sources) == 1 else (0, target)
            if not sources:
                floor[target] = max(floor[target], -(-gap // weight))
            elif weight == factor == 1 and gap >= 0 and {source, target} <= self.variables:
                before[target].append((source, gap))
                after[source].append((target, gap))
        return floor, before, after

    def rules(self, values: Sequence[int]) -> Iterator[Rule]:
        """Of an equation, a side that would hold up several variables is left to the last check."""
        rows = self.inequalities(values, self.variables)
        return filter(None, (Rule.of(each, self.variables, self.timed) for each in rows))

    def inequalities(
        self, values: Sequence[int], free: Container[int], flags: Container[int] = ()
    ) -> Iterator[Linear]:
        """What is left once all but the `free` variables have their values.

        The constraints that some `flags` choose are left out.
        """
        for clause in (c for c in self._clauses if not any(v in flags for v, _ in c.literals)):
            yield from self._keeping(clause.literals, values)
        for terms, op, bound, unless in self._linears:
            if any(variable in flags for variable, _ in unless):
                continue
            if unless and Clause(unless).holds(values):
                yield from self._keeping(unless, values)
                continue
            own = tuple(term for term in terms if term[1] in free)
            most = bound - sum(w * values[v] for w, v in terms if v not in free)
            yield Linear(own, "<=", most)
            yield from [Linear(negated(own), "<=", -most)] if op == "==" else ()

    def handovers(self, resources: Iterable[Resource], values: Sequence[int]) -> Iterator[Rule]:
        for early, late in chain(*(each.chains(values) for each in resources)):
            yield Rule(late.start, 1, ((1, early.start),), values[early.duration])

    def _least(self, values: Sequence[int], rules: Sequence[Rule]) -> list[int] | None:
        domains, woken = self.problem.domains, defaultdict(list)
        falling = self.variables - self.timed
        least = [d.lowest if v in falling else values[v] for v, d in enumerate(domains)]
        queue = deque(sorted(rules, key=lambda rule: values[rule.target]))
        for rule in rules:
            for _, source in rule.sources:
                woken[source].append(rule)
        for _ in range(_MOST_STEPS * len(rules) + 1):
            if not queue:
                return least
            target, weight, sources, gap = queue.popleft()
            floor = -(-(sum([w * least[v] for w, v in sources]) + gap) // weight)
            if floor > least[target]:
                if not (above := domains[target].clip(floor, domains[target].highest)):
                    break
                least[target] = above.lowest
                queue += woken[target]
        return None

    def _keeping(self, literals: Sequence[Literal], values: Sequence[int]) -> Iterator[Linear]:
        """One of the literals that hold must go on holding."""
        true = [each for each in literals if values[each.variable] in each.values]
        if true and all(each.variable in self.variables for each in true):
            variable, allowed = true[0]
            low, high = next(run for run in allowed.runs if run[1] >= values[variable])
            yield from (Linear(((-1, variable),), "<=", -low), Linear(((1, variable),), "<=", high))


def _maxima(
    clauses: Iterable[Clause], linears: Sequence[Linear], times: Container[int]
) -> Iterator[tuple[Clause, dict[int, Linear]]]:
    """Clauses that say that a time equals one of its lower bounds, with the row of each flag.

    The least solution sees to that by itself, so which one it equals is no choice to hold.
    """
    firm = {(frozenset(terms), bound) for terms, _, bound, unless in linears if not unless}
    attained = {
        unless[0].variable: Linear(terms, op, bound)
        for terms, op, bound, unless in linears
        if op == "<=" and len(unless) == 1 and unless[0].values.runs == ((0, 0),)
        if (frozenset(negated(terms)), -bound) in firm
    }
    for clause in clauses if attained else ():
        if rows := {v: attained[v] for v in clause.variables if v in attained}:
            above = [{v for w, v in row.terms if w > 0} for row in rows.values()]
            others = ({v} for v in clause.variables if v not in rows)
            if any(v in times for v in set.intersection(*above, *others)):
                yield clause, rows
