"""The annealing schedule: cool again and again, each time for longer."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count, cycle, takewhile

import numpy as np

from encode.engines.local import WIDEST
from encode.engines.local.compiled import NONE_YET, Array
from encode.engines.local.random_numbers import random_state
from encode.engines.local.value_annealing import metropolis
from encode.engines.local.value_annealing.network import Network, network
from encode.engines.local.value_annealing.state import (
    BEST,
    BROKEN,
    LEAST,
    RISE,
    RISES,
    VIOLATION,
    State,
    cost_of,
    new_state,
)
from encode.engines.task import Best
from encode.flatten import Problem

_STEPS = 30  # temperatures in one cooling
_FIRST_EFFORT, _GROWTH, _MOST_EFFORT = 4000, 1.4, 200_000  # in one step
# The first temperature as a share of a random move's change. Hotter only wanders.
_HOT_FOR_VIOLATIONS, _HOT_FOR_COSTS = 0.12, (0.15, 0.05, 0.35)
_COLDEST = 0.15  # at which one more violation is accepted once in 800 tries
_COLD_FOR_COSTS, _FIRST_PRICE, _MOST_PRICE = 0.005, 0.5, 1000  # likewise as shares of that change
_PRICED_EFFORT = 2000  # between two changes of the prices
# The share by which a price rises. That shakes the walk, so it is less in longer coolings.
_FIRST_RATE, _SLOWING = 0.2, 0.75
_FALLING = 0.1  # of that rate
_ABOVE, _BELOW = 1.8, 0.85  # times the temperature that pays, between which later coolings run
_REHEATING = (1, 1, 2)  # a hotter start forgets a dead end, and has less time where it pays
_STRETCHES = (0, 128)  # of 256 moves. They are slow, and pay only where order in a scope matters
_EXPLORING = 5  # one cooling in so many uses the setting that has done worse


def solutions(problem: Problem, seed: int, known: Callable[[], Best]) -> Iterator[list[int] | None]:
    """Ever better solutions, and None after each step without one."""
    if (net := network(problem)) is None:
        return
    values = _scattered(net, np.random.default_rng(seed % 2**64))
    state = new_state(net, values, random_state(seed))
    yield from takewhile(lambda _: not known().solution, _until_solved(net, state))
    yield None if state.totals[VIOLATION] else state.value.tolist()
    if len(net.objective.rows):
        yield from _improved(net, state, known)


def _coolings(scores: dict[int, float]) -> Iterator[tuple[int, int]]:
    """The effort of a step and the share of stretches: mostly the one with the lowest score."""
    scores.update(dict.fromkeys(_STRETCHES, -np.inf))
    for cooling in count():
        ranked = sorted(scores, key=scores.__getitem__)
        effort = min(_FIRST_EFFORT * _GROWTH ** min(cooling, 100), _MOST_EFFORT)
        yield int(effort), ranked[cooling % _EXPLORING == _EXPLORING - 1]


def _until_solved(net: Network, state: State) -> Iterator[None]:
    """Coolings close in on the temperature at which the last ones came nearest to a solution."""
    hot = max(4 * _COLDEST, _HOT_FOR_VIOLATIONS * _typical_change(net, state, 0.0))
    cold, scores = _COLDEST, dict[int, float]()
    for (effort, stretches), heat in zip(_coolings(scores), cycle(_REHEATING)):
        reached = []
        for temperature in np.geomspace(hot * heat, cold, _STEPS):
            metropolis.walk(net, state, effort, temperature, 0.0, stretches)
            if not state.totals[VIOLATION]:
                return
            reached.append((state.totals[LEAST], -temperature))
            yield None
        # The walk starts where the last one ended, so only what follows its worst point counts.
        scores[stretches], paying = min(reached[reached.index(max(reached)) :])
        paying = -paying
        hot = np.sqrt(hot * paying * _ABOVE)
        cold = max(np.sqrt(cold * paying * _BELOW), _COLDEST / 2)


def _improved(net: Network, state: State, known: Callable[[], Best]) -> Iterator[list[int] | None]:
    """Each constraint has a price, which rises while it is broken. All fall while none is.

    So the walk crosses between solutions where that is cheap, and keeps meeting them.
    """
    best, typical, scores = NONE_YET, _typical_change(net, state, 1e-9), dict[int, float]()
    prices = _FIRST_PRICE * typical / net.units
    for (effort, stretches), heat in zip(_coolings(scores), cycle(_HOT_FOR_COSTS)):
        if (other := known()).solution and other.cost is not None and other.cost < best:
            values = np.array(other.solution[: len(state.value)]).clip(net.lowest, net.highest)
            state, best = new_state(net, values, state.random), other.cost
        state, totals, scores[stretches] = state._replace(prices=prices), state.totals, np.inf
        rate = _FIRST_RATE * (_FIRST_EFFORT / effort) ** _SLOWING
        for temperature in typical * np.geomspace(heat, _COLD_FOR_COSTS, _STEPS):
            for _ in range(2 * effort // _PRICED_EFFORT):
                metropolis.walk(net, state, _PRICED_EFFORT, temperature, 1.0, stretches)
                if len(broken := state.broken[: totals[BROKEN]]):
                    least, most = temperature / net.units[broken], _MOST_PRICE * typical
                    prices[broken] = np.clip(prices[broken] * (1 + rate), least, most)
                else:
                    prices *= 1 - _FALLING * rate
            yield state.best.tolist() if totals[BEST] < best else None
            best = min(best, int(totals[BEST]))
            standing = cost_of(net, state) + prices @ state.violation
            scores[stretches] = min(scores[stretches], standing)


def _typical_change(net: Network, state: State, price: float) -> float:
    """Of a move that changes anything, measured on a copy that takes every move."""
    copy = new_state(net, state.value, state.random)
    metropolis.walk(net, copy, 1000, 1e18, price, 0)
    return max(1.0, float(copy.totals[RISE] / max(1, copy.totals[RISES])))


def _scattered(net: Network, random: np.random.Generator) -> Array:
    """Random values, which differ within each scope that swaps keep, where that comes easily."""
    values, taken = net.lowest.copy(), dict[int, set[int]]()
    order = random.permutation(len(values))
    for x in order[np.argsort(net.options[order, 1], kind="stable")].tolist():
        (start, size), used = net.options[x].tolist(), taken.setdefault(int(net.kept[x, 0]), set())
        if size:
            shuffled = random.permutation(size) if size <= WIDEST else random.integers(size, size=1)
            places = shuffled[: len(used) + 1]
            options = (net.lookup[start + places] if start >= 0 else values[x] + places).tolist()
            values[x] = next((value for value in options if value not in used), options[0])
        if net.kept[x, 0] >= 0:
            used.add(int(values[x]))
    return values
