"""Variables, and the expressions that Python's operators make of them."""

from __future__ import annotations

import sys
from collections.abc import Container, Hashable, Iterable, Iterator
from itertools import chain
from numbers import Number
from types import FrameType
from typing import Any, NoReturn, SupportsIndex

from encode.errors import InputError, brief
from encode.model import truth
from encode.model.domain import Domain, integer
from encode.model.operators import CONDITIONS, LOGICAL, PARTIAL
from encode.model.text import as_text

MOST_DEPTH = 100_000
SHALLOW = 32
"""A depth that recursion can always reach. Whatever walks a deeper expression takes it in parts."""

_PLAINLY_SMALL = 2**63


class Expression:
    """An operator on expressions and integers. A condition is an expression that is 1 or 0.

    >>> x, y = Variable("x", Domain.of("0..9"), 0), Variable("y", Domain.of("0..9"), 1)
    >>> print((abs(x - y) >= 3) | (y == 2 * x + 1))
    (abs(x - y) >= 3) | (y == 2*x + 1)
    """

    __slots__ = ("args", "data", "depth", "is_condition", "op", "partial")

    def __init__(self, op: str, args: tuple[Operand, ...], data: Any = None) -> None:
        self.op, self.args, self.data, self.is_condition = op, args, data, op in CONDITIONS
        depth, undefined = 0, op in PARTIAL
        for arg in args:
            if isinstance(arg, Expression):
                depth = arg.depth if arg.depth > depth else depth  # quicker than `max`
                undefined = undefined or arg.partial
        self.depth: int = depth + 1
        self.partial: bool = undefined and not self.is_condition
        """Whether it can be undefined, which a condition never is."""
        if depth >= MOST_DEPTH:
            raise InputError(f"an expression is nested more than {MOST_DEPTH:,} deep")

    def __hash__(self) -> int:
        if truth.looks_among_numbers(sys._getframe(1), Expression):
            raise truth.refusal(f"whether {as_text(self)} is in a set")
        return object.__hash__(self)

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        if self.depth <= SHALLOW:
            return super().__reduce_ex__(protocol)
        deep = deep_nodes([self])
        place = {id(node): (k,) for k, node in enumerate(deep)}
        return _rebuilt, ([(n.op, [place.get(id(a), a) for a in n.args], n.data) for n in deep],)

    def __bool__(self) -> bool:
        # `x == y` and `x in scope` ask whether variables are the same, as they do of any object.
        if (same := _identity(self, asker := sys._getframe(1))) is None:
            raise truth.refusal(self)
        truth.note(asker, self, refuse=not all(isinstance(arg, Variable) for arg in self.args))
        return same

    def __index__(self) -> NoReturn:
        raise truth.TruthError(
            f"{as_text(self)} has no value until the model is solved; index a list by it with "
            "model.element(items, index), and read its value with result[...]"
        )

    def __str__(self) -> str:
        return as_text(self)

    def __repr__(self) -> str:
        return f"<Expression {self}>"

    def __add__(self, other: Operand) -> Expression:
        return _binary(lambda *pair: total(pair), self, other)

    def __radd__(self, other: Operand) -> Expression:
        return _binary(lambda *pair: total(pair), other, self)

    def __sub__(self, other: Operand) -> Expression:
        return _binary(lambda *pair: total(pair, (1, -1)), self, other)

    def __rsub__(self, other: Operand) -> Expression:
        return _binary(lambda *pair: total(pair, (1, -1)), other, self)

    def __neg__(self) -> Expression:
        return total([self], [-1])

    def __pos__(self) -> Expression:
        return self

    def __mul__(self, other: Operand) -> Expression:
        return _binary(times, self, other)

    def __rmul__(self, other: Operand) -> Expression:
        return _binary(times, other, self)

    def __floordiv__(self, other: Operand) -> Expression:
        return _binary("//", self, other)

    def __rfloordiv__(self, other: Operand) -> Expression:
        return _binary("//", other, self)

    def __truediv__(self, other: object) -> NoReturn:
        raise truth.no_fractions()

    __rtruediv__ = __truediv__

    def __mod__(self, other: Operand) -> Expression:
        return _binary("%", self, other)

    def __rmod__(self, other: Operand) -> Expression:
        return _binary("%", other, self)

    def __pow__(self, other: Operand) -> Expression:
        return _binary("**", self, other)

    def __rpow__(self, other: Operand) -> Expression:
        return _binary("**", other, self)

    def __abs__(self) -> Expression:
        return call("abs", self)

    def __eq__(self, other: object) -> Expression:  # type: ignore[override]
        return _binary("==", self, other)

    def __ne__(self, other: object) -> Expression:  # type: ignore[override]
        return _binary("!=", self, other)

    def __lt__(self, other: Operand) -> Expression:
        return _binary("<", self, other)

    def __le__(self, other: Operand) -> Expression:
        return _binary("<=", self, other)

    def __gt__(self, other: Operand) -> Expression:
        return _binary(">", self, other)

    def __ge__(self, other: Operand) -> Expression:
        return _binary(">=", self, other)

    def __invert__(self) -> Expression:
        return call("not", two_valued(self))

    def __and__(self, other: Operand) -> Expression:
        return _binary("and", self, other)

    def __or__(self, other: Operand) -> Expression:
        return _binary("or", self, other)

    def __xor__(self, other: Operand) -> Expression:
        return _binary("xor", self, other)

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def implies(self, other: Operand) -> Expression:
        return ~self | (other if getattr(other, "ndim", 0) else as_operand(other))

    def among(self, values: Iterable[int] | str) -> Expression:
        """The condition that it takes one of these values."""
        return call("in", self, data=Domain.of(values))


