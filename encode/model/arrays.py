"""NumPy arrays of expressions. NumPy sees to shapes, and each operation builds expressions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial, reduce
from math import prod
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from encode.errors import InputError
from encode.memory import collector_paused
from encode.model import truth
from encode.model.domain import Domain
from encode.model.expressions import (
    Expression,
    Operand,
    as_operand,
    call,
    times,
    total,
    two_valued,
)
from encode.model.ranges import hull
from encode.model.text import as_text

_Cells = np.ndarray[Any, np.dtype[np.object_]]
_Make = Callable[..., Operand]


def _logic(op: str) -> _Make:
    return lambda *members: call(op, *map(two_valued, members))


def _plain(op: str) -> _Make:
    """For an operator that `call` would leave as it is."""
    return lambda *members: Expression(op, members)


# These take any number of operands, so a reduction makes one node.
_ASSOCIATIVE: dict[np.ufunc, _Make] = {
    np.add: lambda *terms: total(terms),
    np.multiply: lambda *factors: reduce(times, factors or [1]),
    np.minimum: partial(call, "min"),
    np.maximum: partial(call, "max"),
    **{getattr(np, f"bitwise_{op}"): _logic(op) for op in ("and", "or", "xor")},
    **{getattr(np, f"logical_{op}"): partial(call, op) for op in ("and", "or", "xor")},
}
_ELEMENTWISE: dict[np.ufunc, _Make] = _ASSOCIATIVE | {
    np.subtract: lambda *pair: total(pair, (1, -1)),
    np.negative: lambda term: total([term], [-1]),
    np.positive: lambda term: term,
    np.square: lambda term: times(term, term),
    np.sign: lambda term: call(">", term, 0) - call("<", term, 0),
    np.invert: _logic("not"),
    np.logical_not: partial(call, "not"),
    np.absolute: _plain("abs"),
    np.floor_divide: _plain("//"),
    np.remainder: _plain("%"),
    np.power: _plain("**"),
    np.equal: _plain("=="),
    np.not_equal: _plain("!="),
    np.less: _plain("<"),
    np.less_equal: _plain("<="),
    np.greater: _plain(">"),
    np.greater_equal: _plain(">="),
}


class Array(_Cells):
    """`Model.array` makes them. What NumPy would work out at once becomes an expression."""

    def among(self, values: Iterable[int] | str) -> Any:
        """For each member, the condition that it takes one of these values."""
        return _each(partial(call, "in", data=Domain.of(values)), self)

    def implies(self, other: Any) -> Any:
        return ~self | other

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        (out,) = options.pop("out", None) or (None,)
        options.pop("dtype", None)
        if options.pop("where", True) is not True:
            raise InputError("where= is not supported; multiply by the mask, or use np.where")
        if method == "__call__" and ufunc is np.matmul:
            made = _matrix_product(*map(_cells, inputs))
        elif method in ("__call__", "outer") and ufunc in _ELEMENTWISE:
            first, *others = map(_cells, inputs)
            first = (
                first.reshape(first.shape + (1,) * others[0].ndim) if method == "outer" else first
            )
            made = _each(_ELEMENTWISE[ufunc], first, *others)
        elif method in ("reduce", "accumulate") and ufunc in _ASSOCIATIVE:
            along: Any = _reduced if method == "reduce" else _accumulated
            made = along(_ASSOCIATIVE[ufunc], _cells(inputs[0]), **options)
        elif method == "__call__" and ufunc.__name__ == "clip":  # NumPy does not export it
            made = _each(lambda x, low, high: call("min", call("max", x, low), high), *inputs)
        elif ufunc is np.true_divide:
            raise truth.no_fractions()
        else:
            raise InputError(f"np.{ufunc.__name__} makes no expression of an array of variables")
        if out is not None:
            out[...] = made
        return made if out is None else out

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        if function is np.where and len(args) == 3:
            return _each(partial(call, "where"), *args)
        if function is np.count_nonzero:
            return (args[0] != 0).sum(*args[1:], **kwargs)
        if function is np.isin and len(args) == 2 and not kwargs:
            return _wrapped(_cells(args[0])).among(np.ravel(args[1]).tolist())
        if function is np.dot and {np.ndim(arg) for arg in args} <= {1, 2}:
            return _matrix_product(*map(_cells, args))
        return _wrapped(super().__array_function__(function, types, args, kwargs))

    def dot(self, other: Any) -> Any:  # type: ignore[override]
        return np.dot(self, other)

    def astype(self, dtype: Any, *_: Any, **__: Any) -> Any:
        """A condition already counts as 1 or 0."""
        if (kind := np.dtype(dtype).kind) not in "biuO":
            raise truth.no_fractions()
        return self != 0 if kind == "b" else self.copy()

    def __getitem__(self, key: Any) -> Any:
        parts = key if isinstance(key, tuple) else (key,)
        if type(key) is int or not any(map(_is_symbolic, parts)):
            return super().__getitem__(key)
        return _indexed(self.view(np.ndarray), parts)

    def __contains__(self, sought: object) -> bool:
        if not isinstance(sought, Expression):
            raise truth.refusal(f"whether an array of variables holds {sought}")
        return any(member is sought for member in self.ravel().tolist())

    def __bool__(self) -> NoReturn:
        raise truth.refusal("an array of expressions")

    def nonzero(self) -> NoReturn:
        raise truth.refusal("a member of an array of expressions")

    def __str__(self) -> str:
        return np.array2string(self.view(np.ndarray), separator=", ", formatter={"all": as_text})

    __repr__ = __str__

    if TYPE_CHECKING:  # NumPy's own annotations promise arrays of truth values

        def __lt__(self, other: Any) -> Any: ...
        def __le__(self, other: Any) -> Any: ...
        def __gt__(self, other: Any) -> Any: ...
        def __ge__(self, other: Any) -> Any: ...
        def sum(self, *args: Any, **options: Any) -> Any: ...
        def min(self, *args: Any, **options: Any) -> Any: ...
        def max(self, *args: Any, **options: Any) -> Any: ...
        def any(self, *args: Any, **options: Any) -> Any: ...
        def all(self, *args: Any, **options: Any) -> Any: ...


def array_of(members: Sequence[Operand], shape: Sequence[int]) -> Array:
    return np.fromiter(members, object, len(members)).reshape(shape).view(Array)


def _wrapped(made: Any) -> Any:
    if type(made) in (list, tuple):
        return type(made)(map(_wrapped, made))
    if isinstance(made, np.ndarray) and made.dtype == object:
        return made.view(Array) if made.ndim else made.item()
    return made


def _cells(operand: Any) -> _Cells:
    """A plain array of expressions and of Python's integers."""
    cells = np.asarray(operand, object)
    members = cells.ravel().tolist()
    if all(type(each) is int or isinstance(each, Expression) for each in members):
        return cells
    return np.asarray(array_of(list(map(as_operand, members)), cells.shape))


