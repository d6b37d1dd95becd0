"""What the command prints, and its exit statuses."""

from __future__ import annotations

import json
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from encode.cli import signals
from encode.errors import InputError
from encode.model import Model
from encode.solve import Result

ANSWERED, REJECTED, BAD_INPUT, OUT_OF_TIME, SOLVER_FAILED = 0, 1, 2, 3, 4

_MOST_WARNINGS = 20
_HEADLINES = {
    "satisfiable": "satisfiable",
    "optimal": "optimal",
    "unsatisfiable": "unsatisfiable: there is no solution",
    "unknown": "unknown: nothing was found in time",
}


def note(message: str) -> None:
    with suppress(OSError):  # a closed pipe or terminal is no reason to give up the work
        print(f"encode: {printable(message)}", file=sys.stderr)


def fault(error: Exception) -> int:
    note(f"error: {error}")
    return BAD_INPUT if isinstance(error, InputError) else SOLVER_FAILED


def verbosely(call: Callable[[], Result], prefix: str) -> Result:
    """Print the log of a call, each line with the seconds since it began."""
    import logging

    class Printer(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            note(f"{prefix}{time.monotonic() - started:6.2f} s  {record.getMessage()}")

    logger, printer, started = logging.getLogger("encode"), Printer(), time.monotonic()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(printer)
    try:
        return call()
    finally:
        logger.removeHandler(printer)
        logger.setLevel(level)


class Warnings:
    """Shows each warning as one line, up to a point."""

    def __init__(self) -> None:
        self.shown: set[str] = set()

    def show(self, message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) in self.shown:
            return
        self.shown.add(str(message))
        if len(self.shown) <= _MOST_WARNINGS:
            note(f"warning: {message}")
        elif len(self.shown) == _MOST_WARNINGS + 1:
            note("further warnings are not shown")


def progress(result: Result) -> None:
    best, bound = ("none yet" if n is None else n for n in (result.objective, result.bound))
    note(f"{result.stats['seconds']:7.2f} s  best {best}, bound {bound}")


def exit_status(result: Result) -> int:
    if result.stats.get("interrupted"):
        return signals.exit_status()
    return OUT_OF_TIME if result.status == "unknown" else ANSWERED


def show_json(fields: Mapping[str, Any]) -> None:
    print(json.dumps(fields))


def show(lines: Iterable[str]) -> None:
    print("\n".join(map(printable, lines)))


def result_lines(model: Model, result: Result) -> Iterator[str]:
    yield _HEADLINES[result.status]
    if result.objective is not None:
        proved = result.status == "optimal"
        yield f"objective: {result.objective}" + ("" if proved else ", the best found")
    if result.objectives[1:]:
        yield f"then: {', '.join(map(str, result.objectives[1:]))}"
    for label, times in Counter(result.broken).items():
        yield f"broken: {label}" + f", {times} times" * (times > 1)
    if result.bound is not None and result.status != "optimal":
        yield f"bound: nothing is better than {result.bound}"
    if result.count is not None:
        yield f"solutions: {result.count}"
    elif "solutions_found" in result.stats:
        cause = "that is the limit" if "limit" in result.stats else "the time ran out"
        yield f"solutions: at least {result.stats['solutions_found']}; {cause}"
    if result.reason:
        yield from result.reason.split("\n")
    elif result.solutions:
        for number, values in enumerate(result.solutions, 1):
            yield f"solution {number}"
            yield from (f"  {line}" for line in model.style.lines(values))
    elif "solutions_found" not in result.stats:
        yield from model.style.lines(result.values)
        yield from model.style.summary(result.as_json()) if result.values else ()
    yield from (f"{engine} was left out: {cause}" for engine, cause in result.left_out.items())
    if result.stats and not result.reason:
        yield stats_line(result.stats)


def table(rows: Sequence[Mapping[str, Any]], columns: Sequence[str]) -> Iterator[str]:
    """Numbers stand to the right, and text to the left."""
    laid_out = []
    for key in columns:
        cells = [row.get(key) for row in rows]
        is_text = any(isinstance(cell, str) for cell in cells)
        texts = [key.replace("_", " "), *map(_cell, cells)]
        width = max(map(len, texts))
        laid_out.append([text.ljust(width) if is_text else text.rjust(width) for text in texts])
    return ("  ".join(line).rstrip() for line in zip(*laid_out))


def _cell(value: Any) -> str:
    if isinstance(value, (int, float)):
        return f"{value:,}" if isinstance(value, int) else f"{value:.3f}"
    return "-" if value is None else str(value)


def stats_line(stats: Mapping[str, Any]) -> str:
    return "(" + ", ".join(f"{key.replace('_', ' ')} {value}" for key, value in stats.items()) + ")"


def printable(text: str) -> str:
    """Show control characters in users' names, rather than send them to the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
