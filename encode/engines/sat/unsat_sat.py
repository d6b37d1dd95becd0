"""UNSAT-SAT search: raise the lower bound until it is met, in longer strides while that is easy."""

from collections.abc import Iterator

from encode.engines.messages import Message
from encode.engines.sat.optimisation import Optimisation

_EASY = 300  # conflicts, which cost less than building another formula


def unsat_sat(state: Optimisation) -> Iterator[Message]:
    stride = 0
    while state.goal.bounds_each and not state.search and state.narrows(state.least - 1):
        most = state.least + stride
        most = most if state.most is None else min(most, state.most)
        if most < state.least:
            return
        conflicts = yield from state.probe(most, None)
        if state.least > most:
            stride = 2 * stride + 1 if conflicts < _EASY else 0
