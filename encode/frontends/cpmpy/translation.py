"""A CPMpy model as one of ours. CPMpy decomposes the globals that are not in `_GLOBALS`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from math import isfinite, lcm
from typing import Any

from cpmpy.exceptions import IncompleteFunctionError, NotSupportedError
from cpmpy.expressions.utils import argval
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl
from cpmpy.transformations.decompose_global import decompose_in_tree, decompose_objective
from cpmpy.transformations.get_variables import get_variables
from cpmpy.transformations.normalize import toplevel_list
from cpmpy.transformations.safening import no_partial_functions, safen_objective

from encode.errors import InputError, brief
from encode.model import Domain, Model, library
from encode.model.constraints import COMPARISONS
from encode.model.expressions import Operand, call, times, total
from encode.model.originals import Original

_OPERATORS: dict[str, Callable[..., Operand]] = {
    **{name: partial(call, name) for name in (*COMPARISONS, "and", "or", "not")},
    "->": lambda test, then: call("or", call("not", test), then),
    "sum": lambda *terms: total(terms),
    "wsum": lambda weights, terms: total(terms, weights),
    "sub": lambda *pair: total(pair, (1, -1)),
    "-": lambda term: total([term], [-1]),
    "boolval": int,
}


def _tasks(make: Callable[..., Operand], plain: int, *args: Any) -> Operand:
    """The third argument lists the ends, if there are more than the `plain` number."""
    if len(args) == plain:
        return make(*args)
    ends = (call("==", total(task), end) for *task, end in zip(*args[:3]))
    return call("and", make(*args[:2], *args[3:]), *ends)


_GLOBALS: dict[str, Callable[..., Operand]] = {
    **{name: partial(call, name) for name in ("min", "max", "abs", "xor")},
    "alldifferent": lambda *members: library.all_different(_flattened(members)),
    "alldifferent_except_n": library.all_different,
    "indomain": library.is_among,
    "table": lambda members, rows: library.table(members, map(tuple, rows)),
    "negative_table": lambda members, rows: library.table(members, map(tuple, rows), False),
    "no_overlap": partial(_tasks, library.no_overlap, 2),
    "cumulative": partial(_tasks, library.cumulative, 4),
    "circuit": lambda *successors: library.circuit(successors),
    "inverse": library.inverse,
    "mul": times,
    "div": partial(call, "quotient"),
    "mod": partial(call, "remainder"),
    "pow": partial(call, "**"),
    "element": lambda items, index: call("element", index, *items),
    "count": lambda members, value: library.count(members, [value]),
    "nvalue": lambda *members: call("distinct", *_flattened(members)),
}

_PARTIAL = frozenset({"element", "nd_element", "div", "mod"})
_KNOWN = frozenset(_GLOBALS)
_WHOLE = {*_OPERATORS, *_KNOWN} - {"count", "indomain", "circuit"}  # each is one operator of ours


class Unsupported(InputError, NotSupportedError):  # type: ignore[misc]
    """It is both our own error and CPMpy's."""


