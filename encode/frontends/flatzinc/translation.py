"""FlatZinc's items as a model.

MiniZinc gives every subexpression a variable. Here small definitions are put back in place, so that
`q + 1` is a view again, and the model is much the one that would be written in Python.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain, product
from math import inf, prod
from typing import Any, NamedTuple

from encode.errors import InputError, brief
from encode.formats.source import MOST_VARIABLES, Source
from encode.frontends.flatzinc import meanings, syntax
from encode.frontends.flatzinc.annotations import guidance
from encode.frontends.flatzinc.bounds import Bounds
from encode.frontends.flatzinc.builtins import BUILTINS, check_argument, weighted
from encode.frontends.flatzinc.definitions import definitions, names_in
from encode.frontends.flatzinc.output_model import Aliases
from encode.frontends.flatzinc.syntax import INFINITY, Item, Value
from encode.memory import collector_paused
from encode.model import Domain, Model
from encode.model.expressions import Expression, Operand, call, total
from encode.model.originals import Original
from encode.model.ranges import hull

# A definition that is put in place is copied to each use, and is walked recursively.
_MOST_SHARED_PARTS, _MOST_DEPTH = 2, 8
_ASSUMED_RANGE = 2**32
_INTRODUCED = "X_INTRODUCED"


class Output(NamedTuple):
    name: str
    is_bool: bool
    indices: list[Domain] | None
    """None unless it is an array."""
    members: list[Operand]


class Translation:
    @collector_paused()
    def __init__(self, source: Source, aliases: Aliases | None = None) -> None:
        self._aliases = aliases or {}
        self.source, self.model = source, Model()
        self._variables: dict[str, Item] = {}
        self._constants: dict[str, Value] = {}  # parameters, and arrays with names for variables
        self._constraints: list[Item] = []
        self._operands: dict[str, Operand] = {}
        self._hulls: dict[int, tuple[int, int]] = {}
        self._titles: dict[str, str] = {}  # the names that the user knows
        self._shown: list[tuple[Item, list[Domain] | None, list[Value]]] = []
        goal = None
        with self._blaming():
            for self._item in syntax.items(source):
                if goal is not None:
                    raise InputError("nothing may follow the solve item")
                goal = self._take(self._item)
        if goal is None:
            raise source.error("there is no solve item; is the file cut short?")
        self._bounds = self._inferred(goal)
        with self._blaming():
            self._build(goal)
        self.model.late_originals = self._originals
        self.model.guidance = guidance(goal.annotations, self._if_known)
        self.outputs = [
            Output(item.name, item.type == "bool", indices, self._operand(members))
            for item, indices, members in self._shown
        ]

    @contextmanager
    def _blaming(self) -> Iterator[None]:
        """Give a fault the line of the item in hand."""
        try:
            yield
        except InputError as error:
            raise error if error.path else self.source.error(error.cause, self._item.line) from None

    def _take(self, item: Item) -> Item | None:
        """Note an item, and give it back if it is the goal."""
        if item.kind == "var" and item.type in ("float", "set"):
            cause = f"unsupported: the {item.type} variable {brief(item.name)}"
            advice = "; compile for the solver encode, which rewrites them"
            raise InputError(cause + advice if item.type == "set" else cause)
        if item.kind == "constraint" and (item.name, len(item.value)) not in BUILTINS:
            cause = f"the constraint {brief(item.name)} with {len(item.value)} arguments"
            raise InputError(f"unsupported: {cause}")
        if item.value is not None:
            item = Item(item.kind, item.name, self._resolved(item.value), *item[3:])
        if item.kind == "constraint":
            self._constraints.append(item)
        elif item.kind != "solve":
            self._declare(item)
        return item if item.kind == "solve" else None

    def _resolved(self, value: Value) -> Value:
        """With no names left but those of variables."""
        if type(value) is list:
            known = self._variables
            return [
                x if type(x) in (int, str) and (type(x) is int or x in known) else self._resolved(x)
                for x in value
            ]
        if not isinstance(value, str) or value in self._variables:
            return value
        if value not in self._constants:
            raise InputError(f"{brief(value)} is not declared")
        return self._constants[value]

    def _declare(self, item: Item) -> None:
        if item.name in self._variables or item.name in self._constants:
            raise InputError(f"{brief(item.name)} is declared twice")
        if item.kind == "var" and item.length is None:
            if len(self._variables) >= MOST_VARIABLES:
                raise InputError(f"there are more than {MOST_VARIABLES:,} variables")
            if isinstance(item.type, Domain) and item.type.size >= INFINITY // 2:
                item = self._unbounded(item)
            self._variables[item.name] = item
            if item.value is not None:
                marked: Any = {"defines_var": [item.name]}
                self._constraints.append(
                    Item("", "bool2int", [item.value, item.name], marked, item.line)
                )
            if "output_var" in item.annotations:
                self._titles[item.name] = item.name
                self._shown.append((item, None, [item.name]))
            return
        members = item.value if isinstance(item.value, list) else None
        if item.value is None or item.length != (None if members is None else len(members)):
            raise InputError(f"{brief(item.name)} lacks a value of the length that is declared")
        if type(members) is list and any(isinstance(member, list) for member in members):
            raise InputError("an array cannot hold an array")
        self._constants[item.name] = item.value
        if item.kind == "var" and isinstance(item.type, Domain):
            self._constraints += [
                Item("", "set_in", [x, item.type], {}, item.line) for x in item.value
            ]
        if members is not None and "output_array" in item.annotations:
            self._show_array(item, members)

    def _unbounded(self, item: Item) -> Item:
        """A domain with no end is a constraint on an integer, whose bounds are then inferred."""
        (low, high), name = item.type.hull, item.name
        ends = [pair for pair in ([low, name], [name, high]) if not {*pair} & {-INFINITY, INFINITY}]
        self._constraints += [Item("", "int_le", pair, {}, item.line) for pair in ends]
        self._constraints.append(Item("", "set_in", [name, item.type], {}, item.line))
        return item._replace(type="int")

    def _show_array(self, item: Item, members: list[Value]) -> None:
        indices = next(iter(item.annotations["output_array"]), None)
        ranges = isinstance(indices, list) and all(
            isinstance(d, Domain) and not d.runs[1:] for d in indices
        )
        if not indices or not ranges or prod(each.size for each in indices) != len(members):
            raise InputError("output_array needs ranges of indices that fit the array")
        check_argument("V", [0 if isinstance(x, str) else x for x in members], 0)
        name, shape = self._aliases.get(item.name, (item.name, indices))
        shape = shape if prod(each.size for each in shape) == len(members) else indices
        for index, member in zip(product(*shape) if members else (), members):
            if isinstance(member, str):
                self._titles.setdefault(member, f"{name}[{','.join(map(str, index))}]")
        self._shown.append((item, indices, members))

    def _inferred(self, goal: Item) -> Bounds:
        """An objective that is bounded on the side that matters is assumed to be so on the other.

        That cuts off only solutions that are worse than any that is found.
        """
        domains = {name: _declared(item) for name, item in self._variables.items()}
        hulls = {
            n: d.hull if isinstance(d, Domain) and d else (-inf, inf) for n, d in domains.items()
        }
        bounds, objective = Bounds(hulls, self._constraints), goal.value
        if not all(map(bounds.is_bounded, hulls)):
            bounds.infer()
        if isinstance(objective, str) and not bounds.is_bounded(objective):
            sign = 1 if goal.name == "minimize" else -1
            if abs(best := bounds.hulls[objective][sign < 0]) != inf:
                worst = best + sign * max(_ASSUMED_RANGE, abs(best))
                bounds.hulls[objective] = min(best, worst), max(best, worst)
                self.model.assumed = f"{self._name(objective)} {'<=' if sign > 0 else '>='} {worst}"
                bounds.infer()
        return bounds

    def _name(self, name: str) -> str:
        """As the user knows it, if an array of theirs holds it."""
        holding = (
            f"{array}[{members.index(name) + 1}]"
            for array, members in self._constants.items()
            if isinstance(members, list) and not array.startswith(_INTRODUCED) and name in members
        )
        return self._titles.get(name) or next(holding, name)

    def _build(self, goal: Item) -> None:
        objective = goal.value if isinstance(goal.value, str) else None
        names = {id(item): names_in(item.value) for item in self._constraints}
        uses = Counter(chain.from_iterable(names.values()))
        wanting = {name for name, item in self._variables.items() if item.type == "int"}
        wanting.update([objective] if objective and uses[objective] == 1 else [])
        defined = definitions(self._constraints, wanting, names)
        for name in self._variables:
            if name not in defined:
                self._operands[name] = self._variable(name, None)
        for name, self._item in defined.items():
            node = self._meaning(item := self._item, name)
            free = name not in self._titles or name == objective
            if free and _fits_in_place(node, uses[name] - 1):
                self._put_in_place(name, node)
            else:
                self._operands[name] = self._variable(name, hull(node, self._hulls))
                self._require(item, _equal(self._operands[name], node))
        used = set(map(id, defined.values()))
        for item in self._constraints:
            if id(item) not in used:
                self._item = item
                self._require(item, self._meaning(item))
        if goal.name != "satisfy":
            self._item = goal
            check_argument("v", self._operand(goal.value), 0)
            getattr(self.model, goal.name)(self._operand(goal.value))

    def _originals(self) -> list[Original]:
        """A definition that was put in place only supplies a value for its variable here."""
        stated = [(item.line, item.name, item.value) for item in self._constraints]
        for name, item in self._variables.items():
            if isinstance(domain := _declared(item), Domain):
                stated.append((item.line, "set_in", [name, domain]))
        return [
            Original(f"{name} on line {line}", partial(meanings.holds, name), self._operand(args))
            for line, name, args in stated
        ]

    def _variable(self, name: str, ends: tuple[int, int] | None) -> Operand:
        item = self._variables[name]
        title, domain = self._titles.get(name, name), _declared(item)
        if not isinstance(domain, Domain) and self._bounds.is_bounded(name):
            domain = Domain.between(*self._bounds.hulls[name])
        if not isinstance(domain, Domain) and ends is None:
            unbounded = (n for n in self._variables if not self._bounds.is_bounded(n))
            name = next((n for n in unbounded if not self._name(n).startswith(_INTRODUCED)), name)
            cause = (
                f"unsupported: the unbounded integer {brief(self._name(name))}; give it a domain"
            )
            raise self.source.error(cause, self._variables[name].line)
        if ends is not None:
            domain = domain.clip(*ends) if isinstance(domain, Domain) else Domain.between(*ends)
        if not domain:
            self.model.require(0, f"{title} has no values")
        return self.model.variable(title, domain or [0])

    def _put_in_place(self, name: str, node: Operand) -> None:
        """What was declared of the variable must then hold of its definition."""
        item, ends = self._variables[name], hull(node, self._hulls)
        assert ends is not None  # only a partial operator has none
        self._operands[name], self._hulls[id(node)] = node, ends
        domain = _declared(item)
        if isinstance(domain, Domain) and domain.clip(*ends).size <= ends[1] - ends[0]:
            allowed = domain.clip(*ends)
            if len(allowed.runs) != 1:
                self._require(item, call("in", node, data=allowed))
                return
            bounds = zip((">=", "<="), allowed.hull, ends)
            self._require(item, [call(op, node, own) for op, own, end in bounds if own != end])

    def _meaning(self, item: Item, defining: str | None = None) -> Any:
        """The conditions that a constraint states, or the value of the variable that it defines."""
        signature, meaning, result = BUILTINS[item.name, len(item.value)]
        if defining:
            self._operands[defining] = 0
        args = self._operand(item.value)
        try:
            for position, (letter, arg) in enumerate(zip(signature, args)):
                check_argument(letter, item.value[position] if letter in "iI" else arg, position)
            if result is not None:
                named = args.pop(result)
                return meaning(*args) if defining else _equal(named, meaning(*args))
            if defining:  # by a sum, in which it has just counted as 0
                sign = args[0][item.value[1].index(defining)]
                return _plain(total([args[2], weighted(*args[:2])], [sign, -sign]))
            return meaning(*args)
        except InputError as error:
            raise InputError(f"{item.name}: {error.cause}") from None

    def _operand(self, value: Value) -> Any:
        if type(value) is list:
            known = self._operands
            return [
                known[x] if isinstance(x, str) else x if type(x) is int else self._operand(x)
                for x in value
            ]
        return self._operands[value] if isinstance(value, str) else value

    def _if_known(self, value: Value) -> Any:
        with suppress(InputError):
            return self._operand(self._resolved(value))

    def _require(self, item: Item, conditions: Operand | list[Operand]) -> None:
        for condition in conditions if isinstance(conditions, list) else [conditions]:
            self.model.require_from(condition, f"line {item.line}")


def _declared(item: Item) -> Value:
    """A variable's domain, if it has one."""
    return Domain.between(0, 1) if item.type == "bool" else item.type


def _fits_in_place(node: Operand, uses: int) -> bool:
    if not isinstance(node, Expression):
        return True
    small = uses <= 1 or len(node.args) <= _MOST_SHARED_PARTS
    return small and node.depth <= _MOST_DEPTH and not node.partial


def _plain(summed: Expression) -> Operand:
    return summed.args[0] if summed.data == ((1,), 0) else summed


def _equal(named: Operand, node: Operand) -> Operand:
    is_condition = isinstance(node, Expression) and node.is_condition
    if is_condition and isinstance(named, int) and named in (0, 1):
        return node if named else call("not", node)
    return call("==", named, node)
