"""Each form of an integer gives the answers of brute force, and on wide domains those of CP-SAT."""

from itertools import product
from random import Random

import pytest
from pysat.solvers import Solver

from encode import Model, TooLargeError, read, solve, solve_all, to_cnf, to_mip, to_wcnf
from encode.cnf import sums
from encode.settings import INTEGERS
from encode.solve import running as solving
from tests.support import FAULTS, as_tuples, best_objective, brute_force, in_this_process, sample

WIDE = sample(120, "WIDE")


@pytest.fixture(autouse=True)
def here(monkeypatch):
    monkeypatch.setattr(solving, "stream", in_this_process)


def random_sums(seed):
    random, model = Random(seed), Model()
    for k in range(random.randint(2, 6)):
        low = random.choice([0, 0, 1, -4, 30, 10**11])
        size = random.choice([2, 2, 3, 5]) if k else random.choice([4, 40])
        holes = random.sample(range(low, low + 2 * size), size)
        model.variable(f"v{k}", random.choice([range(low, low + size), holes]))
    xs, weights = model.variables, random.choice([[1, 1, -1], [1, -2, 3, 5], range(-400, 900, 7)])

    def comparison():
        terms = {x: random.choice(weights) for x in random.sample(xs, random.randint(2, len(xs)))}
        reached = sum(w * random.choice(list(x.domain)) for x, w in terms.items())
        summed, bound = sum(w * x for x, w in terms.items()), reached + random.choice([0, 0, 1])
        return random.choice([summed <= bound, summed >= bound, summed == bound, summed != bound])

    for _ in range(random.randint(1, 3)):
        model.add(comparison() | comparison() if random.random() < 0.4 else comparison())
    model.minimize({x: random.choice(weights) for x in xs})
    return model


@pytest.mark.parametrize("way", ["totalizer", "mixed radix", "adders", "bits"])
def test_each_encoding_of_a_sum_gives_the_solutions_of_brute_force(way, monkeypatch):
    monkeypatch.setattr(sums, "_SMALL", 10**6 if way != "adders" else 0)
    monkeypatch.setattr(sums, "_TIMES_THE_ADDERS", 0)
    monkeypatch.setattr(sums, "_FOR_A_VALUE", 0)
    if way != "totalizer":
        monkeypatch.setattr(sums.totalizer.Tree, "within", lambda *_: None)
    options = {"encoding": "direct", "integers": "numeric" if way == "bits" else "auto"}
    for seed in range(sample(120, "SUMS")):
        model = random_sums(seed)
        solutions = brute_force(model)
        assert solve(model, **options).objective == best_objective(model, solutions), seed
        assert len(solutions) > 500 or as_tuples(solve_all(model, **options)) == solutions, seed


