"""The bitwise encoding (Frisch et al. 2005), from PySAT: a true literal spells out its own number.

Size: n log n clauses, and log n new variables.
Strength: domain consistent.
"""

from encode.cnf.formula import Circuit


def circuit(n: int) -> Circuit:
    return Circuit.from_pysat("bitwise", n, 1)
