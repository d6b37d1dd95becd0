"""The commands' flags and their help."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable, Sequence

import encode
from encode import settings
from encode.errors import SIZE_LIMIT
from encode.reading import FORMATS
from encode.timetable.options import COSTS, DATE_ORDERS, LAYOUTS, SPREADS, TABLES

_EXIT = (
    "Exit status: 0 for an answer, solvable or not; 1 when check rejects; 2 for bad input or a "
    "refused size; 3 when a limit ran out with nothing found; 4 when a solver failed; "
    "130 on Ctrl-C."
)


def parser(first_word: Sequence[str] = ()) -> ArgumentParser:
    """The parser. Given the command's name, it leaves out the flags of the others."""
    about = "Turn overlapping AllDifferent constraints into SAT and MIP, and solve them."
    top = ArgumentParser(prog="encode", description=about, epilog=_EXIT)
    top.add_argument("--version", action="version", version=f"encode {encode.__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")
    named = [name for name in first_word if name in _COMMANDS]
    for name in named or _COMMANDS:
        summary, flags = _COMMANDS[name]
        flags(commands.add_parser(name, help=summary, description=summary, epilog=_EXIT))
    return top


def flags_of(command: str) -> ArgumentParser:
    """A parser for one command, which raises its errors."""
    _COMMANDS[command][1](flags := ArgumentParser(allow_abbrev=False, exit_on_error=False))
    return flags


def _positive(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise ArgumentTypeError(f"expected a whole number from 1, not {text!r}")
    return int(text)


def _whole(text: str) -> int:
    return 0 if text == "0" else _positive(text)


def _seconds(text: str) -> float:
    try:
        if float(text) >= 0:
            return float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"expected a number of seconds, not {text!r}")


def _input(command: ArgumentParser, files: int | str = 1) -> None:
    what = "a model, enrolments, a graph, a Latin square, XCSP3 or FlatZinc; - is standard input"
    command.add_argument("files", nargs=files, metavar="FILE", help=what)
    add = command.add_argument_group("reading").add_argument
    add("--format", choices=FORMATS, help="by default from the extension, and json for -")
    add("--periods", "--colors", type=_positive, metavar="N", help="the values are 1..N")
    add("--fewest", action="store_true", help="minimise the last period or colour")
    add("--available", metavar="FILE", help="a table of exam,periods such as: algebra,3..7 9")
    add("--before", metavar="FILE", help="a table of first,second: exams that come in order")
    add("--add", action="append", metavar="FILE", help="more enrolments; may be repeated")
    add("--layout", choices=LAYOUTS, help="of the enrolments, where the file leaves it in doubt")
    add("--student-column", metavar="COLUMN", help="a header, or a number from 1")
    add("--exam-column", metavar="COLUMN", help="likewise; A+B joins two, and A,B lists two")
    what = "keep the enrolments with COLUMN=VALUE, or drop them with !=; may be repeated"
    add("--where", action="append", metavar="TEST", help=what)
    what = f"a column of enrolments or of {', '.join(TABLES)}; A+B joins two; may be repeated"
    add("--column", action="append", metavar="TABLE.FIELD=HEADER", help=what)
    what = "the sheet of the enrolments, A+B for two, or * for all; TABLE=NAME for another table's"
    add("--sheet", action="append", metavar="NAME", help=what)
    add("--dates", choices=DATE_ORDERS, help="the order of day, month and year")
    add("--options", action="append", metavar="FILE", help="further options, one on each line")
    add("--charset", metavar="NAME", help="the character set, such as cp1250, if not Unicode")
    add = command.add_argument_group("timetables").add_argument
    add(
        "--calendar",
        metavar="FILE",
        help="date,start,minutes of each period; optionally seats and penalty",
    )
    add("--exams", metavar="FILE", help="exam,duration; optionally title, needs and alone")
    add("--together", metavar="FILE", help="group,exam: the exams of a group share a period")
    add("--seats", type=_positive, metavar="N", help="the most students in one period")
    add(
        "--rooms",
        metavar="FILE",
        help="room,capacity; optionally available, features, shared and penalty",
    )
    add("--staff", metavar="FILE", help="person,exam: a person's exams do not clash")
    add(
        "--most-per-day",
        type=_positive,
        metavar="N",
        help="the most exams of a student on one date",
    )
    add(
        "--most-within",
        metavar="N/H",
        help="a student has at most N exams that start within H hours",
    )
    what = f"a weight, for {', '.join(COSTS)}; may be repeated"
    add("--cost", action="append", metavar="NAME=W", help=what)
    add("--spread", choices=SPREADS, help="keep each student's exams apart, by one of two costs")
    add("--keep", metavar="FILE", help="move as few exams of this saved timetable as possible")
    what = "for ITC 2007: model its rooms and costs, and write -o OUT.sln in its format"
    add("--penalties", action="store_true", default=None, help=what)


def _report(command: ArgumentParser, what: str) -> None:
    command.add_argument("--report", metavar="FILE.html", help=what)
    command.add_argument("--anonymous", action="store_true", help="leave the students out of that")


