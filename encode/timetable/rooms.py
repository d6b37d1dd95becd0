"""Seating each period's exams in the rooms. Exams may share a room, and few are split."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import Any

from encode.timetable.office import Office

Seating = dict[str, dict[str, int]]
"""Exam → room → seats."""

_TRIES = 60  # orders of a period's exams, while some exam is split that need not be


def seating(office: Office, values: Mapping[str, int]) -> Seating:
    seated: Seating = {}
    for period, exams in office.by_period(values).items():
        seated |= _seat({exam: office.sizes[exam] for exam in exams}, office.open_rooms(period))
    return {exam: seated[exam] for exam in values}


def faults(office: Office, values: Mapping[str, int], rooms: Any) -> Iterator[str]:
    """What is wrong with a saved seating."""
    used = Counter[tuple[int, str]]()
    for exam, period in values.items():
        own = rooms.get(exam) if isinstance(rooms, Mapping) else None
        if not isinstance(own, Mapping) or any(type(n) is not int or n < 0 for n in own.values()):
            yield f"{exam} has no rooms"
        elif sum(own.values()) != office.sizes[exam]:
            yield f"{exam} has {sum(own.values())} seats for {office.sizes[exam]} students"
        else:
            used.update({(period, room): seats for room, seats in own.items()})
    for (period, room), seats in used.items():
        if seats > (free := office.open_rooms(period).get(room, 0)):
            yield f"{room} has {free} seats, not {seats}, in period {period}"


def _seat(sizes: dict[str, int], rooms: Mapping[str, int]) -> Seating:
    """Best fit, the largest exam first; then again in orders that are shaken a little."""
    random, largest = Random(0), max(rooms.values(), default=0)
    unavoidable = sum(size > largest for size in sizes.values())
    best: Seating = {}
    for attempt in range(_TRIES):
        order = sorted(
            sizes, key=lambda exam: -sizes[exam] * random.uniform(1, 1 + attempt / _TRIES)
        )
        trial = _best_fit(order, sizes, dict(rooms), split_last=attempt % 2 == 1)
        best = min(best, trial, key=_splits) if attempt else trial
        if _splits(best)[0] <= unavoidable:
            break
    return best


def _best_fit(
    order: Sequence[str], sizes: dict[str, int], free: dict[str, int], split_last: bool
) -> Seating:
    seated: Seating = {exam: {} for exam in order}
    queue = list(order)
    for turn, exam in enumerate(queue):
        left = sizes[exam]
        if split_last and turn < len(order) and left > max(free.values(), default=0):
            queue.append(exam)  # it will be split anyway, so it can take what the others leave
            continue
        while left and any(free.values()):
            fitting = [room for room in free if free[room] >= left]
            room = (
                min(fitting, key=free.__getitem__) if fitting else max(free, key=free.__getitem__)
            )
            seated[exam][room] = seats = min(left, free[room])
            free[room], left = free[room] - seats, left - seats
    return seated


def _splits(seated: Seating) -> tuple[int, int]:
    return sum(len(rooms) > 1 for rooms in seated.values()), sum(map(len, seated.values()))
