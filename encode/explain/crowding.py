"""Finding a count that refutes capacities. `checker` describes the certificate."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from encode.flatten import Problem, Scope
from encode.model import AllDifferent, Capacity, Domain, Model
from encode.overlap import capacity_sunflowers
from encode.overlap.value_limits import ONE_EACH, ValueLimits
from encode.propagate.exact import decide
from encode.propagate.loads import overloaded


def crowded_certificate(model: Model, problem: Problem) -> dict[str, Any] | None:
    """`model` is countable, and `problem` is the same with the domains that are to be counted."""
    finder = _Finder(model, problem)
    return next(finder.alone(), None) or next(finder.together(), None)


class _Finder:
    def __init__(self, model: Model, problem: Problem) -> None:
        self.model, self.problem, self.domains = model, problem, problem.domains

    def alone(self) -> Iterator[dict[str, Any]]:
        """The members that are confined to some values outweigh the room that those have."""
        for index, capacity in enumerate(self.model.constraints):
            if isinstance(capacity, Capacity) and (crowd := overloaded(capacity, self.domains)):
                weights = dict(zip(capacity.variables, capacity.weights))
                yield self.certificate(crowd[1], weights, [crowd], [(index, crowd[0], [])])

    def together(self) -> Iterator[dict[str, Any]]:
        """A negative cycle of the exact test."""
        for group in capacity_sunflowers(self.problem):
            if max(group.variables) >= len(self.model.variables):
                continue  # a scope's constants have no names
            kinds = [Counter(self.domains[v].hull for v in region) for region in group.regions]
            needs, allows = [], []
            for region, low, high in sorted(decide(kinds, group.rooms).cycle):
                span = Domain.between(low, high)
                inside = [
                    v for v in group.regions[region] if self.domains[v] & span == self.domains[v]
                ]
                if region:
                    scope = group.core + group.petals[region - 1]
                    allows.append((self.index_of(scope, group.rooms[region - 1]), span, inside))
                elif inside:
                    needs.append((span, inside))
            if allows:
                core = sorted({variable for _, inside in needs for variable in inside})
                yield self.certificate(core, dict.fromkeys(group.variables, 1), needs, allows)

    def index_of(self, scope: Scope, room: ValueLimits) -> int:
        def fits(constraint: Any) -> bool:
            if isinstance(constraint, Capacity):
                return set(constraint.weights) == {1} and ValueLimits.of(constraint) == room
            return isinstance(constraint, AllDifferent) and room == ONE_EACH

        listed = enumerate(self.model.constraints)
        return next(k for k, each in listed if fits(each) and set(each.variables) == set(scope))

    def certificate(
        self,
        core: Sequence[int],
        weights: dict[int, int],
        needs: Iterable[tuple[Domain, list[int]]],
        allows: Sequence[tuple[int, Domain, list[int]]],
    ) -> dict[str, Any]:
        names = self.model.names()

        def step(values: Domain, members: list[int], count: int) -> dict[str, Any]:
            return {"values": str(values), "members": [names[v] for v in members], "count": count}

        def allowed(index: int, values: Domain, members: list[int]) -> dict[str, Any]:
            capacity = Capacity.of(self.model.constraints[index])
            room = capacity.room_in(values, [weights[variable] for variable in (*core, *members)])
            return {"constraint": index} | step(values, members, room - len(members))

        everyone = {*core, *(variable for _, _, members in allows for variable in members)}
        return {
            "kind": "crowded",
            "variables": [names[variable] for variable in sorted(everyone)],
            "core": [names[variable] for variable in core],
            "needs": [step(*need, sum(weights[v] for v in need[1])) for need in needs],
            "allows": [allowed(*allowance) for allowance in allows],
        }
