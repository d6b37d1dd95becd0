"""An exam's rooms as one cell of a table, and as a saved answer has them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Mapping

from encode.model.style import Answer

Seats = dict[str, int]
"""Room → how many of an exam's students are there."""


def as_cell(seats: Seats) -> str:
    return ", ".join([f"{room} ({n})" for room, n in seats.items()] if len(seats) > 1 else seats)


def from_cell(cell: str, rooms: Collection[str], size: int) -> Seats:
    """
    >>> from_cell("A, west (12), B (2) (30)", ["A, west", "B (2)"], 42), from_cell("C", [], 7)
    ({'A, west': 12, 'B (2)': 30}, {'C': 7})
    """
    if cell in rooms or not re.search(r" \([0-9]{1,9}\)$", cell):
        return {cell: size} if cell else {}
    seats, start = {}, 0
    for match in re.finditer(r" \(([0-9]{1,9})\)(?:[,;] ?|$)", cell):
        name = cell[start : match.start()]
        # A name may itself hold what looks like the end of an entry.
        if name in rooms or not any(cell.startswith(f"{room} (", start) for room in rooms):
            seats[name], start = int(match[1]), match.end()
    return seats


def evenly(free: Seats, size: int) -> Seats:
    """As many of the students as fit, the fullest room first, so that the least part is largest."""
    seats = {}
    for k, room in enumerate(sorted(free, key=free.__getitem__)):
        seats[room] = max(0, min(free[room], size // (len(free) - k)))
        size -= seats[room]
    return seats


def saved_rooms(
    answer: Answer, rooms: Mapping[str, int], sizes: Mapping[str, int]
) -> dict[str, Seats]:
    """From JSON or from a table. `rooms` gives their seats. A malformed entry is left out."""
    if "rooms" not in answer and isinstance(cells := answer.get("room_cells"), dict):
        seated = {e: from_cell(str(cell), rooms, sizes.get(e, 0)) for e, cell in cells.items()}
        return _shared_out(seated, answer["values"], rooms)
    listed = answer.get("rooms")
    return {
        exam: dict(own)
        for exam, own in (listed.items() if isinstance(listed, Mapping) else ())
        if isinstance(own, Mapping) and all(type(n) is int and n >= 0 for n in own.values())
    }


def _shared_out(
    seated: dict[str, Seats], values: Mapping[str, int], rooms: Mapping[str, int]
) -> dict[str, Seats]:
    """A cell that lists rooms with no numbers gets their free seats, as evenly as they allow."""
    taken = Counter[tuple[int, str]]()
    for exam, seats in sorted(seated.items(), key=lambda item: not item[1].keys() <= rooms.keys()):
        names, size = re.split(r"\s*[,;+/]\s*", "".join(seats)), sum(seats.values())
        if not seats.keys() <= rooms.keys() and set(names) <= rooms.keys():
            seated[exam] = own = evenly({r: rooms[r] - taken[values[exam], r] for r in names}, size)
            own[[*own][-1]] += size - sum(own.values())  # too many, for the check to report
        taken.update({(values[exam], room): n for room, n in seated[exam].items()})
    return seated
