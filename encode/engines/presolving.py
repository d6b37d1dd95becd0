"""What is settled with no search: greedy solutions, and refutations and bounds by counting."""

from collections.abc import Iterator

from encode.engines.messages import Bound, Message, Solution
from encode.engines.protocol import Engine, Kind
from encode.engines.task import Task
from encode.presolve import bounds, steps


def _run(task: Task) -> Iterator[Message]:
    facts, goal, greedy = task.instance.facts, task.problem.objective, None
    # What a user names should do the searching; a greedy bound still helps it.
    if not task.instance.every and (goal or task.is_open):
        for greedy in steps.solutions(facts):
            yield Solution(greedy, task.native_stats)
    if greedy is None and steps.refuted(facts):
        yield from task.refuted()
    elif goal:
        least = task.instance.least_cost
        yield Bound(
            least, cliques=facts.cliques, overload=bounds.overload(facts.problem, least - 1)
        )


PRESOLVE = Engine(
    "presolve", Kind.COMPLETE, _run, lambda t: t.instance.auto and not t.instance.proof
)
