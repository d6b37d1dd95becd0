"""UNSAT-SAT search: raise the lower bound until it is met, in longer strides while that is easy."""

from collections.abc import Iterator

from encode.engines.messages import Message
from encode.engines.sat.optimisation import Optimisation

_EASY = 300  # conflicts, which cost less than building another formula


def unsat_sat(state: Optimisation) -> Iterator[Message]:
    stride = 0
    while state.goal.binds_all and not state.search and state.narrows(state.least - 1):
        if (most := state.task.shared.improving(state.least + stride)) < state.least:
            state.most = most
            return
        plan = state.task.plan(most)
        conflicts = yield from state.probe(plan, most, None)
        if state.least > most:
            stride = 2 * stride + bool(plan) if conflicts < _EASY else 0
