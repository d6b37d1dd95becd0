"""FlatZinc written by hand and at random, which MiniZinc has not tidied."""

import shutil
import signal
import subprocess
from random import Random

import pytest

from encode import InputError, check, read, solve, solve_all
from encode.cli import main
from encode.engines.messages import Solution
from encode.flatten import flatten
from encode.formats.source import Source
from encode.frontends.flatzinc import syntax
from encode.frontends.flatzinc.builtins import BUILTINS
from encode.model import View
from encode.solve import api, running
from encode.solve.turns import Report
from tests.support import FAULTS, PATIENCE, in_this_process, run, run_json, sample

pytestmark = pytest.mark.filterwarnings("ignore::encode.ModelWarning")
QUEENS = """% four queens
predicate fzn_all_different_int(array [int] of var int: x);
array [1..2] of int: minus = [1, -1];
var 1..4: a; var 1..4: b; var 1..4: c; var 0x1..0o4: d;
var 2..5: b1 :: var_is_introduced :: is_defined_var;
var int: c2 :: is_defined_var;
var 4..7: d3 :: mzn_path("a; \\" %");
array [1..4] of var int: q :: output_array([0..1, 1..2]) = [a, b, c, d];
constraint int_lin_eq(minus, [b1, b], 1) :: defines_var(b1);
constraint int_plus(c, 2, c2) :: defines_var(c2);
constraint int_lin_eq(minus, [d, d3], -3) :: defines_var(d3);
constraint fzn_all_different_int(q);
constraint fzn_all_different_int([a, b1, c2, d3]);
solve :: seq_search([int_search(q, first_fail, indomain, complete)]) :: restart(1.5e3) satisfy;
"""


def saved(tmp_path, text):
    (tmp_path / "m.fzn").write_text(text)
    return tmp_path / "m.fzn"


def test_definitions_become_views_and_arrays_give_the_names(tmp_path):
    model = read(saved(tmp_path, QUEENS))
    assert model.names() == ["q[0,1]", "q[0,2]", "q[1,1]", "q[1,2]"]
    assert flatten(model).has_only(View) and check(model, solve(model))
    assert solve_all(model).count == 7  # OEIS A099152


def test_it_is_an_ordinary_input(tmp_path):
    path = saved(tmp_path, QUEENS)
    assert run_json("cnf", path, "-o", tmp_path / "m.cnf")["stats"]["clauses"]
    assert run("solve", path, "-o", tmp_path / "a.json").returncode == 0
    assert run("check", path, tmp_path / "a.json").returncode == 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("var 1..4: a", "var float: a", ":4: unsupported: the float variable 'a'"),
        ("var 1..4: a", "var 1.0..4.0: a", ":4: unsupported: the float variable 'a'"),
        ("var 1..4: a", "var set of 1..4: a", ":4: unsupported: the set variable 'a'"),
        ("var 1..4: a", "var int: a", r":4: unsupported: the unbounded integer 'q\[0,1\]'"),
        ("var 1..4: b", "var 1..4: a", ":4: 'a' is declared twice"),
        ("int_plus(c, 2", "int_plus(e, 2", ":10: 'e' is not declared"),
        ("int_plus(c, 2,", "int_plus(c,", ":10: unsupported: the constraint 'int_plus' with 2"),
        ("int_plus(c, 2", "int_plus([c], 2", ":10: int_plus: argument 1 must be one variable"),
        ("[b1, b], 1", "[b1, b, a], 1", ":9: int_lin_eq: its arrays differ in length"),
        ("[b1, b], 1", "[b1, b], a", ":9: int_lin_eq: argument 3 must be one integer"),
        ("[0..1, 1..2]", "[0..1]", ":8: output_array needs ranges"),
        ("[a, b, c, d]", "[a, b, c]", ":8: 'q' lacks a value of the length"),
        ("int(q)", "int(" + "[" * 9999, ":12: nested more than 50"),
        ("int(q)", "int([" + "9" * 5000 + "])", ":12: a value must be an integer"),
        ("satisfy;", "satisfy", ":14: the last item is cut short"),
        ("satisfy;", "satisfy; var bool: z;", ":14: nothing may follow"),
        ("solve ::", "% ", ": there is no solve item"),
    ],
)
def test_faults_name_the_line_and_the_cause(tmp_path, old, new, message):
    with pytest.raises(InputError, match=rf"m\.fzn{message}"):
        read(saved(tmp_path, QUEENS.replace(old, new)))


def test_a_long_chain_of_definitions_and_a_cycle(tmp_path):
    lines = ["var 0..1: x0 :: output_var;", *(f"var int: x{k};" for k in range(1, 1200))]
    lines += [f"constraint int_max(x{k - 1}, 0, x{k});" for k in range(1199, 0, -1)]
    assert solve(read(saved(tmp_path, "\n".join([*lines, "solve maximize x1199;"])))).objective == 1
    cycle = "var -1..1: x; var -1..1: y; constraint int_abs(x, y) :: defines_var(y);"
    cycle += "constraint int_abs(y, x) :: defines_var(x); solve satisfy;"
    assert solve_all(read(saved(tmp_path, cycle))).count == 2


# Gecode 6.2 lacks these. The models in `minizinc` cover them.
COMPARED = sorted(key for key in BUILTINS if not key[0].startswith(("fzn_", "encode_", "int_pow")))


