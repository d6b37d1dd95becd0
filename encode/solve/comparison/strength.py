"""Of the values that a complete solver rules out, the share that unit propagation does too.

Every encoding is given the same trials. Assumptions that are far from any conflict rule out little,
so a trial adds random ones until there is no solution, and then stops there or just before.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from functools import partial
from random import Random
from typing import NamedTuple, TypeVar

from pysat.solvers import Solver

from encode.cnf.encoded import encoded
from encode.cnf.formula import FALSE, TRUE
from encode.cnf.literals import Literals
from encode.cnf.solvers import SatSolver
from encode.deadline import Deadline
from encode.errors import TooLargeError
from encode.flatten import flatten
from encode.model import Domain, Model
from encode.process import stream
from encode.settings import DEFAULT_SAT_SOLVER, Settings

T = TypeVar("T")

_DIVES, _MOST_PROBED = 12, 60  # and the values that are asked about in one trial
_CONFLICTS, _ALL_CONFLICTS = 2000, 100_000  # for one question, which is else left out; and in all
_STRONG = 500_000  # clauses
_FEW = 4  # assumptions, for a model that has no solution at all


class Test(NamedTuple):
    variable: int
    op: str
    value: int

    def literal(self, literals: Literals) -> int:
        x = literals.integer(self.variable)
        if self.op == "==":
            return x.equals(self.value)
        return x.at_most(self.value) if self.op == "<=" else -x.at_most(self.value - 1)


class Trial(NamedTuple):
    assumed: list[Test]
    ruled_out: list[Test]


def trials(model: Model, settings: Settings, limit: float | None) -> list[Trial]:
    """As many as the time and the conflicts allow."""
    return _within(partial(_dives, model, Settings(size_limit=settings.size_limit)), limit)


def share(
    model: Model, settings: Settings, given: Sequence[Trial], limit: float | None
) -> float | None:
    """None if it cannot be measured in time."""
    found = _within(partial(_propagated, model, settings, given), limit) if given else []
    return found[0] if found else None


def _within(job: Callable[[], Iterator[T]], limit: float | None) -> list[T]:
    with suppress(TooLargeError), closing(stream(job, Deadline.after(limit))) as items:
        return list(items)
    return []


def _dives(model: Model, settings: Settings) -> Iterator[Trial]:
    problem = flatten(model, with_objective=False)
    try:  # the complete solver is far quicker where propagation is strong
        literals, _ = encoded(model, problem, Settings(sums="totalizer", size_limit=_STRONG))
    except TooLargeError:
        literals, _ = encoded(model, problem, settings)
    solver, random = SatSolver(DEFAULT_SAT_SOLVER, literals.formula), Random(0)
    domains = {x.index: x.domain for x in model.visible() if x.domain.size > 1}

    def solvable(tests: Sequence[Test]) -> bool | None:
        return solver.solve([test.literal(literals) for test in tests], _CONFLICTS)

    def trial(assumed: list[Test]) -> Trial:
        free = {v: domains[v] for v in sorted(domains.keys() - {test.variable for test in assumed})}
        asked, ruled_out = _probes(free, random), []
        if solvable(assumed) is False:
            return Trial(assumed, asked)
        while asked:
            if (verdict := solvable([*assumed, test := asked.pop()])) is False:
                ruled_out.append(test)
            elif verdict:
                values = literals.decode(solver.assignment())
                asked = [each for each in asked if values[each.variable] != each.value]
        return Trial(assumed, ruled_out)

    for _ in range(_DIVES):
        path = [
            Test(v, random.choice(["==", "==", "<=", ">="]), _value(domains[v], random))
            for v in random.sample(sorted(domains), len(domains))
        ]
        end = bisect_left(range(len(path)), True, key=lambda k, p=path: solvable(p[:k]) is False)  # type: ignore[misc]
        lengths = {end, end - 1, random.randrange(end)} if end else {random.randrange(_FEW)}
        yield from (trial(path[:length]) for length in sorted(lengths))
        if (solver.conflicts() or 0) > _ALL_CONFLICTS:
            return


def _probes(domains: dict[int, Domain], random: Random) -> list[Test]:
    if sum(domain.size for domain in domains.values()) <= _MOST_PROBED:
        return [Test(v, "==", value) for v, domain in domains.items() for value in domain]
    chosen = random.choices(list(domains), k=_MOST_PROBED)
    return list(dict.fromkeys(Test(v, "==", _value(domains[v], random)) for v in chosen))


def _value(domain: Domain, random: Random) -> int:
    (run,) = random.choices(domain.runs, [min(high - low + 1, 10**18) for low, high in domain.runs])
    return random.randint(*run)


def _propagated(model: Model, settings: Settings, given: Sequence[Trial]) -> Iterator[float]:
    literals, _ = encoded(model, flatten(model, with_objective=False), settings)
    stated = [[[test.literal(literals) for test in own] for own in trial] for trial in given]
    # PySAT lists only what follows from assumptions, so the unit clauses wait for one.
    start, found = literals.formula.variable(), 0
    with Solver(name="minisat22") as solver:
        for batch in literals.formula.clauses():
            solver.append_formula(each if len(set(each)) > 1 else [*each, -start] for each in batch)
        for assumed, ruled_out in stated:
            holds, implied = False, []
            if FALSE not in assumed:
                holds, implied = solver.propagate([start, *(x for x in assumed if x != TRUE)])
            true = {TRUE, *implied}
            found += sum(not holds or -literal in true for literal in ruled_out)
    total = sum(len(trial.ruled_out) for trial in given)
    yield round(found / total, 3) if total else 1.0
