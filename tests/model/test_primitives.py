"""The one suite that every primitive must pass, on every engine.

Its fields are filled at random by their types, so a new primitive is tested once it is listed.
"""

import sys
from importlib.machinery import ModuleSpec
from itertools import product
from random import Random
from types import ModuleType
from typing import NamedTuple, get_args, get_origin, get_type_hints

import pytest

from encode import Model, propagate, solve, solve_all, to_cnf
from encode.model import Domain, Literal
from encode.model.constraints import COMPARISONS, PRIMITIVES, Terms
from encode.presolve import integers as forms
from encode.settings import INTEGERS
from encode.solve import running
from tests.support import as_tuples, best_objective, brute_force, in_this_process, sample


def random_primitive(kind, random, size):
    """Variables are never repeated, and sets of values within one constraint are disjoint."""
    unused, spare = random.sample(range(size), size), random.sample(range(-2, 5), 7)
    arity = random.randint(1, 3)

    def made(name, hint):
        if name in ("variables", "weights"):
            return tuple(
                unused.pop() if name == "variables" else random.choice([1, 1, 1, 0, 2, 3])
                for _ in range(arity)
            )
        if hint is int and name in ("first", "second", "result", "source"):
            return unused.pop()
        if hint == Terms:
            return tuple((random.choice([-3, -1, 1, 2]), unused.pop()) for _ in range(arity))
        if hint is Literal:
            return Literal(
                unused.pop(), Domain.of(random.sample(range(-2, 5), random.randint(1, 5)))
            )
        if hint is Domain:
            return Domain.of([spare.pop() for _ in range(random.randint(1, 2))])
        if hint is str:
            return random.choice(list(COMPARISONS)) if name == "op" else ""
        if get_origin(hint) is frozenset:
            return frozenset(
                r for r in product(range(-2, 5), repeat=arity) if random.random() < 0.6
            )
        if get_origin(hint) is tuple and get_args(hint)[-1] is Ellipsis:
            return tuple(made(name, get_args(hint)[0]) for _ in range(random.randint(0, 2)))
        if get_origin(hint) is tuple:
            return tuple(made(name, part) for part in get_args(hint))
        if name == "factor":
            return random.choice([-2, -1, 1, 2])
        return random.choice([0, 1, 1, 2, 3, *[None] * (hint is not int)])

    return kind(**{name: made(name, hint) for name, hint in get_type_hints(kind).items()})


def random_model(kind, seed):
    random, model = Random(seed), Model()
    for k in range(5):
        model.variable(
            f"v{k}", random.choice([range(3), random.sample(range(-2, 5), random.randint(1, 3))])
        )
    model.constraints += [random_primitive(kind, random, 5) for _ in range(random.randint(1, 2))]
    model.all_different(random.sample(model.variables, random.randint(0, 3)))
    model.minimize(random.choice(["max", {x: random.randint(-3, 3) for x in model.variables}]))
    return model


@pytest.mark.parametrize("kind", PRIMITIVES, ids=lambda kind: kind.__name__)
@pytest.mark.parametrize("integers", INTEGERS)
@pytest.mark.parametrize("solver", ["glucose4", "cbc", None])
def test_solutions_and_optima_are_those_of_brute_force(monkeypatch, kind, solver, integers):
    monkeypatch.setattr(running, "stream", in_this_process)
    solvable = 0
    for seed in range(sample(30 if solver == "cbc" else 60, "PRIMITIVES")):
        model, encoding = random_model(kind, seed), "compact" if solver and seed % 2 else "auto"
        options = {"solver": solver, "encoding": encoding, "integers": integers}
        if integers == "numeric":  # so that capacities meet numbers too
            monkeypatch.setattr(forms, "MOST_VALUES", 2000 * (seed % 4 > 1))
            monkeypatch.setattr(forms, "_VALUES_A_MEMBER", 0)
        expected = brute_force(model)
        assert solve(model, **options).objective == best_objective(model, expected), seed
        if solver != "cbc" or len(expected) < 5:
            assert as_tuples(solve_all(model, **options)) == expected, seed
        solvable += bool(expected)
    assert solvable > 2


@pytest.mark.parametrize("kind", PRIMITIVES, ids=lambda kind: kind.__name__)
def test_propagation_loses_no_solution(kind):
    for seed in range(300):
        model = random_model(kind, seed)
        domains = propagate(model)
        for solution in brute_force(model):
            assert all(value in domain for value, domain in zip(solution, domains.values())), seed


class Odd(NamedTuple):
    """A toy: an odd value beside an even one that is smaller. Presolve has never heard of it."""

    variables: tuple[int, int]

    def holds(self, values):
        first, second = (values[variable] for variable in self.variables)
        return first % 2 == 1 and second % 2 == 0 and first > second

    def describe(self, names):
        return "odd"


def test_no_solution_is_lost_to_a_primitive_that_presolve_does_not_know(monkeypatch):
    def encode(literals, constraints):
        for each in constraints:
            first, second = (literals.integer(variable) for variable in each.variables)
            for a, b in product(first.domain, second.domain):
                if not Odd((0, 1)).holds((a, b)):
                    literals.formula.add_clause([*first.other_than(a), *second.other_than(b)])

    piece = ModuleType("encode.cnf.primitives.odd")
    piece.__spec__, piece.encode, piece.estimate = (
        ModuleSpec(piece.__name__, None),
        encode,
        lambda *_: 0,
    )
    monkeypatch.setitem(sys.modules, piece.__name__, piece)
    for values, pair in product(["1..3", "1..9"], [(0, 1), (2, 0), (1, 2)]):
        model = Model()
        model.all_different(model.variable(name, values) for name in "abc")
        model.constraints.append(Odd(pair))
        assert as_tuples(solve_all(model)) == brute_force(model)
        assert solve(model).status == "satisfiable"
        assert to_cnf(model, break_symmetry=True).stats == to_cnf(model).stats
        model.minimize("max")
        assert solve(model).objective == 3
