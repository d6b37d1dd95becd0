"""`solutions`, `limit`, `gap` and `Stop`: ways to have less than everything."""

import json
from itertools import islice
from random import Random

import psutil
import pytest

from encode import IncrementalSolver, Model, Stop, count, solutions, solve
from encode.cli.entry import main
from tests.support import PATIENCE


def permutations(n):
    model = Model()
    model.all_different(x := model.array("x", n, range(n)))
    return model, x


@pytest.mark.parametrize("options", [{}, {"time_limit": PATIENCE}, {"solver": "cbc"}])
def test_closing_the_generator_leaves_no_process(options):
    (model, x), before = permutations(14), psutil.Process().children(recursive=True)
    found = solutions(model, **options)
    assert len({tuple(each[x]) for each in islice(found, 3)}) == 3
    found.close()
    assert psutil.Process().children(recursive=True) == before


def test_the_generator_is_of_the_model_as_it_was():
    model, x = permutations(3)
    found = []
    for each in solutions(model, over=x[0]):
        model.add(x[0] == 7)
        found.append(each[x[0]])
    assert sorted(found) == [0, 1, 2]


def test_a_limit_is_no_count():
    model, _ = permutations(3)
    assert [len(list(solutions(model, limit=n))) for n in (0, 4, 9)] == [0, 4, 6]
    assert (count(model, limit=4).count, count(model, limit=9).count) == (None, 6)


def test_running_out_of_time_is_not_the_last_solution():
    with pytest.warns(RuntimeWarning, match="further solutions"):
        assert list(solutions(permutations(3)[0], time_limit=0)) == []


def knapsack():
    model, random = Model(), Random(1)
    x, sizes = model.array("x", 14, [0, 1]), [random.randint(20, 60) for _ in range(14)]
    model.add(x @ sizes <= 250)
    model.maximize(x @ [size + random.randint(0, 9) for size in sizes])
    model.then_minimize(x.sum())
    return model


def test_a_gap_stops_the_search():
    best, result = (solve(knapsack(), solver="cadical195", gap=gap) for gap in (0, 0.9))
    assert (best.status, result.status) == ("optimal", "satisfiable")
    assert 0.1 * result.bound <= result.objective <= best.objective <= result.bound


@pytest.mark.parametrize("ask", [solve, lambda model, **o: IncrementalSolver(model).solve(**o)])
def test_stop_returns_the_best_so_far(ask):
    seen = []

    def progress(result):
        if result.objectives:
            seen.append(result.objectives)
            raise Stop

    result = ask(knapsack(), progress=progress)
    assert (result.status, [result.objectives]) == ("satisfiable", seen)


def test_the_command_has_them_too(tmp_path, capsys):
    def printed(*words):
        assert main(["solve", str(tmp_path / "model.json"), *words]) == 0
        return capsys.readouterr().out

    model = Model()
    x = model.array("x", (2, 2), range(3))
    model.add(x == 5, weight=2, label="five"), model.then_maximize(x.sum())
    model.save(tmp_path / "model.json")
    assert "solutions: 9\n" in printed("--count", "--over", "x[0,0],x[1,1]")
    assert "solutions: 81\n" in printed("--count", "--over", "x")
    assert "at least 2; that is the limit" in printed("--all", "--limit", "2")
    assert "objective: 8\nthen: 8\nbroken: five, 4 times\n" in printed()
    assert json.loads(printed("--gap", "0.5", "--json"))["broken"] == ["five"] * 4
