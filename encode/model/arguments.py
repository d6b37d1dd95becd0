"""Reading the arguments of a model's methods, or saying what to write in their place."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral
from typing import Any, TypedDict

from encode.errors import InputError, brief
from encode.model.domain import Domain, integer, is_collection
from encode.model.expressions import (
    Expression,
    check_not_a_constraint,
    is_truth_value,
    two_valued,
)


class Qualifiers(TypedDict, total=False):
    when: Expression | str | bool | None
    """The constraint need hold only where this condition does."""
    weight: int | None
    """It may be broken, at this cost."""
    encoding: str | None
    """How it is encoded, whatever the options say."""


class Keywords(Qualifiers, total=False):
    """What every method that adds a constraint takes."""

    label: str
    """Its name in violations and explanations."""


def flattened(parts: Iterable[Any], ordered: bool = False) -> Iterator[Any]:
    """The members of nested collections. Where their order matters, a set has none to give."""
    for part in parts:
        if isinstance(part, (Expression, int, str)):
            yield part
        elif hasattr(part, "flat") and part.ndim and part.dtype.kind in "iO":
            yield from flattened(part.ravel().tolist(), ordered)
        elif is_collection(part):
            yield from flattened(members_of(part, ordered), ordered)
        else:
            check_not_a_constraint(part)
            yield part


def members_of(collection: Any, ordered: bool = True) -> Iterable[Any]:
    check_not_a_constraint(collection)
    if not is_collection(collection):
        raise InputError(f"expected a list, not {brief(collection)}")
    if is_series(collection) and _labels_are_variables(collection) and not ordered:
        collection = dict(collection.items())
    if isinstance(collection, Mapping) and not _stands_for_its_keys(collection, ordered):
        raise InputError(f"{brief(collection)} is not a list; pass its .values() or its .keys()")
    if ordered and isinstance(collection, (set, frozenset)) and len(collection) > 1:
        raise InputError(f"the set {brief(collection)} has no order; pass a list")
    members: Iterable[Any] = collection
    return members


def _stands_for_its_keys(mapping: Mapping[Any, Any], ordered: bool) -> bool:
    """Its keys are variables or their names, and its values are those too or cannot be meant."""
    for key, value in mapping.items():
        same = key is value or (isinstance(key, str) and key == getattr(value, "name", None))
        idle = not (ordered or isinstance(value, Expression) or is_collection(value))
        if not isinstance(key, (str, Expression)) or not (same or idle):
            return False
    return True


def is_series(thing: object) -> bool:
    """One of pandas, which iterates over its values where a dictionary does over its keys."""
    return all(hasattr(thing, name) for name in ("items", "index", "ndim")) and is_collection(thing)


def _labels_are_variables(series: Any) -> bool:
    return all(
        isinstance(label, (str, Expression)) and not isinstance(value, (str, Expression))
        for label, value in series.items()
    )


def as_mapping(thing: Any, of_variables: bool = False) -> Mapping[Any, Any] | None:
    """A dictionary or a Series. `of_variables` leaves out a Series that only lists variables."""
    if is_series(thing) and (not of_variables or _labels_are_variables(thing)):
        if not thing.index.is_unique:
            raise InputError("a label of this Series is repeated")
        return dict(thing.items())
    return thing if isinstance(thing, Mapping) else None


def rows_of(rows: Any) -> Iterator[tuple[Any, ...]]:
    for row in members_of(rows.to_numpy() if hasattr(rows, "columns") else rows, ordered=False):
        yield tuple(members_of(row))


def label_of(label: Any) -> str:
    if not isinstance(label, (str, int, float, tuple, type(None))):
        raise InputError(f"a label is text, not {brief(label)}")
    return "" if label is None else str(label)


def values_of(values: Any) -> Domain:
    values = members_of(values) if isinstance(values, Mapping) else values
    return Domain.of(values if is_collection(values) or isinstance(values, str) else [values])


def amount(value: Any, role: str) -> int:
    if (number := integer(value, role)) < 0:
        raise InputError(f"{role} cannot be negative, as {number} is")
    return number


def flag(value: Any, name: str) -> bool:
    if not (is_truth_value(value) or (type(value) is int and value in (0, 1))):
        raise InputError(f"{name} is True or False, not {brief(value)}")
    return bool(value)


def conditions_in(parts: Iterable[Any]) -> Iterator[Expression]:
    for part in flattened(parts):
        if not isinstance(part, Expression):
            hint = "; Python has already worked it out" * is_truth_value(part)
            raise InputError(f"expected a condition on variables, not {brief(part)}{hint}")
        two_valued(part)
        yield part


def shape_of(shape: Any) -> list[int]:
    lengths = list(members_of(shape)) if is_collection(shape) else [shape]
    if not lengths:
        raise InputError("an array has at least one axis; model.variable makes a single variable")
    return [amount(length, "the length of an axis") for length in lengths]


def automaton(
    start: Any, transitions: Any, accepting: Any
) -> tuple[int, list[int], list[tuple[int, int, int]]]:
    """The start, the accepting states and the transitions. States that are named get numbers."""
    rows = list(rows_of(transitions))
    if odd := [row for row in rows if len(row) != 3]:
        raise InputError(f"a transition is (state, value, next state), not {brief(odd[0])}")
    finals = list(members_of(accepting, ordered=False))
    used = [start, *(state for row in rows for state in row[::2])]
    for state in (*used, *finals):
        if not isinstance(state, (str, tuple, Integral)) or isinstance(state, bool):
            raise InputError(f"a state is an integer, text or a tuple, not {brief(state)}")
    numbered = all(isinstance(state, Integral) for state in (*used, *finals))
    states = dict.fromkeys(used)
    number = {state: int(state) if numbered else k for k, state in enumerate(states)}
    if unknown := [x for x in finals if x not in number and not numbered]:
        raise InputError(f"the accepting state {brief(unknown[0])} is in no transition")
    if rows and start not in used[1:] and start not in finals:
        raise InputError(f"the start state {brief(start)} is in no transition")
    steps = [
        (number[here], integer(value, "a value"), number[there]) for here, value, there in rows
    ]
    return number[start], [number[state] for state in finals if state in number], steps
