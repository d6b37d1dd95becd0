"""`warm.py`: compile every local search into Numba's cache, so that no timed run has to."""

from __future__ import annotations

import json
from itertools import islice

from encode import Model
from encode.engines.local import variable_ejection
from encode.engines.local.kempe_annealing import placement, schedule
from encode.engines.local.value_annealing import schedule as value_annealing
from encode.engines.local.vertex_tabu import evolution
from encode.flatten import flatten

if __name__ == "__main__":
    model = Model()
    model.all_different(model.variable(name, "1..3") for name in "abc")
    if placed := placement.placement(flatten(model)):
        next(schedule.first_solution(placed, 0, {}))
    model.minimize("max")
    for search in (variable_ejection, evolution, value_annealing):
        list(islice(search.solutions(flatten(model), 0, lambda: None), 3))
    print(json.dumps({"status": "compiled"}))
