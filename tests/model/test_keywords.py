"""The shared suite for `label=`, `when=` and `weight=`, ranked objectives and projection."""

import inspect
from itertools import product
from random import Random

import pulp
import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import encode
from encode import IncrementalSolver, InputError, Model, check, count, read, solve
from encode.cli.entry import main
from tests.kinds import KINDS, NAMES, Mixed, mixed
from tests.support import as_tuples, sample

MODES = ["hard", "conditional", "soft", "conditional and soft"]


def test_every_method_that_adds_a_constraint_is_a_kind():
    methods = {name: own for name, own in vars(Model).items() if callable(own)}
    posting = {name for name, own in methods.items() if "_post(" in inspect.getsource(own)}
    assert posting == {kind.__name__ for kind in KINDS}


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_in_each_mode(kind, mode, tmp_path):
    for seed in range(3):
        case = Mixed(Random(f"{kind.__name__} {mode} {seed}"), [kind], [mode], goals=seed % 2)
        case.model.save(tmp_path / "model.json")
        again = read(tmp_path / "model.json")
        for model in (case.model, again):
            assert as_tuples(encode.solve_all(model)) == case.solutions
            case.judge(solve(model, workers=1))
        case.judge(solve(again, solver="cbc"))


@pytest.mark.parametrize("kind", KINDS)
def test_a_soft_constraint_costs_its_weight_exactly_where_it_is_broken(kind):
    """Maximising the cost would find a flag that may be set where nothing is broken."""
    case = Mixed(random := Random(kind.__name__), [kind], ["soft"])
    case.model.soft[0].weight = 3
    wcnf = encode.to_wcnf(case.model)
    for values in random.sample(sorted(case.solutions), 40):
        for sign in (1, -1):
            formula = WCNF()
            formula.extend([*wcnf.formula.clauses, *zip(map(wcnf.equals, NAMES, values))])
            formula.extend([[sign * x] for _, x in wcnf.soft], [w for w, _ in wcnf.soft] or None)
            true = set(RC2(formula).compute())
            cost = wcnf.offset + sum(weight for weight, x in wcnf.soft if x not in true)
            assert cost == 3 * len(case.broken(values))


@pytest.mark.parametrize("part", range(sample(10)))
def test_ranked_optima_and_projected_counts(part):
    for seed in range(100 * part, 100 * part + 100):
        case, random = mixed(seed), Random(seed)
        case.judge(solve(case.model, workers=1))
        over = random.sample(range(4), random.randint(0, 2))
        projections = {tuple(values[k] for k in over) for values in case.solutions}
        assert count(case.model, over=[NAMES[k] for k in over]).count == len(projections), seed


def test_soft_bounds_on_one_sum_cost_what_they_do_apart():
    for random in map(Random, range(60)):
        model, op = Model(), random.choice(["<=", "<", ">=", ">"])
        xs, bounds = model.array("x", 3, range(3)), sorted(random.sample(range(-1, 9), 7))
        weights = sorted(random.choices([2, 2, 3], k=7))
        for bound, weight in zip(bounds, weights):
            model.add(eval(f"xs.sum() {op} {bound}"), weight=weight)
        model.add(xs.sum() == (total := random.randint(0, 6)))
        cost = sum(w for bound, w in zip(bounds, weights) if not eval(f"{total} {op} {bound}"))
        assert solve(model, workers=1).objective == cost


def test_flags_that_choose_a_machine_give_the_shortest_schedule():
    for random in map(Random, range(25)):
        model, minutes = Model(), [random.choices(range(1, 6), k=3) for _ in range(4)]
        start, on = model.array("start", 4, range(20)), model.array("on", (4, 3), [0, 1])
        model.add(on.sum(axis=1) == 1)
        for machine, own in enumerate(zip(*minutes)):
            model.no_overlap(start, own, present=on[:, machine])
        model.minimize((start + (on * minutes).sum(axis=1)).max())
        assert solve(model, workers=1).objective == min(
            max(sum(own[m] for own, k in zip(minutes, choice) if k == m) for m in choice)
            for choice in product(range(3), repeat=4)
        )


