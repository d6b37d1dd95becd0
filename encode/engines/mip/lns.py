"""Large-neighbourhood search with HiGHS, which sees what a change to a long sum is worth."""

from __future__ import annotations

import time
from collections.abc import Iterator
from random import Random

import numpy as np

from encode.engines.messages import Effort, Message, Solution
from encode.engines.mip.search import loaded
from encode.engines.neighbourhoods import Arms
from encode.engines.task import Task
from encode.mip import highs

_NODES, _SECONDS = 20, 0.8  # for one neighbourhood
_EASY, _AN_ITERATION, _A_ROW = 1500, 1e-4, 1e-5  # of the simplex method; and work


def run(task: Task) -> Iterator[Message]:
    yield from task.shared.until(lambda best: best.solution)
    if (search := (yield from loaded(task, None))) is None:
        return
    program, random = search.program, Random(task.parameters.seed)
    arms = Arms(task, only_values=True)
    _, lowest, highest, _ = map(np.array, zip(*program.columns))
    solver, goal, current = highs.loaded(program), search.problem.objective, None
    for name, value in {
        "mip_max_nodes": _NODES,
        "mip_rel_gap": 0,
        **highs.BRIEFLY,
    }.items():
        solver.setOptionValue(name, value)
    until = [0.0]
    if not task.parameters.repeatable:  # HiGHS's own clock would run on while this process waits
        solver.cbMipInterrupt += lambda event: event.interrupt(time.process_time() > until[0])
    while goal and (best := task.shared.best).solution and best.cost is not None:
        current = current if current and goal.cost(current) <= best.cost else best.solution
        arm, lower, upper = arms.chosen(), lowest.copy(), highest.copy()
        held = {*arm.neighbourhood.variables} - arm.freed(current, random)
        fixed = program.columns_of({variable: current[variable] for variable in held})
        lower[[*fixed]] = upper[[*fixed]] = [*fixed.values()]
        solver.changeColsBounds(len(lower), np.arange(len(lower)), lower, upper)
        start = program.columns_of(dict(zip(range(len(task.problem.domains)), current)))
        solver.setSolution(
            len(start), np.array([*start], np.int32), np.array([*start.values()], float)
        )
        began = time.process_time()
        until[0] = began + _SECONDS
        highs.solve(solver)
        info, found = solver.getInfo(), program.solution(solver.getSolution().col_value)
        if found and task.problem.holds(found) and goal.cost(found) <= goal.cost(current):
            current = found[
                : len(task.problem.domains)
            ]  # an equal one leads on to other neighbours
        if gained := max(best.cost - goal.cost(current), 0):
            yield Solution(current)
        work = _AN_ITERATION * info.simplex_iteration_count + _A_ROW * len(program.rows)
        work = work if task.parameters.repeatable else time.process_time() - began
        easy = info.simplex_iteration_count < _EASY and solver.getModelStatus().name == "kOptimal"
        arms.learn(arm, easy, gained, work)
        yield Effort(work=work)
