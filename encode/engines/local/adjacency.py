"""Adjacency lists, as the flat arrays that compiled code can read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from encode import graphs
from encode.engines.local.compiled import Array
from encode.flatten import Problem

Triples = list[tuple[int, int, int]]


class Lists(NamedTuple):
    """For each item, the rows from `start[item]` to `start[item + 1]`."""

    start: Array
    rows: Array

    @staticmethod
    def of(lists: Sequence[Sequence[Sequence[int]]], width: int, kind: type = np.int32) -> Lists:
        rows: Array = np.array([row for own in lists for row in own], kind).reshape(-1, width)
        return Lists(np.cumsum([0, *map(len, lists)]), rows)


def open_graph(problem: Problem, most_edges: int) -> Lists | None:
    """Who must differ from whom, among the variables that are not fixed. None if too many must."""
    n = len(problem.domains)
    if n > graphs.MOST_VERTICES:
        return None
    scopes = ([v for v in scope if problem.domains[v].size > 1] for scope in problem.scopes)
    masks = graphs.from_cliques(n, scopes)
    start = np.cumsum([0, *(mask.bit_count() for mask in masks)])
    if start[-1] > 2 * most_edges:
        return None
    packed = (np.frombuffer(mask.to_bytes(n // 8 + 1, "little"), np.uint8) for mask in masks)
    rows = [np.flatnonzero(np.unpackbits(row, bitorder="little").view(bool)) for row in packed]
    return Lists(start, np.concatenate(rows).astype(np.int32))
