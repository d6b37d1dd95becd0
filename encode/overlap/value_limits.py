"""How many variables of a scope each value can hold."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate

from encode.model import Capacity


class ValueLimits:
    """`each` for every value, but for those `listed` with a limit of their own."""

    def __init__(self, each: int, listed: Sequence[tuple[int, int]] = ()) -> None:
        self.each, self.listed = each, tuple(sorted(listed))
        self._values = [value for value, _ in self.listed]
        self._extra = [0, *accumulate(limit - each for _, limit in self.listed)]

    @staticmethod
    def of(capacity: Capacity) -> ValueLimits | None:
        """None unless every bin is one value."""
        if any(values.size != 1 for values, _ in capacity.bins):
            return None
        everyone = sum(capacity.weights)
        each = everyone if capacity.each is None else capacity.each
        return ValueLimits(each, [(values.lowest, limit) for values, limit in capacity.bins])

    def below(self, cut: int) -> int:
        """The room in the values below `cut`, up to a constant."""
        return self.each * cut + self._extra[bisect_left(self._values, cut)]

    def at(self, value: int) -> int:
        return self.below(value + 1) - self.below(value)

    def changes(self) -> set[int]:
        """The cuts at which the limit may change."""
        return {value + side for value in self._values for side in (0, 1)}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ValueLimits) and (self.each, self.listed) == (
            other.each,
            other.listed,
        )

    def __hash__(self) -> int:
        return hash((self.each, self.listed))


ONE_EACH = ValueLimits(1)
"""The room of an AllDifferent."""
