"""The commander encoding (Klieber and Kwon 2007): small groups, and then their commanders.

Size: about 3.5n clauses, and n/2 new variables.
Strength: domain consistent.
"""

from itertools import combinations

from encode.cnf.formula import Circuit

_GROUP = 3  # literals, which gives the fewest clauses


def circuit(n: int) -> Circuit:
    level, wires, clauses = list(range(1, n + 1)), n, list[tuple[int, ...]]()
    while level[1:]:
        groups, level = [level[k : k + _GROUP] for k in range(0, len(level), _GROUP)], []
        for group in groups:
            clauses += [(-a, -b) for a, b in combinations(group, 2)]
            if groups[1:] and group[1:]:
                commander = wires = wires + 1
                clauses += [(-commander, *group), *((-member, commander) for member in group)]
                level.append(commander)
            else:
                level.append(group[0])
    return Circuit.of(wires, clauses)
