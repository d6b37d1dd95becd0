"""`encode minizinc`: installing the solver, and answering as one."""

from __future__ import annotations

import os
import signal
from argparse import Namespace
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import encode
from encode.cli import report, signals
from encode.deadline import Deadline, OutOfTime
from encode.formats.source import Source
from encode.frontends.flatzinc import protocol
from encode.frontends.flatzinc.translation import Translation
from encode.process import cores
from encode.solve import Result
from encode.solve.enumeration import visit_all


def main(arguments: Namespace) -> int:
    return _install(arguments.folder) if arguments.action == "install" else _run(arguments)


def _install(folder: str | None) -> int:
    report.note(f"wrote {protocol.install(folder or protocol.own_folder(), encode.__version__)}")
    if folder and os.path.abspath(folder) != protocol.own_folder():
        report.note(f"MiniZinc finds it if MZN_SOLVER_PATH holds {os.path.abspath(folder)}")
    return report.ANSWERED


def _run(arguments: Namespace) -> int:
    """MiniZinc takes any exit status but 0 for a fault, even after a limit or a signal."""
    signals.stop_on_signals(even_if_ignored=True)  # MiniZinc passes them on in any case
    deadline = Deadline.after(arguments.milliseconds / 1000 if arguments.milliseconds else None)
    answers, result = None, Result("unknown")
    with suppress(OutOfTime, KeyboardInterrupt):
        answers = deadline.run(lambda: _Answers(Translation(Source(arguments.file)), arguments))
        result = answers.search(deadline.left)
    for number in signals.STOPS:
        signal.signal(number, signal.SIG_IGN)  # the answer must come out whole
    found = answers.finish() if answers else 0
    if result.status == "unsatisfiable":
        _show([protocol.UNSATISFIABLE])
    elif result.status == "optimal" or result.count is not None or not found:
        _show([protocol.COMPLETE if found else protocol.UNKNOWN])
    if arguments.statistics:
        goal = {"objective": result.objective, "objectiveBound": result.bound}
        known = {key: value for key, value in goal.items() if value is not None}
        _show(protocol.statistics_lines(result.stats | known | {"nSolutions": found}))
    return report.ANSWERED


class _Answers:
    def __init__(self, translation: Translation, arguments: Namespace) -> None:
        self.model, self.outputs, self.arguments = translation.model, translation.outputs, arguments
        protocol.hide_the_rest(self.model, self.outputs)
        self.several = arguments.all or arguments.most not in (None, 1)
        self.found = 0
        self.objective: int | None = None
        self.waiting: Mapping[str, int] | None = None

    def search(self, seconds: float) -> Result:
        arguments = self.arguments
        if self.several and not self.model.objective:
            return visit_all(self.model, self._take, time_limit=seconds)
        options: dict[str, Any] = {
            "seed": arguments.seed,
            "workers": min(arguments.cores, max(2, cores())) if arguments.cores else None,
        }
        return encode.solve(self.model, time_limit=seconds, progress=self._progress, **options)

    def finish(self) -> int:
        """Print the solution that is waiting, and give the number that were found."""
        waiting, self.waiting = self.waiting, None
        if waiting is not None:
            _show(protocol.solution_lines(self.model, self.outputs, waiting))
        return self.found

    def _progress(self, result: Result) -> None:
        solved = result.status in ("satisfiable", "optimal")
        if solved and (not self.found or result.objective != self.objective):
            self.objective = result.objective
            self._take(result.values)

    def _take(self, values: Mapping[str, int]) -> bool:
        """Says whether that is as many as were asked for."""
        self.found, self.waiting = self.found + 1, values
        if self.several or self.arguments.intermediate:
            self.finish()
        return bool(self.found == self.arguments.most)


def _show(lines: Iterable[str]) -> None:
    print("".join(f"{line}\n" for line in lines), end="", flush=True)
