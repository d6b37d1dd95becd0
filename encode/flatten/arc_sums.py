"""What each arc of a tour adds to the cost, or to a budget. These only guide a search."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations

from encode.flatten.arcs import decided_by
from encode.flatten.problem import Problem
from encode.flatten.tours import Tour
from encode.model import Clause, Linear, Literal
from encode.model.constraints import Terms, negated, sum_range


class ArcSums:
    def __init__(self, problem: Problem, tour: Tour) -> None:
        self.problem, self.tour, self.images = problem, tour, decided_by(problem, tour)
        node_of = {v: node for node, images in enumerate(self.images) for v in images}
        forcing = defaultdict[int, list[tuple[Literal, int]]](list)
        for clause in (each for each in problem.every(Clause) if len(each.literals) == 2):
            for test, (flag, values) in permutations(clause.literals):
                is_flag = problem.domains[flag].hull == (0, 1) and flag not in node_of
                if is_flag and test.variable in node_of:
                    forcing[flag].append((test, int(1 in values)))
        # A flag may be forced only one way. It is then taken to have the other value when it can.
        for flag, own in forcing.items():
            if len(nodes := {node_of[test.variable] for test, _ in own}) == 1:
                images = self.images[node := nodes.pop()]
                image = dict.fromkeys(images[tour.successors[node]], 1 - own[0][1])
                for (x, excused), value in own:
                    image |= {k: value for k, given in images[x].items() if given not in excused}
                images[flag] = image

    def of(self, terms: Terms) -> list[dict[int, int]]:
        """For each node and successor, that part of the sum which this successor alone decides."""
        weights, found = {variable: weight for weight, variable in terms}, []
        for x, images in zip(self.tour.successors, self.images):
            own = [(weights[v], image) for v, image in images.items() if v in weights]
            found.append({k: sum(weight * image[k] for weight, image in own) for k in images[x]})
        return found

    def costs(self) -> list[dict[int, int]]:
        return self.of(self.problem.cost_as_a_sum()[0])

    def budgets(self) -> Iterator[tuple[list[dict[int, int]], int]]:
        """The sums over most of the nodes that a tour could take too high, with their limits."""
        decided, domains = set[int]().union(*self.images), self.problem.domains
        for terms, op, bound, unless in self.problem.every(Linear):
            others = tuple(term for term in terms if term[1] not in decided)
            if op != "!=" and not unless and 2 * (len(terms) - len(others)) > len(self.images):
                low, high = sum_range(others, domains)
                sides = [(terms, bound - low), (negated(terms), high - bound)][: 1 + (op == "==")]
                for uses, most in ((self.of(own), most) for own, most in sides):
                    yield from [(uses, most)] * (sum(max(own.values()) for own in uses) > most)

    def values(self, successors: Sequence[int]) -> dict[int, int]:
        """Those of the successors, and of the terms of the cost that they decide."""
        wanted = {*self.tour.successors, *(v for _, v in self.problem.cost_as_a_sum()[0])}
        pairs = zip(self.images, successors)
        return {v: image[k] for own, k in pairs for v, image in own.items() if v in wanted}
