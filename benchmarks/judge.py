"""A timetable's costs and hard rules, worked out from the files. It imports nothing of `encode`."""

from __future__ import annotations

import csv
from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import date
from itertools import combinations
from pathlib import Path
from typing import Any

Students = list[list[str]]
Periods = Mapping[str, int]


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as stream:
        return list(csv.DictReader(stream))


def students(path: Path) -> Students:
    if path.suffix == ".stu":
        return [line.split() for line in path.read_text().splitlines() if line.strip()]
    exams: dict[str, list[str]] = {}
    for row in rows(path):
        exams.setdefault(row["student"], []).append(row["exam"])
    return list(exams.values())


def dates(calendar: Path) -> list[date]:
    return [date.fromisoformat(row["date"]) for row in rows(calendar)]


def proximity(everyone: Students, period: Periods) -> int:
    gaps = [abs(period[a] - period[b]) for own in everyone for a, b in combinations(own, 2)]
    return sum(32 >> gap for gap in gaps if gap)


def adjacent(everyone: Students, period: Periods, days: list[date]) -> int:
    cost = 0
    for own in everyone:
        for first, second in combinations(sorted(period[exam] for exam in own), 2):
            if second == first + 1:
                nights = (days[second - 1] - days[first - 1]).days
                cost += 3 if nights == 0 else int(nights == 1)
    return cost


def broken(everyone: Students, answer: Mapping[str, Any], rules: Mapping[str, Any]) -> list[str]:
    """The names of the rules that an answer breaks. `rules` are named as the options are."""
    period, sizes = answer["values"], Counter(exam for own in everyone for exam in own)
    loads = Counter(period[exam] for own in everyone for exam in own)
    holds = {"clashes": all(len({period[exam] for exam in own}) == len(own) for own in everyone)}
    holds["periods"] = all(1 <= k <= rules.get("periods", k) for k in loads)
    holds["seats"] = max(loads.values()) <= rules.get("seats", sizes.total())
    calendar = rows(rules["calendar"]) if "calendar" in rules else []
    if calendar and "seats" in calendar[0]:
        holds["seats"] &= all(
            load <= int(calendar[k - 1]["seats"] or load) for k, load in loads.items()
        )
    if "most_per_day" in rules:
        days = (Counter(calendar[period[exam] - 1]["date"] for exam in own) for own in everyone)
        holds["days"] = all(max(own.values()) <= rules["most_per_day"] for own in days)
    for row in rows(rules["exams"]) if "exams" in rules else ():
        hours, minutes = map(int, row["duration"].split(":"))
        holds[row["exam"]] = 60 * hours + minutes <= int(
            calendar[period[row["exam"]] - 1]["minutes"]
        )
    if "together" in rules:
        placed = {(row["group"], period[row["exam"]]) for row in rows(rules["together"])}
        holds["groups"] = len(placed) == len(dict(placed))
    if "rooms" in rules:
        capacity = {row["room"]: int(row["capacity"]) for row in rows(rules["rooms"])}
        holds["seats"] &= max(loads.values()) <= sum(capacity.values())
    if "rooms" in answer:
        used = Counter[tuple[int, str]]()
        for exam, own in answer["rooms"].items():
            used.update({(period[exam], room): seats for room, seats in own.items()})
        holds["seated"] = all(sum(answer["rooms"][exam].values()) == n for exam, n in sizes.items())
        holds["rooms"] = all(seats <= capacity[room] for (_, room), seats in used.items())
    return [rule for rule, kept in holds.items() if not kept]


def room_use(answer: Mapping[str, Any], exams: Path) -> tuple[int, int, int, int]:
    """The room sittings, those that mix durations, the further parts, and the least part."""
    duration, sittings = {row["exam"]: row["duration"] for row in rows(exams)}, defaultdict(set)
    for exam, own in answer["rooms"].items():
        for room in own:
            sittings[answer["values"][exam], room].add(duration[exam])
    split = [own.values() for own in answer["rooms"].values() if len(own) > 1]
    mixed = sum(len(own) > 1 for own in sittings.values())
    return len(sittings), mixed, sum(map(len, split)) - len(split), min(map(min, split))
