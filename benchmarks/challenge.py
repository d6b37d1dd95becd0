"""The MiniZinc Challenge's models, beside CP-SAT and Chuffed."""

from __future__ import annotations

import csv
import os
import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.measure import CAP, DATA, Run, Skipped, data, timed
from benchmarks.through_minizinc import install, through
from experiments.present import table

_PEERS = DATA.parent / "peers"
_CHECKING_LIMIT = 60_000  # milliseconds


class Instance(NamedTuple):
    name: str
    files: list[Path]
    """The model, and its data if that is apart."""
    sense: str
    known: str

    def cost(self, run: Run) -> float:
        """The objective, signed so that less is better."""
        if run.answer.get("objective") is None:
            return float("inf")
        return int(run.answer["objective"]) * (-1 if self.sense == "maximize" else 1)

    def solved(self, run: Run) -> bool:
        return run.answer.get("status") in ("satisfiable", "optimal")

    def closed(self, run: Run) -> bool:
        proved = run.answer.get("status") in ("optimal", "unsatisfiable")
        return run.seconds <= CAP and (proved or (self.sense == "satisfy" and self.solved(run)))

    def seconds(self, run: Run) -> float:
        return run.seconds if self.closed(run) else CAP

    def shown(self, run: Run) -> str:
        if self.closed(run):
            return f"{run.seconds:.2f}"
        return "–" if run.answer.get("objective") is None else f"({run.answer['objective']})"


def instances(listing: str = "challenge.tsv") -> list[Instance]:
    if not os.path.isdir(home := os.environ.get("ENCODE_CHALLENGE", "")):
        raise Skipped("ENCODE_CHALLENGE does not name a copy of MiniZinc/mzn-challenge")
    listed = csv.DictReader(data(listing).read_text().splitlines(), delimiter="\t")
    return [
        Instance(
            row["name"],
            [Path(home, row[key]).resolve() for key in ("model", "data") if row[key]],
            row["sense"],
            row["known"],
        )
        for row in listed
    ]


def _with_other_data(instance: Instance) -> Instance | None:
    """The smallest other data file in the model's folder; of equals, the first by name."""
    model, *given = instance.files
    others = {path for path in model.parent.iterdir() if path.suffix in (".dzn", ".json")}
    others -= {*given, model.with_name("metadata.json")}
    if not given or not others:
        return None
    chosen = min(others, key=lambda path: (path.stat().st_size, path.name))
    return instance._replace(files=[model, chosen], known="")


def _cpsat(instance: Instance, folder: Path) -> Run:
    flat = folder / "cpsat.fzn"
    words = "-c", "--fzn", flat, "--no-output-ozn"
    compiling = through(str(_PEERS / "cpsat.msc"), *instance.files, *words)
    if (left := CAP - compiling.seconds) <= 0:
        return compiling
    run = timed(sys.executable, _PEERS / "fzn_cpsat.py", flat, left, cap=2 * CAP)
    if not run.answer and run.seconds < left:
        raise SystemExit(f"{instance.name}: CP-SAT failed, so there is no fair ratio")
    return run._replace(seconds=run.seconds + compiling.seconds)


def _check(instance: Instance, run: Run, folder: Path) -> None:
    """Hold the original model to the solution, under MiniZinc's own library."""
    fixed = re.findall(r"(?s)(\w+) = *(.*?);", run.answer["solution"])
    stated = (
        f"constraint array1d({x}) = array1d({value});"
        if "[" in value
        else f"constraint {x} = {value};"
        for x, value in fixed
    )
    (path := folder / "solution.mzn").write_text("\n".join(stated))
    words = "--time-limit", _CHECKING_LIMIT, "--output-objective", "--output-mode", "dzn"
    command = ["minizinc", "--solver", "gecode", "-G", "std", *words, *instance.files, path]
    text = subprocess.run(list(map(str, command)), capture_output=True, text=True).stdout
    objective = re.findall(r"_objective = (-?\d+)", text)[-1:] or [None]
    if "----------" not in text or objective[0] != run.answer["objective"]:
        raise SystemExit(f"{instance.name}: MiniZinc does not accept {run.answer}")


def _verdict(instance: Instance, runs: Sequence[Run]) -> str:
    """No tool may contradict another's proof, or the known optimum."""
    statuses = {run.answer.get("status") for run in runs}
    optima = {str(run.answer["objective"]) for run in runs if run.answer.get("status") == "optimal"}
    optima.update(re.findall(r"optimum=(\S+)", instance.known))
    best, solved = min(runs, key=instance.cost), any(map(instance.solved, runs))
    proved = [best._replace(answer={"objective": optimum}) for optimum in optima]
    beaten = any(instance.cost(best) < instance.cost(each) for each in proved)
    if len(optima) > 1 or beaten or (solved and "unsatisfiable" in statuses):
        raise SystemExit(f"{instance.name}: the tools disagree: {[run.answer for run in runs]}")
    if optima or "unsatisfiable" in statuses:
        return optima.pop() if optima else "unsatisfiable"
    return "satisfiable" if solved and instance.sense == "satisfy" else "open"


def _compared(chosen: Sequence[Instance], folder: Path) -> str:
    if not (_PEERS / "cpsat.msc").exists():
        raise Skipped(f"CP-SAT's reader of FlatZinc is not in {_PEERS}")
    install(folder)
    listed = subprocess.run(["minizinc", "--solvers"], capture_output=True, text=True).stdout
    tools = ["encode", "CP-SAT", *["Chuffed"] * ("chuffed" in listed)]
    rows, results = [], []
    for each in chosen:
        runs = [through("encode", *each.files), _cpsat(each, folder)]
        runs += [through("chuffed", "-f", "-i", *each.files) for _ in tools[2:]]
        if any(not run.answer and run.seconds < CAP / 2 for run in runs[1:]):
            raise SystemExit(f"{each.name}: a peer failed, so there is no fair ratio")
        for run in (run for run in runs if "solution" in run.answer):
            _check(each, run, folder)
        results.append((each, runs))
        rows.append([each.name, _verdict(each, runs), *map(each.shown, runs)])
        print(*rows[-1], file=sys.stderr)
    for title, test in (("closed", Instance.closed), ("with a solution", Instance.solved)):
        counts = (sum(test(each, runs[k]) for each, runs in results) for k in range(len(tools)))
        rows.append([f"**{title}, of {len(results)}**", "", *(f"**{n}**" for n in counts)])
    closed = [(each, runs) for each, runs in results if any(map(each.closed, runs))]
    speeds = (
        f"**{geometric_mean(e.seconds(r[k]) / e.seconds(r[0]) for e, r in closed):.2f} times** "
        f"as fast as {tools[k]}"
        for k in range(1, len(tools))
    )
    worse = [each.name for each, runs in results if each.cost(runs[0]) > each.cost(runs[1])]
    return (
        f"{table(['model', 'answer', *tools], rows)}\n\n"
        f"In geometric mean over the {len(closed)} that any tool closes, encode is "
        f"{', and '.join(speeds)}. Its objective is worse than CP-SAT's on "
        f"{', '.join(worse) or 'none'}."
    )


def challenge(folder: Path) -> str:
    return _compared(instances(), folder)


def challenge_wide(folder: Path) -> str:
    return _compared(instances("challenge-wide.tsv"), folder)


def other_data(folder: Path) -> str:
    return _compared([*filter(None, map(_with_other_data, instances()))], folder)
