"""At most one of some literals holds. Each encoding gives its clauses on the wires 1..n."""

from __future__ import annotations

from functools import lru_cache

from encode.cnf.at_most_one import bitwise, commander, ladder, pairwise
from encode.cnf.formula import Circuit, Formula, Lits
from encode.errors import check_size

ENCODINGS = {"pairwise": pairwise, "ladder": ladder, "commander": commander, "bitwise": bitwise}
_PAIRWISE_UP_TO = 12  # literals, past which a counter has fewer clauses than the pairs


def require(formula: Formula, rows: Lits) -> None:
    """For each row, of two or more literals that are no constants."""
    name, width = formula.at_most_one, rows.shape[1]
    if name == "auto":
        name = "pairwise" if width <= _PAIRWISE_UP_TO else "sequential"
    else:
        formula.ledger.used(name)
    if name == "pairwise":
        size = formula.size + len(rows) * width * (width - 1) // 2
        check_size(size, formula.size_limit, "the CNF with pairwise", "try ladder")
    formula.stamp(_circuit(name, width), rows)


@lru_cache(maxsize=256)
def _circuit(name: str, width: int) -> Circuit:
    if name == "sequential":
        return Circuit.from_pysat("seqcounter", width, 1)
    circuit: Circuit = ENCODINGS[name].circuit(width)
    return circuit
