"""Which limit on the cost to try next, between a bound and the best solution."""

_GALLOP = 4  # times the last stride, after a refutation


class Bisection:
    """The first probe is at the lower bound, which is often met, and refutations gallop up from
    there. After a solution the gap is halved, and after no verdict the distance to the best.

    >>> probes = Bisection(10, 99)
    >>> probes.target, probes.refuted(), probes.refuted(), probes.reached(50), probes.undecided()
    (10, 11, 15, 30, 40)
    """

    def __init__(self, least: int, most: int) -> None:
        self.least, self.most = least, most
        """A better solution, if there is one, costs `least..most`."""
        self.restart(least)

    def __bool__(self) -> bool:
        return self.least <= self.most

    def restart(self, target: int) -> int:
        self._stride = 1
        return self._aim(target)

    def reached(self, cost: int) -> int:
        self.most = min(self.most, cost - 1)
        return self._aim((self.least + self.most) // 2)

    def refuted(self) -> int:
        self.least, stride = self.target + 1, self._stride
        self._stride *= _GALLOP
        return self._aim(min(self.target + stride, (self.least + self.most) // 2))

    def undecided(self) -> int:
        return self._aim((self.target + self.most + 1) // 2)

    def _aim(self, target: int) -> int:
        self.target = min(max(target, self.least), self.most)
        return self.target