def _limits(command: ArgumentParser, size: bool = True) -> None:
    add = command.add_argument_group("limits").add_argument
    add("--time-limit", type=_seconds, metavar="S", help="seconds for each input, reading included")
    if size:
        what = f"the most clauses; a MIP coefficient counts as 5 (default {SIZE_LIMIT:,})"
        add("--size-limit", type=_positive, default=SIZE_LIMIT, metavar="N", help=what)


def _encoding(command: ArgumentParser, names: Sequence[str], cnf: bool = True) -> None:
    add = command.add_argument_group("encoding").add_argument
    add("--encoding", choices=names, default="auto", help="only auto, the default, presolves")
    what = "each integer as it needs (default), by its values, or as bits or one column"
    add("--integers", choices=settings.INTEGERS, default="auto", help=what)
    add("--level", type=int, choices=settings.LEVELS, help="of the decomposition (default 11)")
    if cnf:
        what = "for every sum that it can hold; auto weighs size against strength"
        add("--sums", choices=settings.SUMS, default="auto", help=what)
        what = "wherever at most one of some literals holds"
        add("--at-most-one", choices=settings.AT_MOST_ONE, default="auto", help=what)
        add(
            "--counter",
            choices=settings.COUNTERS,
            help="for decomposition and hall (default network)",
        )


def _json(command: ArgumentParser) -> None:
    command.add_argument("--json", action="store_true", help="print one JSON object for each input")


def _output(command: ArgumentParser, what: str, default: str | None = None) -> None:
    command.add_argument("-o", "--output", metavar="OUT", default=default, help=what)


def _batch(command: ArgumentParser, things: str) -> None:
    add, what = command.add_argument, f"{things} at once (default: one for each core)"
    add("--jobs", type=_positive, metavar="N", help=what)
    add("--scheduler", metavar="ADDRESS", help="run on the workers of this Dask scheduler")


def _compare(command: ArgumentParser) -> None:
    add = command.add_argument
    add("--json", action="store_true", help="print one JSON object for each row")
    _output(command, "save the rows as .csv, .tsv or .xlsx")
    add("--plot", metavar="FILE", help="draw the rows, as .png, .svg or .pdf")
    add("--seeds", type=_positive, metavar="N", help="the orders of each formula (default 3)")
    add("--time-limit", type=_seconds, metavar="S", help="seconds for each run (default 60)")
    add("--size-limit", type=_positive, metavar="N", help="the most clauses in one formula")
    _batch(command, "runs")
    about = (
        "Each takes a list, as in a,b. By default every --encoding is tried, or else every --sums."
    )
    add = command.add_argument_group("what to compare", about).add_argument
    for flag, names in (
        ("--encoding", settings.CNF_ENCODINGS),
        ("--sums", settings.SUMS),
        ("--at-most-one", settings.AT_MOST_ONE),
        ("--integers", settings.INTEGERS),
        ("--solver", settings.SAT_SOLVERS + settings.MIP_SOLVERS),
    ):
        add(flag, nargs="+", action="extend", metavar="NAME", help=", ".join(names))
    add("--level", type=int, choices=settings.LEVELS, help="one, for the decomposition")
    add("--counter", choices=settings.COUNTERS, help="one, for decomposition and hall")
    _input(command, "*")


def _solve(command: ArgumentParser) -> None:
    add = command.add_argument
    _json(command)
    _output(command, "save the answer: a table for .csv, .tsv or .xlsx, and otherwise JSON")
    add("--plot", metavar="FILE", help="draw the solution, as .png, .svg or .pdf")
    _report(command, "write a timetable as one page, with a search")
    add("--seed", type=int, default=0, metavar="N", help="for all that is random (default 0)")
    add("--competition", action="store_true", help="for XCSP3: print its o, s and v lines")
    add("--hint", metavar="ANSWER", help="start from a saved answer, which may be partial")
    goal = command.add_mutually_exclusive_group().add_argument
    goal("--count", action="store_true", help="count the solutions")
    goal("--all", action="store_true", help="list the solutions")
    goal(
        "--proof", metavar="FILE", help="write DRAT, and FILE.cnf, to refute any (better) solution"
    )
    what = "with --count or --all: solutions differ on these variables or arrays, as in x,y"
    add("--over", action="append", metavar="NAMES", help=what)
    add("--limit", type=_whole, metavar="N", help="with --count or --all: stop after N solutions")
    add("--gap", type=float, metavar="G", help="stop within this share of the bound, such as 0.01")
    solvers = ", ".join(settings.SAT_SOLVERS + settings.MIP_SOLVERS)
    add("--solver", metavar="NAME", help=f"{solvers} (default {settings.DEFAULT_SAT_SOLVER})")
    what = "how many engines run at once; 1 gives a repeatable answer (default: one for each core)"
    add("--workers", type=_positive, metavar="N", help=what)
    add("--verbose", action="store_true", help="say what presolve and each engine do")
    _batch(command, "inputs")
    _input(command, "+")
    _encoding(command, settings.CNF_ENCODINGS)
    _limits(command)


