import csv
import json

import pytest
from pysat.solvers import Solver

from encode import InputError, Model, compare, to_cnf
from encode.cli.entry import main
from encode.families import pathological
from tests.kinds import mixed


def test_the_pathological_family():
    rows = {row.encoding: row for row in compare(pathological(3), seeds=1, jobs=1)}
    assert rows["compact"].strength == rows["decomposition"].strength == 1 > rows["direct"].strength
    for name, row in rows.items():
        cnf = to_cnf(pathological(3), name)
        with Solver("cadical195", bootstrap_with=cnf.formula) as solver:
            assert not solver.solve() and row.status == "unsatisfiable"
            assert row.conflicts == solver.accum_stats()["conflicts"]
        assert {key: row[key] for key in cnf.stats} == cnf.stats


def test_shuffles_change_the_conflicts_and_repeat():
    one, five, again = (compare(pathological(3), "direct", seeds=n)[0] for n in (1, 5, 5))
    assert one.conflicts != five.conflicts == again.conflicts and one.strength == five.strength


def test_every_shuffle_reaches_brute_forces_optimum():
    for case in map(mixed, range(12)):
        rows = compare(case.model, "direct", solver=["minisat22", "highs"], jobs=1, seeds=2)
        expected = [*(case.best() or ()), None][0]
        assert [row.get("objective") for row in rows] == [expected, expected]
        assert all((row.status == "unsatisfiable") == (not case.solutions) for row in rows)


def test_a_model_with_no_all_different_has_its_sums_compared():
    model = Model()
    model.add(model.array("b", 40, [0, 1]).sum() <= 8)
    strengths = {row.sums: row.strength for row in compare(model, seeds=1, jobs=1)}
    assert [strengths[name] for name in ("totalizer", "network", "sequential", "bdd")] == [1] * 4
    assert strengths["adders"] < 1


def test_limits_are_no_verdicts():
    (late,), (large,) = (
        compare(pathological(6), "direct", jobs=1, **limit)
        for limit in ({"time_limit": 0}, {"size_limit": 10})
    )
    assert (late.status, late.conflicts, late.strength) == ("unknown", None, None)
    assert large.status == "refused" and "past the limit of 10" in large.reason
    with pytest.raises(InputError, match="choose from"):
        compare(pathological(2), sums=["adder"])


def test_the_command(tmp_path, capsys):
    pathological(2).save(path := tmp_path / "=model.json")
    words = ["compare", "--encoding", "direct,compact", "--at-most-one", "ladder", "bitwise", path]
    words += [
        "--seeds",
        "2",
        "-o",
        tmp_path / "rows.csv",
        "--plot",
        tmp_path / "rows.svg",
        "--json",
    ]
    assert main(list(map(str, words))) == 0
    out, err = capsys.readouterr()
    rows = list(map(json.loads, out.splitlines()))
    saved = list(csv.DictReader((tmp_path / "rows.csv").read_text().splitlines()))
    assert saved == [{key: str(value) for key, value in row.items()} for row in rows]
    assert len({row["clauses"] for row in rows}) == 4 and "13/13" in err
    assert "compact, ladder" in (tmp_path / "rows.svg").read_text()
