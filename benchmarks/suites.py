"""Each benchmark takes a scratch folder and gives its table."""

from __future__ import annotations

import re
import time
from pathlib import Path
from statistics import geometric_mean, median

from benchmarks import challenge, integers, public
from benchmarks.measure import CAP, agreed, data, ours, script
from benchmarks.through_minizinc import minizinc
from benchmarks.timetables import copies_of_nottingham, nottingham, toronto
from encode import Model, families, propagate, read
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
_CUSTOMARY_PERIODS = {
    "toronto/hec-s-92.stu": 18,
    "toronto/sta-f-83.stu": 13,
    "toronto/yor-f-83.stu": 21,
    "toronto/ear-f-83.stu": 24,
    "toronto/lse-f-91.stu": 18,
    "toronto/kfu-s-93.stu": 20,
    "enrolments/nottingham-1994.csv": 23,
    "toronto/car-s-91.stu": 35,
    "toronto/uta-s-92.stu": 35,
    "itc2007/exam_comp_set1.exam": 54,
    "itc2007/exam_comp_set4.exam": 21,
}


def _saved(folder: Path, family: object, *arguments: object) -> Path:
    path = folder / f"{family}({', '.join(map(str, arguments))}).json"
    path.write_text(dumps(families.disguised(getattr(families, str(family))(*arguments), seed=1)))
    return path


def overlap(folder: Path) -> str:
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


def fewest(_: Path) -> str:
    rows = []
    for name in (name for name in _CUSTOMARY_PERIODS if not name.startswith("itc")):
        run = ours("solve", data(name), "--fewest", "--time-limit", 60, cap=70)
        rows.append([Path(name).stem, *map(run.answer.get, ("status", "objective", "bound")), run])
    return table(["timetable", "status", "periods", "lower bound", "seconds"], rows)


def harm(folder: Path) -> str:
    inputs: list[list[object]] = [[data(f), "--periods", n] for f, n in _CUSTOMARY_PERIODS.items()]
    inputs += [[_saved(folder, "ordered", n, 3 * n + 1, 2 * n, 3 * n, 1)] for n in (6, 10, 16, 24)]
    rows = []
    for words in inputs:
        name = Path(str(words[0])).stem
        auto, direct = (ours("solve", *words, "--encoding", e) for e in ("auto", "direct"))
        ratio = f"{auto.seconds / direct.seconds:.2f}"
        rows.append([name, agreed(name, [auto, direct]), auto, direct, ratio])
    return table(["instance", "verdict", "auto", "direct", "auto ÷ direct"], rows)


def colouring(_: Path) -> str:
    published = re.findall(r"(?m)^(col/\S+).*?chromatic=(\d+)", data("MANIFEST.tsv").read_text())
    rows = []
    for name, number in published:
        run = ours("solve", data(name), "--fewest")
        if (run.answer.get("status"), run.answer.get("objective")) != ("optimal", int(number)):
            raise SystemExit(f"{name}: the chromatic number {number} was not proved")
        rows.append([Path(name).stem, number, run])
    return table(["graph", "chromatic number", "seconds to prove it"], rows)


def squares(folder: Path) -> str:
    rows: list[list[object]] = []
    totals = [0.0, 0.0]
    for path in sorted(data("qwh").glob("*.pls")):
        (folder / "square.json").write_text(dumps(read(path)))
        runs = [ours("solve", path), script("peer", "cpsat", folder / "square.json")]
        if any(str(run) == "failed" for run in runs):
            raise SystemExit(f"{path.stem}: a tool failed, so there is no fair total")
        rows.append([path.stem, agreed(path.stem, runs), *runs])
        totals = [total + run.seconds for total, run in zip(totals, runs)]
    rows.append(["total", "", *(f"{total:.2f}" for total in totals)])
    return table(["square", "verdict", "encode", "CP-SAT"], rows)


def generation(folder: Path) -> str:
    rows = []
    for encoding, n in (
        ("compact", 54),
        ("compact", 157),
        ("decomposition", 8),
        ("decomposition", 13),
    ):
        got = script("generation", encoding, n, folder, cap=300).answer
        clauses = got["clauses"]
        rows.append(
            [
                f"pathological({n}), {encoding}",
                f"{clauses:,}",
                *(f"{x:.2f}" for x in (got["ours"], got["pysat"], got["ours"] / got["pysat"])),
                *(f"{x / clauses:.0f}" for x in (got["peak"] - got["idle"], got["peak"])),
            ]
        )
    times = ["build and write", "PySAT's write", "ratio"]
    return table(["formula", "clauses", *times, "bytes a clause", "with the interpreter"], rows)


def scaling(folder: Path) -> str:
    runs, reading = [], []
    for copies in (1, 10):
        copies_of_nottingham(folder, copies)
        runs.append(ours("cnf", folder / "big.csv", "--periods", 23, "-o", folder / "big.cnf"))
        reading.append(script("reading", folder / "big.csv").answer["seconds"])
    one, ten = (
        [r.answer["stats"]["clauses"], s, r.seconds, r.megabytes] for r, s in zip(runs, reading)
    )
    names = ("clauses", "seconds to read", "seconds in all", "peak MB")
    figures = [
        [name, *(f"{x:,.{digits}f}" for x in (a, b)), f"{b / a:.1f}"]
        for name, digits, a, b in zip(names, (0, 2, 2, 0), one, ten)
    ]
    return table(["`encode cnf`", "Nottingham", "ten times its size", "ratio"], figures)


def propagation(_: Path) -> str:
    def stretched(model: Model, factor: int) -> Model:
        copy = Model()
        for x in model.variables:
            copy.variable(x.name, range(x.domain.lowest * factor, x.domain.highest * factor + 1))
        copy.constraints = model.constraints
        return copy

    def seconds(model: Model) -> float:
        started = time.perf_counter()
        propagate(model)
        return time.perf_counter() - started

    rows = []
    models = {"pathological(1000)": families.pathological(1000)}
    models |= {f"windows(30, 3, {seed})": families.windows(30, 3, seed) for seed in (1, 2, 4)}
    for name, model in models.items():
        domains = propagate(model)
        moved = domains and sum(domains[x.name] != x.domain for x in model.variables)
        outcome = "refuted" if domains is None else f"{moved} narrowed"
        plain, wide = (median(seconds(stretched(model, f)) for _ in range(5)) for f in (1, 10**6))
        rows.append([name, len(model.variables), outcome, f"{plain:.3f}", f"{wide:.3f}"])
    return table(["instance", "variables", "outcome", "seconds", "with bounds × 1,000,000"], rows)


def preprocessing(_: Path) -> str:
    got = script("preprocessing", cap=200).answer
    rows = [
        [name, *(f"{x:.2f}" for x in (on, off, off / on))]
        for name, (on, off) in got["seconds"].items()
    ]
    return table([f"PuLP {got['pulp']}", "on", "off", "off ÷ on"], rows)


SUITES = [
    challenge.challenge,
    challenge.other_data,
    public.xcsp3,
    public.hard_colouring,
    public.schedules,
    public.variation,
    public.wide,
    integers.wide_integers,
    integers.sizes,
    integers.written_cnf,
    minizinc,
    nottingham,
    toronto,
    preprocessing,
    fewest,
    harm,
    colouring,
    squares,
    generation,
    scaling,
    propagation,
    overlap,
]