Operand = Expression | int


class Variable(Expression):
    """An integer variable. `Model.variable` makes them."""

    __slots__ = ("domain", "index", "name")

    def __init__(self, name: str, domain: Domain, index: int) -> None:
        self.name, self.domain, self.index = name, domain, index
        self.op, self.args, self.data, self.depth, self.partial = "", (), None, 0, False
        self.is_condition = False

    def __bool__(self) -> bool:
        asker, is_a_flag = sys._getframe(1), self.domain.runs == ((0, 1),)
        if truth.is_an_array_function(asker) or (is_a_flag and not truth.is_asked_for(asker)):
            raise truth.refusal(self.name)
        truth.note(asker, self, refuse=False)
        return True

    def __repr__(self) -> str:
        return f"<Variable {self.name!r} in {self.domain}>"

    __str__ = __repr__


def call(op: str, *args: Operand, data: Any = None) -> Expression:
    """A node. Nested conjunctions and the like are flattened, so that long ones stay shallow."""
    if op in LOGICAL:
        args = tuple(map(as_condition, args))
    elif op == "where":
        args = (as_condition(args[0]), *args[1:])
    if op in ("and", "or", "xor", "min", "max"):
        nested = [a.args if isinstance(a, Expression) and a.op == op else (a,) for a in args]
        args = tuple(chain.from_iterable(nested))
    if not args and op in ("min", "max"):
        raise InputError(f"the {op} of nothing is undefined")
    return Expression(op, args, data)


def total(terms: Iterable[Operand], weights: Iterable[int] | None = None) -> Expression:
    """A weighted sum, as one node whose data is its coefficients and its constant."""
    args: list[Operand] = []
    factors: list[int] = []
    constant, terms = 0, list(terms)
    for term, weight in zip(terms, [1] * len(terms) if weights is None else weights, strict=True):
        if not isinstance(term, Expression):
            constant += weight * term
        elif term.op == "+":
            args += term.args
            factors += term.data[0] if weight == 1 else [weight * own for own in term.data[0]]
            constant += weight * term.data[1]
        else:
            args.append(term)
            factors.append(weight)
    return Expression("+", tuple(args), (tuple(factors), constant))


def times(left: Operand, right: Operand) -> Expression:
    if isinstance(left, int):
        return total([right], [left])
    return total([left], [right]) if isinstance(right, int) else call("*", left, right)


def as_condition(operand: Operand) -> Operand:
    """Anything but 0 is true."""
    if isinstance(operand, int):
        return int(operand != 0)
    return operand if operand.is_condition else Expression("!=", (operand, 0))


def two_valued(operand: Operand) -> Operand:
    """`|` binds more tightly than `==`, so an integer beside it is nearly always a slip."""
    if isinstance(operand, Variable):
        fine = operand.domain.lowest >= 0 and operand.domain.highest <= 1
    else:
        fine = operand in (0, 1) if isinstance(operand, int) else operand.is_condition
    if not fine:
        name = operand.name if isinstance(operand, Variable) else operand
        raise InputError(
            f"{name} is not a condition; put comparisons in brackets, as (x == 0) | (y < 2)"
        )
    return operand


def nodes(root: Operand) -> Iterator[Expression]:
    """Each node once, however often it is used."""
    seen, stack = set(), [root]
    while stack:
        node = stack.pop()
        if isinstance(node, Expression) and id(node) not in seen:
            seen.add(id(node))
            yield node
            stack += node.args[::-1]