def test_the_other_ways_to_an_optimum_agree():
    for case in map(mixed, range(2000, 2000 + sample(30))):
        case.judge(IncrementalSolver(case.model).solve())
        case.judge(result := solve(case.model, solver="highs"))
        assert not case.solutions or check(case.model, result)


def test_files_hold_ranked_objectives(tmp_path, capsys):
    cases = [case for case in map(mixed, range(3000, 3080)) if case.solutions and case.goals[1:]]
    for case in cases[:15]:
        encode.to_wcnf(case.model).write(path := tmp_path / "model.wcnf")
        literals = RC2(WCNF(from_file=str(path))).compute()
        (answer := tmp_path / "answer").write_text(
            f"s OPTIMUM FOUND\nv {' '.join(map(str, literals))} 0"
        )
        assert main(["decode", str(path), str(answer)]) == 0
        assert f"objective: {case.best()[0]}\n" in capsys.readouterr().out
        maxsat = encode.to_wcnf(case.model).decode(literals)
        mip = encode.to_mip(case.model)
        mip.problem.solve(pulp.HiGHS(msg=False, gapRel=0))
        for values in (maxsat, mip.decode()):
            assert case.objectives(tuple(values.values())) == case.best()


def test_a_file_refuses_ranks_that_it_cannot_scale():
    model = Model()
    for name in "abc":
        model.then_minimize(model.variable(name, range(10**7)))
    for write in (encode.to_wcnf, encode.to_mip):
        with pytest.raises(InputError, match="scaled to keep their ranks"):
            write(model, integers="auto")
    assert solve(model).objectives == [0, 0, 0]


def test_a_proof_covers_every_rank(tmp_path):
    case = next(case for case in map(mixed, range(99)) if case.solutions and case.goals[1:])
    case.judge(result := solve(case.model, proof=tmp_path / "proof", workers=1))
    assert check(case.model, result, proof=tmp_path / "proof").evidence == "proof"


@pytest.mark.parametrize("keywords", [{"weight": 2}, {"when": "flag"}])
def test_an_all_different_that_may_lapse_is_never_counted(keywords):
    model = Model()
    xs, flag = model.array("x", 5, range(1, 4)), model.variable("flag", [0, 1])
    model.all_different(xs, **keywords)
    model.all_different(xs[:2])
    assert encode.propagate(model) and encode.explain(model).status == "satisfiable"
    model.minimize("max", xs)
    for encoding in ("auto", "compact", "decomposition"):
        result = solve(model, encoding=encoding, workers=1)
        assert result.objective == 2 + keywords.get("weight", 0) and check(model, result)
    forged = {"kind": "overfull", "members": [x.name for x in xs], "values": "1..3"}
    assert not check(model, {"explanation": forged | {"variables": forged["members"]}})
    with pytest.raises(InputError, match="hard constraints"):
        model.group(model.all_different(xs[1:], **{**keywords, "when": flag}))


def test_check_works_out_the_objectives_and_what_is_broken():
    model = Model()
    x = model.variable("x", range(3))
    model.add(x == 1, x == 2, weight=2, label="wish")
    model.add(x == 5, weight=1)
    model.then_maximize(x)
    answer = solve(model).as_json()
    assert (answer["objectives"], answer["broken"]) == ([3, 2], ["wish", "x == 5"])
    for wrong in ({"objectives": [3, 1]}, {"broken": ["wish"]}, {"broken": None}):
        assert check(model, answer) and not check(model, answer | wrong)


def test_a_new_first_objective_starts_the_ranking_again():
    model = Model()
    x, y = model.array("x", 2, range(3))
    model.minimize(x), model.then_maximize(y), model.maximize(x)
    assert solve(model).objectives == [2]


