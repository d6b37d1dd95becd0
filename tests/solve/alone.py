"""Running one engine alone, on seeded models whose costs are known by brute force."""

from itertools import islice

from encode.engines.messages import Exhausted, Solution
from encode.engines.task import Instance
from encode.flatten import flatten
from encode.propagate.fixpoint import Network, cheap_filters
from encode.settings import Settings
from encode.solve.turns import reports_of, task_for
from tests.support import sample

SEEDS = range(sample(60, "EVERYDAY"))


def instance(model, **asked):
    return Instance(flatten(model, searched=True), Settings(), {}, **asked)


def in_full(problem, values):
    """With the variables that flattening has added."""
    network = Network(cheap_filters(problem))
    return network.completed(problem, network.run(problem.domains), dict(enumerate(values)))


def reached(engine, model, start=None, steps=None):
    """The best objective and bound of an engine alone, and whether it ended the search."""
    task = task_for(instance(model))
    if start:
        task.shared.note(Solution(in_full(task.problem, start)), task.problem.objective)
    message = None
    for _, message, _ in islice(reports_of(engine, task, trusted=True), steps):
        assert not isinstance(message, Exception)
        assert not (isinstance(message, Solution) and model.broken(message.values))
    best = task.shared.best
    return (
        best.solution and model.goal().value(best.solution),
        best.bound,
        isinstance(message, Exhausted),
    )


def solvable(kind):
    return [(model, costs) for model, costs in map(kind, SEEDS) if costs]