def deep_nodes(roots: Iterable[Operand], known: Container[int] = ()) -> list[Expression]:
    """Those that are not shallow, each after its operands, but for any whose `id` is known."""
    found, stack = dict[int, Expression](), list(roots)
    while stack:
        node = stack.pop()
        if isinstance(node, int) or node.depth <= SHALLOW:
            continue
        if id(node) not in found and id(node) not in known:
            found[id(node)] = node
            stack += node.args
    return sorted(found.values(), key=lambda node: node.depth)


def structure(root: Operand) -> Hashable:
    """The same for expressions that are written alike."""
    listed = list(nodes(root))
    place = {id(node): (k,) for k, node in enumerate(listed)}
    return tuple(
        node.index
        if isinstance(node, Variable)
        else (node.op, node.data, *(place.get(id(arg), arg) for arg in node.args))
        for node in listed
    )


def deep_parts(roots: Iterable[Operand]) -> list[Expression]:
    """Nodes at which to cut deep expressions into shallow ones, each after those below it."""
    below = (
        arg
        for node in deep_nodes(roots)
        for arg in node.args
        if isinstance(arg, Expression) and 0 < arg.depth // SHALLOW < node.depth // SHALLOW
    )
    return sorted({id(part): part for part in below}.values(), key=lambda part: part.depth)


def _rebuilt(steps: list[tuple[str, list[Any], Any]]) -> Expression:
    made: list[Expression] = []
    for op, args, data in steps:
        own = tuple(made[arg[0]] if isinstance(arg, tuple) else arg for arg in args)
        made.append(Expression(op, own, data))
    return made[-1]


def variables_in(root: Operand) -> list[Variable]:
    return [node for node in nodes(root) if isinstance(node, Variable)]


def _identity(node: Expression, asker: FrameType) -> bool | None:
    """Whether the sides of `==` are the same thing; None where that cannot be what is meant."""
    if node.op not in ("==", "!=") or truth.is_elementwise(asker):
        return None
    left, right = node.args
    if isinstance(left, int) or isinstance(right, int):
        same, meant = False, truth.is_asked_for(asker) or truth.is_a_search(asker, Expression)
    elif isinstance(left, Variable) and isinstance(right, Variable):
        same, meant = left is right, True
    else:
        whole = all(side.is_condition or isinstance(side, Variable) for side in (left, right))
        meant = (whole and not truth.is_a_branch(asker)) or truth.is_a_search(asker, Expression)
        same = structure(left) == structure(right)
    return same == (node.op == "==") if meant else None


class _Unlike:
    """A comparison with text or a collection. It has a truth value, but is no 0 or 1 in a sum."""

    def __init__(self, op: str, other: object) -> None:
        self.differs, self.other = op == "!=", other

    def __bool__(self) -> bool:
        return self.differs

    def __repr__(self) -> str:
        return f"a comparison with {brief(self.other)}"

    def refuse(self, *_: object) -> NoReturn:
        raise truth.TruthError(f"{self} is no condition; compare with an integer, or use among")

    __add__ = __radd__ = __mul__ = __rmul__ = __or__ = __ror__ = __and__ = __rand__ = refuse
    __sub__ = __rsub__ = __invert__ = refuse


def check_not_a_constraint(thing: object) -> None:
    if hasattr(thing, "holds") and hasattr(thing, "describe"):
        raise InputError(
            f"this {type(thing).__name__} is not a condition: the call that made it has already "
            "added it to the model. To make it conditional, give that call when=p"
        )


def as_operand(side: Any) -> Operand:
    if isinstance(side, Expression):
        return side
    check_not_a_constraint(side)
    return int(side) if is_truth_value(side) else integer(side, "a constant")


def is_truth_value(thing: object) -> bool:
    """Python's or NumPy's."""
    return type(thing).__name__ in ("bool", "bool_")


def _binary(op: Any, left: Any, right: Any) -> Expression:
    operands: list[Operand] = []
    for side in (left, right):
        if isinstance(side, Expression) or (type(side) is int and abs(side) < _PLAINLY_SMALL):
            operands.append(side)
        elif op in ("==", "!=") and isinstance(side, (str, list, tuple, set, range)):
            return _Unlike(op, side)  # type: ignore[return-value]
        elif getattr(side, "ndim", 0) or (op in ("==", "!=") and not isinstance(side, Number)):
            return NotImplemented  # type: ignore[no-any-return]
        else:
            try:
                operands.append(as_operand(side))
            except InputError as error:
                raise truth.TruthError(error.cause) from None
    if not isinstance(op, str):
        made: Expression = op(*operands)
        return made
    return call(op, *map(two_valued, operands)) if op in LOGICAL else call(op, *operands)
