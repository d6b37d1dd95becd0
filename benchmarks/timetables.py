"""Spreading real timetables. `judge` recomputes every cost and every rule."""

from __future__ import annotations

import re
from pathlib import Path
from statistics import geometric_mean, mean
from typing import Any

from benchmarks import itc_judge, judge
from benchmarks.measure import Run, data, ours
from experiments.present import table

# The customary periods, and the best cost for each student as listed by Ceschia, Di Gaspero and
# Schaerf (2022); for sta-f-83, that of Nuno Leite's timetable.
_TORONTO = {
    "hec-s-92": (18, 10.03),
    "sta-f-83": (13, 157.03),
    "yor-f-83": (21, 34.40),
    "ear-f-83": (24, 32.42),
    "lse-f-91": (18, 9.77),
    "kfu-s-93": (20, 12.80),
    "car-s-91": (35, 4.24),
    "uta-s-92": (35, 2.95),
}
# Müller's best of ten runs in the competition, and the best known.
_ITC = {
    1: (4370, 3085),
    2: (400, 380),
    4: (18141, 10448),
    5: (2988, 2327),
    6: (26585, 25120),
    8: (7742, 7077),
    9: (1030, 898),
    11: (34129, 22186),
}
_RECOMMENDED = "--cost", "mixed-durations=1", "--cost", "split=1"


def _judged(path: Path, seconds: int = 60, /, *weights: str, **rules: Any) -> Run:
    flags = [
        word for name, value in rules.items() for word in (f"--{name.replace('_', '-')}", value)
    ]
    run, everyone = (
        ours("solve", path, *flags, *weights, "--time-limit", seconds, cap=70),
        judge.students(path),
    )
    values = run.answer["values"]
    if rules["spread"] == "adjacent":
        cost = judge.adjacent(everyone, values, judge.dates(rules["calendar"]))
    else:
        cost = judge.proximity(everyone, values)
    run.answer["spread"] = cost
    stated = sum(
        run.answer["costs"].get(name, 0) for name in ("back-to-back", "overnight", "proximity")
    )
    right = cost == stated and run.answer["objective"] == sum(run.answer["costs"].values())
    if faults := judge.broken(everyone, run.answer, rules) + ["cost"] * (not right):
        raise SystemExit(f"{path.name}: the timetable is wrong in its {faults}")
    return run


def toronto(_: Path) -> str:
    rows, gaps = [], []
    for name, (periods, best) in _TORONTO.items():
        path = data(f"toronto/{name}.stu")
        run = _judged(path, periods=periods, spread="proximity")
        cost = run.answer["objective"] / len(judge.students(path))
        gaps.append(100 * (cost / best - 1))
        rows.append([name, periods, f"{cost:.2f}", f"{best:.2f}", f"{gaps[-1]:.1f}%"])
    header = ["timetable", "periods", "cost for each student", "best known", "gap"]
    return f"{table(header, rows)}\n\nThe mean gap is **{mean(gaps):.1f}%**."


def itc2007(folder: Path) -> str:
    rows, ratios, saved = [], [], folder / "answer.sln"
    for number, (winner, best) in _ITC.items():
        path = data(f"itc2007/exam_comp_set{number}.exam")
        run = ours("solve", path, "--penalties", "--time-limit", 60, "-o", saved, cap=70)
        if (cost := itc_judge.cost(path, saved)) != run.answer["objective"]:
            raise SystemExit(f"{path.name}: the cost is {cost}, not {run.answer['objective']}")
        ratios.append((cost / winner, cost / best))
        rows.append([number, cost, winner, f"{cost / winner:.2f}", best, f"{cost / best:.2f}"])
    to_winner, to_best = map(geometric_mean, zip(*ratios))
    return (
        f"{table(['set', 'encode', 'the winner', 'ratio', 'best known', 'ratio'], rows)}\n\n"
        f"In geometric mean our cost is **{to_winner:.2f} times** the winner's, and "
        f"{to_best:.2f} times the best known."
    )


def _copies_of_nottingham(folder: Path, copies: int) -> tuple[Path, dict[str, Path]]:
    """Renamed copies of everything, joined in a ring by students who sit exams in two."""
    header, *lines = data("enrolments/nottingham-1994.csv").read_text().split()
    rows = (
        f"{student}-{k},{exam}-{(k + (number % 200 == 0)) % copies}"
        for k in range(copies)
        for number, (student, exam) in enumerate(line.split(",") for line in lines)
    )
    (folder / "big.csv").write_text("\n".join([header, *rows]))
    forms = {"exams": "{exam}-{k},{duration}", "rooms": "{room}-{k},{capacity}"}
    for name, form in (forms := forms | {"together": "{group}-{k},{exam}-{k}"}).items():
        own = judge.rows(data(f"nottingham/{name}.csv"))
        listed = [form.format(**row, k=k) for k in range(copies) for row in own]
        (folder / f"{name}.csv").write_text("\n".join([re.sub("-{k}|[{}]", "", form), *listed]))
    return folder / "big.csv", {name: folder / f"{name}.csv" for name in forms}


def nottingham(folder: Path) -> str:
    path = data("enrolments/nottingham-1994.csv")
    dated = {"calendar": data("nottingham/calendar.csv"), "spread": "adjacent"}
    tables = {name: data(f"nottingham/{name}.csv") for name in ("exams", "together", "rooms")}
    tight = _judged(path, periods=23, seats=1550, **dated)
    rows = [
        ["23 periods, 1,550 seats", tight.answer["spread"], "", "", "", f"{tight.megabytes:.0f}"]
    ]
    for rules, (enrolments, own) in {
        "32 periods, durations, groups and rooms": (path, tables),
        "ten times the exams, students and rooms": _copies_of_nottingham(folder, 10),
    }.items():
        run = _judged(enrolments, 60, *_RECOMMENDED, **own, **dated)
        sittings, mixed, *parts = judge.room_use(run.answer, own["exams"])
        rows.append(
            [rules, run.answer["spread"], f"{mixed} of {sittings}", *parts, f"{run.megabytes:.0f}"]
        )
    header = ["rules", "spread", "sittings that mix durations", "further parts", "least part"]
    return table([*header, "peak MB"], rows)
