"""How far a limit of half a second is overrun, on constraints of ten times their usual size.

`limits.py KIND ENTRY FOLDER` makes one call, and prints the seconds that it took.
"""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

import encode
from encode import Model, cli

LIMIT = 0.5
_TASKS = 1000


def _stated(kind: str, add: Callable[..., Any], tool: Any, x: Callable[[int, int], Any]) -> None:
    """The same constraints for us and for CPMpy. `x(n, d)` makes n variables of d values."""
    random, ours = Random(0), isinstance(tool, Model)
    times = [random.randint(1, 9) for _ in range(_TASKS)]
    if kind == "all_different":
        q = x(_TASKS, _TASKS)
        for slope in (0, 1, -1):
            members = [each + slope * k for k, each in enumerate(q)]
            tool.all_different(members) if ours else add(tool.AllDifferent(members))
    elif kind == "capacity":
        tool.capacity(dict(zip(x(_TASKS, 300), times)), 18)
    elif kind == "sequence":
        tool.sequence(x(10 * _TASKS, 10), [0, 1, 2], 12, 3, 5)
    elif kind == "linear":
        xs = x(_TASKS, 100)
        for _ in range(30):
            add(sum(random.randint(1, 99) * each for each in random.sample(xs, 300)) == 700_001)
    elif kind == "table":
        rows, xs = [random.choices(range(20), k=5) for _ in range(20_000)], x(60, 20)
        for own in (list(xs[k : k + 5]) for k in range(0, 55, 3)):
            tool.table(own, rows) if ours else add(tool.Table(own, rows))
    elif kind == "no_overlap":
        s = x(_TASKS, 6000)
        tool.no_overlap(s, times) if ours else add(tool.NoOverlap(s, times))
    elif kind == "cumulative":
        arguments = x(_TASKS, 3000), times, times[::-1], 12
        tool.cumulative(*arguments) if ours else add(
            tool.Cumulative(*arguments[:2], None, *arguments[2:])
        )
    elif kind == "circuit":
        tool.circuit(x(_TASKS, _TASKS)) if ours else add(tool.Circuit(x(_TASKS, _TASKS)))
    elif kind == "inverse":
        lists = x(_TASKS, _TASKS), x(_TASKS, _TASKS)
        tool.inverse(*lists) if ours else add(tool.Inverse(*lists))
    else:
        xs = x(10 * _TASKS, 200)
        for a, b, c in zip(xs, xs[1:], xs[2:]):
            add((abs(a - b) * c % 7 == 3) | (a // 5 > c))


def _model(kind: str) -> Model:
    model = Model()

    def x(n: int, d: int) -> list[encode.Variable]:
        return [model.variable(f"x{len(model.variables)}", range(d)) for _ in range(n)]

    _stated(kind, model.add, model, x)
    return model


def _cpmpy(kind: str, _: Path) -> Callable[[], object]:
    import cpmpy

    model = cpmpy.Model()
    _stated(kind, model.add, cpmpy, lambda n, d: cpmpy.intvar(0, d - 1, shape=n))
    return partial(encode.solve_cpmpy, model, time_limit=LIMIT)


def _command(kind: str, folder: Path, verb: str = "solve") -> Callable[[], object]:
    _model(kind).save(path := folder / "m.json")
    output = ["-o", str(folder / f"m.{verb}")] * (verb == "cnf")
    return partial(cli.main, [verb, str(path), "--time-limit", str(LIMIT), "--json", *output])


def _text(kind: str, folder: Path, suffix: str) -> Callable[[], object]:
    """The global constraints, in XCSP3 or in FlatZinc."""
    n, is_xml = _TASKS, suffix == "xml"
    lengths = [str(1 + k % 9) for k in range(n)]
    listed, names = " ".join(lengths), ",".join(f"x{k}" for k in range(n))
    xml, fzn = {
        "all_different": (
            "<allDifferent>x[]</allDifferent><circuit>x[]</circuit>",
            f"fzn_all_different_int([{names}]); constraint int_times(x0,x1,x2)",
        ),
        "no_overlap": (
            f"<noOverlap><origins>x[]</origins><lengths>{listed}</lengths></noOverlap>",
            f"fzn_disjunctive([{names}],[{','.join(lengths)}])",
        ),
        "cumulative": (
            f"<cumulative><origins>x[]</origins><lengths>{listed}</lengths><heights>{listed}"
            "</heights><condition>(le,12)</condition></cumulative>",
            f"fzn_cumulative([{names}],[{','.join(lengths)}],[{','.join(lengths)}],12)",
        ),
        "circuit": ("<circuit>x[]</circuit>", f"encode_circuit([{names}],0)"),
        "inverse": ("<channel>x[]</channel>", f"encode_inverse([{names}],[{names}],0,0)"),
    }[kind]
    path, top = folder / f"m.{suffix}", 6 * n if kind in ("no_overlap", "cumulative") else n - 1
    if is_xml:
        variables = f'<variables><array id="x" size="[{n}]">0..{top}</array></variables>'
        body = f"{variables}<constraints>{xml}</constraints>"
        path.write_text(f'<instance format="XCSP3" type="CSP">{body}</instance>')
        return partial(cli.main, ["solve", str(path), "--time-limit", str(LIMIT), "--competition"])
    declared = "".join(f"var 0..{top}: x{k};\n" for k in range(n))
    path.write_text(f"{declared}constraint {fzn};\nsolve satisfy;\n")
    return partial(cli.main, ["minizinc", "run", str(path), "-t", str(int(1000 * LIMIT))])


_GLOBALS = "all_different", "no_overlap", "cumulative", "circuit", "inverse"
KINDS = (*_GLOBALS, "linear", "table", "expressions", "capacity", "sequence")
ENTRIES: dict[str, tuple[Callable[[str, Path], Callable[[], object]], tuple[str, ...]]] = {
    "solve": (lambda kind, _: partial(encode.solve, _model(kind), time_limit=LIMIT), KINDS),
    "count": (lambda kind, _: partial(encode.count, _model(kind), time_limit=LIMIT), KINDS),
    "explain": (lambda kind, _: partial(encode.explain, _model(kind), time_limit=LIMIT), KINDS),
    "incremental": (
        lambda kind, _: partial(encode.IncrementalSolver(_model(kind)).solve, time_limit=LIMIT),
        KINDS,
    ),
    "JSON": (_command, KINDS),
    "cnf": (partial(_command, verb="cnf"), KINDS),
    "CPMpy": (_cpmpy, KINDS[:-2]),
    "XCSP3": (partial(_text, suffix="xml"), _GLOBALS),
    "FlatZinc": (partial(_text, suffix="fzn"), _GLOBALS),
}


def limits(folder: Path) -> str:
    from benchmarks.measure import script
    from experiments.present import table

    rows = []
    for entry, (_, kinds) in ENTRIES.items():
        runs = {kind: script("limits", kind, entry, folder, cap=60, once=True) for kind in kinds}
        seconds = {kind: run.answer.get("seconds", run.seconds) for kind, run in runs.items()}
        worst = max(seconds, key=seconds.__getitem__)
        rows.append([entry, len(kinds), worst, f"{seconds[worst]:.2f}"])
    return table(["through", "kinds tried", "slowest kind", "its seconds"], rows)


if __name__ == "__main__":
    call = ENTRIES[sys.argv[2]][0](sys.argv[1], Path(sys.argv[3]))
    started = time.monotonic()
    with suppress(encode.TooLargeError):  # a refusal in time is an answer too
        call()
    print(json.dumps({"seconds": time.monotonic() - started}))
