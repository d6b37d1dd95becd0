import pytest

from encode import solve, solve_all
from encode.cnf import sums
from tests.support import as_tuples, best_objective, brute_force, random_model


@pytest.fixture(autouse=True)
def only_adders(monkeypatch):
    monkeypatch.setattr(sums, "_SMALL", 0)
    monkeypatch.setattr(sums, "_FOR_A_VALUE", 0)
    monkeypatch.setattr(sums, "_TIMES_THE_ADDERS", 0)
    monkeypatch.setattr(sums, "_FOR_AN_OBJECTIVE", 0)


def test_binary_adders_give_the_solutions_and_optima_of_brute_force():
    for seed in range(400, 520):
        model = random_model(seed, objective=True)
        expected = brute_force(model)
        assert as_tuples(solve_all(model, encoding="direct")) == expected, seed
        assert solve(model, encoding="direct").objective == best_objective(model, expected), seed
