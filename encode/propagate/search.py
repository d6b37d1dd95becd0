"""A small backtracking search, for comparing propagators by the failures that they allow."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from encode.errors import SolverError, check_choice
from encode.flatten import Problem, flatten
from encode.model import ByName, Domain, Model, Variable
from encode.overlap import capacity_sunflowers, sunflowers
from encode.propagate.filters import Filter, side_filters, sunflower_filter
from encode.propagate.fixpoint import Network
from encode.propagate.single import domain_consistent, hall_bounds

PROPAGATORS: dict[str, Callable[[Problem], list[Filter]]] = {
    "bc": lambda problem: [Filter(scope, hall_bounds) for scope in problem.scopes],
    "dc": lambda problem: [Filter(scope, domain_consistent, True) for scope in problem.scopes],
    "joint": lambda problem: [
        sunflower_filter(group) for group in sunflowers(problem) + capacity_sunflowers(problem)
    ],
}


class SearchResult(NamedTuple):
    status: str
    values: ByName[int]
    failures: int
    backtracks: int
    """The failures after which another value was tried: all but a refutation's last."""


def narrow(model: Model, propagator: str) -> ByName[Domain] | None:
    """The domains at the root of the search, or None if the propagator fails there."""
    _, domains = _root(model, propagator)
    return None if domains is None else model.by_name(domains)


def backtrack(
    model: Model,
    propagator: str = "joint",
    order: Iterable[Variable | str] = (),
    budget: int | None = None,
) -> SearchResult:
    """Try each value of each variable, lowest first, and propagate after every choice.

    Variables come in `order`, then as declared. After `budget` backtracks the status is `unknown`.
    """
    network, root = _root(model, propagator)
    sequence = [model[variable].index for variable in order] + list(range(len(root or ())))

    def children(domains: list[Domain], variable: int) -> Iterator[list[Domain] | None]:
        for value in domains[variable]:
            child = [*domains[:variable], Domain.between(value, value), *domains[variable + 1 :]]
            yield network.run(child, [variable])

    failures = 0
    stack = [iter([root])]
    while stack:
        for domains in stack[-1]:
            if budget is not None and failures > budget:
                return SearchResult("unknown", ByName(), failures, budget)
            if domains is None:
                failures += 1
                continue
            variable = next((v for v in sequence if domains[v].size > 1), None)
            if variable is None:
                values = [domain.lowest for domain in domains]
                if broken := model.broken(values):
                    raise SolverError(f"the search gave a wrong answer ({broken[0]})")
                return SearchResult("satisfiable", model.by_name(values), failures, failures)
            stack.append(children(domains, variable))
            break
        else:
            stack.pop()
    return SearchResult("unsatisfiable", ByName(), failures, failures - 1)


def _root(model: Model, propagator: str) -> tuple[Network, list[Domain] | None]:
    check_choice("propagator", propagator, PROPAGATORS)
    problem = flatten(model, with_objective=False)
    network = Network(side_filters(problem) + PROPAGATORS[propagator](problem))
    return network, None if problem.impossible else network.run(problem.domains)
