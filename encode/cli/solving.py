"""`encode solve`, for one input or many."""

from __future__ import annotations

import re
from argparse import Namespace
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import Any

from encode.cli import report
from encode.cli.inputs import (
    check_outputs,
    encoding_options,
    office_of,
    read_model,
)
from encode.cli.signals import held_back
from encode.deadline import Deadline, OutOfTime
from encode.errors import InputError, SolverError, import_extra
from encode.files import split_extension
from encode.model import Model
from encode.model.style import Answer
from encode.solve import Result, count, solve, solve_all

ANSWERS = "JSON", "a table"


def check_options(arguments: Namespace) -> None:
    if (arguments.count or arguments.all) and (arguments.fewest or (arguments.workers or 1) > 1):
        raise InputError("--count and --all go with neither --fewest nor --workers")
    if (arguments.count or arguments.all) and arguments.hint:
        raise InputError("--count and --all visit every solution, so they take no --hint")
    if not (arguments.count or arguments.all) and (arguments.over or arguments.limit is not None):
        raise InputError("--over and --limit go with --count or --all")
    if (arguments.count or arguments.all) and arguments.gap is not None:
        raise InputError("--count and --all ignore the objective, so they take no --gap")
    writes_files = arguments.output or arguments.plot or arguments.proof or arguments.report
    if len(arguments.files) > 1 and writes_files:
        raise InputError("-o, --plot, --report and --proof take one input at a time")
    if arguments.proof and (arguments.scheduler or arguments.proof == "-"):
        raise InputError("--proof writes two local files, so it takes neither - nor --scheduler")
    check_outputs(
        arguments,
        (arguments.output, *ANSWERS),
        (arguments.plot, "a picture"),
        (arguments.report, "a page"),
        (arguments.proof, "a proof"),
        (arguments.proof and arguments.proof + ".cnf", "DIMACS"),
    )
    check_extras(arguments)


def solve_files(arguments: Namespace) -> int:
    check_options(arguments)
    if len(arguments.files) > 1 or arguments.scheduler:
        return _solve_many(arguments)
    try:
        model, call = prepare(arguments, arguments.files[0], report.progress)
        result = call()
    except OutOfTime:
        model, result = Model(), Result("unknown")
    except InputError as error:
        raise _located(error, arguments.files[0]) from None
    if arguments.proof and result.status not in ("unsatisfiable", "optimal"):
        report.note(f"no proof was written: the status is {result.status}")
    status = deliver(arguments, model, result)
    if result.status == "unsatisfiable" and not arguments.json:
        report.note("`encode explain` says why")
    plain = (office := office_of(model)) and not (office.weights or arguments.keep)
    if plain and result.values and not (arguments.json or arguments.count or arguments.all):
        report.note("nothing keeps a student's exams apart; --spread does, given --periods")
    return status


def check_extras(arguments: Namespace) -> None:
    """Say that an extra is missing before the solving, not after it."""
    if arguments.plot:
        from encode.formats.plot import plot_format

        plot_format(arguments.plot)
    if split_extension(arguments.output or "")[1] == ".xlsx":
        import_extra("openpyxl", "xlsx")


def deliver(arguments: Namespace, model: Model, result: Result, name: str | None = None) -> int:
    """Save what was asked for, and print the result, under `name` if it is one of several.

    Printing comes last, since it fails if nobody reads. It is done even if saving has failed.
    """
    try:
        deliver_files(arguments, model, result)
    finally:
        if arguments.json or arguments.output == "-":
            report.show_json(({"file": name} if name else {}) | result.as_json())
        else:
            report.show([*([f"== {name}"] if name else []), *report.result_lines(model, result)])
    return report.exit_status(result)


@held_back()
def deliver_files(arguments: Namespace, model: Model, result: Result) -> None:
    solved = result.status in ("satisfiable", "optimal")
    if arguments.output not in (None, "-"):
        from encode.formats.answers import is_table, write_answer

        entry = arguments.penalties and split_extension(arguments.output)[1] == ".sln"
        if solved or not (entry or is_table(arguments.output)):
            write_answer(arguments.output, model, result.as_json())
        else:
            report.note(f"{arguments.output} was not written: there is no solution to save")
    if arguments.plot:
        _draw(arguments.plot, model, result)
    if arguments.report and solved:
        write_report(arguments, model, result.as_json())
    elif arguments.report:
        report.note(f"{arguments.report} was not written: there is no timetable")


