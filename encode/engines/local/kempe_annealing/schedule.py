"""The annealing schedule: its temperatures, its prices, and a chain on each core."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from encode.engines.local.compiled import Array
from encode.engines.local.kempe_annealing import metropolis
from encode.engines.local.kempe_annealing.metropolis import BEST, CLASHES, COST, EXCESS
from encode.engines.local.kempe_annealing.placement import Arrays, Placement
from encode.engines.local.random_numbers import random_state

MOVES_A_ROUND = 500_000
"""A few hundredths of a second: a round ends in Python, where time and Ctrl-C are looked at."""

_MOVES_A_PRICING = 50_000  # fewer steer the prices more closely, and spend longer in Python
_PRICE_STEP = 1.01  # each pricing; larger steps keep up with the cooling, but overshoot
# Of 256 moves. A Kempe chain takes many times as long as the others, and gets much further.
_MIX = 24, 30
# The first temperature, as a share of an item's cost at random; and the last, as one of the first.
# Hotter is a random walk, and colder is frozen: either wastes time.
_HOT, _COLD = 0.7, 1 / 200
_COLDEST = 0.12  # times the least cost, where a step up is taken once in 4,000 tries
_DEAREST, _RELIEF = 1000, 10  # a price in temperatures, and by how much going back divides it
_SELECTIONS = (0.55, 0.65, 0.75)  # when the worse chains give way to copies of the best one
_CLOSING = 0.97  # from here on the prices only rise, so that the end is a solution


Seeds = Sequence[Sequence[int]]
Progress = Iterable[float]
"""The share of the whole that is done, asked before each round."""


class _Chain:
    def __init__(self, arrays: Arrays, at: Array, seeds: Sequence[int], price: float) -> None:
        self.arrays, self.state = arrays, metropolis.new_state(arrays, at, random_state(*seeds))
        self.prices, self.sound = {CLASHES: price, EXCESS: price}, at.copy()

    def run(self, temperature: float, closing: bool, enough: int) -> None:
        """A price rises while its constraints are broken, so that they hold half of the time."""
        for _ in range(MOVES_A_ROUND // _MOVES_A_PRICING):
            heat = temperature, self.prices[CLASHES], self.prices[EXCESS]
            metropolis.anneal(self.arrays, self.state, _MOVES_A_PRICING, heat, _MIX, enough)
            for kind, price in self.prices.items():
                step = _PRICE_STEP ** (10 if closing else 1 if self.state.totals[kind] else -1)
                self.prices[kind] = min(max(price * step, temperature / 50), temperature * _DEAREST)
            if not self.state.totals[CLASHES] and not self.state.totals[EXCESS]:
                self.sound = self.state.at.copy()
        dearest = (kind for kind, price in self.prices.items() if price >= temperature * _DEAREST)
        if any(self.state.totals[kind] for kind in dearest):
            self._go_back()

    def _go_back(self) -> None:
        """What no price mends is frozen in, so return to the last solution; but keep the best."""
        old = self.state
        self.state = metropolis.new_state(self.arrays, self.sound, old.random)
        self.state.best[:], self.state.totals[BEST] = old.best, old.totals[BEST]
        self.prices = {kind: price / _RELIEF for kind, price in self.prices.items()}

    def follow(self, leader: _Chain) -> None:
        self.state = metropolis.new_state(self.arrays, leader.state.at, self.state.random)
        self.prices, self.sound = dict(leader.prices), leader.sound

    @property
    def standing(self) -> float:
        fines = sum(price * self.state.totals[kind] for kind, price in self.prices.items())
        return float(self.state.totals[COST] + fines)


def first_solution(
    placed: Placement, seed: int, near: Mapping[int, int]
) -> Iterator[list[int] | None]:
    """Seek any solution, starting `near` some values. Gives None after each round without one."""
    arrays = _with_only(placed.arrays, 0 * placed.arrays.own_cost)
    state = metropolis.new_state(arrays, placed.positions(near, seed), random_state(seed))
    random = np.random.default_rng(seed % 2**64)
    while True:
        # No one pair of prices suits both tight clashes and tight capacities.
        clash, excess = random.uniform(3.5, 8), np.exp(random.uniform(-2, 2))
        # The more items there are, the less likely that all are in order at once while warm.
        for temperature in (1.0, 1.0, 0.7, 0.4):
            heat = temperature, float(clash), float(excess)
            metropolis.anneal(arrays, state, MOVES_A_ROUND // 4, heat, (2, 60), 0)
        yield None if state.totals[BEST] else placed.solution(state.best)


def fewest_moves(
    placed: Placement, start: list[int], seed: int, least: int, rounds: int
) -> Iterator[list[int]]:
    """Ever better solutions by the number of moves alone, until that is `least`."""
    own = placed.arrays.own_cost
    arrays = _with_only(placed.arrays, own // (np.gcd.reduce(own, None) or 1))
    progress = np.linspace(0, 1, rounds).tolist()
    return _cooled(placed._replace(arrays=arrays), start, [(seed,)], (0.6, 0.08), progress, least)


def cheapest(
    placed: Placement, start: list[int], seeds: Seeds, cores: int, least: int, progress: Progress
) -> Iterator[list[int]]:
    """Ever cheaper solutions, from a chain for each of the seeds."""
    arrays = placed.arrays
    weights = arrays.neighbours.rows[:, 1]
    if not weights.any() or not arrays.pair_cost.any():
        return
    hot = _HOT * float(weights.sum()) / len(arrays.allowed) * float(arrays.pair_cost.mean())
    unit = float(weights[weights > 0].min()) * float(arrays.pair_cost[arrays.pair_cost > 0].min())
    temperatures = max(hot, unit), max(hot * _COLD, unit * _COLDEST)
    yield from _cooled(placed, start, seeds, temperatures, progress, least, cores)


def _cooled(
    placed: Placement,
    start: list[int],
    seeds: Seeds,
    temperatures: tuple[float, float],
    progress: Progress,
    least: int,
    cores: int = 1,
) -> Iterator[list[int]]:
    (hot, cold), selections = temperatures, list(_SELECTIONS)
    at = placed.positions(dict(enumerate(start)))
    chains = [_Chain(placed.arrays, at, own, hot / 3) for own in seeds]
    best = int(chains[0].state.totals[BEST])
    with ThreadPoolExecutor(cores) as pool:
        for done in progress:
            if best <= least or done > 1:
                return
            settings = hot * (cold / hot) ** done, done > _CLOSING, least
            for future in [pool.submit(chain.run, *settings) for chain in chains]:
                future.result()
            leader = min(chains, key=lambda chain: int(chain.state.totals[BEST]))
            if leader.state.totals[BEST] < best:
                best = int(leader.state.totals[BEST])
                yield placed.solution(leader.state.best)
            if selections and done > selections[0]:
                del selections[0]
                leader, *others = sorted(chains, key=lambda chain: chain.standing)
                for chain in others[len(others) // 2 :]:
                    chain.follow(leader)


def _with_only(arrays: Arrays, own_cost: Array) -> Arrays:
    """The same constraints, with no costs on pairs."""
    rows = arrays.neighbours.rows.copy()
    rows[:, 1], rows[:, 2] = 0, rows[:, 2] > 0
    neighbours = arrays.neighbours._replace(rows=rows)
    return arrays._replace(neighbours=neighbours, pair_cost=0 * arrays.pair_cost, own_cost=own_cost)
