import gzip
import lzma
from random import Random

import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from pysat.solvers import Solver

from encode import InputError, Model, to_wcnf
from encode.formats.decoding import decode
from encode.model import Goal
from encode.model.expressions import call
from tests.formats.test_readers import mutated
from tests.model.test_expressions import random_case
from tests.support import FUZZ_ROUNDS, ROOT, best_objective, brute_force, random_model, run_json

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning")


def plain(seed):
    model = random_model(seed, objective=True)
    return model, best_objective(model, brute_force(model))


def with_expressions(seed):
    model, _, best = random_case(seed)
    return model, best


def with_costs(seed):
    """Spreading, moves, or the moves first and then the spread, as a timetable states them."""
    random, model = Random(seed), Model()
    x = [model.variable(f"e{k}", random.sample(range(1, 6), 3)) for k in range(4)]
    model.all_different(x[:3])
    pairs = tuple((i, j, random.randint(0, 3)) for i in range(4) for j in range(i))
    table = tuple((a, b, 8 >> abs(a - b)) for a in range(1, 6) for b in range(1, 6) if a != b)
    spread = call("pair_costs", *x, data=(pairs, table))
    moved = call("moved", *x, data=tuple(random.choices(range(1, 6), k=4)))
    model.objective = [Goal(spread, 1), Goal(moved, 1), Goal(100 * moved + spread, 1, 100)][
        seed % 3
    ]
    return model, best_objective(model, brute_force(model))


def answer_text(verdict, literals, as_bits, cost=None):
    top = max(map(abs, literals), default=0)
    bits = "".join("01"[v in literals] for v in range(1, top + 1))
    values = bits if as_bits else " ".join(map(str, literals))
    return f"c a solver\n{f'o {cost}' * (cost is not None)}\ns {verdict}\nv {values}\n"


def decoded(tmp_path, text):
    (tmp_path / "answer").write_text(text)
    return decode(str(tmp_path / "m.wcnf"), str(tmp_path / "answer"))[:3]


@pytest.mark.parametrize("generate", [plain, with_expressions, with_costs])
def test_rc2_finds_the_optimum_of_brute_force_and_decode_names_it(tmp_path, generate):
    solved = 0
    for seed in range(150):
        model, best = generate(seed)
        try:
            encoding = ("auto", "direct")[seed % 4 == 3]
            to_wcnf(model, encoding, break_symmetry=seed % 4 == 2).write(tmp_path / "m.wcnf")
        except InputError as error:
            assert "2^63" in str(error) and generate is plain
            continue
        formula = WCNF(from_file=str(tmp_path / "m.wcnf"))
        with RC2(formula) as solver:
            literals, cost = solver.compute(), solver.cost
        assert (literals is None) == (best is None), seed
        if literals is None:
            continue
        text = answer_text("OPTIMUM FOUND", literals, seed % 2, cost)
        status, values, objective = decoded(tmp_path, text)
        assert (status, objective) == ("optimal", best) and not model.violations(values), seed
        with Solver(bootstrap_with=formula.hard) as solver:
            solver.set_phases([-literal for (literal,) in formula.soft])
            assert solver.solve()
            literals = solver.get_model()
        literals += [-v for v in range(len(literals) + 1, formula.nv + 1)]
        status, values, objective = decoded(
            tmp_path, answer_text("SATISFIABLE", literals, seed % 2)
        )
        assert (status, objective) == ("satisfiable", model.goal().value(model.listed(values))), (
            seed
        )
        solved += 1
    assert solved > 40


@pytest.fixture
def solved(tmp_path):
    path = tmp_path / "m.wcnf"
    run_json("cnf", ROOT / "examples/office/enrolments.csv", "--fewest", "-o", path)
    with RC2(WCNF(from_file=str(path))) as solver:
        return solver.compute(), solver.cost


def test_the_command_writes_and_decodes(tmp_path, solved):
    (tmp_path / "answer").write_text(answer_text("OPTIMUM FOUND", solved[0], True))
    answer = run_json("decode", tmp_path / "m.wcnf", tmp_path / "answer")
    assert (answer["status"], answer["objective"], max(answer["values"].values())) == (
        "optimal",
        3,
        3,
    )
    assert decoded(tmp_path, answer_text("UNKNOWN", solved[0], False))[0] == "satisfiable"
    assert decoded(tmp_path, "s UNKNOWN\n") == ("unknown", {}, None)


@pytest.mark.parametrize("packing", [gzip, lzma])
def test_a_compressed_wcnf_keeps_its_objective(tmp_path, packing):
    path = tmp_path / {gzip: "m.wcnf.gz", lzma: "m.WCNF.xz"}[packing]
    run_json("cnf", ROOT / "examples/office/enrolments.csv", "--fewest", "-o", path)
    with RC2(WCNF(from_string=packing.decompress(path.read_bytes()).decode())) as solver:
        (tmp_path / "answer").write_text(answer_text("OPTIMUM FOUND", solver.compute(), True))
    assert run_json("decode", path, tmp_path / "answer")["objective"] == 3


@pytest.mark.parametrize("as_bits", [False, True])
def test_a_damaged_answer_is_refused(tmp_path, solved, as_bits):
    literals, cost = solved
    for own, claimed, cause in (
        (literals[:-3], cost, "cut short"),
        (literals, cost + 1, "claims a cost"),
        ([-literal for literal in literals], None, "does not satisfy"),
    ):
        with pytest.raises(InputError, match=cause):
            decoded(tmp_path, answer_text("OPTIMUM FOUND", own, as_bits, claimed))


def test_fuzz(tmp_path):
    model, random, refused = with_costs(2)[0], Random(0), 0
    to_wcnf(model).write(tmp_path / "m.wcnf")
    with RC2(WCNF(from_file=str(tmp_path / "m.wcnf"))) as solver:
        answer = answer_text("OPTIMUM FOUND", solver.compute(), True).encode()
    clean = {"m.wcnf": (tmp_path / "m.wcnf").read_bytes(), "answer": answer}
    for number in range(FUZZ_ROUNDS):
        for k, (name, content) in enumerate(clean.items()):
            (tmp_path / name).write_bytes(mutated(random, content) if k == number % 2 else content)
        try:
            decode(*(str(tmp_path / name) for name in clean))
        except InputError:
            refused += 1
    assert refused
