"""Everyday models restated with arrays, `present=` and `weight=`. Each run prints a JSON line.

`restated.py restated|plain MODELS FILE SECONDS`, or `restated.py arrays|cpmpy|explain`.
"""

from __future__ import annotations

import json
import sys
import time
from collections import defaultdict
from pathlib import Path
from runpy import run_path
from typing import Any

import numpy as np

from encode import Model, explain, solve


def shop(model: Model, jobs: list[list[dict[int, int]]]) -> None:
    """A 0-1 variable for each operation and machine, as a user of CP-SAT would have it."""
    horizon = sum(max(times.values()) for job in jobs for times in job)
    tasks, ends = defaultdict(list), []
    for j, job in enumerate(jobs):
        end: Any = 0
        for k, times in enumerate(job):
            start = model.variable(f"start{j}_{k}", range(horizon))
            chosen = model.array(f"on{j}_{k}", len(times), [0, 1])
            model.add(start >= end, chosen.sum() == 1)
            for (machine, minutes), present in zip(times.items(), chosen):
                tasks[machine].append((start, minutes, present))
            end = start + chosen @ list(times.values())
        ends.append(end)
    for own in tasks.values():
        starts, durations, presence = zip(*own)
        model.no_overlap(starts, durations, present=presence)
    model.minimize(model.maximum(ends))


def roster(model: Model, data: dict[str, list[list[str]]], rules: Any) -> None:
    """The hard rules are the shared model's. Each wish and each missing person is soft."""
    code = {row[0]: k + 1 for k, row in enumerate(data["SHIFTS"])}
    place = {row[0]: k for k, row in enumerate(data["STAFF"])}
    x = model.array("x", (len(place), int(data["HORIZON"][0][0])), range(len(code) + 1))
    rules(
        data | {"SHIFT_ON_REQUESTS": [], "SHIFT_OFF_REQUESTS": [], "COVER": []},
        lambda person, day, shift: x[place[person], day] == code[shift],
        lambda person, day: x[place[person], day] != 0,
        model.add,
        lambda conditions: model.add(np.bitwise_or.reduce(conditions)),
        lambda saturday, sunday: saturday | sunday,
        None,
    )
    for person, day, shift, weight in data["SHIFT_ON_REQUESTS"]:
        model.add(x[place[person], int(day)] == code[shift], weight=int(weight))
    for person, day, shift, weight in data["SHIFT_OFF_REQUESTS"]:
        model.add(x[place[person], int(day)] != code[shift], weight=int(weight))
    for day, shift, wanted, under, over in data["COVER"]:
        present = (x[:, int(day)] == code[shift]).sum()
        model.add((present >= k + 1 for k in range(int(wanted))), weight=int(under))
        model.add((present <= k for k in range(int(wanted), len(place))), weight=int(over))


def solved(way: str, models: str, file: str, seconds: str) -> dict[str, Any]:
    shared, path, start = run_path(models), Path(file), time.monotonic()
    read, plain, _ = shared["FAMILIES"][path.parent.name]
    model, data = Model(), read(path)
    if way == "plain":
        plain(model, data)
    else:
        roster(model, data, shared["roster"]) if isinstance(data, dict) else shop(model, data)
    result = solve(model, time_limit=start + float(seconds) - time.monotonic())
    return {"status": result.status, "objective": result.objective, "bound": result.bound}


def conditions(tool: str) -> dict[str, Any]:
    if tool == "cpmpy":
        import cpmpy
    start, shape = time.monotonic(), (250, 200)
    if tool == "cpmpy":
        model, x, y = cpmpy.Model(), *(cpmpy.intvar(0, 9, shape, name) for name in "xy")
    else:
        x, y = ((model := Model()).array("x", shape, range(10)), model.array("y", shape, range(10)))
    model.add(x + y <= 12)
    model.add((x != y) | (x == 0))
    return {"seconds": time.monotonic() - start}


def explained() -> dict[str, Any]:
    model, start = Model(), time.monotonic()
    shift = model.array("shift", (40, 30), range(4))
    model.add([(shift == kind).sum(axis=0) >= 7 for kind in (1, 2, 3)], label="cover")
    model.add((shift != 0).sum(axis=1) <= 21, label="hours")
    rest = [(0, 0, 0), (0, 1, 0), (0, 2, 0), (0, 3, 1), (1, 3, 1), (1, 0, 0)]
    for person, row in enumerate(shift):
        model.regular(row, 0, rest, [0, 1], label="rest after nights")
        model.sequence(row, [1, 2, 3], 6, 0, 5, label="five days in a row")
        model.add(row[person % 30] == 0, label=f"day off for {person}")
    model.add(shift[17, 3:9] != 0, label="six days on end")
    reason = explain(model).reason or ""
    if "six days on end" not in reason or "five days in a row" not in reason:
        raise SystemExit(reason)
    return {"seconds": time.monotonic() - start}


if __name__ == "__main__":
    way, *words = sys.argv[1:]
    answer = solved(way, *words) if words else explained() if way == "explain" else conditions(way)
    print(json.dumps(answer))
