"""Parts, and literals with meanings."""

import hashlib
import json
from itertools import product
from random import Random

import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import IDPool
from pysat.solvers import Solver

from encode import InputError, Model, read, to_cnf, to_mip, to_wcnf
from encode.cli.entry import main
from encode.families import pathological, windows
from encode.settings import CNF_ENCODINGS
from tests.kinds import CONDITIONS, mixed
from tests.support import ROOT, data, manifest, random_model


def check_sums(encoded):
    assert {key: sum(row[key] for row in encoded.parts) for key in encoded.stats} == encoded.stats


def test_parts_add_up_and_are_the_users():
    for seed in range(60):
        model = mixed(seed).model if seed % 2 else random_model(seed, objective=True)
        options = {"integers": ["auto", "numeric", None][seed % 3]}
        options["encoding"] = ["auto", "auto", "compact", "decomposition", "direct"][seed % 5]
        for write in (to_cnf, to_wcnf, to_mip) if seed % 2 else (to_cnf,):
            check_sums(encoded := write(model, **options))
            stated = len(model.constraints) + len(model.soft) * (write is not to_cnf)
            assert sum(row.constraints for row in encoded.parts) == stated
            if options["encoding"] != "auto" and seed % 2:
                assert "presolve" not in [row.kind for row in encoded.parts], seed


@pytest.mark.parametrize("write", [to_cnf, to_mip])
def test_a_part_is_what_its_constraints_add(write):
    """These share nothing, so taking one away saves just what it is charged."""
    rules = {
        "differ": lambda m, x: m.all_different(x[:3], label="differ"),
        "product": lambda m, x: m.add(x[0] * x[1] + x[2] * x[3] >= 9, label="product"),
        "order": lambda m, x: m.before(x[3], x[4], label="order"),
        "rows": lambda m, x: m.table(x[2:], [(0, 1, 2), (3, 3, 4), (5, 0, 1)], label="rows"),
        "round": lambda m, x: m.circuit(m.variables[5:], label="round"),
    }

    def encoded(names):
        model = Model()
        x, _ = model.array("x", 5, range(6)), model.array("next", 4, range(4))
        for name in names:
            rules[name](model, x)
        return write(model, "direct", integers="values")

    whole = encoded(rules)
    for row in (row for row in whole.parts if row.label):
        less = encoded([name for name in rules if name != row.label]).stats
        assert {key: whole.stats[key] - row[key] for key in less} == less, row.label


@pytest.mark.parametrize(("name", "_", "quirks"), manifest("xcsp3/")[::6])
def test_every_literal_of_a_public_file_is_described(name, _, quirks):
    try:
        cnf = to_cnf(read(data(name)), size_limit=100_000, integers="auto")
    except InputError as error:
        pytest.skip(error.cause[:60])
    check_sums(cnf)
    assert all(cnf.describe(v) != "the caller's own" for v in range(1, cnf.stats["variables"] + 1))


@pytest.mark.parametrize("integers", ["auto", "values", "numeric"])
def test_literals_mean_what_is_said(integers):
    for case in (case for case in map(mixed, range(25)) if case.solutions):
        cnf, random = to_cnf(case.model, integers=integers), Random(0)
        _ = cnf.formula  # what is defined later must join it
        tests = [
            *CONDITIONS,
            lambda v: v[2] != 1,
            lambda v: 2 * v[0] > 2,
            lambda v: v[0] * v[1] > v[2],
        ]
        literals = [cnf.literal(test(case.xs)) for test in tests]
        check_sums(cnf)
        for values in random.choices(sorted(case.solutions), k=3):
            fixed = [cnf.equals(x, value) for x, value in zip(case.xs, values)]
            texts = {x: cnf.describe(x) for v in range(1, cnf.pool.top + 1) for x in (v, -v)}
            names = dict(zip("abcd", values))
            known = [
                (x, eval(t, names)) for x, t in texts.items() if t[1] == " " and " in " not in t
            ]
            with Solver(bootstrap_with=cnf.formula) as solver:
                for literal, holds in [*known, *zip(literals, (test(values) for test in tests))]:
                    assert not solver.solve([*fixed, -literal if holds else literal])
                assert solver.solve(fixed)


