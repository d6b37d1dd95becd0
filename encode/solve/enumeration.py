"""`solutions`, `solve_all` and `count`."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from typing import Any

from encode.deadline import OutOfTime
from encode.engines.messages import Solution
from encode.engines.task import Instance
from encode.errors import InputError, brief, warn_of_solver
from encode.flatten import flatten
from encode.flatten.blame import blaming
from encode.model import Expression, Model, Variable
from encode.model.arguments import amount, flattened
from encode.model.by_name import Assignment
from encode.model.model import check_model
from encode.settings import Settings
from encode.solve.incumbent import Incumbent
from encode.solve.result import Result
from encode.solve.running import parameters_for, run
from encode.solve.turns import task_for

Over = Variable | str | Iterable[Any] | None


def solutions(
    model: Model, over: Over = None, limit: int | None = None, **options: Any
) -> Generator[Assignment, None, None]:
    """Yield solutions as they are found, each different on the variables `over`, up to `limit`.

    An objective is ignored. The options are `solve`'s `solver`, `time_limit`, and those of the
    encoding. If the time runs out before the last solution, there is a RuntimeWarning.
    """
    check_model(model)
    search = _Enumeration(model.copy(), over, limit, **options)

    def found() -> Generator[Assignment, None, None]:
        yield from search
        if search.out_of_time:
            warn_of_solver("the time ran out, so there may be further solutions")

    return found()


def solve_all(model: Model, over: Over = None, limit: int | None = None, **options: Any) -> Result:
    """List what `solutions` yields, in `result.solutions`.

    `result.count` stays None if the time or the `limit` runs out before the list is complete.
    """
    listed: list[Assignment] = []
    result = visit_all(model, listed.append, over=over, limit=limit, **options)
    result.solutions = listed
    return result


def count(model: Model, over: Over = None, limit: int | None = None, **options: Any) -> Result:
    """As `solve_all`, but keep only the first solution and `result.count`."""
    return visit_all(model, lambda _: None, over=over, limit=limit, **options)


def visit_all(model: Model, visit: Callable[[Assignment], bool | None], **options: Any) -> Result:
    """Hand each solution to `visit` as it is found, until that returns true."""
    check_model(model)
    search = _Enumeration(model, **options)
    with closing(iter(search)) as found:
        any(map(visit, found))
    incumbent = search.incumbent
    result = incumbent.result(details=bool(model.detailed))
    result.count = incumbent.found if incumbent.finished else None
    result.stats["solutions_found"] = incumbent.found
    result.stats |= {"limit": search.limit} if incumbent.found == search.limit else {}
    return result


class _Enumeration:
    def __init__(
        self,
        model: Model,
        over: Over = None,
        limit: int | None = None,
        *,
        solver: str | None = None,
        time_limit: float | None = None,
        **settings: Any,
    ) -> None:
        self.model, self.settings = model, Settings.of(settings)
        self.parameters = parameters_for(self.settings, solver, time_limit)
        self.limit = None if limit is None else amount(limit, "the limit")
        self.shown = None if over is None else tuple(sorted(set(_positions(model, over))))
        self.incumbent = Incumbent(model, None, self.settings.encoding, every=True)

    @property
    def out_of_time(self) -> bool:
        return not self.incumbent.finished and self.incumbent.found != self.limit

    def __iter__(self) -> Generator[Assignment, None, None]:
        model, incumbent = self.model, self.incumbent
        if self.limit == 0:
            return
        try:
            problem = self.parameters.deadline.run(lambda: flatten(model, with_objective=False))
        except OutOfTime:
            return
        problem = problem if self.shown is None else problem._replace(shown=self.shown)
        task = task_for(Instance(problem, self.settings, {}, every=True), self.parameters)
        with blaming(model, problem), closing(run(task)) as reports:
            for report in reports:
                incumbent.take(report)
                if isinstance(report.message, Solution):
                    yield Assignment(model.by_name(report.message.values))
                if incumbent.found == self.limit:
                    return


def _positions(model: Model, over: Over) -> Iterator[int]:
    """The name of an array stands for all its variables."""
    for item in flattened([over]):
        if isinstance(item, Expression) and not isinstance(item, Variable):
            cause = f"over= lists variables; give {brief(str(item))} one of its own, as y == …"
            raise InputError(cause)
        is_a_stem = isinstance(item, str) and item not in model
        members = [x for x in model.variables if x.name.startswith(f"{item}[")] if is_a_stem else []
        yield from (variable.index for variable in members or [model[item]])
