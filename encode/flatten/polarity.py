"""Half reification (Plaisted and Greenbaum 1986; Feydy, Somogyi and Stuckey 2011).

A flag f for a condition c has two directions, f → c and ¬f → ¬c. If no constraint can be satisfied
by f being false, the second is idle, and likewise the first. A maximum has two as well,
and the objective relies only on the one that it pushes against. The solutions of the model's own
variables stay the same, and so does the least cost that each of them can have.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from encode.model import Clause, Constraint, Domain, Linear


def needed(
    primitives: list[Constraint],
    domains: Sequence[Domain],
    directions: dict[tuple[int, int], range],
    costs: Iterable[tuple[int, int]],
) -> list[Constraint]:
    """The primitives, less the idle directions. `costs` are terms that are to be small."""
    idle = {position for positions in directions.values() for position in positions}
    queue = [position for position in range(len(primitives) if idle else 0) if position not in idle]

    def rely_on(variable: int, values: Iterable[int]) -> None:
        for value in values if variable in flags else ():
            woken = directions.pop((variable, value), ())
            idle.difference_update(woken)
            queue.extend(woken)

    flags = {variable for variable, _ in directions}
    own_flag = {position: flag for (flag, _), own in directions.items() for position in own}
    for weight, variable in costs:
        rely_on(variable, [weight < 0])
    for position in queue:
        each = primitives[position]
        if not isinstance(each, (Clause, Linear)):
            for variable in each.variables:
                rely_on(variable, (0, 1))
            continue
        for variable, values in each.literals if isinstance(each, Clause) else each.unless:
            if variable != own_flag.get(position):
                rely_on(variable, values if domains[variable].hull == (0, 1) else (0, 1))
        for weight, variable in each.terms if isinstance(each, Linear) else ():
            if variable != own_flag.get(position):
                rely_on(variable, [weight < 0] if getattr(each, "op", "") == "<=" else (0, 1))
    return [each for position, each in enumerate(primitives) if position not in idle]
