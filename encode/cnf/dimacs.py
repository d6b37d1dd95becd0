"""Streaming a formula as DIMACS, with the map from its literals to the user's values."""

from __future__ import annotations

import json
from collections.abc import Iterable
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from encode.cnf.formula import Formula
from encode.formats.dimacs import MAP_HEADER, MAP_VARIABLE, MAP_VERSION

_LITERALS_AT_ONCE = 1 << 15


def write_dimacs(
    stream: BinaryIO, formula: Formula, variables: Iterable[tuple[str, list[int], list[int]]] | None
) -> None:
    """`variables` gives each name with its values, and the literal that says it has each."""
    if variables is not None:
        stream.write(f"c {MAP_HEADER} {MAP_VERSION}\n".encode())
    for entry in variables or ():
        # JSON escapes keep any name on one line of ASCII.
        stream.write(f"c {MAP_VARIABLE} {json.dumps(entry, separators=(',', ':'))}\n".encode())
    top = formula.pool.top
    stream.write(f"p cnf {top} {formula.size}\n".encode())
    words = _words(top)
    for block in formula.blocks:
        step = max(1, _LITERALS_AT_ONCE // (block.shape[1] + 1))
        for start in range(0, len(block), step):
            part = block[start : start + step]
            ended = np.zeros((len(part), part.shape[1] + 1), np.int32)
            ended[:, :-1] = part
            text = words.take(np.abs(ended).ravel()).view(np.uint8).reshape(ended.size, -1)
            text[:, 0] = (ended.ravel() < 0) * np.uint8(ord("-"))
            stream.write(text.tobytes().translate(None, b"\0"))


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
