"""The rules and costs of ITC 2007's exams, student by student. It imports nothing of `encode`."""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import combinations
from pathlib import Path


def _sections(path: Path) -> dict[str, list[list[str]]]:
    found: dict[str, list[list[str]]] = defaultdict(list)
    for line in filter(None, map(str.strip, path.read_text().splitlines())):
        if line.startswith("["):
            name = line[1:-1].partition(":")[0]
        else:
            found[name].append([cell.strip() for cell in line.rstrip(",").split(",")])
    return found


def cost(instance: Path, solution: Path) -> int:
    """Raises ValueError if the timetable is not feasible."""
    given = _sections(instance)
    lengths, sitters = zip(*((int(row[0]), set(row[1:])) for row in given["Exams"]))
    lines = solution.read_text().strip().splitlines()
    period, room = zip(*(map(int, line.split(",")) for line in lines))
    weight = {name: list(map(int, rest)) for name, *rest in given["InstitutionalWeightings"]}
    periods, rooms, exams = given["Periods"], given["Rooms"], range(len(lengths))
    sittings, students = defaultdict(list), defaultdict(list)
    for exam in exams:
        sittings[period[exam], room[exam]].append(exam)
        for student in sitters[exam]:
            students[student].append(period[exam])
    pairs = Counter(pair for own in students.values() for pair in combinations(sorted(own), 2))

    holds = [len(lines) == len(lengths), min(period + room) >= 0, all(p != q for p, q in pairs)]
    holds += [lengths[exam] <= int(periods[period[exam]][2]) for exam in exams]
    for (_, number), own in sittings.items():
        holds.append(sum(len(sitters[exam]) for exam in own) <= int(rooms[number][0]))
    for first, rule, second in given["PeriodHardConstraints"]:
        p, q = period[int(first)], period[int(second)]
        ignored = bool(sitters[int(first)] & sitters[int(second)])
        holds.append({"AFTER": p > q, "EXCLUSION": p != q}.get(rule, p == q or ignored))
    for alone, _ in given["RoomHardConstraints"]:
        holds.append(len(sittings[period[int(alone)], room[int(alone)]]) == 1)
    if not all(holds):
        raise ValueError(f"{solution.name} breaks {holds.count(False)} hard constraints")

    total = sum(int(periods[period[exam]][3]) + int(rooms[room[exam]][1]) for exam in exams)
    for (p, q), count in pairs.items():
        if periods[p][0] == periods[q][0]:
            total += count * weight["TWOINAROW" if q == p + 1 else "TWOINADAY"][0]
        total += count * (q - p <= weight["PERIODSPREAD"][0])
    for own in sittings.values():
        total += weight["NONMIXEDDURATIONS"][0] * (len({lengths[exam] for exam in own}) - 1)
    largest, last, each = weight["FRONTLOAD"]
    ranked = sorted(exams, key=lambda exam: (-len(sitters[exam]), exam))
    return total + each * sum(period[exam] >= len(periods) - last for exam in ranked[:largest])