def wide_model(seed):
    """The same model for us and for CP-SAT, around a planted point so that many are solvable."""
    from ortools.sat.python import cp_model

    random, ours, theirs = Random(seed), Model(), cp_model.CpModel()
    xs, ys, point = [], [], []
    for k in range(random.randint(3, 5)):
        span = random.choice([3, 50, 10**4, 10**6, 10**9, 10**9])
        low = random.choice([0, 0, 7, -span // 2, -span])
        xs.append(ours.variable(f"x{k}", range(low, low + span + 1)))
        ys.append(theirs.new_int_var(low, low + span, f"x{k}"))
        point.append(random.randint(low, low + span))

    def result(expression):
        ours.add((own := ours.variable(f"r{len(xs)}", range(-(10**9), 10**9 + 1))) == expression)
        xs.append(own), ys.append(theirs.new_int_var(-(10**9), 10**9, own.name))
        return ys[-1]

    for _ in range(random.randint(1, 4)):
        i, j, k = random.sample(range(len(point)), 3)
        (a, b, c), (u, v, w) = (xs[i], xs[j], xs[k]), (ys[i], ys[j], ys[k])
        p, q, n = random.choice([1, 2, -3, 11]), random.choice([1, -1, 5]), random.randint(2, 999)
        near, d = p * point[i] + q * point[j], random.choice([5, 10**3, 10**7])
        kind = random.choice("<<=|AMEBPD%NC")
        if kind in "<=":
            ours.linear({a: p, b: q}, "<=" if kind == "<" else "==", near)
            theirs.add(p * u + q * v <= near if kind == "<" else p * u + q * v == near)
        elif kind == "|":
            ours.add((p * a + q * b + c >= near) | (c == point[k]))
            theirs.add(p * u + q * v + w >= near).only_enforce_if(flag := theirs.new_bool_var(""))
            theirs.add(w == point[k]).only_enforce_if(~flag)
        elif kind == "A":
            ours.all_different(a, b, c), theirs.add_all_different([u, v, w])
        elif kind == "M":
            theirs.add_max_equality(result(ours.maximum(a, b, -c)), [u, v, -w])
        elif kind == "E":
            theirs.add_element(u, [v, w, n], result(ours.element([b, c, n], a)))
        elif kind == "B":
            theirs.add_abs_equality(result(abs(a - b)), u - v)
        elif kind == "P":
            small = min(range(len(point)), key=lambda own: xs[own].domain.size)
            if xs[small].domain.size < 100:
                theirs.add_multiplication_equality(result(a * xs[small]), [u, ys[small]])
        elif kind in "D%":
            quotient = result(a // n if kind == "D" else (a - a % n) // n)
            theirs.add_linear_constraint(u - n * quotient, 0, n - 1)
        else:
            tasks = [theirs.new_fixed_size_interval_var(s, d, "") for s in (u, v, w)]
            if kind == "N":
                ours.no_overlap([a, b, c], [d] * 3), theirs.add_no_overlap(tasks)
            else:
                ours.cumulative([a, b, c], [d] * 3, [1, 2, 2], 4)
                theirs.add_cumulative(tasks, [1, 2, 2], 4)
    chosen = {k: random.choice([1, -1, 2]) for k in random.sample(range(len(xs)), 2)}
    ours.minimize({xs[k]: weight for k, weight in chosen.items()})
    theirs.minimize(sum(weight * ys[k] for k, weight in chosen.items()))
    return ours, theirs


def by_cp_sat(model):
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, 1
    status = solver.solve(model)
    if status == cp_model.OPTIMAL:
        return "optimal", round(solver.objective_value)
    return ("unsatisfiable", None) if status == cp_model.INFEASIBLE else None


def test_wide_models_agree_with_cp_sat():
    """CP-SAT can shave a wide domain value by value for ever. A model that it leaves is skipped."""
    compared = []
    for seed in range(WIDE):
        ours, theirs = wide_model(seed)
        if expected := by_cp_sat(theirs):
            result = solve(ours, solver="cadical195" if seed % 2 else None, workers=1)
            assert (result.status, result.objective) == expected, seed
            compared.append(result.status)
    print(len(compared), "models were compared")
    assert set(compared) == {"optimal", "unsatisfiable"}


def running(starts, durations, demands, limit):
    tasks = list(zip(starts, durations, demands))
    loads = [sum(r for s, d, r in tasks if s <= t < s + d) for t in range(-2, 70)]
    return min(*durations, *demands) >= 0 and max(loads) <= limit


def is_tour(successors):
    node, seen = 0, []
    while 0 <= node < len(successors) and node not in seen:
        seen.append(node)
        node = successors[node]
    return node == 0 and len(seen) == len(successors)


GLOBALS = {
    "no_overlap": lambda v, k: (v[:3], [v[3] if k % 4 else 1, 1 + k % 2, 1 + k % 3]),
    "cumulative": lambda v, k: (v[:3], [v[3], 1, 3], [2, v[0] if k % 2 else 1, 2], 2 + k % 3),
    "circuit": lambda v, k: (v[: 1 + k % 4],),
    "inverse": lambda v, k: ([v[0], v[1], k % 3], [v[2], v[3], v[0] if k % 2 else 2]),
}
MEANINGS = {
    "no_overlap": lambda starts, durations: running(starts, durations, [1] * 3, 1),
    "cumulative": running,
    "circuit": is_tour,
    "inverse": lambda f, g: all(0 <= j < 3 and g[j] == i for i, j in enumerate(f)),
}


@pytest.mark.parametrize("name", GLOBALS)
@pytest.mark.parametrize("integers", INTEGERS)
def test_a_global_constraint_has_the_solutions_of_its_definition(name, integers, tmp_path):
    for k in range(12):
        model, far = Model(), [60] * (k % 5 == 0)
        xs = [model.variable(own, [-1, 0, 1, 2, 3, *far * (own == "b")]) for own in "abcd"]
        getattr(model, name)(*GLOBALS[name](xs, k))
        model.maximize(xs[0] - 2 * xs[1] + 3 * xs[2] - xs[3])
        model.save(tmp_path / "model.json")
        model, points = read(tmp_path / "model.json"), product(*(x.domain for x in xs))
        expected = {point for point in points if MEANINGS[name](*GLOBALS[name](list(point), k))}
        assert as_tuples(solve_all(model, integers=integers)) == expected, k
        if k < 4:
            best = solve(model, solver="cbc", integers=integers).objective
            assert best == best_objective(model, expected), k


def test_tasks_of_length_one_are_counted():
    model = Model()
    starts = [model.variable(f"s{k}", range(30)) for k in range(61)]
    model.cumulative(starts, [1] * 61, [1] * 61, 2)
    assert solve(model).stats["solver"] == "native"


def widened(name, factor):
    text = (FAULTS / name).read_text()
    for old in ("1000000", "4526"):
        text = text.replace(f'..{old}"', f'..{int(old) * factor}"')
    return text.replace('"bound": 1000000', f'"bound": {10**6 * factor}')


@pytest.mark.parametrize(("name", "best"), [("budget.json", 1428285), ("shop.json", 1959)])
def test_a_wide_model_is_small_and_grows_slowly(name, best, tmp_path):
    model = read(FAULTS / name)
    assert solve(model, workers=1).objective == solve(model, solver="cbc").objective == best
    (tmp_path / name).write_text(widened(name, 10))
    size, wider = (
        to_wcnf(m, integers="auto").stats["clauses"] for m in (model, read(tmp_path / name))
    )
    assert size < wider < 1.5 * size < 30_000
    assert to_mip(model, integers="auto").stats["variables"] < 200


@pytest.mark.parametrize("integers", [None, *INTEGERS])
def test_a_literal_that_is_asked_for_late_is_defined(integers):
    model = Model()
    x, y = model.variable("x", "-70..-3 9..100"), model.variable("y", "0..900")
    model.add(x + 800 <= y)
    cnf = to_cnf(model, integers=integers)
    loaded = len(cnf.formula.clauses)
    asked = [cnf.at_most(y, 799), -cnf.at_most(x, -4)], [cnf.equals(x, 11), cnf.at_most(y, 811)]
    assert (len(cnf.formula.clauses) > loaded) == (integers in ("auto", "numeric"))
    for assumptions, value in zip(asked, (-3, 11)):
        with Solver(bootstrap_with=cnf.formula) as solver:
            assert solver.solve(assumptions) and cnf.decode(solver.get_model())["x"] == value
    with Solver(bootstrap_with=cnf.formula) as solver:
        assert not solver.solve([cnf.equals(x, 0)])


def test_past_the_size_limit_the_default_gives_up_the_values_and_a_refusal_names_its_cause():
    model = Model()
    x, y, z = (model.variable(name, range(10**9)) for name in "xyz")
    model.add(x + y == z), model.all_different(x, y, label="the pair")
    assert to_cnf(model).stats["clauses"] < 2000 and to_mip(model).stats["variables"] < 20
    for encoder in (to_cnf, to_mip):
        with pytest.raises(TooLargeError, match="the pair"):
            encoder(model, "direct", integers="auto")


def test_counting_on_wide_domains_lists_no_values():
    for solver, reach, count in ((None, 10**9, 5), ("cbc", 3000, 3)):
        model = Model()
        xs = [model.variable(f"x{k}", range(-reach, reach)) for k in range(count)]
        model.capacity(xs, count // 2), model.add(model.distinct(xs) <= 3, *(x >= 7 for x in xs))
        model.minimize("max")
        assert solve(model, solver=solver, workers=1).objective == 9


@pytest.mark.parametrize("solver", ["cadical195", "cbc"])
def test_both_ends_of_a_domain_are_reached(solver):
    sizes = [1000, 10**5 - 1, 10**5, 10**5 + 1, 10**9, 10**20]
    for low, high in [(-n, n) for n in sizes] + [(n, 2 * n) for n in sizes] + [(-(10**5), 7)]:
        model = Model()
        x, y = (model.variable(name, f"{low}..{high}") for name in "xy")
        model.add(x + 1 <= y), model.maximize(y - x)
        assert solve(model, solver=solver, encoding="direct").objective == high - low


@pytest.mark.parametrize(("seed", "best"), [(850, -20007), (884, -517455280), (1193, -(10**6))])
def test_the_cuts_of_cbc_lose_no_optimum_of_a_wide_model(seed, best):
    """With its cuts on, CBC proves a worse one. These are from CP-SAT."""
    assert solve(wide_model(seed)[0], solver="cbc").objective == best


@pytest.mark.parametrize("counting", ["all_different", "no_overlap", "capacity"])
@pytest.mark.parametrize("values", [range(3000), range(0, 6000, 2)], ids=["dense", "sparse"])
def test_wide_times_that_are_also_counted_by_value_keep_apart(counting, values):
    """They are compared often enough to get order literals, which alone cannot say x = v."""
    model = Model()
    x = [model.variable(name, values) for name in "abc"]
    after = [model.variable(f"after{k}", values) for k in range(9)]
    model.add(early <= late for early, late in zip(x * 3, after))
    members = [x[0], x[1], x[2] + values.step]
    extra = {"all_different": (), "no_overlap": ([1, 1, 1],), "capacity": (1,)}[counting]
    getattr(model, counting)(members, *extra)
    model.minimize(dict(zip(after, [3, 2, 1])))
    best = values.step * min(
        3 * a + 2 * b + c for a, b, c in product(range(4), repeat=3) if len({a, b, c + 1}) == 3
    )
    assert solve(model, solver="glucose4").objective == best