def test_what_describe_says():
    model = Model()
    x, wide = model.array("x", 4, range(6)), model.variable("wide", range(10**6))
    model.add(x.sum() <= 9, label="budget")
    cnf = to_cnf(model, integers="auto")
    asked = (
        cnf.at_most(x[0], 3),
        -cnf.equals(x[1], 2),
        cnf.at_most(wide, 77),
        cnf.literal(x[0] < x[1]),
    )
    assert list(map(cnf.describe, asked)) == ["x[0] <= 3", "x[1] != 2", "wide <= 77", "x[0] < x[1]"]
    texts = set(map(cnf.describe, range(1, cnf.pool.top + 1)))
    assert {"true", "added for budget", "bit 19 of wide is 1", "added for literals"} <= texts
    assert cnf.describe(cnf.pool.id()) == "the caller's own"
    check_sums(cnf)
    for wrong in (0, cnf.pool.top + 1, "7"):
        with pytest.raises(InputError):
            cnf.describe(wrong)


@pytest.mark.parametrize("pool", [None, IDPool(start_from=30), IDPool(occupied=[[1, 9]])])
def test_the_callers_own_literals(pool):
    model = Model()
    b = model.array("b", 4, [0, 1])
    model.add(b[:3].sum() == 2, b[3] == 1)
    cnf = to_cnf(model, literals={b[0]: 7, b[1]: -2, "b[3]": 4}, pool=pool)
    assert [cnf.equals(b[k], 1) for k in (0, 1, 3)] == [7, -2, 4]
    assert {abs(x) for clause in cnf.formula.clauses for x in clause} & {*range(8)} == {2, 4, 7}
    check_sums(cnf)
    with Solver(bootstrap_with=cnf.formula) as solver:
        for assumed in product([7, -7], [-2, 2], [4, -4]):
            assert solver.solve(assumed) == (assumed[:2] != (-7, 2) and assumed[2] == 4)
        solver.solve([7, 2])
        assert list(cnf.decode(solver.get_model()).values()) == [1, 0, 1, 1]
    with pytest.raises(InputError, match="only a 0-1 variable"):
        to_cnf(model, literals={model.variable("x", range(3)): 1})


def test_a_wcnf_for_pysat():
    for case in (case for case in map(mixed, range(20)) if case.solutions and case.goals):
        wcnf = to_wcnf(case.model)
        values = wcnf.decode(RC2(wcnf.as_pysat()).compute())
        assert case.objectives(tuple(values.values())) == case.best()


def test_the_command_shows_parts(tmp_path, capsys):
    pathological(2).save(path := tmp_path / "model.json")
    assert main(["cnf", str(path), "-o", str(tmp_path / "m.cnf"), "--parts", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert sum(row["clauses"] for row in printed["parts"]) == printed["stats"]["clauses"]
    assert main(["mip", str(path), "--parts"]) == 0
    out, err = capsys.readouterr()
    assert out.endswith("End\n") and "all_different" in err


@pytest.mark.parametrize("encoding", CNF_ENCODINGS)
def test_all_differents_alone_are_written_as_release_e6d17ac_wrote_them(encoding, tmp_path):
    stored = json.loads((ROOT / "tests/release/e6d17ac/all-different-cnf.json").read_text())
    models = [pathological(3), windows(8, 3), *(random_model(k, side=False) for k in range(30))]
    models += [pathological(8)] * (encoding != "decomposition")
    digest = hashlib.sha256()
    for model in models:
        to_cnf(model, encoding).write(tmp_path / "model.cnf")
        digest.update((tmp_path / "model.cnf").read_bytes())
    assert digest.hexdigest() == stored[encoding]
