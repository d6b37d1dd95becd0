"""Streaming a formula as DIMACS or WCNF, with the map from its literals to the user's values."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from encode.cnf.formula import Formula
from encode.formats.dimacs import MAP_HEADER, MAP_INTEGER, MAP_OBJECTIVE, MAP_SIZE, MAP_VARIABLE

_LITERALS_AT_ONCE = 1 << 15  # more share the cost of NumPy's calls, and leave the cache

MapEntry = tuple[str, list[int], list[int]] | tuple[str, int, list[tuple[int, int]]]
"""A name with its values and a literal for each; or with a constant and weighted literals."""
VariableMap = Sequence[MapEntry]


def write_dimacs(stream: BinaryIO, formula: Formula, variables: VariableMap | None) -> None:
    if variables is not None:
        _write_map(stream, variables)
    stream.write(f"p cnf {formula.pool.top} {formula.size}\n".encode())
    stream.writelines(_clauses(formula))


def write_wcnf(
    stream: BinaryIO,
    formula: Formula,
    variables: VariableMap,
    soft: Sequence[tuple[int, int]],
    objective: object,
) -> None:
    """The MaxSAT Evaluation's format since 2022. It has no header, so a comment gives the size."""
    _write_map(stream, variables)
    if objective:
        _write_comment(stream, MAP_OBJECTIVE, objective)
    stream.write(f"c {MAP_SIZE} {formula.pool.top} {formula.size + len(soft)}\n".encode())
    for lines in _clauses(formula):
        stream.write(b"h " + lines[:-1].replace(b"\n", b"\nh ") + b"\n")
    stream.writelines(f"{weight} {literal} 0\n".encode() for weight, literal in soft)


def _write_map(stream: BinaryIO, variables: VariableMap) -> None:
    keys = [MAP_VARIABLE if isinstance(entry[1], list) else MAP_INTEGER for entry in variables]
    _write_comment(stream, MAP_HEADER, 2 if MAP_INTEGER in keys else 1)
    for key, entry in zip(keys, variables):
        _write_comment(stream, key, entry)


def _write_comment(stream: BinaryIO, key: str, value: object) -> None:
    # JSON escapes keep any name on one line of ASCII.
    stream.write(f"c {key} {json.dumps(value, separators=(',', ':'))}\n".encode())


def _clauses(formula: Formula) -> Iterator[bytes]:
    """Whole lines, many at a time."""
    words = _words(formula.pool.top)
    for block in formula.blocks:
        step = max(1, _LITERALS_AT_ONCE // (block.shape[1] + 1))
        for start in range(0, len(block), step):
            part = block[start : start + step]
            ended = np.zeros((len(part), part.shape[1] + 1), np.int32)
            ended[:, :-1] = part
            text = words.take(np.abs(ended).ravel()).view(np.uint8).reshape(ended.size, -1)
            text[:, 0] = (ended.ravel() < 0) * np.uint8(ord("-"))
            yield text.tobytes().translate(None, b"\0")


def _words(top: int) -> NDArray[Any]:
    """The text of 0..top at one width: room for a sign, NULs as padding, digits and a space."""
    places = len(str(top))
    width = max(8, places + 2)
    table = np.zeros((top + 1, width), np.uint8)
    digits = np.frombuffer(b"0123456789", np.uint8)
    for place in range(places):
        run = 10**place
        column = np.resize(np.repeat(digits[: top // run + 1], run), top + 1)
        table[run:, -2 - place] = column[run:]
    table[:, -1] = ord(" ")
    table[0, -2:] = ord("0"), ord("\n")
    return table.view(np.uint64 if width == 8 else f"V{width}").ravel()
