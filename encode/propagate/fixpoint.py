"""Running filters until none of them narrows anything."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from itertools import filterfalse

from encode.flatten import Problem, flatten
from encode.model import ByName, Domain, Model
from encode.overlap import capacity_sunflowers, sunflowers
from encode.propagate.filters import Filter, side_filters, sunflower_filter
from encode.propagate.single import remove_fixed

# Linear constraints can shave a huge domain one value at a time. Stopping early is sound.
_MOST_RUNS_OF_A_FILTER = 2000


class Network:
    """Filters, and which of them to wake when a variable changes."""

    def __init__(self, filters: Sequence[Filter]) -> None:
        self.filters = filters
        self.effort = 0
        """How many domains its filters have read."""
        self.watchers: defaultdict[int, list[int]] = defaultdict(list)
        for number, each in enumerate(filters):
            for variable in each.variables:
                self.watchers[variable].append(number)

    def plus(self, filters: Sequence[Filter]) -> Network:
        """Another network, with these at the end of its list."""
        other = Network([])
        other.filters, other.watchers = [*self.filters, *filters], self.watchers.copy()
        for number, each in enumerate(filters, len(self.filters)):
            for variable in each.variables:
                other.watchers[variable] = [*other.watchers[variable], number]
        return other

    def run(
        self, start: Sequence[Domain], changed: Iterable[int] | None = None, new: int = 0
    ) -> list[Domain] | None:
        """The fixpoint, or None on failure.

        If `start` has left a fixpoint, give the variables that have `changed`, and say how many
        filters at the end of the list are `new`.
        """
        domains, first = list(start), 0 if changed is None else len(self.filters) - new
        queued = {number for variable in changed or () for number in self.watchers[variable]}
        queued.update(range(first, len(self.filters)))
        queue, runs = deque(sorted(queued)), [0] * len(self.filters)
        while queue:
            number = queue.popleft()
            variables, narrow, idempotent = self.filters[number]
            runs[number] += 1
            self.effort += len(variables)
            if runs[number] > _MOST_RUNS_OF_A_FILTER:
                continue
            if not idempotent:
                queued.remove(number)
            narrowed = narrow(own := [domains[variable] for variable in variables])
            if narrowed is None:
                return None
            for variable, domain in () if narrowed is own else zip(variables, narrowed):
                if domain.size < domains[variable].size:
                    if not domain.size:
                        return None
                    domains[variable] = domain
                    if woken := list(filterfalse(queued.__contains__, self.watchers[variable])):
                        queue += woken
                        queued.update(woken)
            if idempotent:
                queued.remove(number)
        return domains

    def fixed(
        self, domains: Sequence[Domain], variable: int, value: int
    ) -> Sequence[Domain] | None:
        """The fixpoint once a variable has one of its values."""
        if domains[variable].size == 1:
            return domains
        chosen = [*domains[:variable], Domain.between(value, value), *domains[variable + 1 :]]
        return self.run(chosen, [variable])

    def completed(
        self, problem: Problem, start: Sequence[Domain], given: Mapping[int, int]
    ) -> list[int] | None:
        """A solution with the given values, if the others can take their lowest, one by one."""
        own = [d.clip(given[v], given[v]) if v in given else d for v, d in enumerate(start)]
        domains: Sequence[Domain] | None = self.run(own, given) if all(own) else None
        if domains and not problem.holds([domain.lowest for domain in domains]):
            domains = self._lowest(domains)
        values = [domain.lowest for domain in domains or ()]
        return values if domains and problem.holds(values) else None

    def _lowest(self, domains: Sequence[Domain]) -> Sequence[Domain] | None:
        """As if one by one, but ever more at once while that works, to spare runs of long sums."""
        start, count = 0, 1
        while start < len(domains):
            batch = [v for v in range(start, len(domains))[:count] if domains[v].size > 1]
            chosen = list(domains)
            for variable in batch:
                chosen[variable] = Domain.between(chosen[variable].lowest, chosen[variable].lowest)
            if left := self.run(chosen, batch):
                domains, start, count = left, start + count, 2 * count
            elif count == 1:
                return None
            else:
                count = 1
        return domains


def cheap_filters(problem: Problem) -> list[Filter]:
    """Everything that takes about linear time: all but the counting."""
    return side_filters(problem) + [Filter(scope, remove_fixed) for scope in problem.scopes]


def propagate(model: Model) -> ByName[Domain] | None:
    """Narrow the domains with no search; None if that shows there is no solution.

    No solution is lost. Every sunflower, ordering and inequality is bound consistent afterwards,
    each taken alone, which does not mean that the model has a solution.
    """
    problem = flatten(model, with_objective=False, whole=True)
    groups = sunflowers(problem) + capacity_sunflowers(problem)
    filters = cheap_filters(problem) + [sunflower_filter(group) for group in groups]
    domains = None if problem.impossible else Network(filters).run(problem.domains)
    return None if domains is None else model.by_name(domains)