def random_flatzinc(seed):
    random, names = Random(seed), {"int": ["i0", "i1", "i2", "i3"], "bool": ["b0", "b1", "b2"]}
    domains = "-2..2", "0..3", "{-3, 0, 1, 4}", "1..2", "-9..9"
    shown = lambda name: " :: output_var" * (name == "i0" or random.random() < 0.5)  # noqa: E731
    lines = [f"var {random.choice(domains)}: {name}{shown(name)};" for name in names["int"]]
    lines += [f"var bool: {name}{shown(name)};" for name in names["bool"]]

    def one(letter, kind):
        if letter == "s":
            return random.choice(domains)
        constant = (
            random.choice(["true", "false"]) if kind == "bool" else str(random.randint(-2, 3))
        )
        return constant if letter == "i" or random.random() < 0.15 else random.choice(names[kind])

    for name, arity in [COMPARED[seed % len(COMPARED)], *random.sample(COMPARED, seed % 3)]:
        kinds = ["bool" if "bool" in name else "int"] * arity
        counts = name in ("bool2int", "bool_lin_eq", "bool_lin_le")
        kinds[-1] = "bool" if name.endswith("_reif") else "int" if counts else kinds[-1]
        kinds[0] = "int" if "lin" in name or "element" in name else kinds[0]
        args = [
            f"[{', '.join(one(c.lower(), kind) for _ in range(3))}]"
            if c.isupper()
            else one(c, kind)
            for c, kind in zip(BUILTINS[name, arity].signature, kinds)
        ]
        marks = (f" :: defines_var({x})" for x in [*names["int"], *names["bool"]] if x in str(args))
        lines.append(f"constraint {name}({', '.join(args)}){random.choice(['', *marks])};")
    return "\n".join([*lines, "solve satisfy;"])


def test_items_as_minizinc_writes_them_are_read_like_any_others(tmp_path):
    for seed in range(200):
        spaced = random_flatzinc(seed).replace("(", " ( ").replace("var ", "var  ")
        tight = random_flatzinc(seed).replace(", ", ",")
        slow, fast = (list(syntax.items(Source(saved(tmp_path, t)))) for t in (spaced, tight))
        assert slow == fast, seed


def solutions(text):
    return {frozenset(each.strip().split("\n")) for each in text.split("-" * 10)}


@pytest.fixture
def answer(monkeypatch, capsys):
    monkeypatch.setattr(running, "stream", in_this_process)
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def call(*words):
        assert main(["minizinc", "run", *map(str, words)]) == 0
        return capsys.readouterr().out

    return call


@pytest.mark.skipif(not shutil.which("fzn-gecode"), reason="Gecode is not installed")
def test_every_builtin_gives_the_solutions_of_gecode(tmp_path, answer):
    compared = set()
    for seed in range(sample(6 * len(COMPARED), "FLATZINC")):
        path = saved(tmp_path, random_flatzinc(seed))
        words = ["fzn-gecode", "-a", path]
        theirs = subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE)
        if theirs.returncode == 0:
            assert solutions(answer("-a", path)) == solutions(theirs.stdout), seed
            compared.add(COMPARED[seed % len(COMPARED)])
    assert len(compared) >= len(COMPARED) - 1  # nor has it bool_xor on two


def test_powers_are_those_of_the_specification(tmp_path):
    text = "var -2..2: x; var -1..2: y; var -9..9: z; constraint int_pow(x, y, z); solve satisfy;"
    found = {tuple(each.values()) for each in solve_all(read(saved(tmp_path, text))).solutions}
    pairs = [(x, y) for x in range(-2, 3) for y in range(-1, 3) if x or y >= 0]
    assert found == {(x, y, int(x**y)) for x, y in pairs}


def test_an_interrupt_prints_the_best_solution_and_claims_nothing(tmp_path, answer, monkeypatch):
    def reports(*_):
        yield Report("SAT", Solution([3]), trusted=True)
        raise KeyboardInterrupt

    monkeypatch.setattr(api, "run", reports)
    path = saved(tmp_path, "var 1..5: x :: output_var; solve minimize x;")
    assert answer(path) == "x = 3;\n----------\n"


def test_minizinc_2_10_keeps_the_names_of_arrays_beside_the_flatzinc(tmp_path):
    path = saved(tmp_path, (FAULTS / "names-2.10.fzn").read_text())
    assert read(path).names()[0] == "X_INTRODUCED_16_[1]"
    path.with_suffix(".ozn").write_text(
        "array [0..1] of int: z = array1d(0..1,X_INTRODUCED_21_);\n"
        "array [1..2,1..2] of int: grid = array2d(1..2,1..2,X_INTRODUCED_16_);\n"
    )
    expected = ["grid[1,1]", "grid[1,2]", "grid[2,1]", "grid[2,2]", "z[0]", "z[1]", "q[1]"]
    assert read(path).names()[:7] == expected


def test_infinity_is_an_end_of_a_set_or_of_a_domain(tmp_path):
    (path := tmp_path / "m.fzn").write_text(
        "var -3..infinity: x :: output_var; constraint int_le(x, 5); constraint int_lt(x,infinity);"
        "constraint set_in(x, -infinity..-2 union 4..infinity); solve satisfy;"
    )
    assert sorted(each["x"] for each in solve_all(read(path)).solutions) == [-3, -2, 4, 5]
