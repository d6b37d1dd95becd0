"""Loads on machines that are stated only by pairs, against brute force."""

from itertools import combinations, permutations
from random import Random

from encode import Model, solve
from encode.engines.task import Instance
from encode.flatten import flatten
from encode.settings import Settings


def least_cost(model):
    return Instance(flatten(model, searched=True), Settings(), {}).least_cost


def tasks_in_pairs(model, lengths, releases, pairs):
    starts = [model.variable(f"s{k}", range(first, 60)) for k, first in enumerate(releases)]
    ends = [start + length for start, length in zip(starts, lengths)]
    model.add((ends[i] <= starts[j]) | (ends[j] <= starts[i]) for i, j in pairs)
    return ends


def best_makespan(lengths, releases, pairs):
    """Each order is tried, with every task as early as those before it allow."""

    def makespan(order):
        ends = {}
        for k in order:
            rivals = [end for j, end in ends.items() if (min(j, k), max(j, k)) in pairs]
            ends[k] = max([releases[k], *rivals]) + lengths[k]
        return max(ends.values())

    return min(map(makespan, permutations(range(len(lengths)))))


def test_the_bound_is_never_too_high_and_often_beats_the_longest_task():
    gains = 0
    for random in map(Random, range(40)):
        lengths, releases = ([random.randint(1, 7) for _ in range(6)] for _ in range(2))
        pairs = set(random.sample(list(combinations(range(6), 2)), random.randint(11, 15)))
        model = Model()
        model.minimize(model.maximum(tasks_in_pairs(model, lengths, releases, sorted(pairs))))
        bound = least_cost(model)
        assert bound <= best_makespan(lengths, releases, pairs)
        gains += bound > max(map(sum, zip(lengths, releases)))
    assert gains > 25


def test_a_makespan_beside_another_cost_is_bounded_by_the_load():
    model, lengths = Model(), [3, 5, 2, 4, 6]
    ends = tasks_in_pairs(model, lengths, [0] * 5, combinations(range(5), 2))
    makespan = model.variable("makespan", range(100))
    model.add(end <= makespan for end in ends)
    model.minimize(3 * makespan + model.variable("extra", range(2, 9)))
    assert least_cost(model) == solve(model).objective == 3 * sum(lengths) + 2
