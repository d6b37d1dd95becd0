"""Large-neighbourhood search (Shaw 1998): hold most of the best solution, and ask for a better one.

The values are held by assumptions, so what the solver learns serves every later call. A refutation
says nothing of the whole problem, and this engine has no right to claim a bound.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from random import Random

from encode.cnf.literals import Literals
from encode.engines.messages import Message
from encode.engines.sat.improving import Improving, improving
from encode.engines.sat.neighbourhoods import Neighbourhood, neighbourhoods
from encode.engines.task import Task

_CONFLICTS = 150  # for one neighbourhood. Many quick tries do better than a few thorough ones
_UNAIDED = 3000  # conflicts in one call, where no other engine is left to find a first solution
_FIRST_SHARE, _STEP = 0.2, 1.15
_FADING = 0.9  # of every record at each gain, since what paid early may pay no longer


class _Arm:
    """A neighbourhood, with the share of its variables that it frees, and how it has done."""

    def __init__(self, neighbourhood: Neighbourhood) -> None:
        self.neighbourhood, self.share = neighbourhood, _FIRST_SHARE
        self.gains = self.work = 0.0

    def held(self, literals: Literals, values: Sequence[int], random: Random) -> list[int]:
        variables, order, shifting = self.neighbourhood
        free: set[int] = set()
        for variable in order(variables, values, random):
            if len(free) >= max(2 - shifting, self.share * len(variables)):
                break
            free.add(variable)
        held = []
        for variable in (variable for variable in variables if variable not in free):
            x, value = literals.integer(variable), values[variable]
            if shifting:
                held += [-x.at_most(value - 2), x.at_most(value + 1)]
            elif value in x.domain:  # breaking symmetry may have taken it away
                held += [-each for each in x.other_than(value)]
        return held

    def learn(self, verdict: bool | None, gained: bool, work: float) -> None:
        """Free more after a refutation, and less after running out of conflicts."""
        odds = self.share / (1 - self.share) * (_STEP if verdict is False else 1 / _STEP)
        self.share = min(max(odds / (1 + odds), 0.001), 0.99)
        self.gains += gained
        self.work += work


def run(task: Task) -> Iterator[Message]:
    yield from task.shared.until(lambda best: best.solution)
    if (state := (yield from improving(task))) is None:
        return
    random, decisions = Random(task.parameters.seed), task.parameters.guidance.decisions
    arms = [_Arm(each) for each in neighbourhoods(task.instance.facts.problem, decisions)]
    while True:
        if (values := task.shared.best.solution) is None:
            if (yield from state.solve((), _UNAIDED)) is False:
                return
            continue
        arm = min(arms, key=lambda arm: arm.work / (0.5 + arm.gains))
        started = state.search.work
        held = arm.held(state.search.literals, values, random)
        gained, verdict = yield from _descend(state, held)
        if verdict is False and not state.search.solver.core():
            return  # nothing is better, whatever is held
        arm.learn(verdict, gained, state.search.work - started)
        if gained:
            for each in arms:
                each.gains *= _FADING
                each.work *= _FADING


def _descend(
    state: Improving, held: list[int]
) -> Generator[Message, None, tuple[bool, bool | None]]:
    """Ask for twice the last gain, or else for any. Gives whether it gained, and how it ended."""
    shared, least, gained, leap = state.task.shared, state.task.instance.least_cost, False, 0
    while True:
        cost, limit = shared.best.cost or 0, []
        if leap > 1 and cost > least:
            limit = [state.search.cost_at_most(max(cost - leap, least), least, cost - 1)]
        verdict = yield from state.solve([*held, *limit], _CONFLICTS)
        if not verdict and not limit:
            return gained, verdict
        gained, leap = True, 2 * (cost - (shared.best.cost or 0)) if verdict else 0
