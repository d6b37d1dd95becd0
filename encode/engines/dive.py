"""A first solution from propagation alone, so that no formula has to wait for one.

Each variable gets the lowest value that propagation allows, and no choice is taken back. Flags and
other narrow choices come first, since wide numbers such as times mostly follow from them.
"""

from collections.abc import Iterator

from encode.engines.messages import Effort, Message, Solution
from encode.engines.protocol import Engine, Kind
from encode.engines.task import Task

_MOST_FAILURES = 300  # on variables that have more than two values, each of which removes only one
_A_READ, _A_ROUND = 1e-6, 0.02  # the work of a filter for one domain, and that between two reports
_A_COPY = 1e-8  # and of copying a domain, as each choice does with them all


def _run(task: Task) -> Iterator[Message]:
    problem, network = task.instance.facts.problem, task.instance.facts.network
    domains, failures, work = problem.domains, 0, 0.0
    for variable in sorted(range(len(domains)), key=lambda v: problem.domains[v].size):
        while (own := domains[variable]).size > 1:
            before = network.effort
            if not (narrowed := network.fixed(domains, variable, own.lowest)):
                left = [*domains[:variable], own.without([own.lowest]), *domains[variable + 1 :]]
                narrowed, failures = network.run(left, [variable]), failures + (own.size > 2)
            if not narrowed or failures > _MOST_FAILURES:
                return
            domains = narrowed
            work = work + _A_READ * (network.effort - before) + _A_COPY * len(domains)
            if work > _A_ROUND:
                yield Effort(work=work)
                if not _lacks_a_solution(task):
                    return
                work = 0.0
    if problem.holds(values := [domain.lowest for domain in domains]):
        yield Solution(values, task.native_stats)


def _lacks_a_solution(task: Task) -> bool:
    problem = task.problem
    return bool(problem.objective) and not problem.whole and task.shared.best.solution is None


DIVE = Engine("the dive", Kind.IMPROVING, _run, _lacks_a_solution)
