"""`warm.py`: compile every local search into Numba's cache, so that no timed run has to."""

from __future__ import annotations

import json
from itertools import islice
from pathlib import Path

from encode import Model, read
from encode.engines.local import CRITICAL_PATH, LIST_SCHEDULING, variable_ejection
from encode.engines.local.kempe_annealing import placement, schedule
from encode.engines.local.value_annealing import schedule as value_annealing
from encode.engines.local.vertex_tabu import evolution
from encode.engines.shaving import SHAVING
from encode.engines.task import Best, Instance
from encode.flatten import flatten
from encode.settings import Settings
from encode.solve.turns import reports_of, task_for

OFFICE = Path(__file__).parents[1] / "examples" / "office"

if __name__ == "__main__":
    model = Model()
    model.all_different(model.variable(name, "1..3") for name in "abc")
    seated = read(OFFICE / "enrolments.csv", periods=4, rooms=OFFICE / "rooms.csv", cost="split=1")
    for each in (model, seated):
        if placed := placement.placement(flatten(each, whole=True)):
            next(schedule.first_solution(placed, 0, {}))
    model.minimize("max")
    for search in (variable_ejection, evolution, value_annealing):
        list(islice(search.solutions(flatten(model), 0, Best), 3))
    model = Model()
    model.no_overlap([model.variable(name, "0..9") for name in "abc"], [2, 2, 2])
    model.minimize("max")
    shop = task_for(Instance(flatten(model, searched=True), Settings(), {}))
    list(islice(reports_of(LIST_SCHEDULING, shop), 30))
    for engine in (CRITICAL_PATH, SHAVING):
        list(islice(reports_of(engine, shop), 3))
    print(json.dumps({"status": "compiled"}))
