"""The annealing schedule: its temperatures, its prices, and a chain on each core."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle

import numpy as np

from encode.engines.local.compiled import NONE_YET, Array
from encode.engines.local.kempe_annealing import metropolis
from encode.engines.local.kempe_annealing.floor import COUNTED, EXTRA, MIXING, OLD, STAY
from encode.engines.local.kempe_annealing.metropolis import BEST, CLASHES, COST, EXCESS
from encode.engines.local.kempe_annealing.placement import Placement
from encode.engines.local.random_numbers import random_state

MOVES_A_ROUND = 500_000
"""A few hundredths of a second: a round ends in Python, where time and Ctrl-C are looked at."""

_MOVES_A_PRICING = 50_000  # fewer steer the prices more closely, and spend longer in Python
_PRICE_STEP = 1.01  # each pricing; larger steps keep up with the cooling, but overshoot
# Of 256 moves. A Kempe chain takes many times as long as the others, and gets much further.
_MIX = 24, 30, 16
# The first temperature, as a share of an item's cost at random; and the last, as one of the first.
# Hotter is a random walk, and colder is frozen: either wastes time.
_HOT, _COLD = 0.7, 1 / 200
_COLD_WITH_ROOMS = 1 / 600  # their costs are smaller steps, which freeze later
_COLDEST = 0.12  # times the least cost, where a step up is taken once in 4,000 tries
_WARMEST_END = 5  # likewise, so that a heavy weight does not leave the light ones unheeded
_DEAREST, _RELIEF = 1000, 10  # a price in temperatures, and by how much going back divides it
_ROOMS_A_MOVE = 4  # changes of room that weigh as much as a move, while moves are sought alone
_SELECTIONS = (0.55, 0.65, 0.75)  # when the worse chains give way to copies of the best one
_CLOSING = 0.97  # from here on the prices only rise, so that the end is a solution
# No one pair of prices suits both tight clashes and tight capacities, so a first solution is sought
# with these in turn. Each has the range of a clash's price, that of the logarithm of an excess's,
# and the Kempe chains in 256 moves. The second is for large items, which only chains move.
_REGIMES = [((3.5, 8), (-2, 2), 2), ((6, 10), (-3.5, -1.5), 30)]


Seeds = Sequence[Sequence[int]]
Progress = Iterable[float]
"""The share of the whole that is done, asked before each round."""


class _Chain:
    def __init__(self, placed: Placement, at: Array, seeds: Sequence[int], price: float) -> None:
        self.placed, self.prices = placed, {CLASHES: price, EXCESS: price}
        self._start(at, random_state(*seeds))
        self.sound = self.state.at.copy()

    def _start(self, at: Array, random: Array) -> None:
        self.floor = self.placed.floor and self.placed.floor.copy()
        self.state = metropolis.new_state(self.placed.arrays, self.floor, at, random)

    def anneal(self, moves: int, heat: metropolis.Heat, mix: metropolis.Mix, enough: int) -> None:
        metropolis.anneal(self.placed.arrays, self.floor, self.state, moves, heat, mix, enough)

    def run(self, temperature: float, closing: bool, enough: int) -> None:
        """A price rises while its constraints are broken, so that they hold half of the time."""
        for _ in range(MOVES_A_ROUND // _MOVES_A_PRICING):
            heat = temperature, self.prices[CLASHES], self.prices[EXCESS]
            self.anneal(_MOVES_A_PRICING, heat, _MIX, enough)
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
        self._start(self.sound, old.random)
        self.state.best[:], self.state.totals[BEST] = old.best, old.totals[BEST]
        self.prices = {kind: price / _RELIEF for kind, price in self.prices.items()}

    def follow(self, leader: _Chain) -> None:
        self._start(leader.state.at, self.state.random)
        self.prices, self.sound = dict(leader.prices), leader.sound

    @property
    def standing(self) -> float:
        fines = sum(price * self.state.totals[kind] for kind, price in self.prices.items())
        return float(self.state.totals[COST] + fines)


def first_solution(
    placed: Placement, seed: int, near: Mapping[int, int]
) -> Iterator[list[int] | None]:
    """Seek any solution, starting `near` some values. Gives None after each round without one."""
    chain = _Chain(
        _with_only(placed, 0 * placed.move_cost), placed.positions(near, seed), [seed], 0
    )
    random, state = np.random.default_rng(seed % 2**64), chain.state
    for clash_prices, excess_powers, chains in cycle(_REGIMES):
        clash, excess = random.uniform(*clash_prices), np.exp(random.uniform(*excess_powers))
        # The more items there are, the less likely that all are in order at once while warm.
        for temperature in (1.0, 1.0, 0.7, 0.4):
            heat = temperature, float(clash), float(excess)
            chain.anneal(MOVES_A_ROUND // 4, heat, (chains, 60, 16), 0)
        yield None if state.totals[BEST] else placed.solution(state.best)


def fewest_moves(
    placed: Placement, start: list[int], old: Mapping[int, int], seed: int, least: int, rounds: int
) -> Iterator[list[int] | None]:
    """Ever better solutions by the number of moves, until that is `least`."""
    moving = _with_only(placed, placed.move_cost // (np.gcd.reduce(placed.move_cost, None) or 1))
    progress = np.linspace(0, 1, rounds).tolist()
    if not (floor := moving.floor):
        return _cooled(moving, placed.restored(start), [(seed,)], (0.6, 0.08), progress, least)
    # Full rooms let few exams move back, so this mends the old timetable and keeps its rooms.
    parts = np.zeros_like(floor.parts)
    parts[:, OLD], parts[:, STAY] = floor.parts[:, OLD], floor.parts[:, STAY] > 0
    floor.weights[[MIXING, COUNTED]] = 0, 1
    moving = moving._replace(
        arrays=moving.arrays._replace(own_cost=_ROOMS_A_MOVE * moving.arrays.own_cost),
        floor=floor._replace(parts=parts, prices=np.minimum(floor.prices, 0)),
    )
    at = placed.positions(old, seed)
    return _cooled(moving, at, [(seed,)], (0.6, 0.08), progress, _ROOMS_A_MOVE * least)


def cheapest(
    placed: Placement, start: list[int], seeds: Seeds, cores: int, least: int, progress: Progress
) -> Iterator[list[int] | None]:
    """Ever cheaper solutions, from a chain for each of the seeds."""
    typical, unit = _scales(placed)
    hot, cold = _HOT * typical, _COLD_WITH_ROOMS if placed.floor else _COLD
    if placed.arrays.pair_cost[0, 0]:
        cold = 0  # a clash is dear, and the other costs matter only long after it has frozen
    temperatures = max(hot, unit), min(max(hot * cold, unit * _COLDEST), unit * _WARMEST_END)
    yield from _cooled(placed, placed.restored(start), seeds, temperatures, progress, least, cores)


def _cooled(
    placed: Placement,
    at: Array,
    seeds: Seeds,
    temperatures: tuple[float, float],
    progress: Progress,
    least: int,
    cores: int = 1,
) -> Iterator[list[int] | None]:
    (hot, cold), selections = temperatures, list(_SELECTIONS)
    chains = [_Chain(placed, at, own, hot / 3) for own in seeds]
    best = NONE_YET
    with ThreadPoolExecutor(cores) as pool:
        for done in progress:
            if best <= least or done > 1:
                return
            settings = hot * (cold / hot) ** done, done > _CLOSING, least
            for future in [pool.submit(chain.run, *settings) for chain in chains]:
                future.result()
            leader = min(chains, key=lambda chain: int(chain.state.totals[BEST]))
            yield placed.solution(leader.state.best) if leader.state.totals[BEST] < best else None
            best = min(best, int(leader.state.totals[BEST]))
            if selections and done > selections[0]:
                del selections[0]
                leader, *others = sorted(chains, key=lambda chain: chain.standing)
                for chain in others[len(others) // 2 :]:
                    chain.follow(leader)


def _scales(placed: Placement) -> tuple[float, float]:
    """An item's cost on a random value, and the least step of the cost. Moves count for neither."""
    arrays, floor = placed.arrays, placed.floor
    weights, others = arrays.neighbours.rows[:, 1], [arrays.own_cost - placed.move_cost]
    typical = float(weights.sum()) / len(arrays.allowed) * float(arrays.pair_cost.mean())
    steps = [arrays.pair_cost * weights[weights > 0].min()] if weights.any() else []
    if floor:
        others += [np.maximum(floor.prices, 0), floor.weights[[MIXING]]]
        steps.append(floor.parts[:, EXTRA])
    typical += sum(float(each.mean()) for each in others)
    return typical, min((float(s[s > 0].min()) for s in steps + others if s.any()), default=1.0)


def _with_only(placed: Placement, own_cost: Array) -> Placement:
    """The same constraints, with no costs on pairs or rooms."""
    arrays, floor = placed.arrays, placed.floor
    rows = arrays.neighbours.rows.copy()
    rows[:, 1], rows[:, 2] = 0, rows[:, 2] > 0
    neighbours = arrays.neighbours._replace(rows=rows)
    arrays = arrays._replace(
        neighbours=neighbours, pair_cost=0 * arrays.pair_cost, own_cost=own_cost
    )
    if floor:
        floor = floor._replace(weights=floor.weights.copy())
        floor.weights[COUNTED] = 0
    return placed._replace(arrays=arrays, floor=floor)
