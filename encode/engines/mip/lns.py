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

# Most gains come early in a run. But each run begins with a presolve of the whole program.
_SECONDS, _SECONDS_A_ROW = 0.3, 1e-5
_EASY = 300  # iterations of the simplex method, below which the next neighbourhood may be larger
_AN_ITERATION, _A_ROW = 3e-4, 5e-6  # their work


def run(task: Task) -> Iterator[Message]:
    yield from task.shared.until(lambda best: best.solution)
    if (search := (yield from loaded(task, None))) is None:
        return
    program, goal, known = search.program, search.problem.objective, len(task.problem.domains)
    solver, arms = highs.loaded(program, briefly=True), Arms(task, only_values=True)
    random, current, until = Random(task.parameters.seed), None, 0.0
    _, lowest, highest, _ = map(np.array, zip(*program.columns))
    if not task.parameters.repeatable:  # HiGHS's own clock would run on while this process waits
        solver.cbMipInterrupt += lambda event: event.interrupt(time.process_time() > until)
    while goal and (best := task.shared.best).solution and best.cost is not None:
        current = current if current and goal.cost(current) <= best.cost else best.solution
        arm, lower, upper = arms.chosen(), lowest.copy(), highest.copy()
        held = {*arm.neighbourhood.variables} - arm.freed(current, random)
        fixed = program.columns_of({variable: current[variable] for variable in held})
        lower[[*fixed]] = upper[[*fixed]] = [*fixed.values()]
        solver.changeColsBounds(len(lower), np.arange(len(lower)), lower, upper)
        start = program.columns_of(dict(zip(range(known), current)))
        solver.setSolution(len(start), *highs.sparse(start))
        until = time.process_time() + _SECONDS + _SECONDS_A_ROW * len(program.rows)
        highs.solve(solver)
        found, gained = program.solution(solver.getSolution().col_value), 0
        # One that is only as good leads on to other neighbours.
        if found and goal.cost(found) <= goal.cost(current) and task.problem.holds(found):
            current, gained = found[:known], best.cost - goal.cost(found)
        if gained:
            yield Solution(current)
        iterations = solver.getInfo().simplex_iteration_count
        work = _AN_ITERATION * iterations + _A_ROW * len(program.rows)
        ended = solver.getModelStatus().name != "kInterrupt"
        arms.learn(arm, ended and iterations < _EASY, gained, work)
        yield Effort(work=work)