@collector_paused()
def _each(make: _Make, *operands: Any) -> Any:
    cells = list(map(_cells, operands))
    try:
        spread = np.broadcast_arrays(*cells)
    except ValueError:
        shapes = " and ".join(str(each.shape) for each in cells)
        cause = f"arrays of the shapes {shapes} do not broadcast; add an axis, as in x[:, None]"
        raise InputError(cause) from None
    made = list(map(make, *(each.ravel().tolist() for each in spread)))
    return _wrapped(array_of(made, spread[0].shape))


@collector_paused()
def _reduced(
    make: _Make, cells: _Cells, axis: Any = 0, keepdims: bool = False, **initial: Any
) -> Any:
    asked = np.atleast_1d(range(cells.ndim) if axis is None else axis).tolist()
    if not all(type(each) is int and -cells.ndim <= each < cells.ndim for each in asked):
        raise InputError(f"an array of the shape {cells.shape} has no axis {axis}")
    axes = sorted({each % cells.ndim for each in asked})
    kept = [each for each in range(cells.ndim) if each not in axes]
    sizes = (prod(cells.shape[each] for each in own) for own in (kept, axes))
    rows = cells.transpose([*kept, *axes]).reshape(*sizes).tolist()
    first = [as_operand(each) for each in initial.values()]
    shape = [
        1 if k in axes else size for k, size in enumerate(cells.shape) if keepdims or k in kept
    ]
    return _wrapped(array_of([make(*first, *row) for row in rows], shape))


def _accumulated(make: _Make, cells: _Cells, axis: int = 0) -> Any:
    return _wrapped(np.frompyfunc(make, 2, 1).accumulate(cells, axis))


def _matrix_product(left: _Cells, right: _Cells) -> Any:
    if not (left.ndim and right.ndim) or left.shape[-1] != right.shape[-min(right.ndim, 2)]:
        raise InputError(f"arrays of the shapes {left.shape} and {right.shape} have no product")
    if right.ndim == 1:
        return _each(times, left, right).sum(axis=-1)
    columns = right[..., None, :, :] if left.ndim > 1 else right
    return _each(times, left[..., None], columns).sum(axis=-2)


def _is_symbolic(index: Any) -> bool:
    if isinstance(index, slice):
        if any(isinstance(end, Expression) for end in (index.start, index.stop, index.step)):
            raise InputError("a slice has constant ends; index by x + np.arange(length) instead")
        return False
    if isinstance(index, (list, tuple)):
        return any(map(_is_symbolic, index))
    return isinstance(index, Expression) or getattr(index, "dtype", None) == np.dtype(object)


def _indexed(cells: _Cells, key: tuple[Any, ...]) -> Any:
    """NumPy indexes arrays of positions, with integers in place of the expressions."""
    symbolic = {place: _cells(part) for place, part in enumerate(key) if _is_symbolic(part)}
    if any(getattr(x, "is_condition", False) for own in symbolic.values() for x in own.flat):
        raise InputError("conditions cannot mask an array; multiply by them, or use np.where")
    zeros = [np.zeros(symbolic[k].shape, int) if k in symbolic else x for k, x in enumerate(key)]
    taken = [_axes_taken(part) for part in zeros]
    taken = [cells.ndim - sum(taken) if x is Ellipsis else n for x, n in zip(key, taken)]
    first = np.arange(cells.size).reshape(cells.shape)[tuple(zeros)]
    axes, indices = [sum(taken[:place]) for place in symbolic], []
    for (place, own), axis in zip(symbolic.items(), axes):
        lengths = [own.size if k == axis else 1 for k in range(cells.ndim)]
        shape = [own.size if k == axis else size for k, size in enumerate(cells.shape)]
        numbered = (*zeros[:place], np.arange(own.size).reshape(own.shape), *zeros[place + 1 :])
        indices.append(np.broadcast_to(own.reshape(lengths), shape)[numbered])
    members = _cells(cells).ravel().tolist()

    def chosen(position: int, *by: Operand) -> Operand:
        if not by:
            member: Operand = members[position]
            return member
        axis = axes[-len(by)]
        stride = prod(cells.shape[axis + 1 :])
        items = [chosen(position + k * stride, *by[1:]) for k in range(cells.shape[axis])]
        if (ends := hull(by[0])) and ends[0] >= 0:
            return call("element", by[0], *items)
        return call("element", by[0] + len(items), *items, *items)  # negatives count from the end

    return _each(chosen, first, *indices)


def _axes_taken(index: Any) -> int:
    if index is None or index is Ellipsis:
        return 0
    return np.ndim(index) if np.asarray(index).dtype == bool else 1
