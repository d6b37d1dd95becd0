"""What is settled with no search: greedy solutions, and refutations and bounds by counting."""

from collections.abc import Iterator

from encode.engines.messages import Bound, Message, Solution
from encode.engines.protocol import Engine, Task
from encode.presolve import steps


def _run(task: Task) -> Iterator[Message]:
    facts, goal, greedy = task.facts, task.problem.objective, None
    # A user who names a solver wants it to do the searching; a greedy bound still helps it.
    if not task.every and (goal or not task.solver):
        for greedy in steps.solutions(facts):
            yield Solution(greedy, task.native_stats)
    if greedy is None and steps.refuted(facts):
        yield from task.refuted()
    elif goal:
        yield Bound(task.least_cost, cliques=facts.cliques)


PRESOLVE = Engine("presolve", _run, applies=lambda task: task.auto and not task.proof)
