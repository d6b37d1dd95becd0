"""Written against release fc5ea10, and never changed: it uses every name of that release's
docs/api.md, and must print `program.txt` in every later one. Its argument is a folder for files."""

import math
import sys
import warnings
from functools import partial
from pathlib import Path

import cpmpy
import pulp
from pysat.formula import IDPool
from pysat.solvers import Solver

import encode
from encode import families
from encode.propagate.counts import propagate_decomposition
from encode.propagate.exact import matching
from encode.propagate.hall_sets import apply_rules, classify
from encode.propagate.search import backtrack, narrow
from encode.solve.batch import run_all


def building(folder):
    model = encode.Model()
    a, b, c, d = xs = [model.variable(name, "0..3 5") for name in "abcd"]
    model.group(model.all_different(a, b, label="one"), model.all_different(b, c))
    model.all_different(a, c, d, except_=0)
    model.capacity({a: 2, b: 1, d: 1}, {0: 2, 5: 1}, label="room")
    model.sequence(xs, [1, 2], 3, 0, 2)
    model.before(c, "a")
    model.linear({a: 1, d: 1}, "<=", 7)
    model.table([b, d], [(v, w) for v in range(4) for w in range(6) if v != w + 1])
    model.add((abs(a - b) >= 1) & ((c * d) % 3 != 2) | (a // 2 == b**2), label="mixed")
    model.add((a == 3).implies(~(b == 0)) ^ (sum(xs) > 20))
    model.add(model.maximum(xs) - model.minimum(a, b) <= model.distinct(xs) + 1)
    goal = model.element([a, b, c], model.where(d > 1, 1, 0)) + 2 * d
    print(isinstance(goal, encode.Expression), isinstance(model["a"], encode.Variable))
    print([x.name for x in model.variables], a.domain.lowest, a.domain.highest, a.domain.size)
    print(list(a.domain), 4 in a.domain, model.violations(dict.fromkeys("abcd", 5))[:1])
    model.maximize(goal)
    model.save(folder / "model.json")
    return encode.read(folder / "model.json", format="json")


def solving(model, folder):
    seen = []
    named = {"encoding": "decomposition", "level": 8, "counter": "totalizer", "solver": "glucose4"}
    for options in ({"workers": 1, "seed": 3, "progress": seen.append}, named, {"solver": "cbc"}):
        result = encode.solve(model, time_limit=math.inf, size_limit=10**7, **options)
        print(result.status, result.objective, result.bound, sorted(result.stats))
    verdict = encode.check(model, result, time_limit=600, size_limit=10**7)
    print(verdict.accepted, bool(verdict.message), result["a"] == result.values["a"], bool(seen))
    print(sorted(result.as_json()), result.optimality, result.rooms, result.moves)
    listed, counted = encode.solve_all(model), encode.count(model)
    print(len(listed.solutions), counted.count, sorted(counted.stats))
    print({name: list(domain) for name, domain in encode.propagate(model).items()})
    why = encode.explain(families.staged(2), time_limit=600, size_limit=10**7)
    print(why.status, why.explanation["kind"], bool(why.reason))
    refuted = encode.solve(families.staged(2), proof=folder / "p.drat")
    print(refuted.status, (folder / "p.drat.cnf").exists(), sorted(refuted.stats))
    for family in (families.pathological(2), families.ordered(4, 13, 8, 12, 1)):
        print(sorted(encode.solve(family, workers=1).stats))


def encoding(model, folder):
    pool = IDPool(start_from=5)
    cnf = encode.to_cnf(model, "auto", level=11, counter="network", pool=pool, size_limit=10**7)
    with Solver(bootstrap_with=cnf.formula) as solver:
        print(solver.solve([cnf.equals("a", 3), cnf.at_most("b", 1), -cnf.at_most("d", 0)]))
        print(cnf.decode(solver.get_model())["a"], cnf.pool is pool, sorted(cnf.stats))
    cnf.write(folder / "f.cnf")
    wcnf = encode.to_wcnf(model, break_symmetry=False)
    with Solver(bootstrap_with=wcnf.formula) as solver:
        solver.solve([wcnf.equals(name, v) for name, v in encode.solve(model).values.items()])
        true = set(solver.get_model())
    print(wcnf.offset + sum(weight for weight, literal in wcnf.soft if literal not in true))
    wcnf.write(folder / "f.wcnf")
    mip = encode.to_mip(model, "auto", level=11, problem=pulp.LpProblem("own"))
    mip.problem.addConstraint(mip.equals("a", 3) + mip.expression("d") >= 1)
    mip.write(folder / "f.mps", format="mps")
    print(sorted(mip.stats), (folder / "f.mps").read_text().split()[-1], callable(mip.decode))


def faults(folder):
    (folder / "bad.json").write_text("{\n!")
    try:
        encode.read(folder / "bad.json")
    except encode.InputError as error:
        print(Path(error.path).name, error.line, bool(error.cause))
    try:
        encode.to_cnf(families.windows(5, 3, 1), size_limit=1)
    except encode.TooLargeError as error:
        print(isinstance(error, encode.InputError), issubclass(encode.SolverError, RuntimeError))
    with warnings.catch_warnings(record=True) as caught:
        model = encode.Model()
        model.all_different(model.variable("x", [1]), "x")
    print([each.category is encode.ModelWarning for each in caught])


def timetables():
    office = Path(__file__).parents[3] / "examples" / "office"
    files = {key: office / f"{key}.csv" for key in ("before", "calendar", "rooms")}
    model = encode.read(office / "enrolments.csv", charset="utf-8", spread="adjacent", **files)
    result = encode.solve(model)
    print(result.status, result.objective, len(result.rooms), bool(model.notes))
    print(encode.solve(encode.read(office / "enrolments.csv", fewest=True)).objective)


def with_cpmpy():
    xs = cpmpy.intvar(1, 3, shape=3)
    model = cpmpy.Model(cpmpy.AllDifferent(xs), xs[0] > xs[1], xs[1] > xs[2])
    print(encode.solve_cpmpy(model, all_solutions=True).count, encode.solve_cpmpy(model).status)
    encode.register_cpmpy()
    print(model.solve(solver="encode"), xs.value().tolist(), model.solveAll(solver="encode"))


def experiments():
    model = families.pathological(2)
    run = backtrack(model, "bc", model.variables, 10**6)
    print(run.status, run.values, run.failures, run.backtracks, narrow(model, "joint"))
    print(propagate_decomposition(model, 11), matching([[(1, 2)], [(1, 1)]]))
    print(classify(model, model.variables), apply_rules(families.pathological(1), ["2a"]))
    calls = [partial(encode.count, families.staged(1, spare)) for spare in (1, 2)]
    print(sorted((number, result.count) for number, result in run_all(calls, 2, None)))


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    model = building(folder)
    solving(model, folder)
    encoding(model, folder)
    faults(folder)
    timetables()
    with_cpmpy()
    experiments()
