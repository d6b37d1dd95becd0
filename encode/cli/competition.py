"""`encode solve --competition`: the lines that the XCSP3 competition expects of a solver."""

from __future__ import annotations

from argparse import Namespace
from contextlib import suppress

from encode.cli import report
from encode.cli.solving import check_options, deliver_files, prepare
from encode.deadline import OutOfTime
from encode.errors import InputError
from encode.frontends.xcsp3.variables import Symbolic
from encode.model import Model
from encode.solve import Result

_VERDICTS = {
    "satisfiable": "SATISFIABLE",
    "optimal": "OPTIMUM FOUND",
    "unsatisfiable": "UNSATISFIABLE",
    "unknown": "UNKNOWN",
}


def main(arguments: Namespace) -> int:
    others = arguments.count, arguments.all, arguments.json, arguments.output == "-"
    if any(others) or arguments.files[1:] or arguments.scheduler:
        raise InputError("--competition prints one answer for one input, in its own form alone")
    check_options(arguments)
    model, result, shown = Model(), Result("unknown"), list[int]()

    def progress(so_far: Result) -> None:
        if so_far.objective is not None and [so_far.objective] != shown[-1:]:
            shown.append(so_far.objective)
            with suppress(OSError):
                print(f"o {so_far.objective}", flush=True)

    try:
        with suppress(OutOfTime, KeyboardInterrupt):
            model, call = prepare(arguments, arguments.files[0], progress)
            if not isinstance(model.style, Symbolic):
                raise InputError("--competition is for XCSP3", arguments.files[0])
            result = call()
    except InputError as error:
        print("s UNSUPPORTED" if error.cause.startswith("unsupported") else "s UNKNOWN")
        raise
    deliver_files(arguments, model, result)
    print(f"s {_VERDICTS[result.status]}")
    if result.status in ("satisfiable", "optimal") and isinstance(model.style, Symbolic):
        optimal = result.status == "optimal"
        print(f"v {model.style.instantiation(result.values, result.objective, optimal)}")
    return report.exit_status(result)