class Translation:
    """It grows with what is added."""

    def __init__(self, source: Any = None) -> None:
        self.model = Model()
        self.variables: list[Any] = []
        """The user's own."""
        self.scale = 1
        """Our objective is so many times the user's."""
        self._done: dict[int, tuple[Any, Operand]] = {}
        if source is not None:
            self.add(source.constraints)
            if source.objective_ is not None:
                self.optimise(source.objective_, source.objective_is_min)

    def add(self, added: Any) -> None:
        written = toplevel_list(added)
        safe = [part for each in written for part in _safened(each)]
        self._require(decompose_in_tree(safe, _KNOWN, _KNOWN), get_variables(added))
        for constraint in written:
            self._keep(constraint, 1)

    def optimise(self, written: Any, minimize: bool) -> None:
        self.scale = 1
        if getattr(written, "name", "") == "floatsum" and not _is_variable(written):
            self._optimise_floats(written, minimize)
            return
        goal, guards = safen_objective(written)
        goal, definitions = decompose_objective(goal, _KNOWN, _KNOWN)
        safe = no_partial_functions([*guards, *definitions], safen_toplevel=_PARTIAL)
        self._require(decompose_in_tree(safe, _KNOWN, _KNOWN), get_variables(written), [goal])
        (self.model.minimize if minimize else self.model.maximize)(self.translated(goal))
        self._keep(written, self.translated(goal))

    def _optimise_floats(self, written: Any, minimize: bool) -> None:
        """Each float is read as it is printed, and all are scaled to whole numbers."""
        if not all(map(isfinite, numbers := [*written.coeffs.tolist(), written.const])):
            raise Unsupported("unsupported: a FloatSum with a coefficient that is not finite")
        exact = [Fraction(repr(number)) for number in numbers]
        self.scale = lcm(*(each.denominator for each in exact))
        terms = [*map(self.operand, written.vars), 1]
        goal = total(terms, [int(each * self.scale) for each in exact])
        (self.model.minimize if minimize else self.model.maximize)(goal)

    def operand(self, node: Any) -> Any:
        """A variable or its negation, which may be new."""
        if not isinstance(node, _NumVarImpl):
            raise Unsupported(f"unsupported: {brief(str(node))} where CPMpy expects a variable")
        self._require([], get_variables(node))
        return self.translated(node)

    def assign(self, values: Mapping[str, int]) -> None:
        _assign(self.variables, [values.get(variable.name) for variable in self.variables])

    def translated(self, node: Any) -> Any:
        """An operand, or for a list a list of them."""
        if _is_list(node):
            return [self.translated(item) for item in node]
        if isinstance(node, NegBoolView):
            return call("==", self.model[(~node).name], 0)
        if _is_variable(node):
            return self.model[node.name]
        if not hasattr(node, "args"):
            if node != int(node):
                raise Unsupported(f"unsupported in a CPMpy model: the fraction {node}")
            return int(node)
        if id(node) not in self._done:
            make = _OPERATORS.get(node.name) or _GLOBALS.get(node.name)
            if make is None:
                name = f"{type(node).__name__} ({node.name})"
                raise Unsupported(f"unsupported in a CPMpy model: {name}, in {brief(str(node))}")
            self._done[id(node)] = node, make(*map(self.translated, node.args))
        return self._done[id(node)][1]

    def _keep(self, written: Any, value: Operand) -> None:
        """Have CPMpy itself confirm, of each solution, that what the user wrote has this value."""
        self._require([], own := get_variables(written))
        arguments = [self.model[variable.name] for variable in own], value
        self.model.originals.append(Original(written, partial(_has_value, written, own), arguments))

    def _require(self, constraints: list[Any], own: list[Any], goals: Sequence[Any] = ()) -> None:
        """Declare the user's variables and then, hidden, those that CPMpy has added."""
        # InDomain on a variable is its domain, so that far-apart values cost nothing.
        listed = (each.args for each in constraints if each.name == "indomain")
        allowed = {
            variable.name: values
            for variable, values in listed
            if _is_variable(variable) and not get_variables([values])
        }
        for position, each in enumerate([*own, *get_variables([constraints, goals])]):
            if each.name not in self.model:
                domain = Domain.between(int(each.lb), int(each.ub))
                if each.name in allowed:
                    domain = domain & Domain.of(map(int, allowed[each.name])) or domain
                variable = self.model.variable(each.name, domain)
                if position < len(own):
                    self.variables.append(each)
                else:
                    self.model.hidden.add(variable.index)
        for condition in list(map(self.translated, constraints)):
            self.model.require(condition)


def _safened(constraint: Any) -> list[Any]:
    """CPMpy leaves a required constraint's undefined operands to the solver. But a decomposition
    could put them under a disjunction, where they would no longer make the whole false."""
    decomposed = any(node.name not in _WHOLE for node in _operations(constraint))
    return list(no_partial_functions([constraint], safen_toplevel=_PARTIAL if decomposed else None))


def _operations(root: Any) -> Iterator[Any]:
    seen, stack = set(), [root]
    while stack:
        if _is_list(node := stack.pop()):
            stack += [] if getattr(node, "dtype", object) != object else list(node)  # noqa: E721
        elif hasattr(node, "args") and not isinstance(node, _NumVarImpl) and id(node) not in seen:
            seen.add(id(node))
            stack += node.args
            yield node


def _assign(variables: Sequence[Any], values: Sequence[int | None]) -> None:
    for variable, value in zip(variables, values):
        # CPMpy's own solver interfaces set this attribute too; there is no public setter.
        variable._value = bool(value) if variable.is_bool() and value is not None else value


def _has_value(written: Any, variables: Sequence[Any], values: list[int], value: int) -> bool:
    before = [variable._value for variable in variables]
    _assign(variables, values)
    try:
        return bool(argval(written) == value)
    except IncompleteFunctionError:
        return False
    finally:
        _assign(variables, before)


def _is_variable(node: Any) -> bool:
    return isinstance(node, _NumVarImpl) and not isinstance(node, NegBoolView)


def _is_list(node: Any) -> bool:
    return isinstance(node, (list, tuple, range)) or getattr(node, "ndim", 0) > 0


def _flattened(items: Any) -> Iterator[Any]:
    for item in items:
        yield from _flattened(item) if _is_list(item) else [item]
