"""The one table of engines, and the choice from it of what each worker runs."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from encode.engines import local, mip, sat
from encode.engines.completion import HINT, RANDOM_START
from encode.engines.messages import Solution
from encode.engines.mip import RESTARTED_CBC
from encode.engines.presolving import PRESOLVE
from encode.engines.protocol import Engine, Task, always
from encode.engines.relaxation import RELAXATION
from encode.engines.sat.budgeted import SMALL
from encode.engines.weighted_hall import WEIGHTED_HALL
from encode.flatten import Problem
from encode.model import Before, Capacity, Clause, Linear, Table, View
from encode.model.seating import Seating
from encode.presolve.integers import MOST_VALUES
from encode.settings import DEFAULT_SAT_SOLVER

LEAD = "lead"
"""The first worker runs these, each until it ends or pauses. Their faults end the solve."""
OPENER = "opener"
"""These run among the lead, with a fixed effort. Like those below, they may fail."""
HELPER = "helper"
"""These take the idle cores, unless an encoding, a solver or a number of workers is named."""
PARTNER = "partner"
"""Wherever helpers may run, these take turns with the lead, until they have no more to give."""
SHARER = "sharer"
"""If no core is idle, these take turns with the lead."""
RACER = "racer"
"""These take the further workers of `--workers N`."""

_QUICK_TO_BUILD = 5000  # values in all domains, for a second formula to fit one short turn
_FEW = 300  # variables and constraints, for which CBC's budget of nodes is soon spent
_LOGIC_A_VARIABLE = 0.5  # conditional sums, or four times as many clauses
_MOST_COPIES = 6  # of the local searches, each of which takes the memory of Numba
# They differ in how they search, so that one's bad luck is not another's.
_RACING = ("glucose42", "cadical300", "maplechrono", "cadical153", "minisat22", "kissat404")

MOST_WORKERS = 1 + len(_RACING)


class Row(NamedTuple):
    role: str
    engines: Sequence[Engine]
    """Several share the row's turns evenly."""
    why: str
    when: Callable[[Task], bool] = always
    """For the lead, this is asked only when the row's turn comes, so it may use presolve."""

    @property
    def in_order(self) -> bool:
        return self.role in (LEAD, OPENER)

    @property
    def proves(self) -> bool:
        return any(engine.gives != (Solution,) for engine in self.engines)


def _suits_annealing(task: Task, problem: Problem) -> bool:
    goal = problem.objective
    weighted = any(max(each.weights, default=0) > 1 for each in problem.every(Capacity))
    understood = problem.has_only(Before, Capacity, Linear) and (not goal or goal.binds_all)
    whole = bool(problem.every(Seating) or (goal and goal.costs))
    return whole or (weighted and understood and problem.size > SMALL)


def _open_choice(task: Task) -> bool:
    return task.auto and not (task.solver or task.every or task.proof)


def _timetable(task: Task) -> bool:
    return _open_choice(task) and _suits_annealing(task, task.facts.problem)


def _no_timetable(task: Task) -> bool:
    return not _timetable(task)


def _weighted(task: Task) -> bool:
    return bool((goal := task.problem.objective) and goal.kind == "sum" and not goal.costs)


def _only_counts(task: Task) -> bool:
    return task.problem.has_only(Before, Capacity, View)


def _mostly_counts(task: Task) -> bool:
    return _only_counts(task) or bool(task.problem.objective and _little_logic(task))


def _little_logic(task: Task) -> bool:
    """Neither annealing nor a linear relaxation sees through conditions."""
    problem = task.problem
    conditional = sum(bool(each.unless) for each in problem.every(Linear))
    return conditional + len(problem.every(Clause)) / 4 <= _LOGIC_A_VARIABLE * len(problem.domains)


def _decides_logic(task: Task) -> bool:
    return not (task.problem.objective or _little_logic(task))


def _suits_a_relaxation(task: Task) -> bool:
    return _weighted(task) and _little_logic(task)


def _schedule(task: Task, most_values: float = math.inf) -> bool:
    ordered = bool(task.problem.orderings) and _only_counts(task) and not _weighted(task)
    return ordered and task.problem.size <= most_values


def _more_than_an_extreme(task: Task) -> bool:
    """For a last period under counts alone, local search is the better use of a core."""
    return _weighted(task) or not _only_counts(task)


def _only_sums(task: Task) -> bool:
    problem, linears = task.problem, task.problem.every(Linear)
    long = any(each.terms[3:] for each in linears) and not any(each.unless for each in linears)
    plain = problem.has_only(Before, Capacity, Linear, View) and not problem.objective
    return long and plain and problem.size <= _QUICK_TO_BUILD


