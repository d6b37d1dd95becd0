"""The incumbent and its bound, as an engine reads them."""

from __future__ import annotations

from typing import NamedTuple

from encode.engines.messages import Bound, Message, Solution
from encode.model import Objective
from encode.shared_value import SharedValue


class Best(NamedTuple):
    solution: list[int] | None = None
    cost: int | None = None
    bound: int | None = None
    """Any engine may have claimed it, so no proof should rest on it."""

    def merged(self, other: Best) -> Best:
        cheaper = other.cost is not None and (self.cost is None or other.cost < self.cost)
        solution, cost, _ = other if cheaper or self.solution is None else self
        bounds = (bound for bound in (self.bound, other.bound) if bound is not None)
        return Best(solution, cost, max(bounds, default=None))


class Shared:
    def __init__(self, published: SharedValue[Best] | None = None) -> None:
        self.published = published
        """What all engines have found, once it has been checked."""
        self.own = Best()
        """What the lead has found. This never lags, so a search on one core repeats."""

    @property
    def best(self) -> Best:
        return self.own.merged(self.published.get()) if self.published else self.own

    def improving(self, most: int) -> int:
        """A limit on the cost, lowered if need be to beat the incumbent."""
        return most if (cost := self.best.cost) is None else min(most, cost - 1)

    def note(self, message: Message, goal: Objective | None) -> None:
        if isinstance(message, Solution):
            cost = goal.cost(message.values) if goal else None
            self.own = self.own.merged(Best(message.values, cost))
        elif isinstance(message, Bound):
            self.own = self.own.merged(Best(bound=message.cost))
