"""DIMACS graphs to colour. The edges are covered with cliques, each of which is an AllDifferent."""

from __future__ import annotations

from functools import cache, partial

from encode import graphs
from encode.errors import InputError, brief
from encode.formats.source import MOST_VARIABLES, Source
from encode.model import Model
from encode.model.domain import parse_integer
from encode.timetable.build import build
from encode.timetable.options import ReadOptions
from encode.timetable.style import Colouring


def read(source: Source, options: ReadOptions) -> Model:
    listing = _Listing(source)
    listing.check_count()
    if listing.weights_line:
        source.warn("the vertex weights are ignored", listing.weights_line)
    for vertex, line in list(listing.loops.items())[:3]:
        source.warn(f"the self-loop on vertex {vertex} is ignored", line)

    size, edges = listing.size, listing.edges
    few = size <= graphs.MOST_VERTICES
    cliques = graphs.cover(graphs.from_cliques(size, edges)) if few else sorted(edges)
    names = [str(vertex) for vertex in range(1, size + 1)]
    sittings = {f"clique {k}": [names[v] for v in clique] for k, clique in enumerate(cliques, 1)}
    return build(names, sittings, options, Colouring())


class _Listing:
    """What a file says. Edges are between vertices that count from 0."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.size = self.declared = self.listed = self.header_line = self.weights_line = 0
        self.edges: dict[tuple[int, int], None] = {}
        self.loops: dict[int, int] = {}  # vertex → line
        self._vertex = cache(partial(parse_integer, role="a vertex"))
        line = 1
        try:
            for line, words in source.words():
                self._take(line, words)
        except InputError as error:
            raise source.error(error.cause, error.line or line) from None
        if not self.header_line:
            raise source.error("the header 'p edge VERTICES EDGES' is missing", line)

    def check_count(self) -> None:
        """Published headers count an edge once or twice, whichever way the edges are listed."""
        declared, listed, distinct = self.declared, self.listed, len(self.edges)
        if declared not in (listed, distinct, 2 * distinct, distinct + len(self.loops)):
            mismatch = f"the header declares {declared} edges, but there are {listed}"
            if listed < declared:
                raise self.source.error(f"{mismatch}; is the file cut short?", self.header_line)
            self.source.warn(mismatch, self.header_line)
        elif listed < declared:
            found = f"{listed} of the {declared} declared edges were found"
            doubt = "unless the header counts each edge twice, the file is cut short"
            self.source.warn(f"{found}; {doubt}", self.header_line)

    def _take(self, line: int, words: list[str]) -> None:
        kind = words[0].lower()
        if kind == "e" and self.header_line and len(words) == 3:
            first, second = self._vertex(words[1]), self._vertex(words[2])
            if first > second:
                first, second = second, first
            if first < 1 or second > self.size:
                raise InputError(f"vertices must lie in 1..{self.size}")
            self.listed += 1
            if first == second:
                self.loops.setdefault(first, line)
            else:
                self.edges[first - 1, second - 1] = None
        elif kind == "n" and self.header_line and len(words) == 3:
            self.weights_line = self.weights_line or line
        elif kind == "p" and not self.header_line:
            (self.size, self.declared), self.header_line = _header(words), line
        elif not kind.startswith("c"):
            expected = "'e U V'" if self.header_line else "the header 'p edge VERTICES EDGES'"
            raise InputError(f"expected {expected}, not {brief(' '.join(words))}")


def _header(words: list[str]) -> tuple[int, int]:
    if len(words) != 4 or words[1].lower() not in ("edge", "edges", "col"):
        raise InputError("expected the header 'p edge VERTICES EDGES'")
    size, edges = (parse_integer(word, "a count") for word in words[2:])
    if not 1 <= size <= MOST_VARIABLES:
        raise InputError(f"the number of vertices must lie in 1..{MOST_VARIABLES:,}")
    return size, edges