def _writer(command: ArgumentParser, mip: bool) -> None:
    kind = "LP, MPS for .mps, or OPB for .opb" if mip else "DIMACS, or MaxSAT for .wcnf"
    _output(command, f"the file to write: {kind} (default: standard output)", "-")
    _json(command)
    command.add_argument("--parts", action="store_true", help="show the size of each label or kind")
    what = "keep only some of the solutions that differ by a renaming of values"
    command.add_argument("--break-symmetry", action="store_true", help=what)
    _input(command)
    _encoding(command, settings.MIP_ENCODINGS if mip else settings.CNF_ENCODINGS, not mip)
    _limits(command)


def _decode(command: ArgumentParser) -> None:
    command.add_argument(
        "formula", metavar="OUT", help="a file that `encode cnf` or `encode mip` wrote"
    )
    command.add_argument(
        "answer",
        metavar="ANSWER",
        help="s and v lines, or a result file of MiniSat, CBC, HiGHS or GLPK",
    )
    _json(command)


def _check(command: ArgumentParser) -> None:
    _input(command)
    _report(command, "write an accepted timetable as a page")
    command.add_argument("answer", metavar="ANSWER", help="what --json printed, or -o saved")
    command.add_argument("--proof", metavar="FILE", help="verify what solve --proof wrote")
    _json(command)
    _limits(command)


def _propagate(command: ArgumentParser) -> None:
    _json(command)
    _input(command)
    _limits(command, size=False)


def _explain(command: ArgumentParser) -> None:
    _json(command)
    _output(command, "save the explanation as JSON, for `encode check`")
    command.add_argument("--plot", metavar="FILE", help="draw the intervals that are overfull")
    command.set_defaults(report=None)
    _input(command)
    _limits(command)


def _generate(command: ArgumentParser) -> None:
    families = command.add_subparsers(dest="family", required=True, metavar="FAMILY")
    size, seed = ("n", "the size of a petal", None), ("seed", "of the random choices", 0)
    for name, summary, parameters in (
        ("pathological", "the paper's family, with no solution", [size]),
        ("staged", "every x before every z", [size, ("spare", "solvable from 1", 0)]),
        (
            "ordered",
            "three petals with random orderings",
            [
                size,
                ("d", "values", None),
                ("o", "the size of the core", None),
                ("m", "orderings", None),
                seed,
            ],
        ),
        ("windows", "random intervals", [size, ("petals", "how many", 2), seed]),
    ):
        family = families.add_parser(name, help=summary, description=summary)
        for parameter, what, default in parameters:
            if default is None:
                family.add_argument(parameter, type=int, help=what)
            else:
                what = f"{what} (default {default})"
                family.add_argument(parameter, type=int, nargs="?", default=default, help=what)
        family.set_defaults(parameters=[parameter for parameter, _, _ in parameters])
        _output(family, "the file to write (default: standard output)", "-")


def _minizinc(command: ArgumentParser) -> None:
    actions = command.add_subparsers(dest="action", required=True, metavar="ACTION")
    what = "write the configuration that makes `minizinc --solver encode` work"
    add = actions.add_parser("install", help=what, description=what).add_argument
    add("folder", nargs="?", metavar="DIR", help="by default the user's folder of MiniZinc solvers")
    what = "solve FlatZinc and answer in its protocol; MiniZinc calls this"
    add = actions.add_parser("run", help=what, description=what).add_argument
    add("file", metavar="FILE.fzn")
    add("-a", dest="all", action="store_true", help="all solutions, or each better one")
    add("-i", dest="intermediate", action="store_true", help="each better solution")
    add(
        "-n",
        dest="most",
        type=_whole,
        metavar="N",
        help="with no objective, stop after N solutions; 0 for all",
    )
    add("-t", dest="milliseconds", type=_whole, metavar="MS", help="the time limit")
    add("-p", dest="cores", type=_whole, metavar="N", help="use at most N cores")
    add("-r", dest="seed", type=int, default=0, metavar="N", help="the seed")
    add("-f", action="store_true", help="free search, as always: annotations only advise")
    add("-s", dest="statistics", action="store_true", help="print statistics")


_COMMANDS: dict[str, tuple[str, Callable[[ArgumentParser], None]]] = {
    "demo": ("solve the paper's example, and show what counting the overlap saves", lambda _: None),
    "solve": ("find a solution, the best one, all of them or their number", _solve),
    "inspect": (
        "show how each table is read; takes the options of solve, and solves nothing",
        _solve,
    ),
    "cnf": ("write DIMACS, with the variable map in its comments", lambda c: _writer(c, False)),
    "mip": ("write LP, MPS or OPB", lambda c: _writer(c, True)),
    "compare": ("measure the size, strength and conflicts of each encoding", _compare),
    "decode": ("turn another solver's output into named values", _decode),
    "check": ("check a solution or an explanation against the model", _check),
    "propagate": ("narrow the domains, with no search", _propagate),
    "explain": ("say why there is no solution", _explain),
    "minizinc": ("serve MiniZinc as the solver encode", _minizinc),
    "generate": ("write an instance of a family as JSON", _generate),
}
