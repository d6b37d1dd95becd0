"""Integers that are declared with no bounds, and wide ones, through MiniZinc and in FlatZinc."""

import os
import re
import shutil
import subprocess

import pytest

from encode import InputError, count, explain, read, solve, to_cnf
from tests.support import FAULTS, PATIENCE, run


def flat(tmp_path, text):
    (tmp_path / "m.fzn").write_text(text.replace("; ", ";\n"))
    return read(tmp_path / "m.fzn")


@pytest.mark.skipif(not shutil.which("minizinc"), reason="MiniZinc is not installed")
@pytest.mark.parametrize(
    ("name", "flags", "expected", "solutions"),
    [
        ("wide-product", ["-a"], "a = 97;\nb = 103;", 2),
        ("wide-mod", [], "007;", 1),
        ("pow-variable-exponent", [], "k = 3;\n----------\n=====", 1),
        ("unbounded-counts", ["-a"], "c = [2];", 4),
        ("unbounded-inverse", ["-a"], "g = [3, 1, 2];", 6),
        ("unbounded-makespan", [], "m = 5;\n----------\n=====", 1),
    ],
)
def test_the_right_answer(tmp_path, name, flags, expected, solutions):
    run("minizinc", "install", tmp_path)
    words = ["minizinc", "--solver", "encode", "-p", "1", *flags, FAULTS / f"{name}.mzn"]
    environment = os.environ | {"MZN_SOLVER_PATH": str(tmp_path)}
    out = subprocess.run(words, env=environment, capture_output=True, text=True, timeout=PATIENCE)
    assert expected in out.stdout and out.stdout.count("----------") == solutions, out.stderr


@pytest.mark.parametrize(
    ("constraints", "holds"),
    [
        ("int_le(a, x); int_lin_le([2, -1], [x, b], 7)", lambda a, b, x: a <= x and 2 * x - b <= 7),
        ("int_lin_eq([3, 2], [x, a], 5)", lambda a, b, x: 3 * x + 2 * a == 5),
        ("int_abs(x, b)", lambda a, b, x: abs(x) == b),
        ("int_times(x, a, b)", lambda a, b, x: x * a == b),
        ("int_div(x, b, a)", lambda a, b, x: int(x / b) == a),
        ("int_mod(a, b, x)", lambda a, b, x: a - b * int(a / b) == x),
        ("int_pow(a, b, x)", lambda a, b, x: a**b == x),
        ("int_max(x, a, b); int_lt(a, x)", lambda a, b, x: max(x, a) == b and a < x),
        ("array_int_element(x, [3, 1, 3], b)", lambda a, b, x: x in {1: [2], 3: [1, 3]}.get(b, [])),
        ("encode_table([x, b], [9, 1, -4, 2])", lambda a, b, x: (x, b) in [(9, 1), (-4, 2)]),
        ("encode_circuit([x, b], 1)", lambda a, b, x: (x, b) == (2, 1)),
        (
            "int_eq_reif(x, 20, p); int_eq_reif(x, a, q); bool_clause([p, q], [])",
            lambda a, b, x: x in (20, a),
        ),
    ],
    ids=lambda value: value.split("(")[0] if isinstance(value, str) else "",
)
def test_inferred_bounds_lose_no_solution(tmp_path, constraints, holds):
    flags = "var bool: p; var bool: q; " * ("reif" in constraints)
    stated = "".join(f"constraint {each}; " for each in constraints.split("; "))
    model = flat(tmp_path, f"var -2..2: a; var 1..3: b; var int: x; {flags}{stated}solve satisfy;")
    points = ((a, b, x) for a in range(-2, 3) for b in (1, 2, 3) for x in range(-99, 99))
    assert count(model).count == sum(holds(*point) for point in points) > 0


def test_an_assumed_bound_supports_no_verdict_but_a_true_optimum(tmp_path):
    start = "var int: s; var int: m; constraint int_le(0, s); constraint int_lt(s, m); "
    model = flat(tmp_path, start + "constraint int_ne(s, 0); solve minimize m;")
    assert (solve(model).status, solve(model).objective) == ("optimal", 2)
    for call in (count, explain, to_cnf, lambda model: model.save(tmp_path / "m.json")):
        with pytest.raises(InputError, match=r"m <= \d+ is assumed"):
            call(model)
    beyond = f"var bool: p; constraint int_le_reif(m, {2**40}, p); constraint bool_eq(p, false); "
    with pytest.raises(InputError, match="is assumed"):
        solve(flat(tmp_path, start + beyond + "solve minimize m;"))


def test_what_stays_unbounded_is_named_as_the_user_named_it(tmp_path):
    text = "var int: X_INTRODUCED_0_; array [1..2] of var int: load = [3, X_INTRODUCED_0_]; "
    with pytest.raises(InputError, match=re.escape("unbounded integer 'load[2]'")):
        flat(tmp_path, text + "constraint int_le(0, X_INTRODUCED_0_); solve satisfy;")
