"""Bisect for a bound by shaving alone, and then give SAT the windows of a better solution."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Mapping, Sequence
from itertools import takewhile

import numpy as np

from encode.engines.bisection import Bisection
from encode.engines.local.adjacency import Lists
from encode.engines.messages import Bound, Effort, Exhausted, Message, Solution
from encode.engines.polish import Sliding
from encode.engines.sat.optimisation import decide
from encode.engines.shaving import windows
from encode.engines.shaving.windows import WORK, Network, Scratch
from encode.engines.task import Task
from encode.flatten import Problem
from encode.model import Domain, Linear, Objective
from encode.model.constraints import negated, sum_range

_LARGEST = 2**40  # of any sum, so that all workings fit in 64 bits
_A_STEP, _A_ROUND = 1.5e-9, 0.02  # work: of one step, and between two reports
_LEAST_GAIN = 0.002  # of all the windows, below which a pass is the last
_SOLVER = "minisat22"  # twice as quick as CaDiCaL on these formulas


def run(task: Task, machines: Sequence[Mapping[int, int]]) -> Iterator[Message]:
    problem, goal = task.instance.facts.problem, task.problem.objective
    if goal and all(abs(end) <= _LARGEST for domain in problem.domains for end in domain.hull):
        yield from task.shared.until(lambda best: best.solution)
        if task.most_cost is not None:
            yield from _bounds(task, goal, shaver := Shaver(problem, machines))
            yield from _improvements(task, goal, shaver)


def _most(task: Task) -> int:
    assert task.most_cost is not None
    return task.most_cost


def _bounds(task: Task, goal: Objective, shaver: Shaver) -> Iterator[Message]:
    probes, domains = Bisection(task.instance.least_cost, _most(task)), shaver.domains
    while probes:
        if probes.target >= _most(task):
            probes.reached(_most(task))  # `_improvements` starts with that limit
        elif left := (yield from shaver.shaved(goal.within(domains, probes.target))):
            domains = left
            probes.reached(probes.target)
        else:
            probes.refuted()
            yield Bound(probes.least, task.native_stats)


def _improvements(task: Task, goal: Objective, shaver: Shaver) -> Iterator[Message]:
    """Each better solution, of any engine, brings narrower windows and a new formula."""
    problem, domains = task.instance.facts.problem._replace(objective=None), shaver.domains
    while left := (yield from shaver.shaved(goal.within(domains, most := _most(task)))):
        narrowed = task.on(problem._replace(domains=(domains := left))).with_solver(_SOLVER)
        for message in takewhile(lambda _: most == task.most_cost, decide(narrowed)):
            if isinstance(message, Exhausted):
                yield from (Bound(most + 1, message.stats), message)
                return
            if isinstance(message, Solution):
                values = task.instance.once(Sliding).polished(message.values)
                message = Solution(values, message.stats)
            yield message
    yield from task.refuted(most)


class Shaver:
    def __init__(self, problem: Problem, machines: Sequence[Mapping[int, int]]) -> None:
        sums = [*_sums(problem)]
        members = [[(v, w) for w, v in each.terms] for each in sums]
        members += ([*machine.items()] for machine in machines)
        watchers = [list[tuple[int]]() for _ in problem.domains]
        for number, own in enumerate(members):
            for variable, _ in own:
                watchers[variable].append((number,))
        bounds = np.array([each.bound for each in sums], np.int64)
        self.net = Network(Lists.of(members, 2, np.int64), bounds, Lists.of(watchers, 1))
        shapes = (len(watchers), 2), len(sums), len(members), (max(map(len, machines)), 6), 2
        self.scratch = Scratch(*(np.zeros(shape, np.int64) for shape in shapes))
        self.domains, self.starts = problem.domains, sorted(set[int]().union(*machines))

    def shaved(self, domains: Sequence[Domain]) -> Generator[Effort, None, list[Domain] | None]:
        """None if they hold no solution."""
        if not all(domains):
            return None
        ends = np.array([(domain.lowest, -domain.highest) for domain in domains], np.int64)
        totals, before = self.scratch.totals, np.inf
        while (width := -ends[self.starts].sum()) < (1 - _LEAST_GAIN) * before:
            for variable in (-1, *self.starts):
                if not windows.shave(self.net, self.scratch, ends, variable):
                    return None
                if (work := _A_STEP * totals[WORK]) > _A_ROUND:
                    totals[WORK] = 0
                    yield Effort(work=float(work))
            before = width
        left = [domain.clip(low, -high) for domain, (low, high) in zip(domains, ends.tolist())]
        return left if all(left) else None


def _sums(problem: Problem) -> Iterator[Linear]:
    for terms, op, bound, unless in problem.linears():
        reach = max(abs(bound), *map(abs, sum_range(terms, problem.domains)))
        if not unless and op != "!=" and reach <= _LARGEST:
            yield Linear(terms, "<=", bound)
            yield from [Linear(negated(terms), "<=", -bound)] if op == "==" else ()
