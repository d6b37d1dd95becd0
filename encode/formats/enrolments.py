"""Enrolments: a row for each student and exam. Each student is one AllDifferent."""

from __future__ import annotations

from unicodedata import normalize

from encode.errors import brief
from encode.formats import timetable
from encode.formats.options import ReadOptions
from encode.formats.source import Source
from encode.formats.table import Column, read_pairs
from encode.model import Model

_STUDENT = Column(("student", "candidate", "pupil", "learner", "matriculation"))


def read(source: Source, options: ReadOptions) -> Model:
    columns = (
        _STUDENT._replace(flag="--student-column", chosen=options.student_column),
        timetable.EXAM._replace(flag="--exam-column", chosen=options.exam_column),
    )
    sittings: dict[str, set[str]] = {}
    students: dict[str, int] = {}  # each name → the line of its first use
    exams: dict[str, int] = {}
    for line, student, exam in read_pairs(source, columns, options.sheet):
        sittings.setdefault(student, set()).add(exam)
        students.setdefault(student, line)
        exams.setdefault(exam, line)
    if not exams:
        raise source.error("there are no enrolments under the header", 1)
    _warn_of_near_twins(source, "students", students)
    _warn_of_near_twins(source, "exams", exams)
    labelled = {f"student {student}": sorted(sittings[student]) for student in sorted(sittings)}
    return timetable.build(sorted(exams), labelled, options)


def _warn_of_near_twins(source: Source, kind: str, first_lines: dict[str, int]) -> None:
    """Two spellings of one name would hide a clash."""
    seen: dict[str, str] = {}
    for name, line in first_lines.items():
        twin = seen.setdefault(
            " ".join(normalize("NFKC", name).casefold().rstrip(".").split()), name
        )
        if twin != name:
            source.warn(f"{brief(twin)} and {brief(name)} are read as two {kind}", line)
            return
