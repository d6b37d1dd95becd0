"""UNSAT-SAT search: raise the lower bound until it is met, in longer strides while that is easy."""

from collections.abc import Iterator

from encode.engines.messages import Message
from encode.engines.sat.optimisation import Optimisation

_EASY = 300  # conflicts, which cost less than building another formula
_MOST_STEPS = 8  # to the best solution, past which one formula serves better than one for each


def unsat_sat(state: Optimisation) -> Iterator[Message]:
    easy = 0  # refutations in a row. One alone is no reason to skip the tightest formula
    while state.goal.bounds_each and not state.search and state.narrows(state.least - 1):
        most = max(state.least, state.task.shared.best.bound or state.least) + 2**easy // 4
        most = most if state.most is None else min(most, state.most)
        if most < state.least or (state.most or most) > most + _MOST_STEPS:
            return
        conflicts = yield from state.probe(most, None)
        if state.least > most:
            easy = easy + 1 if conflicts < _EASY else 0
