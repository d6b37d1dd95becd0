"""Generators of the instance families. Equal arguments give equal models."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product
from random import Random

from encode.errors import InputError
from encode.model import AllDifferent, Before, Model, Variable

_MOST_ITEMS = 5_000_000


def running_example() -> Model:
    """The paper's seven exams over five days, for two students who share three of them."""
    model = Model()
    days = ["1..4", "1..2", "1..3", "1..3", "1..5", "2..3", "2..5"]
    exams = [model.variable(f"x{number}", values) for number, values in enumerate(days, 1)]
    model.all_different(exams[:5])
    model.all_different(exams[2:])
    return model


def pathological(n: int) -> Model:
    """The paper's family: no solution, although each of the two constraints is loose alone."""
    _require(n >= 1, "n must be at least 1", items=4 * n)
    model = Model()
    x = _block(model, "x", n, 1, 2 * n - 1)
    y = _block(model, "y", 2 * n, 1, 4 * n - 1)
    z = _block(model, "z", n, 2 * n, 4 * n - 1)
    _sunflower(model, y, [x, z])
    return model


def staged(n: int, spare: int = 0) -> Model:
    """Pathological's scopes, with every x before every z. Solvable exactly when `spare` ≥ 1."""
    _require(n >= 1 and spare >= 0, "n must be at least 1, and spare at least 0", items=n * n)
    model = Model()
    x, y, z = (
        _block(model, prefix, count, 1, 4 * n - 1 + spare)
        for prefix, count in (("x", n), ("y", 2 * n), ("z", n))
    )
    _sunflower(model, y, [x, z])
    for first, second in product(x, z):
        model.before(first, second)
    return model


def ordered(n: int, d: int, o: int, m: int, seed: int = 0) -> Model:
    """Three petals of `n` on a core of `o`, in 1..`d`, with `m` orderings between petals.

    The orderings are distinct pairs that follow one random permutation, so they have no cycle.
    """
    _require(min(n, d) >= 1 and o >= 0, "n and d must be at least 1, o at least 0", n + o + m)
    _require(0 <= m <= 3 * n * n, f"m must lie in 0..{3 * n * n}, the pairs between petals")
    random, model = Random(seed), Model()
    petals = [_block(model, prefix, n, 1, d) for prefix in "xyz"]
    _sunflower(model, _block(model, "w", o, 1, d), petals)
    rank = random.sample(range(3 * n), 3 * n)
    for code in random.sample(range(3 * n * n), m):
        side, left, right = code // (n * n), code // n % n, code % n
        pair = petals[side][left], petals[(side + 1) % 3][right]
        model.before(*sorted(pair, key=lambda variable: rank[variable.index]))
    return model


def windows(n: int, petals: int = 2, seed: int = 0) -> Model:
    """A core of 2n with petals of n, on random intervals of 1..3n.

    An interval reaches up to n values either side of a centre. Within the core or a petal the
    centres differ, but each draws them without regard to the others.
    """
    _require(n >= 1 and petals >= 1, "n and petals must be at least 1", items=n * (petals + 2))
    random, model = Random(seed), Model()
    d = 3 * n

    def region(prefix: str, count: int) -> list[Variable]:
        variables = []
        for number, centre in enumerate(random.sample(range(1, d + 1), count), 1):
            low, high = centre - random.randint(0, n), centre + random.randint(0, n)
            variables.append(model.variable(f"{prefix}{number}", f"{max(low, 1)}..{min(high, d)}"))
        return variables

    _sunflower(model, region("c", 2 * n), [region(f"p{k + 1}_", n) for k in range(petals)])
    return model


def disguised(model: Model, seed: int) -> Model:
    """An instance of a family with its variables shuffled and renamed, and its values shifted."""
    random, copy = Random(seed), Model()
    shift = random.randint(-50, 1000)
    twin = {}
    for number, old in enumerate(random.sample(model.variables, len(model.variables))):
        twin[old.index] = copy.variable(f"v{number}", [value + shift for value in old.domain])
    for constraint in random.sample(model.constraints, len(model.constraints)):
        scope = [twin[index] for index in constraint.variables]
        if isinstance(constraint, Before):
            copy.before(*scope)
        elif isinstance(constraint, AllDifferent) and not constraint.constants:
            copy.all_different(random.sample(scope, len(scope)))
        else:
            raise InputError("only the constraints of the families can be disguised")
    return copy


def _require(condition: bool, cause: str, items: int = 0) -> None:
    if not condition:
        raise InputError(cause)
    if items > _MOST_ITEMS:
        raise InputError(f"that is over {_MOST_ITEMS:,} variables and constraints")


def _block(model: Model, prefix: str, count: int, lowest: int, highest: int) -> list[Variable]:
    return [model.variable(f"{prefix}{k + 1}", range(lowest, highest + 1)) for k in range(count)]


def _sunflower(model: Model, core: Sequence[Variable], petals: Iterable[list[Variable]]) -> None:
    for petal in petals:
        model.all_different(petal, core)
