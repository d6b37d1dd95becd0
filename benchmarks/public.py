"""Other people's problems, beside other people's solvers."""

from __future__ import annotations

import lzma
import re
import shutil
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean, mean
from typing import Any

from benchmarks import variations
from benchmarks.measure import Run, Skipped, data, ours, script, timed
from experiments.present import table

_LIMIT, _COLOURING_LIMIT = 15, 20
_SLACK = 3  # seconds past its limit, after which a tool that has not stopped is killed


def _closed(run: Run) -> bool:
    open_ended = run.answer.get("status") == "satisfiable" and "objective" in run.answer
    return run.answer.get("status", "unknown") != "unknown" and not open_ended


def _seconds(run: Run) -> float:
    return min(run.seconds, _LIMIT) if _closed(run) else _LIMIT


def _shown(run: Run) -> str:
    if _closed(run):
        return f"{run.seconds:.2f}"
    return f"({run.answer['objective']})" if "objective" in run.answer else "–"


def _verdict(name: str, runs: Sequence[Run]) -> str:
    """What the tools that closed a minimisation say. No other may contradict it."""
    verdicts = {run.answer.get("objective", run.answer["status"]) for run in runs if _closed(run)}
    found = [run.answer["objective"] for run in runs if "objective" in run.answer]
    if len(verdicts) > 1 or (verdicts and found and min(found) not in verdicts):
        raise SystemExit(
            f"{name}: the tools disagree: {[run.answer.get('status') for run in runs]}"
        )
    return str(verdicts.pop()) if verdicts else "open"


def _row(name: str, runs: Sequence[Run]) -> list[str]:
    row = [name, _verdict(name, runs), *map(_shown, runs)]
    print(*row, file=sys.stderr)
    return row


def _ace(path: Path) -> Run:
    spec = find_spec("pycsp3")
    if not spec or not spec.origin or not shutil.which("java"):
        raise Skipped("ACE needs Java and the pycsp3 package")
    jar = next(Path(spec.origin).parent.glob("solvers/ace/*.jar"))

    def answer(text: str) -> dict[str, Any]:
        verdict = re.search(r"(?m)^(?:\x1b\S*?m)?s (\w+)", text)
        names = {
            "OPTIMUM": "optimal",
            "UNSATISFIABLE": "unsatisfiable",
            "SATISFIABLE": "satisfiable",
        }
        costs = re.findall(r"(?m)^(?:\x1b\S*?m)?o (-?\d+)", text)
        status = names.get(verdict[1] if verdict else "", "unknown")
        return {"status": status} | ({"objective": int(costs[-1])} if costs else {})

    words = "java", "-Xmx4g", "-jar", jar, path, f"-t={_LIMIT}s"
    return timed(*words, cap=_LIMIT + _SLACK, parse=answer)


def _ours(path: Path) -> Run:
    return ours("solve", path, "--time-limit", _LIMIT, cap=_LIMIT + _SLACK)


def _peer(tool: str, path: Path) -> Run:
    return script("peer", tool, path, _LIMIT, cap=_LIMIT + _SLACK)


def xcsp3(folder: Path) -> str:
    rows, results = [], []
    for path in sorted(data("xcsp3-hard").iterdir(), key=lambda path: path.name.lower()):
        plain = folder / f"{path.name.split('.')[0]}.xml"
        packed = path.suffix != ".xml"
        plain.write_bytes(lzma.decompress(path.read_bytes()) if packed else path.read_bytes())
        results.append([_ours(plain), _ace(plain), _peer("xcsp3", plain)])
        rows.append(_row(plain.stem, results[-1]))
    counts = [sum(_closed(runs[tool]) for runs in results) for tool in range(3)]
    rows.append([f"**closed, of {len(results)}**", "", *(f"**{count}**" for count in counts)])
    either = sum(any(map(_closed, runs[1:])) for runs in results)
    closed = [runs for runs in results if any(map(_closed, runs))]
    ace, cpsat = (
        geometric_mean(_seconds(runs[peer]) / _seconds(runs[0]) for runs in closed)
        for peer in (1, 2)
    )
    return (
        f"{table(['instance', 'answer', 'encode', 'ACE', 'CP-SAT'], rows)}\n\n"
        f"ACE and CP-SAT close {either} between them. In geometric mean over the {len(closed)} "
        f"that any tool closes, encode is **{ace:.1f} times** as fast as ACE, and "
        f"**{cpsat:.1f} times** as fast as CP-SAT."
    )


def hard_colouring(_: Path) -> str:
    listed = r"(?m)^(col-hard/\S+).*?(?:chromatic|best)=(\d+)"
    rows, gaps = [], []
    for name, best in re.findall(listed, data("MANIFEST.tsv").read_text()):
        words = "solve", data(name), "--fewest", "--time-limit", _COLOURING_LIMIT
        answer = ours(*words, cap=_COLOURING_LIMIT + _SLACK).answer
        if answer["bound"] > int(best):
            raise SystemExit(f"{name}: the lower bound is above a published colouring")
        gaps.append(100 * (answer["objective"] / int(best) - 1))
        figures = answer["objective"], f"{gaps[-1]:.1f}%", answer["bound"]
        rows.append([Path(name).name.removesuffix(".col.xz"), best, *figures])
        print(*rows[-1], file=sys.stderr)
    header = ["graph", "fewest known", "encode", "gap", "lower bound"]
    return f"{table(header, rows)}\n\nThe mean gap is **{mean(gaps):.1f}%**."


def _beside_cpsat(paths: Sequence[Path], tools: dict[str, str]) -> str:
    rows, ratios = [], []
    for path in paths:
        runs = [_ours(path), *(_peer(tool, path) for tool in tools)]
        ratios.append(min(map(_seconds, runs[1:])) / _seconds(runs[0]))
        rows.append([*_row(path.stem, runs), f"{ratios[-1]:.1f}"])
    return (
        f"{table(['instance', 'answer', 'encode', *tools.values(), 'ratio'], rows)}\n\n"
        f"In geometric mean, encode is **{geometric_mean(ratios):.1f} times** as fast. "
        f"The least ratio is {min(ratios):.1f}."
    )


def schedules(_: Path) -> str:
    paths = sorted(data("schedules").glob("*.json"), key=lambda path: path.name.lower())
    return _beside_cpsat(paths, {"cpsat": "CP-SAT, AllDifferent", "cpsat01": "CP-SAT, 0/1"})


def variation(folder: Path) -> str:
    paths = []
    for kind, arguments in variations.SUITE:
        paths.append(folder / f"{kind.__name__}({', '.join(map(str, arguments))}).json")
        kind(*arguments).save(paths[-1])
    return _beside_cpsat(paths, {"cpsat": "CP-SAT"})
