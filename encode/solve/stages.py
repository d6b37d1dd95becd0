"""Ranked objectives, one at a time. Each is held at its best value while the next is improved."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

from encode.errors import SolverError
from encode.model import Model
from encode.model.expressions import call, total
from encode.model.guidance import Guidance
from encode.model.statements import as_goal
from encode.solve.incumbent import Incumbent
from encode.solve.result import Result

Listener = Callable[[Incumbent], None] | None
Outcome = tuple[Result, Incumbent]
Search = Callable[[Model, Guidance, Listener], Outcome]


def in_order(
    model: Model, search: Search, guidance: Guidance, progress: Callable[[Result], None] | None
) -> Result:
    goals, stage = model.goals(), model.copy()
    stage.soft, stage.later = [], []
    for goal in goals:  # a condition is false where its operand is undefined
        if getattr(node := as_goal(goal, model.variables).expression, "partial", False):
            stage.require(call("==", node, node))
    earlier: list[Result] = []

    def restated(result: Result, incumbent: Incumbent) -> Result:
        """The result of one stage, as that of the whole model."""
        results, effort = [*earlier, result], Counter[str]()
        for each in results:
            effort.update(
                {k: each.stats[k] for k in ("conflicts", "nodes", "seconds") if k in each.stats}
            )
        result.stats |= {key: round(spent, 4) for key, spent in effort.items()}
        result.bound, result.optimality, result.bound_certificate = results[0].bound, None, None
        if incumbent.best is not None:
            proved = [each.status for each in results] == ["optimal"] * len(goals)
            result.status = "optimal" if proved else "satisfiable"
            result.evaluate(model, incumbent.best)
        return result

    def tell(incumbent: Incumbent) -> None:
        if progress and not (earlier and incumbent.best is None):
            progress(restated(incumbent.result(), incumbent))

    for goal in goals:
        stage.objective = goal
        result, incumbent = search(stage, guidance, progress and tell)
        if earlier and result.status == "unsatisfiable":
            raise SolverError("the solver refuted a model that has a solution")
        ended = incumbent.interrupted or incumbent.stopped or goal is goals[-1]
        if incumbent.best is None or incumbent.cost is None or ended:
            break
        earlier.append(result)
        node = as_goal(goal, model.variables).expression
        stage.require(total([node], [goal.sign]) <= incumbent.cost)
        guidance = guidance._replace(hint=dict(enumerate(incumbent.best[: len(model.variables)])))
    return restated(result, incumbent)
