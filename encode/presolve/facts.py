"""What the steps of `auto` share about a problem, each worked out only when it is asked for."""

from __future__ import annotations

from functools import cached_property

from encode import graphs
from encode.flatten import Problem, Scope
from encode.overlap import Sunflower, capacity_sunflowers, difference_graph, grown_cliques
from encode.presolve import symmetry
from encode.presolve.disjunctions import Disjunctions, disjunctions
from encode.presolve.machines import Room
from encode.presolve.tightness import tight_sunflowers
from encode.propagate.fixpoint import Network, cheap_filters

_FEW_SCOPES = 10  # up to which growing each finds the largest clique, with no search
_MOST_SEARCHED = 1000  # variables, past which looking for the largest clique delays easy problems


class Facts:
    """All of these follow from some of the constraints, so they hold whatever the others are."""

    def __init__(self, original: Problem, problem: Problem, failed: bool) -> None:
        self.original = original
        self.problem = problem
        """The same solutions, after cheap propagation."""
        self.failed = failed
        """That propagation has shown that there are none."""

    def __getstate__(self) -> dict[str, object]:
        return {name: part for name, part in vars(self).items() if name not in ("network", "room")}

    @cached_property
    def network(self) -> Network:
        """The filters of cheap propagation."""
        return Network(cheap_filters(self.problem))

    @cached_property
    def disjunctions(self) -> Disjunctions:
        return disjunctions(self.problem)

    @cached_property
    def room(self) -> Room:
        return Room(self.problem, self.network, self.disjunctions.pairs)

    @cached_property
    def graph(self) -> list[int]:
        """Who must differ from whom; empty if that is too large to hold."""
        affordable = len(self.problem.domains) <= graphs.MOST_VERTICES
        return difference_graph(self.problem) if affordable else []

    @cached_property
    def largest_clique(self) -> Scope:
        return graphs.largest_clique(self.graph, self._grown[0] if self._grown else ())

    @cached_property
    def cliques(self) -> list[Scope]:
        # With plenty of values, a larger clique would not matter.
        values = self.problem.values(range(len(self.problem.domains))).size
        hidden = len(self.problem.scopes) > _FEW_SCOPES and len(self.graph) <= _MOST_SEARCHED
        hidden = hidden and bool(self._grown) and values / 2 <= len(self._grown[0]) <= values
        largest = [self.largest_clique] if self.is_colouring or hidden else []
        return list(dict.fromkeys([*largest, *self._grown, *self.problem.scopes]))

    @cached_property
    def tight(self) -> list[Sunflower]:
        return tight_sunflowers(self.problem)

    @cached_property
    def capacities(self) -> list[Sunflower]:
        return capacity_sunflowers(self.problem)

    @cached_property
    def is_colouring(self) -> bool:
        return symmetry.interchangeable(self.original) and bool(self.graph)

    @cached_property
    def _grown(self) -> list[Scope]:
        return grown_cliques(self.graph, self.problem.scopes) if self.graph else []