def write_report(arguments: Namespace, model: Model, answer: Answer) -> None:
    from encode.timetable.page import write_page

    write_page(arguments.report, _handout(model, answer), arguments.anonymous)


def _handout(model: Model, answer: Answer) -> Any:
    style: Any = model.style
    return style.handout(answer)


def _draw(path: str, model: Model, result: Result) -> None:
    from encode.formats import plot

    if result.explanation:
        plot.draw_explanation(path, model, result.explanation)
    elif result.status not in ("satisfiable", "optimal"):
        report.note(f"{path} was not written: there is nothing to draw")
    elif office_of(model):
        from encode.timetable.plot import draw_loads

        draw_loads(path, _handout(model, result.as_json()))
    else:
        plot.draw_solution(path, model, result.values)


def prepare(
    arguments: Namespace, path: str, progress: Callable[[Result], None] | None
) -> tuple[Model, Callable[[], Result]]:
    deadline = Deadline.after(arguments.time_limit)
    model = deadline.run(lambda: read_model(arguments, path))
    options = encoding_options(arguments)
    # Even an infinite limit puts the solver in a child, where it may crash.
    options |= {"solver": arguments.solver, "time_limit": deadline.left}
    if arguments.count or arguments.all:
        if model.has_objective:
            report.note("warning: the objective is ignored; every solution counts")
        options |= {
            "over": arguments.over and _names(arguments.over, model),
            "limit": arguments.limit,
        }
        call = partial(count if arguments.count else solve_all, model, **options)
    else:
        options |= {"workers": arguments.workers, "proof": arguments.proof, "seed": arguments.seed}
        options["hint"] = _hint(arguments.hint, model) if arguments.hint else None
        options |= {"gap": arguments.gap, "progress": progress if model.has_objective else None}
        call = partial(solve, model, **options)
    if arguments.verbose:
        call = partial(report.verbosely, call, f"{path}: " if arguments.files[1:] else "")
    return model, call


def _names(lists: list[str], model: Model) -> list[str]:
    """Commas part the names, except inside brackets or a name of the model's."""
    parts = ([own] if own in model else re.split(r",(?![^\[]*\])", own) for own in lists)
    return [name if name in model else name.strip() for own in parts for name in own]


def _hint(path: str, model: Model) -> dict[str, int]:
    from encode.formats.answers import read_values

    return read_values(path, set(model.names()))


def _solve_many(arguments: Namespace) -> int:
    """Read here and solve anywhere. Answers come in the order of the inputs."""
    from encode.solve.batch import run_all

    paths = arguments.files
    models: dict[int, Model] = {}
    calls: dict[int, Callable[[], Result]] = {}
    outcomes: dict[int, Result | Exception] = {}
    for number, path in enumerate(paths):
        try:
            models[number], calls[number] = prepare(arguments, path, None)
        except OutOfTime:
            outcomes[number] = Result("unknown")
        except InputError as error:
            outcomes[number] = error
    statuses: list[int] = []

    def deliver_those_in_turn() -> None:
        while (number := len(statuses)) in outcomes:
            outcome, path = outcomes.pop(number), paths[number]
            if isinstance(outcome, Result):
                statuses.append(deliver(arguments, models.get(number, Model()), outcome, path))
                continue
            own = isinstance(outcome, InputError)
            error = _located(outcome, path) if own else SolverError(f"{path}: {outcome}")
            statuses.append(report.fault(error))
            if arguments.json:
                report.show_json({"file": path, "status": "unknown", "error": str(error)})

    numbers = list(calls)
    with closing(run_all(list(calls.values()), arguments.jobs, arguments.scheduler)) as results:
        for position, outcome in results:
            outcomes[numbers[position]] = outcome
            deliver_those_in_turn()
    deliver_those_in_turn()
    return max(statuses)


def _located(error: Exception, path: str) -> Exception:
    if isinstance(error, InputError) and not error.path:
        return InputError(error.cause, path)
    return error
