"""Carter's Toronto format: a `.stu` line lists a student's exams, and `.crs` lists the exams."""

from __future__ import annotations

import os
from collections import Counter

from encode.files import COMPRESSED, split_extension
from encode.formats.source import Source
from encode.model import Model
from encode.model.domain import parse_integer
from encode.timetable.build import build
from encode.timetable.options import ReadOptions


def course_file(path: str) -> str | None:
    """The `.crs` beside a `.stu`, if there is one."""
    stem = split_extension(path)[0]
    candidates = (stem + crs + packing for crs in (".crs", ".CRS") for packing in ("", *COMPRESSED))
    return next(filter(os.path.isfile, candidates), None) if path != "-" else None


def read(source: Source, options: ReadOptions) -> Model:
    listed = course_file(source.path)
    names, head_counts = _courses(Source(listed, options.charset)) if listed else ({}, {})
    known: dict[str, str] = {}  # 0003 and 3 are one exam, named as it was first spelt
    sittings = {}
    for line, words in source.words():
        for word in words:
            if word not in known:
                with source.at(line):
                    number = parse_integer(word, "an exam's number")
                if listed and number not in names:
                    raise source.error(f"exam {word} is not in {listed}", line)
                known[word] = names.setdefault(number, word)
        exams = sittings[f"student {line}"] = dict.fromkeys([known[word] for word in words])
        if len(exams) < len(words):
            source.warn("an exam is listed twice for this student, and counts once", line)
    if not sittings:
        raise source.error("the file is empty", 1)
    counted = Counter(exam for exams in sittings.values() for exam in exams)
    for exam, heads in head_counts.items():
        if heads != counted[exam]:
            source.warn(f"exam {exam} has {counted[exam]} students here, but {heads} in {listed}")
            break
    return build([names[number] for number in sorted(names)], sittings, options)


def _courses(source: Source) -> tuple[dict[int, str], dict[str, int]]:
    names, head_counts = {}, {}
    for line, words in source.words():
        if len(words) != 2:
            raise source.error("expected an exam's number and its head count", line)
        with source.at(line):
            names[parse_integer(words[0], "an exam's number")] = words[0]
            head_counts[words[0]] = parse_integer(words[1], "a head count")
    return names, head_counts
