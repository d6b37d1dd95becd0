"""An exam's rooms as one cell of a table, and as a saved answer has them."""

from __future__ import annotations

import re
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


def saved_rooms(
    answer: Answer, rooms: Collection[str], sizes: Mapping[str, int]
) -> dict[str, Seats]:
    """From JSON or from a table. An exam whose entry is malformed is left out."""
    if "rooms" not in answer and isinstance(cells := answer.get("room_cells"), dict):
        return {e: from_cell(str(cell), rooms, sizes.get(e, 0)) for e, cell in cells.items()}
    listed = answer.get("rooms")
    return {
        exam: dict(own)
        for exam, own in (listed.items() if isinstance(listed, Mapping) else ())
        if isinstance(own, Mapping) and all(type(n) is int and n >= 0 for n in own.values())
    }
