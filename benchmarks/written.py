"""The CNF that we write: how large it is, and how well another solver does on it."""

from __future__ import annotations

import shutil
import sys
from pathlib import Path
from statistics import geometric_mean

from benchmarks.challenge import instances
from benchmarks.measure import Skipped, data, ours, timed
from benchmarks.through_minizinc import install, through
from encode import read
from experiments.present import table

_WRITTEN_LIMIT = 10
# The clauses of Picat 3.9 on the same models and data, compiled by MiniZinc 2.6.4.
_PICAT = {
    "arithmetic-target": 247854,
    "black-hole": 67588,
    "cable_tree_wiring": 26539,
    "concert-hall-cap": 5444,
    "costas-array": 104655,
    "cvrp": 17914,
    "java-auto-gen": 6053,
    "l2p": 205039,
    "liner-sf-repositioning": 105046,
    "lot-sizing": 47284,
    "mario": 78714,
    "monomatch": 34635,
    "open_stacks": 25977,
    "p1f-pjs": 291419,
    "soccer-computational": 136739,
    "stochastic-vrp": 9044,
    "sudoku_fixed": 5078,
    "sudoku_opt": 63332,
    "tdtsp": 330967,
    "team-assignment": 16300,
    "tpp": 14297,
    "vrp-submission": 15569,
    "vrplc": 70103,
    "whirlpool": 65490,
}


def _status(text: str) -> dict[str, str]:
    verdicts = [line[2:].lower() for line in text.splitlines() if line.startswith("s ")]
    return {"status": verdicts[0]} if verdicts else {}


def sizes(folder: Path) -> str:
    install(folder)
    rows, ratios = [], []
    for name, files, *_ in instances():
        through("encode", *files, "-c", "--fzn", folder / "m.fzn", "--no-output-ozn")
        written = ours("cnf", folder / "m.fzn", "-o", folder / "m.cnf")
        clauses = written.answer["stats"]["clauses"]
        ratios += [clauses / _PICAT[name]] * (clauses > 1)
        rows.append([name, written, f"{clauses:,}", f"{clauses / _PICAT[name]:.2f}"])
    return (
        f"{table(['model', 'seconds to write', 'clauses', '÷ Picat'], rows)}\n\n"
        f"In geometric mean over the {len(ratios)} that presolve does not settle, our CNF is "
        f"**{geometric_mean(ratios):.2f} times** the size of Picat's."
    )


def under_cadical(folder: Path) -> str:
    if not shutil.which("cadical"):
        raise Skipped("CaDiCaL is not installed")
    rows, paths = [], sorted(data("xcsp3-hard").iterdir(), key=lambda path: path.name.lower())
    for path in (path for path in paths if not read(path).objective):
        clauses = ours("cnf", path, "-o", folder / "m.cnf").answer["stats"]["clauses"]
        words = "sh", "-c", f"cadical -q -n {folder / 'm.cnf'}; true"
        run = timed(*words, cap=_WRITTEN_LIMIT, parse=_status, once=True)
        rows.append(
            [
                path.name.split(".")[0],
                f"{clauses:,}",
                run.answer.get("status", ""),
                str(run) if run.answer else "–",
            ]
        )
        print(*rows[-1], file=sys.stderr)
    closed = sum(row[-1] != "–" for row in rows)
    listed = table(["instance", "clauses", "verdict", "seconds"], rows)
    return f"{listed}\n\nCaDiCaL closes **{closed}** of {len(rows)}."
