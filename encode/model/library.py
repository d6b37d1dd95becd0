"""Global constraints that are short conditions on the operators. The front ends share them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise

from encode.errors import InputError
from encode.model.domain import Domain
from encode.model.expressions import Expression, Operand, Variable, call, total
from encode.model.ranges import hull


def all_different(members: Iterable[Operand], excepted: Iterable[int] = ()) -> Expression:
    return call("all_different", *members, data=Domain.of(excepted))


def table(
    members: Sequence[Operand], rows: Iterable[tuple[int | None, ...]], allowed: bool = True
) -> Expression:
    return call("table", *members, data=table_data(rows, allowed))


def table_data(rows: Iterable[tuple[int | None, ...]], allowed: bool) -> object:
    """None in a row stands for any value."""
    listed = list(rows)
    starred = tuple(dict.fromkeys([row for row in listed if None in row]))
    return frozenset(listed).difference(starred) if starred else frozenset(listed), starred, allowed


def chain(op: str, members: Iterable[Operand]) -> Expression:
    """Each member compared with the next."""
    links = [call(op, *pair) for pair in pairwise(members)]
    return links[0] if len(links) == 1 else call("and", *links)


def count(members: Iterable[Operand], values: Sequence[Operand]) -> Expression:
    """How many members equal one of the values."""
    return total(is_among(member, values) for member in members)


def is_among(member: Operand, values: Sequence[Operand]) -> Expression:
    constants = [value for value in values if isinstance(value, int)]
    if len(constants) == len(values):
        return call("in", member, data=Domain.of(constants))
    return call("or", *(call("==", member, value) for value in values))


def cardinality(
    members: Sequence[Operand], values: Sequence[Operand], counts: Sequence[tuple[Operand, Operand]]
) -> list[Expression]:
    """Each value is taken between its two counts of times. Fixed upper ones make a capacity."""
    limits: dict[int, int] = {}
    conditions = []
    for value, (least, most) in zip(values, counts, strict=True):
        taken = count(members, [value])
        if isinstance(value, int) and isinstance(most, int) and most >= 0 and value not in limits:
            limits[value] = most
            conditions.append(taken >= least)
        else:
            conditions += [taken == most] if least is most else [taken >= least, taken <= most]
    bins = tuple((Domain.of([value]), most) for value, most in limits.items())
    if bins:
        conditions.append(call("capacity", *members, data=((1,) * len(members), None, bins)))
    return conditions


def lexicographic(
    first: Sequence[Operand], second: Sequence[Operand], strictly: bool
) -> Expression:
    """The first list comes before the second: it is no greater at the first place that differs."""
    differs: list[Operand] = []
    conditions = []
    strictly = strictly if len(first) == len(second) else len(first) > len(second)
    for a, b in zip(first, second):
        conditions.append(call("or", call("<=", a, b), *differs))
        differs.append(call("<", a, b))
    if strictly:
        conditions.append(call("or", *differs))
    return call("and", *conditions)


def channel(
    first: Sequence[Operand], second: Sequence[Operand], starts: tuple[int, int] = (0, 0)
) -> list[Expression]:
    """first[i] = j implies second[j] = i; with equal lengths, also the reverse."""
    if len(first) == len(second):
        shifted = [
            [total([x, -k]) if k else x for x in own]
            for own, k in zip((first, second), starts[::-1])
        ]
        return [all_different(first), inverse(*shifted)]
    places = Domain.between(starts[1], starts[1] + len(second) - 1)
    conditions = [all_different(first), *(call("in", member, data=places) for member in first)]
    for i, x in enumerate(first, starts[0]):
        for j, y in enumerate(second, starts[1]):
            conditions.append(call("==", x, j).implies(call("==", y, i)))
    return conditions


def inverse(first: Sequence[Operand], second: Sequence[Operand]) -> Expression:
    _check_lengths("an inverse", first, second)
    return call("inverse", *first, *second)


def circuit(successors: Sequence[Operand]) -> Expression:
    """The operator leaves out any node that is its own successor, which here none may be."""
    if not successors[1:]:
        return call("and", *(call("==", only, 0) for only in successors))
    moving = (call("!=", successor, k) for k, successor in enumerate(successors))
    return call("and", *moving, call("circuit", *successors))


def subcircuit(successors: Sequence[Operand]) -> Expression:
    """The operator's cycle is never empty, so two further nodes form it if all are left out."""
    if any(isinstance(x, int) and x != k for k, x in enumerate(successors)):
        return call("circuit", *successors)
    empty = call("and", *(call("==", x, k) for k, x in enumerate(successors)))
    return call("circuit", *successors, len(successors) + empty, len(successors) + 1 - empty)


