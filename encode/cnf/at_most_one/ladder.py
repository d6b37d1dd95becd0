"""The ladder (Gent and Nightingale 2004), from PySAT: a literal holds where the rungs turn false.

Size: about 4n clauses, and n new variables.
Strength: domain consistent.
"""

from encode.cnf.formula import Circuit


def circuit(n: int) -> Circuit:
    return Circuit.from_pysat("ladder", n, 1)
