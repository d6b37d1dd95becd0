"""Costs on pairs of variables and on moves: recognising them, and expanding them to a sum."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache

from encode.model.constraints import Clause, Costs, Literal, Terms
from encode.model.domain import Domain
from encode.model.expressions import Expression, Operand, Variable, total

_MOST_CHARGED = 10_000  # values of one test, which are listed


def recognised(goal: Operand) -> Costs | None:
    """A sum of at most one `pair_costs` and any `moved`, on plain variables, with no negatives.

    Beside one of those it may have tests that a variable is `in` some values, and counts from 0.
    """
    summed, costs, charges = total([goal]), Costs(), []
    if not any(getattr(node, "op", "") in ("moved", "pair_costs") for node in summed.args):
        return None
    for weight, node in zip(summed.data[0], summed.args):
        assert isinstance(node, Expression)
        xs = [arg.index for arg in node.args if isinstance(arg, Variable)]
        if weight < 0 or len(xs) < len(node.args):
            return None
        if isinstance(node, Variable) and node.domain.lowest == 0:
            costs = costs._replace(counts=(*costs.counts, (weight, node.index)))
        elif node.op == "in" and node.data.size <= _MOST_CHARGED:
            charges.append((xs[0], _listed(node.data), weight))
        elif node.op == "moved":
            costs = costs._replace(
                moves=(*costs.moves, *((x, v, weight) for x, v in zip(xs, node.data)))
            )
        elif node.op == "pair_costs" and not costs.table:
            pairs, table = node.data
            if any(row[2] < 0 for row in (*pairs, *table)) or any(
                xs[i] == xs[j] for i, j, _ in pairs
            ):
                return None
            costs = costs._replace(
                pairs=tuple((xs[i], xs[j], weight * w) for i, j, w in pairs), table=table
            )
        else:
            return None
    return None if summed.data[1] else costs._replace(charges=tuple(charges))


@lru_cache(maxsize=256)
def _listed(values: Domain) -> tuple[int, ...]:
    return tuple(values)


def size(costs: Costs) -> int:
    """About how many clauses `expanded` makes."""
    cases = len({(a, cost) for a, _, cost in costs.table})
    return len(costs.pairs) * cases + len(costs.moves) + len(costs.charges)


def expanded(costs: Costs, domains: Sequence[Domain]) -> tuple[list[Domain], list[Clause], Terms]:
    """New variables, clauses that hold each at or above a cost, and their weighted sum.

    Nothing holds them down but the minimising.
    """
    added: list[Domain] = []
    clauses: list[Clause] = []
    terms = [(weight, x) for weight, x in costs.counts if weight]
    partners: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for a, b, cost in costs.table:
        partners[a, cost].append(b)
    cases = [(Domain.of([a]), Domain.of(bs), cost) for (a, cost), bs in partners.items() if cost]
    levels = Domain.of([0, *(cost for _, _, cost in cases)])

    def paid(x: int, y: int) -> Iterator[tuple[tuple[Literal, ...], int]]:
        for a, bs, cost in cases:
            if a.lowest in domains[x] and bs & domains[y]:
                yield (Literal(x, domains[x] - a), Literal(y, domains[y] - bs)), cost

    reaching = {cost: levels.clip(cost, levels.highest) for cost in levels}
    for x, y, weight in costs.pairs:
        variable = len(domains) + len(added)
        own = [Clause((*unless, Literal(variable, reaching[cost]))) for unless, cost in paid(x, y)]
        if own and weight:
            added.append(levels)
            clauses += own
            terms.append((weight, variable))
    free = [(x, Domain.of([old]), cost) for x, old, cost in costs.moves]
    free += [(x, domains[x].without(dear), cost) for x, dear, cost in costs.charges]
    for x, values, cost in free:
        variable = len(domains) + len(added)
        if cost:
            added.append(Domain.between(0, 1))
            clauses.append(Clause((Literal(x, values), Literal(variable, Domain.of([1])))))
            terms.append((cost, variable))
    return added, clauses, tuple(terms)
