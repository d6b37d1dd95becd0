"""Who runs next. It knows no engine and no shape of model, and never reads a clock.

Every engine is charged for its turns, at a lower rate the more credit it has, and those that have
been charged least go next. Credit comes from improving the solution or the bound, and fades.
"""

from __future__ import annotations

from typing import Generic, TypeVar

from encode.engines.protocol import Kind
from encode.engines.task import Best

K = TypeVar("K")

HEAD_START = 0.25  # seconds for the first engine alone, within which an easy problem is over
# The weight of an engine with no credit. Only a complete one can end the search, so it gets most.
_FLOORS = {Kind.COMPLETE: 0.8, Kind.IMPROVING: 0.3, Kind.BOUNDING: 0.25}
# That of an improving engine while there is no solution, so that none can earn credit; and for so
# many seconds while the best is its own, since each further gain takes longer than the last.
_SEEKING, _PATIENCE = 2.5, 5.0
_FULL_CREDIT = 6.0  # the weight that is added just after an improvement
_FADING = 0.7  # seconds of its own, over which an engine's credit halves at first
_TRIAL, _ON_TRIAL = 2.0, 0.4  # the weight that is added at the start, and seconds until it halves
_SLOW_START = 1.0  # seconds. An improving engine that prepares for longer is helped to get it done
# The first engine has what presolve found, and usually gives the last proof. It loses this share of
# its added weight whenever another does better, and regains that weight in so many seconds. A
# specialist has that lead instead, for as long as the best bound is its own.
_LEAD, _OVERTAKEN, _REGAINED = 6.0, 0.2, 2.5
_USUAL = 0.7  # of a large improvement, which the next must match to earn full credit
_NOTABLE = 0.1  # of the gap, which a bound must close to earn full credit


class _Account:
    def __init__(self, kind: Kind, due: float, first: bool, specialist: bool) -> None:
        self.kind, self.due, self.first, self.specialist = kind, due, first, specialist
        self.credit, self.added = float(specialist), _LEAD if first else _TRIAL
        self.leads, self.patience, self.prepared = first, 0.0, 0.0


class Scheduler(Generic[K]):
    """Work is in seconds: measured, or where the run must repeat, counted in steps and scaled."""

    def __init__(self) -> None:
        self._accounts: dict[K, _Account] = {}
        self._usual, self._solved = 1.0, False

    def enter(self, key: K, kind: Kind, first: bool = False, specialist: bool = False) -> None:
        now = min((account.due for account in self._accounts.values()), default=0.0)
        self._accounts[key] = _Account(kind, now, first, specialist)

    def leave(self, key: K) -> None:
        if (account := self._accounts.pop(key, None)) and account.leads:
            self._give_the_lead(None)

    def chosen(self, workers: int) -> list[K]:
        """One that could use only its own core saves nothing up, or it would never give way."""
        ranked = sorted(self._accounts, key=lambda key: self._accounts[key].due)
        for key in ranked[: workers - 1] if ranked[workers:] else ():
            self._accounts[key].due = self._accounts[ranked[workers - 1]].due
        return ranked[:workers]

    def charge(self, key: K, work: float) -> None:
        if account := self._accounts.get(key):
            seeking = account.kind is Kind.IMPROVING and (not self._solved or account.patience > 0)
            account.patience -= work
            floor = _SEEKING if seeking else _FLOORS[account.kind]
            account.due += work / (floor + account.added + _FULL_CREDIT * account.credit)
            regained = min(account.added + _LEAD * work / _REGAINED, _LEAD)
            account.added = regained if account.leads else account.added * 0.5 ** (work / _ON_TRIAL)
            # It falls as 1 / t, so an engine that paid long ago still beats one that never did.
            account.credit /= 1 + account.credit * work / _FADING

    def prepare(self, key: K, work: float) -> None:
        """Charge for a turn before its first search. Compiling at a low rate would never end."""
        if (account := self._accounts.get(key)) and account.kind is Kind.IMPROVING:
            account.prepared += work
            if account.prepared > _SLOW_START:
                account.added, account.patience = _TRIAL, work
        self.charge(key, work)

    def wait(self, key: K, work: float) -> None:
        """Charge for a turn in which it could not search, and so has used none of its trial."""
        self.charge(key, work)
        if (account := self._accounts.get(key)) and not account.leads:
            account.added = _TRIAL

    def reward(self, key: K, before: Best, after: Best) -> None:
        """The engine's report has made this difference."""
        account, gain, self._solved = self._accounts.get(key), 0.0, after.solution is not None
        if after.solution is not before.solution:
            step = 1 if before.cost is None or after.cost is None else before.cost - after.cost
            self._usual = max(step, _USUAL * self._usual, 1)
            gain = step / self._usual
            for own, each in self._accounts.items():
                each.patience = _PATIENCE * (own == key)
        elif after.bound is not None and before.bound is not None and after.bound > before.bound:
            gap = abs(after.bound) if after.cost is None else after.cost - before.bound
            gain = (after.bound - before.bound) / max(_NOTABLE * gap, 1)
            self._give_the_lead(account if account and account.specialist else None)
        if account:
            account.credit = min(1.0, account.credit + gain)
        for other in (own for own in self._accounts.values() if own.leads and own is not account):
            other.added *= 1 - _OVERTAKEN * min(gain, 1)

    def _give_the_lead(self, specialist: _Account | None) -> None:
        for each in self._accounts.values():
            each.leads = each is specialist if specialist else each.first
