"""Big-M rows as conditions, against brute force."""

from itertools import combinations, product
from random import Random

from encode import Model, solve
from encode.engines.task import Instance
from encode.flatten import flatten
from encode.model import Domain, Linear
from encode.presolve.guards import with_guards
from encode.settings import Settings


def test_a_row_with_guards_has_the_same_solutions():
    changed = 0
    for random in map(Random, range(400)):
        domains = [Domain.of(random.sample(range(-2, 3), size)) for size in (4, 3, 2, 2)]
        weights = [random.choice([-1, 1]) * random.randint(1, most) for most in (2, 2, 20, 20)]
        row = Linear(tuple(zip(weights, range(4))), "<=", random.randint(-10, 30))
        own = with_guards(row, domains)
        assert all(row.holds(values) == own.holds(values) for values in product(*domains))
        changed += own != row
    assert changed > 100


def test_a_machine_that_is_written_with_a_big_m_is_seen_as_pairs_of_tasks():
    model, lengths = Model(), [3, 5, 2, 4]
    starts = [model.variable(f"start{k}", range(20)) for k in range(4)]
    for i, j in combinations(range(4), 2):
        later = model.variable(f"later{i}{j}", [0, 1])
        model.add(starts[i] + lengths[i] <= starts[j] + 1000 * later)
        model.add(starts[j] + lengths[j] <= starts[i] + 1000 * (1 - later))
    model.minimize(sum(starts))
    facts = Instance(flatten(model, searched=True), Settings(), {}).facts
    assert len(facts.disjunctions.pairs) == 6
    assert solve(model).objective == 0 + 2 + 5 + 9  # the shortest go first (Smith 1956)
