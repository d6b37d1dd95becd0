"""What each part of a model adds to a formula or a program."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, Protocol

from encode.flatten.origins import INTEGERS, OBJECTIVE, Origins, Owner
from encode.model.listing import kind_of
from encode.records import Record

_FORMS = ("order", "values", "bits", "columns")

Shares = Iterable[tuple[Any, int, int]]
"""Sources, each with its weight among the variables and among the clauses or rows."""


class Growing(Protocol):
    @property
    def extent(self) -> tuple[int, int]:
        """Its variables, and its clauses or rows."""


class _Entry(NamedTuple):
    extent: tuple[int, int]
    shares: Callable[[], Shares] | Shares
    encodings: dict[str, str]
    in_order: bool


class Ledger:
    """Each entry takes all that has been added since the last. With no origins, it keeps none."""

    def __init__(self, subject: Growing, origins: Origins | None = None) -> None:
        self.origins, self._subject = origins, subject
        self._entries: list[_Entry] = []
        self._encodings: dict[str, str] = {}
        self._makers: dict[int, tuple[list[str], list[int], list[str]]] = {}

    @property
    def extent(self) -> tuple[int, int]:
        """How much has been charged."""
        return self._before(len(self._entries))

    def used(self, encoding: str, weakness: str = "") -> None:
        """For the next entry. A weakness says what was given up for size."""
        self._encodings[encoding] = self._encodings.get(encoding) or weakness

    def charge(self, source: Any) -> None:
        """The source is an owner or a primitive."""
        self.share([(source, 1, 1)])

    def share(self, shares: Callable[[], Shares] | Shares, in_order: bool = True) -> None:
        """Weights that cost time come from a function. Unless `in_order`, variables serve all."""
        if self.origins:
            self._entries.append(_Entry(self._subject.extent, shares, self._encodings, in_order))
        self._encodings = {}

    def parts(self, unit: str, with_objective: bool = False) -> list[Record]:
        """A row for each label, or for each kind of what has none, with the largest first."""
        assert self.origins
        rows = defaultdict[tuple[str, str], _Row](_Row)
        for position, constraint in enumerate(self.origins.stated):
            rows[self._part(position)].add(kind_of(constraint), constraints=1)
        for kind in (INTEGERS, OBJECTIVE)[: 1 + with_objective]:
            rows["", kind].add(kind)
        for number, entry in enumerate(self._entries):
            for owner, variables, size in self._split(number):
                kind = owner if isinstance(owner, str) else ""
                if variables or size:
                    # The forms of a constraint's own variables are not its encoding.
                    used = {k: v for k, v in entry.encodings.items() if kind or k not in _FORMS}
                    rows[self._part(owner)].add(kind, 0, variables, size, used)
        listed = (row.record(label, unit) for (label, _), row in rows.items())
        return sorted(listed, key=lambda row: -row[unit])

    def makers(self, variable: int) -> list[str]:
        """The parts that added a variable, which is counted from 1."""
        number = bisect_left(self._entries, variable, key=lambda entry: entry.extent[0])
        if number == len(self._entries):
            return []
        if number not in self._makers:
            owners, counts, _ = zip(*self._split(number))
            names, start = [self.name(owner) for owner in owners], self._before(number)[0]
            everyone = list(dict.fromkeys(name for name, count in zip(names, counts) if count))
            self._makers[number] = names, list(accumulate(counts, initial=start))[1:], everyone
        names, ends, everyone = self._makers[number]
        return [names[bisect_left(ends, variable)]] if self._entries[number].in_order else everyone

    def name(self, owner: Owner) -> str:
        return "".join(self._part(owner))

    def _part(self, owner: Owner) -> tuple[str, str]:
        """Its label, or else its kind."""
        if isinstance(owner, str) or not self.origins:
            return "", str(owner)
        label = getattr(constraint := self.origins.stated[owner], "label", "")
        return label, "" if label else kind_of(constraint)

    def _before(self, number: int) -> tuple[int, int]:
        return self._entries[number - 1].extent if number else (0, 0)

    def _split(self, number: int) -> Iterator[tuple[Owner, int, int]]:
        assert self.origins
        entry = self._entries[number]
        shares = list(entry.shares() if callable(entry.shares) else entry.shares)
        self._entries[number] = entry._replace(shares=shares)
        sources, *weights = zip(*shares or [(INTEGERS, 1, 1)])
        grown = (now - before for now, before in zip(entry.extent, self._before(number)))
        variables, sizes = map(_apportioned, grown, weights)
        return zip(map(self.origins.of, sources), variables, sizes)


def _apportioned(total: int, weights: tuple[int, ...]) -> list[int]:
    """Whole shares that add up to the total. They are the weights themselves if those do."""
    running = list(accumulate(weights if any(weights) else [1] * len(weights), initial=0))
    ends = [total * each // running[-1] for each in running]
    return [after - before for before, after in pairwise(ends)]


class _Row:
    def __init__(self) -> None:
        self.kinds: dict[str, None] = {}
        self.encodings: dict[str, str] = {}
        self.constraints = self.variables = self.size = 0

    def add(
        self,
        kind: str,
        constraints: int = 0,
        variables: int = 0,
        size: int = 0,
        encodings: dict[str, str] | None = None,
    ) -> None:
        self.kinds |= {kind: None} if kind else {}
        self.constraints += constraints
        self.variables += variables
        self.size += size
        for name, weakness in (encodings or {}).items():
            self.encodings[name] = self.encodings.get(name) or weakness

    def record(self, label: str, unit: str) -> Record:
        return Record(
            label=label,
            kind=", ".join(self.kinds),
            constraints=self.constraints,
            encoding=", ".join(self.encodings),
            variables=self.variables,
            **{unit: self.size},
            weakness="; ".join(filter(None, self.encodings.values())),
        )
