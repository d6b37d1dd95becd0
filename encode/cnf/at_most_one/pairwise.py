"""No two of the literals hold.

Size: n(n − 1)/2 clauses, and no new variables.
Strength: domain consistent. A true literal makes the others false in one step.
"""

from itertools import combinations

from encode.cnf.formula import Circuit


def circuit(n: int) -> Circuit:
    return Circuit.of(n, [(-a, -b) for a, b in combinations(range(1, n + 1), 2)])
