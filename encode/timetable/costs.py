"""The named terms of a timetable's cost. The objective and every total are made from these."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import combinations, groupby

from encode.errors import InputError
from encode.model import Domain, Goal, Model, Variable
from encode.model.evaluation import value_of
from encode.model.expressions import Expression, call, total
from encode.timetable.office import Office
from encode.timetable.parties import Parties

Gaps = Iterable[tuple[int, int, int]]
"""Two periods, the earlier first, and what a student's exams there cost before any weight."""

_PROXIMITY = {1: 16, 2: 8, 3: 4, 4: 2, 5: 1}  # Carter's, by the periods between two exams
_MOST_SPREAD_OVER = 10_000  # periods; the cost of each two that are near is listed


class Terms:
    def __init__(self, model: Model, office: Office, parties: Parties | None, last: int) -> None:
        self.model, self.office, self.parties, self.last = model, office, parties, last
        self.exams = model.variables[: len(office.exams)]
        self.on_pairs: dict[str, Gaps] = {}
        self.others: dict[str, Expression] = {}
        for name, weight in office.weights.items():
            if (term := self._term(name)) is not None:
                self.others[name] = weight * term
            elif last > _MOST_SPREAD_OVER:
                raise InputError(f"a cost on pairs takes at most {_MOST_SPREAD_OVER:,} periods")
            else:
                self.on_pairs[name] = [(p, q, weight * cost) for p, q, cost in self._gaps(name)]

    def totals(self, values: Sequence[int]) -> dict[str, int]:
        terms = self.others | {name: self._paired([own]) for name, own in self.on_pairs.items()}
        return {name: value_of(terms[name], values) or 0 for name in self.office.weights}

    def goal(self, priced: bool) -> Goal:
        """The cost. With `--keep`, a change of room outweighs it all, and a move all of those.

        So a kept timetable that still stands need not be `priced` to be shown the best.
        """
        paired = self._paired(self.on_pairs.values())
        pairs, table = paired.data
        parts = [paired, *self.others.values()] if self.office.weights and priced else []
        if not self.office.kept:
            return Goal(total(parts) if parts[1:] else paired, 1)
        unit = 1 + sum(n for _, _, n in pairs) * max((cost for _, _, cost in table), default=0)
        unit += sum(map(_greatest, self.others.values()))
        if old := dict(self._old_rooms()):
            rooms = [self.model.variables[index] for index in old]
            parts.append(unit * call("moved", *rooms, data=tuple(old.values())))
            unit *= len(old) + 1
        exams = [self.model[exam] for exam in self.office.kept]
        parts.append(unit * call("moved", *exams, data=tuple(self.office.kept.values())))
        return Goal(total(parts), 1, unit)

    def _gaps(self, name: str) -> Gaps:
        periods = range(1, self.last + 1)
        days = [period.day.number for period in self.office.calendar]
        if name == "clash":
            return [(p, p, 1) for p in periods]
        if name in ("proximity", "spread"):
            within = min(
                self.office.competition.spread if self.office.competition else 0, self.last
            )
            costs = _PROXIMITY if name == "proximity" else dict.fromkeys(range(1, within + 1), 1)
            return [(p, p + d, c) for p in periods for d, c in costs.items() if p + d <= self.last]
        if name == "overnight":
            return [(p, p + 1, 1) for p in periods[:-1] if days[p] == days[p - 1] + 1]
        dates = groupby(periods, key=lambda period: days[period - 1])
        one_day = [(p, q, 1) for _, own in dates for p, q in combinations(own, 2)]
        in_a_row = [(p, q, 1) for p, q, _ in one_day if q == p + 1]
        apart = [(p, q, 1) for p, q, _ in one_day if q > p + 1]
        return {"same-day": one_day, "two-in-a-day": apart}.get(name, in_a_row)

    def _term(self, name: str) -> Expression | None:
        """None for a cost on pairs of periods."""
        office, parties, x = self.office, self.parties, self.model.variables
        if name == "periods":
            return _charged(self.exams, [period.penalty for period in office.calendar])
        if name == "front-load" and office.competition:
            count, periods = office.competition.front_load
            largest = sorted(self.exams, key=lambda exam: -office.sizes[exam.name])[:count]
            return _charged(largest, [int(p >= self.last - periods) for p in range(self.last)])
        if name == "rooms" and parties:
            rooms = [
                x[v] for party, exams in parties.exams.items() for v in party.rooms * len(exams)
            ]
            return _charged(rooms, [room.penalty for room in office.rooms.values()])
        if name == "split" and parties:
            further = [x[v] for party in parties.exams for v in party.rooms[1:]]
            return call("moved", *further, data=(0,) * len(further))
        return x[parties.seating.mixed] if name == "mixed-durations" and parties else None

    def _paired(self, terms: Iterable[Gaps]) -> Expression:
        costs = Counter[tuple[int, int]]()
        for gaps in terms:
            costs.update({(p, q): cost for p, q, cost in gaps})
        listed = sorted((+costs).items())
        table = [
            (*ends, cost) for (p, q), cost in listed for ends in dict.fromkeys([(p, q), (q, p)])
        ]
        return call("pair_costs", *self.exams, data=(self._shared if table else (), tuple(table)))

    @cached_property
    def _shared(self) -> tuple[tuple[int, int, int], ...]:
        """Each two exams, with the number of students who sit both."""
        position = {exam: index for index, exam in enumerate(self.office.exams)}
        scopes = (sorted(map(position.__getitem__, own)) for own in self.office.students.values())
        shared = Counter(pair for scope in scopes for pair in combinations(scope, 2))
        return tuple((*pair, students) for pair, students in sorted(shared.items()))

    def _old_rooms(self) -> Iterator[tuple[int, int]]:
        if parties := self.parties:
            for party, (exam, *_) in parties.exams.items():
                old = self.office.kept_rooms.get(exam, ())
                if rooms := sorted(parties.number[name] for name in old if name in parties.number):
                    # An exam that has lost a room needs another; any other gains no part.
                    yield from zip(
                        party.rooms, rooms + [0] * len(party.rooms) * (len(rooms) == len(old))
                    )


def _charged(variables: Sequence[Variable], costs: Sequence[int]) -> Expression:
    """The sum of what each variable's value costs. The costs are those of 1, 2 and so on."""
    alike = defaultdict(list)
    for value, cost in enumerate(costs, 1):
        alike[cost].append(value)
    dear = {cost: Domain.of(values) for cost, values in alike.items() if cost}
    tests = [(call("in", x, data=own), c) for x in variables for c, own in dear.items()]
    return total((test for test, _ in tests), (cost for _, cost in tests))


def _greatest(term: Expression) -> int:
    """Of a weighted sum of counts."""
    most = (
        x.domain.highest if isinstance(x, Variable) else len(x.args)
        for x in term.args
        if isinstance(x, Expression)
    )
    return sum(weight * each for weight, each in zip(term.data[0], most))
