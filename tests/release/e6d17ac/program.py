"""Written against release e6d17ac, and never changed: with the program of fc5ea10, which it runs
first, it uses every name of that release's docs/api.md. It must print `program.txt` in every later
one. Its argument is a folder for files."""

import logging
import runpy
import sys
from pathlib import Path

import cpmpy
from cpmpy.exceptions import NotSupportedError
from cpmpy.tools.explain import marco, mus, optimal_mus, quickxplain, smus
from pysat.solvers import Solver

import encode

HERE = Path(__file__).parent
OFFICE = HERE.parents[2] / "examples" / "office"


def scheduled():
    model = encode.Model()
    s = [model.variable(f"s{k}", "0..3000") for k in range(3)]
    x, y = ([model.variable(f"{name}{k}", range(3)) for k in range(3)] for name in "xy")
    model.no_overlap(s, [300, 400, 500])
    model.cumulative(x, [1, 2, 1], [1, 1, 2], 3)
    model.circuit(x), model.inverse(x, y)
    model.table([x[0], y[0]], [(1, 2), (2, 1)], label="rows")
    part = abs(s[0] - s[1]) + x[0]
    model.add(2 * model.maximum(part * y[1], 7) >= 14, model.minimum(part * y[1], 3) <= 3)
    shared = model.where(abs(x[1] - y[1]) > 0, s[2], s[1])
    model.add(model.maximum(shared, 1) <= 2000, model.minimum(shared, 5) >= 0)
    model.minimize("max", over=s)
    return model


def ring(colours):
    model = encode.Model()
    xs = [model.variable(f"v{k}", range(colours)) for k in range(5)]
    for k in range(5):
        model.all_different(xs[k - 1], xs[k])
    return model


def solving(folder):
    model = scheduled()
    model.save(folder / "model.json")
    lines = []
    logger = logging.getLogger("encode")
    logger.addFilter(lambda record: lines.append(record.getMessage())), logger.setLevel("INFO")
    result = encode.solve(model, integers="numeric", hint={"s0": 0, model["x0"]: 1}, workers=1)
    print(result.status, result.objective, result.bound, bool(lines), result.core, result.costs)
    print(result.clashes, result.bound_certificate, "interrupted" in result.stats)
    print("<table>" in model._repr_html_(), "optimal" in result._repr_html_())
    proved = encode.solve(encode.read(folder / "model.json"), proof=folder / "p.drat")
    verdict = encode.check(model, proved, proof=folder / "p.drat")
    print(bool(verdict), verdict.evidence, verdict.verified_bound, verdict.objective, verdict.costs)
    why = encode.explain(ring(2))
    print(why.explanation["kind"], encode.check(ring(2), why.as_json()).evidence)
    print(encode.count(ring(3), integers="values").count, encode.solve(ring(3), workers=2).status)
    a, b = model["x0"], model["x1"]
    print(a in [b, a], bool(a == b), {a: 1, b: 2}[b], [b, a].index(a))


def asking_again():
    model = ring(3)
    a, b = model["v0"], model["v1"]
    options = {"encoding": "auto", "solver": "glucose4", "level": 11, "counter": "network"}
    with encode.IncrementalSolver(model, integers="auto", size_limit=10**7, **options) as solver:
        wishes, seen = [a == 1, b == 1, model["v3"] >= 1], []
        print(solver.solve(assumptions=wishes).core == wishes[:2])
        z = solver.variable("z", "0..4")
        solver.add(z > a, label="above"), solver.all_different(z, b), solver.minimize(z + b)
        print(solver.solve(hint={"z": 4}, time_limit=600, progress=seen.append).objective)
        solver.maximize({z: 1})
        print(solver.solve()[z], bool(seen), len(solver.model.variables), len(model.variables))
    solver.close()


def encoding(folder):
    model = scheduled()
    cnf = encode.to_cnf(model, integers="numeric")
    wanted = [cnf.equals("s0", 77), cnf.at_most("s1", 900)]
    with Solver(bootstrap_with=cnf.formula) as solver:
        print(solver.solve(wanted), cnf.decode(solver.get_model())["s0"])
    encode.to_wcnf(model, integers="auto").write(folder / "f.wcnf")
    mip = encode.to_mip(model, integers="auto", break_symmetry=False, size_limit=10**7)
    mip.problem.addConstraint(mip.equals("s0", 1000) == 1)
    mip.problem.solve(__import__("pulp").HiGHS(msg=False))
    print(mip.decode()["s0"])


def timetables():
    rules = {"calendar": OFFICE / "calendar.csv", "rooms": OFFICE / "rooms.csv"}
    reading = {"layout": "long", "student_column": "1", "exam_column": "2", "sheet": None}
    reading |= {"where": None, "add": [OFFICE / "late.csv"], "available": None}
    model = encode.read(OFFICE / "enrolments.csv", cost=["same-day=2"], **reading, **rules)
    verdict = encode.check(model, result := encode.solve(model))
    print(result.status, result.objective, verdict.objective, sorted(verdict.costs))
    print(encode.solve(encode.read(OFFICE / "enrolments.csv", periods=2)).status)


def with_cpmpy():
    x, flags = cpmpy.intvar(1, 3, shape=2), cpmpy.boolvar(shape=2)
    solver = cpmpy.SolverLookup.get("encode", cpmpy.Model(flags[0].implies(x[0] > x[1])))
    solver += flags[1].implies(x[1] > x[0])
    print(solver.solve(assumptions=list(flags)), len(solver.get_core()))
    solver.solution_hint(x, [2, 1])
    print(solver.solve(display=lambda: None, workers=1))
    soft = [x[0] == 1, x[0] == 2, x[1] == 1]
    print([len(tool(soft, solver="encode")) for tool in (mus, quickxplain, optimal_mus, smus)])
    print(sorted(kind for kind, _ in marco(soft, solver="encode")))
    try:
        solver += cpmpy.DirectConstraint("AddAllDifferent", x)
    except NotSupportedError:
        print("refused")


if __name__ == "__main__":
    runpy.run_path(str(HERE.parent / "fc5ea10" / "program.py"), run_name="__main__")
    solving(folder := Path(sys.argv[1]))
    asking_again()
    encoding(folder)
    timetables()
    with_cpmpy()
