"""The commands. Those that take more than a page have files of their own."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import wraps
from typing import Any

import encode
from encode.cli import report
from encode.cli.inputs import check_outputs, encoding_options, office_of, read_model
from encode.cli.solving import ANSWERS, check_extras, deliver, solve_files, write_report
from encode.deadline import Deadline, OutOfTime
from encode.errors import InputError
from encode.files import replacing, split_extension
from encode.model import Model
from encode.reading import takes_periods

_ANY_PERIOD = 10**9  # a timetable that is only checked may use any number of periods


def _timed(command: Callable[[Namespace, Deadline], int]) -> Callable[[Namespace], int]:
    @wraps(command)
    def run(arguments: Namespace) -> int:
        try:
            return command(arguments, Deadline.after(arguments.time_limit))
        except OutOfTime:
            if arguments.json:
                report.show_json({"status": "unknown"})
            report.note("the time ran out")
            return report.OUT_OF_TIME

    return run


def demo(_: Namespace) -> int:
    from encode.families import pathological, running_example

    model = running_example()
    print("The paper's example: seven exams, five days, and two students who share three exams.")
    result = encode.solve(model, encoding="decomposition")
    for exam in model.variables:
        print(f"  {exam.name} can be on {exam.domain}: day {result[exam]}")
    print("\npathological(4) has 16 variables and no solution, though each constraint is loose.")
    print(f"  {'encoding':14}{'clauses':>9}{'conflicts':>11}{'seconds':>9}  verdict")
    for encoding in ("direct", "hall", "decomposition", "compact"):
        result = encode.solve(pathological(4), encoding=encoding)
        row = "{encoding:14}{clauses:9,}{conflicts:11,}{seconds:9.2f}".format(**result.stats)
        print(f"  {row}  {result.status}")
    print(f"\n{encode.explain(pathological(4)).reason}")
    return report.ANSWERED


@_timed
def cnf(arguments: Namespace, deadline: Deadline) -> int:
    if split_extension(arguments.output)[1] == ".wcnf":
        return _write(arguments, deadline, encode.to_wcnf)
    if arguments.fewest:
        cause = "a CNF has no objective, so give --periods N in place of --fewest, or -o OUT.wcnf"
        raise InputError(cause)
    return _write(arguments, deadline, encode.to_cnf)


@_timed
def mip(arguments: Namespace, deadline: Deadline) -> int:
    return _write(arguments, deadline, encode.to_mip)


def _write(arguments: Namespace, deadline: Deadline, encoder: Callable[..., Any]) -> int:
    if arguments.json and arguments.output == "-":
        raise InputError("--json needs -o, since the formula would share standard output with it")
    kinds = ("DIMACS", "WCNF") if arguments.command == "cnf" else ("LP", "MPS", "OPB")
    check_outputs(arguments, (arguments.output, *kinds))

    def written() -> Any:
        model = read_model(arguments, arguments.files[0])
        if model.has_objective and arguments.command == "cnf" and encoder is encode.to_cnf:
            report.note("warning: a CNF has no objective; only the constraints are written")
            report.note("-o OUT.wcnf writes MaxSAT, which has one")
        if model.assumed and encoder is not encode.to_cnf:
            report.note(f"warning: {model.assumed} is assumed, so the file may lack solutions")
        options = encoding_options(arguments)
        encoded = encoder(model, break_symmetry=arguments.break_symmetry, **options)
        encoded.write(arguments.output)
        return encoded

    encoded = deadline.run(written)
    stats, parts = (
        {"encoding": arguments.encoding} | encoded.stats,
        arguments.parts and encoded.parts,
    )
    if arguments.json:
        report.show_json({"stats": stats} | ({"parts": parts} if parts else {}))
        return report.ANSWERED
    if arguments.output != "-":
        report.note(f"wrote {arguments.output} {report.stats_line(stats)}")
    if parts:
        lines = report.table(parts, [key for key in parts[0] if any(row[key] for row in parts)])
        with redirect_stdout(sys.stderr if arguments.output == "-" else sys.stdout):
            report.show(lines)
    return report.ANSWERED


def compare(arguments: Namespace) -> int:
    from encode.cli.comparing import main

    return main(arguments)


def inspect(arguments: Namespace) -> int:
    from encode.cli.inspecting import main

    return main(arguments)


def decode(arguments: Namespace) -> int:
    from encode.formats import decoding

    decoded = decoding.decode(arguments.formula, arguments.answer)
    result, solver = encode.Result(decoded.status), decoded.solver
    result.objective = decoded.objective
    result.values.update(decoded.values)
    if decoded.doubt:
        result.stats = {"solver": solver, "solver_says": decoded.verdict}
        report.note(f"{solver} says {decoded.verdict}, which is not certain: {decoded.doubt}")
    elif decoded.status == "unsatisfiable":
        report.note(f"this is {solver}'s verdict; there is nothing in it to check")
    elif decoded.status == "optimal":
        report.note(f"the solution is checked; that it is optimal is {solver}'s verdict")
    if arguments.json:
        report.show_json(result.as_json())
    else:
        report.show(report.result_lines(Model(), result))
    return report.exit_status(result)


@_timed
def check(arguments: Namespace, deadline: Deadline) -> int:
    from encode.formats.answers import is_table, read_answer
    from encode.solve.checking import Verdict

    check_outputs(arguments, (arguments.report, "a page"))

    def inputs() -> tuple[Model, Any]:
        # JSON is read first, since with no other flag, a bound can only have come from --fewest.
        answer = {} if is_table(arguments.answer) else read_answer(arguments.answer)
        if "bound" in answer and takes_periods(arguments.files[0], arguments.format):
            priced = arguments.spread or arguments.cost or arguments.penalties or "costs" in answer
            arguments.fewest |= not (priced or arguments.keep or arguments.periods)
        if "room_cells" in answer:  # only the competition's format has been read by now
            arguments.penalties = True
        if arguments.fewest and not (arguments.periods or arguments.calendar):
            arguments.periods = _ANY_PERIOD
        model = read_model(arguments, arguments.files[0])
        if not is_table(arguments.answer):
            return model, answer
        if not (office := office_of(model)):
            return model, read_answer(arguments.answer, set(model.names()))
        from encode.timetable.published import Contradiction

        try:
            answer = office.published(arguments.answer)
        except Contradiction as error:
            return model, Verdict(False, str(error))
        report.note(office.tables.accounts["timetable"].note)
        return model, answer

    model, answer = deadline.run(inputs)
    try:
        limits: dict[str, Any] = {"time_limit": deadline.left, "size_limit": arguments.size_limit}
        is_judged = isinstance(answer, Verdict)
        verdict = (
            answer if is_judged else encode.check(model, answer, proof=arguments.proof, **limits)
        )
    except InputError as error:
        raise InputError(error.cause, error.path or arguments.answer) from None
    if verdict.accepted is None:
        report.note("the answer could not be verified")
        raise OutOfTime
    if verdict and arguments.report and "values" in answer:
        write_report(arguments, model, answer)
    if arguments.json:
        report.show_json(verdict.as_json())
    else:
        report.show(f"{'accepted' if verdict else 'rejected'}: {verdict.message}".split("\n"))
        if verdict.costs:
            terms = (f"cost of {name}: {cost}" for name, cost in verdict.costs.items())
            report.show([f"objective: {verdict.objective}", *terms])
    return report.ANSWERED if verdict else report.REJECTED


@_timed
def propagate(arguments: Namespace, deadline: Deadline) -> int:
    domains = deadline.run(lambda: encode.propagate(read_model(arguments, arguments.files[0])))
    fields: dict[str, Any] = {"status": "unsatisfiable"}
    lines = ["unsatisfiable: there is no solution"]
    if domains is not None:
        fields = {"status": "unknown", "domains": {name: d.hull for name, d in domains.items()}}
        lines = [f"{name}: {domain}" for name, domain in domains.items()]
    if arguments.json:
        report.show_json(fields)
    else:
        report.show(lines)
    return report.ANSWERED


@_timed
def explain(arguments: Namespace, deadline: Deadline) -> int:
    check_outputs(arguments, (arguments.output, *ANSWERS), (arguments.plot, "a picture"))
    check_extras(arguments)
    model = deadline.run(lambda: read_model(arguments, arguments.files[0]))
    result = encode.explain(model, time_limit=deadline.left, size_limit=arguments.size_limit)
    return deliver(arguments, model, result)


def solve(arguments: Namespace) -> int:
    if not arguments.competition:
        return solve_files(arguments)
    from encode.cli.competition import main

    return main(arguments)


def minizinc(arguments: Namespace) -> int:
    from encode.cli.minizinc import main

    return main(arguments)


def generate(arguments: Namespace) -> int:
    from encode import families
    from encode.model.saving import dumps

    family = getattr(families, arguments.family)
    model = family(*(getattr(arguments, name) for name in arguments.parameters))
    with replacing(arguments.output, "JSON") as stream:
        stream.write(dumps(model).encode())
    return report.ANSWERED