def optional(present: Sequence[Operand], *tasks: Sequence[Operand]) -> list[list[Operand]]:
    """The starts, the durations and any demands, such that an absent task lasts 0."""
    _check_lengths("tasks", *tasks, present)

    def guarded(column: int, test: Operand, amount: Operand) -> Operand:
        if isinstance(test, int):
            return amount
        if column == 1 and isinstance(amount, int):
            return amount * test
        harmless = not getattr(amount, "partial", False) and (
            column == 0 or (column == 2 and (hull(amount) or [-1])[0] >= 0)
        )
        return amount if harmless else call("where", test, amount, 0)

    kept = [k for k, test in enumerate(present) if isinstance(test, Expression) or test]
    return [[guarded(column, present[k], own[k]) for k in kept] for column, own in enumerate(tasks)]


def no_overlap(starts: Sequence[Operand], durations: Sequence[Operand]) -> Expression:
    _check_lengths("no_overlap", starts, durations)
    return all_different(starts) if _all_one(durations) else call("no_overlap", *starts, *durations)


def strictly_apart(starts: Sequence[Operand], durations: Sequence[Operand]) -> list[Expression]:
    """What `no_overlap` lacks, where even a task of length 0 may not lie inside another."""
    ends = [total(task) for task in zip(starts, durations)]
    least = [d.domain.lowest if isinstance(d, Variable) else d for d in durations]
    may_be_empty = [not isinstance(duration, int) or duration <= 0 for duration in least]
    pairs = (
        pair for pair in combinations(range(len(ends)), 2) if any(may_be_empty[k] for k in pair)
    )
    return [(ends[i] <= starts[j]) | (ends[j] <= starts[i]) for i, j in pairs]


def cumulative(
    starts: Sequence[Operand],
    durations: Sequence[Operand],
    demands: Sequence[Operand],
    limit: Operand,
) -> Expression:
    _check_lengths("cumulative", starts, durations, demands)
    if _all_one(durations) and all(isinstance(n, int) and n >= 0 for n in (*demands, limit)):
        return call("capacity", *starts, data=(tuple(demands), limit, ()))
    return call("cumulative", limit, *starts, *durations, *demands)


def _all_one(durations: Sequence[Operand]) -> bool:
    return all(isinstance(duration, int) and duration == 1 for duration in durations)


def _check_lengths(name: str, *lists: Sequence[Operand]) -> None:
    if len(lengths := dict.fromkeys(map(len, lists))) > 1:
        raise InputError(f"the lists of {name} differ in length: {', '.join(map(str, lengths))}")


def cell(matrix: Sequence[Sequence[Operand]], row: Operand, column: Operand) -> Expression:
    """matrix[row][column], which is undefined outside the matrix."""
    return call("element", row, *(call("element", column, *own) for own in matrix))


def regular(
    members: Sequence[Operand],
    start: int,
    finals: Iterable[int],
    transitions: Iterable[tuple[int, int, int]],
) -> Expression:
    """The members spell a word of the automaton, whose transitions are (state, letter, state)."""
    return call("regular", *members, data=(start, tuple(finals), tuple(transitions)))
