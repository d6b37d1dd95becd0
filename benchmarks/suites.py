"""Each benchmark takes a scratch folder and gives its table."""

from __future__ import annotations

from pathlib import Path
from statistics import geometric_mean

from benchmarks import challenge, public, written
from benchmarks.ablation import ablation
from benchmarks.compiling import compiling
from benchmarks.everyday import everyday, modelling, textbook
from benchmarks.evidence import evidence
from benchmarks.limits import limits
from benchmarks.measure import CAP, agreed, data, ours, script
from benchmarks.timetables import itc2007, nottingham, toronto
from encode import families
from encode.model.saving import dumps
from experiments.present import table

# ordered(n, 3n + 1, 2n, m) is solvable about half the time between these two values of m.
_AROUND_THRESHOLD = {10: (60, 80), 14: (105, 135), 20: (190, 230), 24: (255, 305)}
_OVERLAP_SUITE = [
    *(("pathological", n) for n in (20, 40, 60, 80, 100)),
    *(("staged", n, spare) for spare in (0, 1) for n in (12, 20, 30, 40)),
    *(("ordered", n, 3 * n + 1, 2 * n, m, 1) for n, ms in _AROUND_THRESHOLD.items() for m in ms),
    *(("windows", n, 3, 1) for n in (15, 20, 30, 40)),
]
_TORONTO = (
    "hec-s-92",
    "sta-f-83",
    "yor-f-83",
    "ear-f-83",
    "lse-f-91",
    "kfu-s-93",
    "car-s-91",
    "uta-s-92",
)
_TIMETABLES = [*(f"toronto/{name}.stu" for name in _TORONTO), "enrolments/nottingham-1994.csv"]


def _saved(folder: Path, family: object, *arguments: object) -> Path:
    path = folder / f"{family}({', '.join(map(str, arguments))}).json"
    path.write_text(dumps(families.disguised(getattr(families, str(family))(*arguments), seed=1)))
    return path


def _families(folder: Path) -> str:
    paths = [_saved(folder, *instance) for instance in _OVERLAP_SUITE]
    rows, runs = [], []
    for path in paths:
        own, compact = ours("solve", path), ours("solve", path, "--encoding", "compact")
        each = own, script("peer", "cpsat", path), compact
        if any(str(run) == "failed" for run in each):
            raise SystemExit(f"{path.stem}: a tool failed, so there is no fair ratio")
        runs.append(each)
        by, ratio = own.answer["stats"]["solver"], each[1].seconds / own.seconds
        rows.append([path.stem, agreed(path.stem, each), by, *each, f"{ratio:.0f}"])
    header = ["instance", "verdict", "decided by", "encode", "CP-SAT", "compact"]
    auto, alone = (geometric_mean(r[1].seconds / r[tool].seconds for r in runs) for tool in (0, 2))
    return (
        f"{table([*header, 'CP-SAT ÷ encode'], rows)}\n\n"
        f"In geometric mean, with a time-out counted as {CAP:.0f} s, encode is **{auto:.0f} "
        f"times** as fast as CP-SAT. With no presolve, `compact` is {alone:.1f} times as fast."
    )


def _fewest_periods() -> str:
    rows = []
    for name in _TIMETABLES:
        run = ours("solve", data(name), "--fewest", "--time-limit", 60, cap=70)
        rows.append([Path(name).stem, *map(run.answer.get, ("status", "objective", "bound")), run])
    return table(["timetable", "status", "periods", "lower bound", "seconds"], rows)


def colouring(folder: Path) -> str:
    return f"{public.hard_colouring(folder)}\n\n{_fewest_periods()}"


def written_cnf(folder: Path) -> str:
    return f"{written.sizes(folder)}\n\n{written.under_cadical(folder)}"


def overlap(folder: Path) -> str:
    return f"{_families(folder)}\n\n{public.variation(folder)}"


def what_if(_: Path) -> str:
    tools = {
        "incremental": "`IncrementalSolver`",
        "solve": "`solve` each time",
        "pysat": "CPMpy with PySAT",
        "ortools": "CPMpy with OR-Tools",
    }
    rows = []
    for name, periods in (("sta-f-83", 13), ("hec-s-92", 18)):
        words = data(f"toronto/{name}.stu"), periods
        runs = [script("what_if", tool, *words, 200, cap=120, once=True) for tool in tools]
        seconds = [run.answer.get("seconds", run.seconds) for run in runs]
        cells = [
            f"{s:.2f} ({s / seconds[0]:.1f})" if r.answer else "–" for r, s in zip(runs, seconds)
        ]
        rows.append([name, periods, agreed(name, runs, "verdicts").count("True"), *cells])
    early, late = script("what_if", "incremental", *words, 10_000, cap=300).answer["peaks"]
    return (
        f"{table(['timetable', 'periods', 'solvable', *tools.values()], rows)}\n\n"
        f"When the questions about {name} are repeated, the peak memory is "
        f"{early:.0f} MB after 1,000 of them, and {late:.0f} MB after 10,000."
    )


SUITES = [
    everyday,
    textbook,
    modelling,
    challenge.challenge_wide,
    challenge.challenge,
    challenge.other_data,
    public.xcsp3,
    public.schedules,
    colouring,
    evidence,
    itc2007,
    toronto,
    nottingham,
    what_if,
    written_cnf,
    overlap,
    limits,
    compiling,
    ablation,
]