def _wide_sums(task: Task) -> bool:
    """Adders cannot add two inequalities up, which is all that a linear relaxation does."""
    problem, goal = task.problem, task.problem.objective
    parts = len(problem.domains) + sum(map(len, problem.side.values()))
    if not _open_choice(task) or parts + sum(len(t.rows) for t in problem.every(Table)) > _FEW:
        return False
    sums = [each.terms for each in problem.every(Linear)]
    sums += [goal.terms] if goal and _weighted(task) else []
    wide = ([w for w, v in terms if problem.domains[v].size > MOST_VALUES] for terms in sums)
    return any(own[2:] or len(set(map(abs, own))) > 1 for own in wide)


_LOCAL = [local.VARIABLE_EJECTION, local.VERTEX_TABU, local.VALUE_ANNEALING]

# Within each role, in order of promise. An engine runs for the first of its rows that holds.
TABLE = [
    Row(LEAD, [HINT], "there is one"),
    Row(LEAD, [RANDOM_START], "there is a seed"),
    Row(LEAD, [PRESOLVE], "counting or a greedy solution may settle it"),
    Row(LEAD, [RELAXATION], "an overlap may have orderings", _no_timetable),
    Row(OPENER, [mip.BUDGETED_CBC], "a few sums have wide integers", _wide_sums),
    Row(LEAD, [sat.BUDGETED], "only a solver can prove what annealing finds", _timetable),
    Row(LEAD, [local.KEMPE_ANNEALING], "there are seats, or costs on pairs", _timetable),
    Row(LEAD, [mip.CBC], "it is the named solver"),
    Row(LEAD, [mip.HIGHS], "it is the named solver"),
    Row(LEAD, [sat.PROVING], "a proof is asked for"),
    Row(LEAD, [sat.SAT], "nothing has settled it so far", _no_timetable),
    Row(PARTNER, [WEIGHTED_HALL], "cliques have left a gap", _mostly_counts),
    Row(HELPER, [RESTARTED_CBC], "it is an assignment", lambda t: _weighted(t) and _only_counts(t)),
    Row(HELPER, [sat.COUNTING], "it is a small schedule", lambda t: _schedule(t, _QUICK_TO_BUILD)),
    Row(HELPER, _LOCAL, "there is little but AllDifferents", _only_counts),
    Row(HELPER, [sat.COUNTING], "there are orderings, and no sums or tables", _schedule),
    Row(HELPER, [sat.LNS], "there is an objective", _more_than_an_extreme),
    Row(HELPER, [sat.CORE_GUIDED], "there is an objective", _more_than_an_extreme),
    Row(HELPER, _LOCAL, "there is little logic", _little_logic),
    Row(HELPER, [RESTARTED_CBC], "the objective is a weighted sum", _suits_a_relaxation),
    Row(HELPER, [RESTARTED_CBC], "a linear relaxation may refute the sums", _only_sums),
    Row(HELPER, [sat.with_solver("glucose42")], "there is much logic to decide", _decides_logic),
    Row(SHARER, [RESTARTED_CBC], "the objective is a weighted sum", _suits_a_relaxation),
    Row(SHARER, [sat.LNS], "there is an objective"),
    Row(RACER, [RESTARTED_CBC], "the objective is a weighted sum", _weighted),
    *(
        Row(RACER, [sat.with_solver(name)], "more workers are asked for")
        for name in (*_RACING, DEFAULT_SAT_SOLVER)
    ),
]


def rows(task: Task, *roles: str) -> list[Row]:
    chosen: dict[str, Row] = {}
    for row in TABLE:
        if (role := row.role) in roles and (role == LEAD or row.when(task)):
            # A test that has been made is taken off, since a lambda cannot go to a child process.
            engines = [each._replace(applies=always) for each in row.engines if each.applies(task)]
            ready = Row(role, engines, row.why, row.when if role == LEAD else always)
            if engines:
                chosen.setdefault(engines[0].name, ready)
    return list(chosen.values())


def assign(task: Task, workers: int | None) -> list[list[Row]]:
    """For each worker, the rows that take turns on its core. The first has the lead."""
    lead, idle = rows(task, LEAD, OPENER), task.cores - 1
    if workers is not None:
        return [lead, *([row] for row in rows(task, RACER)[: workers - 1])]
    if not _open_choice(task) or _suits_annealing(task, task.problem):
        return [lead]  # the annealing runs a chain on every core
    lead += rows(task, PARTNER)
    if not idle:
        return [lead + rows(task, SHARER)]
    helpers = rows(task, HELPER)
    dealt = [helpers[core::idle] for core in range(min(idle, len(helpers)))]
    copies = [[row] for row in helpers if not row.proves] * _MOST_COPIES
    return [lead, *[*dealt, *copies][:idle]]
