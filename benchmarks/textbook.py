"""`textbook.py encode|cpsat FAMILY SIZE SECONDS`: three problems that nothing was tuned on.

Each is modelled for both tools as a textbook would, on seeded data. One line of JSON is printed.
"""

from __future__ import annotations

import json
import math
import sys
import time
from itertools import combinations, pairwise
from random import Random
from typing import Any

SIZES = {"packing": (30, 60), "assignment": (9, 14), "league": (6, 10)}
_ROOM = 150


def _items(n: int) -> tuple[list[int], range]:
    """Sizes as in Falkenauer's uniform class, and more bins than they need."""
    random = Random(n)
    sizes = [random.randint(20, 100) for _ in range(n)]
    return sizes, range(3 * sum(sizes) // (2 * _ROOM) + 1)


def _distances(n: int) -> list[list[int]]:
    random = Random(n)
    points = [(random.randrange(30), random.randrange(30)) for _ in range(n)]
    return [[round(math.dist(a, b)) for b in points] for a in points]


def _flows(n: int) -> dict[tuple[int, int], int]:
    random = Random(-n - 1)
    return {p: random.randint(1, 9) for p in combinations(range(n), 2) if random.random() < 0.4}


def packing_encode(model: Any, n: int) -> None:
    sizes, bins = _items(n)
    place = [model.variable(f"bin{i}", bins) for i in range(n)]
    model.add(sum(size * (x == b) for size, x in zip(sizes, place)) <= _ROOM for b in bins)
    model.minimize(model.maximum(place) + 1)


def packing_cpsat(model: Any, n: int) -> None:
    sizes, bins = _items(n)
    inside = [[model.new_bool_var("") for _ in bins] for _ in sizes]
    used = [model.new_bool_var("") for _ in bins]
    for own in inside:
        model.add_exactly_one(own)
    for b in bins:
        model.add(sum(size * own[b] for size, own in zip(sizes, inside)) <= _ROOM * used[b])
    model.minimize(sum(used))


def assignment_encode(model: Any, n: int) -> None:
    """Quadratic assignment: each flow between two units costs the distance between their sites."""
    far = [each for row in _distances(n) for each in row]
    model.all_different(site := [model.variable(f"site{i}", range(n)) for i in range(n)])
    flows = _flows(n).items()
    model.minimize(sum(f * model.element(far, n * site[i] + site[j]) for (i, j), f in flows))


def assignment_cpsat(model: Any, n: int) -> None:
    far, cost = [each for row in _distances(n) for each in row], 0
    model.add_all_different(site := [model.new_int_var(0, n - 1, "") for _ in range(n)])
    for (i, j), flow in _flows(n).items():
        model.add_element(n * site[i] + site[j], far, own := model.new_int_var(0, max(far), ""))
        cost += flow * own
    model.minimize(cost)


def league_encode(model: Any, n: int) -> None:
    """A single round robin in which the first of each pair hosts if their sum is even.

    It has as few breaks as it can: two games of a team in a row, both at home or both away.
    """
    rounds, breaks = range(n - 1), []
    rival = [
        [model.variable(f"rival{t}_{r}", [u for u in range(n) if u != t]) for r in rounds]
        for t in range(n)
    ]
    for t, own in enumerate(rival):
        model.all_different(own)
        model.add(model.element([row[r] for row in rival], own[r]) == t for r in rounds)
        at_home = [model.element([_hosts(t, u) for u in range(n)], x) for x in own]
        breaks += [a == b for a, b in pairwise(at_home)]
    model.minimize(sum(breaks))


def league_cpsat(model: Any, n: int) -> None:
    rounds, pairs, breaks = range(n - 1), list(combinations(range(n), 2)), []
    meet = {pair: [model.new_bool_var("") for _ in rounds] for pair in pairs}
    for own in meet.values():
        model.add_exactly_one(own)
    for t in range(n):
        games = {sum(pair) - t: own for pair, own in meet.items() if t in pair}
        for r in rounds:
            model.add_exactly_one(own[r] for own in games.values())
        at_home = [sum(own[r] for u, own in games.items() if _hosts(t, u)) for r in rounds]
        for a, b in pairwise(at_home):
            breaks.append(same := model.new_bool_var(""))
            model.add(a + b == 1).only_enforce_if(~same)
    model.minimize(sum(breaks))


def _hosts(team: int, rival: int) -> int:
    return int((team < rival) == ((team + rival) % 2 == 0))


def run(tool: str, family: str, n: int, seconds: float) -> dict[str, Any]:
    started, build = time.monotonic(), globals()[f"{family}_{tool}"]
    if tool == "encode":
        from encode import Model, solve

        build(model := Model(), n)
        result = solve(model, time_limit=started + seconds - time.monotonic())
        return {"status": result.status, "objective": result.objective, "bound": result.bound}
    from ortools.sat.python import cp_model

    build(theirs := cp_model.CpModel(), n)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 8
    solver.parameters.max_time_in_seconds = started + seconds - time.monotonic()
    status = {cp_model.OPTIMAL: "optimal", cp_model.FEASIBLE: "satisfiable"}.get(
        solver.solve(theirs)
    )
    objective, bound = round(solver.objective_value), round(solver.best_objective_bound)
    return {"status": status or "unknown", "objective": status and objective, "bound": bound}


if __name__ == "__main__":
    print(json.dumps(run(sys.argv[1], sys.argv[2], int(sys.argv[3]), float(sys.argv[4]))))
