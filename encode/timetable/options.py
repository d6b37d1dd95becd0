"""What a reader may need to be told."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from encode.files import PathLike

LAYOUTS = ("long", "wide", "list", "matrix", "by-exam", "clashes")
SPREADS = ("adjacent", "proximity")
RULES = ("calendar", "exams", "together", "seats", "rooms", "most_per_day", "spread", "keep")


class ReadOptions(NamedTuple):
    periods: int | None = None
    fewest: bool = False
    available: str | None = None
    before: str | None = None
    student_column: str | int | None = None
    exam_column: str | int | None = None
    sheet: str | None = None
    charset: str | None = None
    layout: str | None = None
    add: Sequence[PathLike] | PathLike | None = None
    calendar: PathLike | None = None
    exams: PathLike | None = None
    together: PathLike | None = None
    seats: int | None = None
    rooms: PathLike | None = None
    most_per_day: int | None = None
    spread: str | None = None
    keep: PathLike | None = None
    where: Sequence[str] | str | None = None