def test_a_later_objective_must_be_defined():
    model = Model()
    x = model.variable("x", range(3))
    model.minimize(x), model.then_minimize(6 // x)
    assert solve(model).objectives == IncrementalSolver(model).solve().objectives == [1, 6]


MISTAKES = {
    "model.add(x == 1, wieght=2)": "did you mean 'weight'",
    "model.add(x == 1, weight=-1)": "cannot be negative",
    "model.add(x == 1, weight=0.5)": "must be an integer",
    "model.add(x == 1, when=x)": "not a condition",
    "model.add(x == 1, when=[x == 1, y == 1])": "one by one",
    "model.add(x == 1, when=x == y and y == x)": "neither true nor false",
    "model.add(x == 1, when=model.before(x, y))": "give that call when=p",
    "model.regular([x], 0, [(0, 1)], [0])": r"\(state, value, next state\)",
    "model.regular([x], 'of', [('off', 1, 'off')], ['off'])": "start state 'of' is in no",
    "model.no_overlap([x, y], [1, 1], present=[True])": "differ in length",
    "model.no_overlap([x, y], [1, 1], present=[True, x])": "not a condition",
    "model.circuit([x, y], skip='yes')": "True or False",
    "[5, 6, 7][x]": "model.element",
    "count(model, over=[x + y])": "lists variables",
    "encode.solutions(model, over=['z'])": "no variable is named",
    "encode.solutions(model, limit=-1)": "cannot be negative",
    "solve(model, gap='1%')": "share of the bound",
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_is_told_what_to_write(mistake):
    model = Model()
    x, y = (model.variable(name, range(3)) for name in "xy")
    with pytest.raises(InputError, match=MISTAKES[mistake]):
        eval(mistake, globals() | locals())


def test_a_model_prints_as_it_was_written():
    model = Model()
    x, on = model.array("x", (3, 3), range(3)), model.variable("on", [0, 1])
    model.circuit(x[0], skip=True, when=on, label="round")
    model.table(x[1, :2], [(0, None)], forbidden=True, weight=4)
    model.table(x[2, :2], [(0, 1)], label="fixed")
    other = model.copy()
    other.add(on == 1, weight=1), other.then_minimize(on)
    model.then_maximize(x[0, 0] + on)
    assert str(model).split("\n") == [
        "x[0,0] to x[2,2] in 0..2 (9 variables)",
        "on in 0..1",
        "circuit([x[0,0], x[0,1], x[0,2]], skip=True), when on (round)",
        "table([x[2,0], x[2,1]], [(0, 1)]) (fixed)",
        "table([x[1,0], x[1,1]], [(0, None)], forbidden=True), or it costs 4",
        "minimize the weights of the broken constraints",
        "then maximize x[0,0] + on",
    ]


def test_explain_names_a_minimal_set_of_labels():
    cases = (
        Mixed(r := Random(k), r.choices(KINDS, k=5), r.choices(MODES[:2], k=5)) for k in range(70)
    )
    for case in (case for case in cases if not case.solutions):
        result = encode.explain(case.model)
        named = [holds for label, holds, _ in case.rules if label in result.reason]
        space = list(product(*(x.domain for x in case.xs)))
        assert check(case.model, result) and named
        for left_out in (None, *named):
            solvable = any(all(h(v) for h in named if h is not left_out) for v in space)
            assert solvable == (left_out is not None), result.reason


@pytest.mark.parametrize("scale", [1, 10**9])
def test_explain_names_the_request_and_the_rule(scale):
    model = Model()
    shift, pay = model.array("shift", (40, 30), range(4)), model.array("pay", 40, range(90 * scale))
    for kind in (1, 2, 3):
        model.add((shift == kind).sum(axis=0) >= 7, label=f"cover of shift {kind}")
    model.add(pay == (shift != 0).sum(axis=1) * 3 * scale, label="wages")
    model.add(pay >= 45 * scale, label="a living")
    model.add((shift[:, :-1] == 3).implies(shift[:, 1:] != 1), label="rest after nights")
    for person in range(0, 40, 3):
        model.add(shift[person, person % 30] == 0, label=f"day off for {person}")
    model.add(shift[17, 4:20] == 0, label="a long holiday")
    reason = encode.explain(model).reason
    labels = {each.label for each in model.constraints if each.label in reason}
    assert labels == {"a long holiday", "wages", "a living"} and reason.count("\n") < 10
