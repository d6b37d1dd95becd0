"""The list of engines. Each says whether it can handle a task, and the scheduler does the rest."""

from typing import NamedTuple

from encode.engines import local, mip, sat
from encode.engines.completion import HINT, RANDOM_START
from encode.engines.dive import DIVE
from encode.engines.presolving import PRESOLVE
from encode.engines.protocol import Engine, Kind
from encode.engines.shaving import SHAVING
from encode.engines.squeezed_core import SQUEEZED_CORE
from encode.engines.task import FORMULA, Task
from encode.engines.weighted_hall import WEIGHTED_HALL
from encode.log import log

OPENING = [HINT, RANDOM_START, PRESOLVE, SQUEEZED_CORE]
"""Each of these soon ends. They run in this order, before any other."""

ENGINES = [
    sat.SAT,
    sat.BUDGETED,
    DIVE,
    local.CRITICAL_PATH,
    local.LIST_SCHEDULING,
    local.SEGMENT_MOVES,
    SHAVING,
    sat.LNS,
    local.KEMPE_ANNEALING,
    local.VARIABLE_EJECTION,
    local.VERTEX_TABU,
    sat.CORE_GUIDED,
    sat.SECOND,
    sat.FROM_BELOW,
    WEIGHTED_HALL,
    local.VALUE_ANNEALING,
    mip.HIGHS,
    mip.LOADS,
    mip.CBC,
]
"""The order decides only who has a first turn sooner, and who runs alone where only one may."""

# For further workers. They differ in how they search, so that one's bad luck is not another's.
_SOLVERS = "cadical300", "maplechrono", "cadical153", "glucose4"


class Entry(NamedTuple):
    engine: Engine
    seed: int = 0
    """It is added to the task's, so that copies of an engine search differently."""


def first(task: Task) -> Engine:
    return next(e for e in ENGINES if e.kind is Kind.COMPLETE and e.can_handle(task))


def others(task: Task) -> list[Entry]:
    """Every engine but the first that can handle the task; and then copies, until all can work."""
    able = [engine for engine in ENGINES if task.is_open and engine.can_handle(task)]
    if task.is_open:
        log("these cannot handle it: {}", ", ".join(e.name for e in ENGINES if e not in able))
    opener = first(task)
    entries = [Entry(engine) for engine in able if engine != opener]
    spare = [Entry(e) for e in map(sat.with_solver, _SOLVERS) if able and e.can_handle(task)]
    improving = [e for e in able if e.kind is Kind.IMPROVING and not task.problem.whole]
    spare += [Entry(e, seed) for seed in range(1, task.parameters.workers) for e in improving]
    return entries + spare[: max(0, task.parameters.workers - 1 - len(entries))]


def take_startable(queued: list[Entry], task: Task, first_runs: bool) -> list[Entry]:
    """Take out all but those that would build the formula which the first engine is building."""
    building = first_runs and FORMULA not in task.instance.known
    startable = [entry for entry in queued if not (building and entry.engine.shares_the_formula)]
    queued[:] = [entry for entry in queued if entry not in startable]
    return startable
