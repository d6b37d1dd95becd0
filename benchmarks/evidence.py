"""Whether `check` can verify each optimum and each refutation that we give on public problems."""

from __future__ import annotations

import json
import sys
from pathlib import Path

from benchmarks.measure import data, ours
from encode.explain.drat import checker_name
from experiments.present import table

_SOLVING, _CHECKING = 20, 60  # seconds


def _row(path: Path, folder: Path) -> list[str] | None:
    """None if there is no such verdict to verify."""
    model = path, *["--fewest"] * (path.suffix != ".json")
    saved, proof = folder / "answer.json", folder / f"{path.stem}.drat"
    answer = ours("solve", *model, "--time-limit", _SOLVING, cap=2 * _SOLVING).answer
    if answer.get("status") not in ("optimal", "unsatisfiable"):
        return None
    verdict = str(answer.get("objective", answer["status"]))
    limit = "--time-limit", _CHECKING
    if answer["status"] == "unsatisfiable":
        answer = ours("explain", *model, *limit, cap=2 * _CHECKING).answer
    count = answer.get("optimality") or answer.get("explanation") or {"kind": "core"}
    kind, size, flags = count["kind"], len(json.dumps(count)), []
    if kind == "core":
        answer = ours("solve", *model, "--proof", proof, *limit, cap=2 * _CHECKING).answer
        if not proof.exists():
            return [path.stem, verdict, "no proof in time", "", "–"]
        kind, size, flags = "proof", proof.stat().st_size, ["--proof", proof]
    saved.write_text(json.dumps(answer))
    checked = ours("check", *model[:1], saved, *flags, *limit, cap=2 * _CHECKING)
    if checked.answer.get("evidence") not in ("count", "proof") and checked.seconds < _CHECKING:
        raise SystemExit(f"{path.stem}: the evidence was not accepted")
    return [
        path.stem,
        verdict,
        kind,
        f"{size / 1000:,.1f}",
        str(checked) if checked.answer else "–",
    ]


def evidence(folder: Path) -> str:
    patterns = {"col": "*.col", "schedules": "*.json", "toronto": "*.stu"}
    rows = []
    for name, pattern in patterns.items():
        for path in sorted(data(name).glob(pattern), key=lambda path: path.name.lower()):
            if row := _row(path, folder):
                rows.append(row)
                print(*row, file=sys.stderr)
    rest = [row[0] for row in rows if row[-1] == "–"]
    return (
        f"{table(['problem', 'verdict', 'evidence', 'kB', 'seconds to check'], rows)}\n\n"
        f"`check` verifies **{len(rows) - len(rest)} of {len(rows)}** within {_CHECKING} s, with "
        f"{checker_name()} for the proofs." + f" It does not verify {', '.join(rest)}." * bool(rest)
    )
