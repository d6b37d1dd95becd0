"""The model that users build: named variables, constraints and an objective."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import product
from numbers import Integral
from typing import TYPE_CHECKING, Any, Unpack

from encode.errors import InputError, ModelWarning, brief, check_choice
from encode.files import PathLike, replacing
from encode.model import library
from encode.model.arguments import (
    Keywords,
    Qualifiers,
    amount,
    as_mapping,
    automaton,
    conditions_in,
    flag,
    flattened,
    label_of,
    rows_of,
    shape_of,
    values_of,
)
from encode.model.constraints import (
    COMPARISONS,
    Before,
    Constraint,
    Linear,
)
from encode.model.domain import Domain, integer
from encode.model.expressions import (
    Expression,
    Variable,
    call,
    total,
    two_valued,
)
from encode.model.posting import Item, Posting
from encode.model.statements import as_linear
from encode.model.text import as_call
from encode.words import counted

if TYPE_CHECKING:
    from encode.model.arrays import Array


class Model(Posting):
    """Variables and the constraints on them. A name can stand wherever a variable can.

    >>> model = Model()
    >>> x, y = model.variable("x", range(1, 4)), model.variable("y", "2 5..6")
    >>> _ = model.all_different(x, y, 3)
    >>> model.violations({"x": 2, "y": 2})
    ['broken: x, y, 3 all differ']
    """

    def variable(self, name: str, values: Iterable[int] | str) -> Variable:
        """Add a variable. `values` are integers, or a string such as `"2..3 7"`."""
        return self._declared(name, [name], values)[0]

    def array(self, name: str, shape: int | Iterable[int], values: Iterable[int] | str) -> Array:
        """Add a NumPy array of variables with the same values, named as `x[0,1]` is."""
        from encode.model.arrays import array_of

        lengths = shape_of(shape)
        places = product(*(map(str, range(length)) for length in lengths))
        names = [f"{name}[{','.join(place)}]" for place in places]
        return array_of(self._declared(name, names, values), lengths)

    def __str__(self) -> str:
        from encode.model.listing import lines

        return "\n".join(lines(self)) or repr(self)

    def __repr__(self) -> str:
        sizes = (
            counted(len(self.variables), "variable"),
            counted(len(self.constraints) + len(self.soft), "constraint"),
        )
        return f"<Model of {sizes[0]} and {sizes[1]}{', with an objective' * self.has_objective}>"

    def _repr_html_(self) -> str:
        from encode.model.notebook import MOST_SHOWN, summary

        names, domains = self.names(), ((x.name, x.domain) for x in self.variables)
        every = [*self.constraints, *self.soft]
        notes = [each.describe(names) for each in every[:MOST_SHOWN]]
        notes += ["..."] * (len(every) > MOST_SHOWN)
        return summary(repr(self)[1:-1], {}, domains, len(names), notes)

    def add(self, *conditions: Expression | Iterable[Any], **keywords: Unpack[Keywords]) -> None:
        """Require conditions such as `abs(x - y) >= 3`, given singly or in collections."""
        listed = list(conditions_in(conditions))
        self.check_own(listed)
        self._post(listed, keywords)

    def all_different(
        self,
        *scope: Item | Iterable[Any],
        except_: int | Iterable[int] | None = None,
        **keywords: Unpack[Keywords],
    ) -> Constraint:
        """Require different values of the members, but for any number that take `except_`."""
        members = [self._operand(item, "a constant in a scope") for item in flattened(scope)]
        uses = Counter(member.name for member in members if isinstance(member, Variable))
        is_hard = keywords.get("when") is None and keywords.get("weight") is None
        if is_hard and except_ is None and len(uses) < uses.total():
            name = brief(uses.most_common(1)[0][0])
            message = f"variable {name} is repeated in an AllDifferent: no solution exists"
            warnings.warn(message, ModelWarning, stacklevel=2)
        excepted = Domain() if except_ is None else values_of(except_)
        return self._post([call("all_different", *members, data=excepted)], keywords)[0]

    def capacity(
        self,
        members: Iterable[Item] | Mapping[Any, int],
        limit: int | Mapping[int, int],
        label: str = "",
        **keywords: Unpack[Qualifiers],
    ) -> Constraint:
        """At most `limit` members take any one value.

        Members may map to their weights, and values to their limits; a value left out has none.
        """
        weighted, limits = as_mapping(members, of_variables=True), as_mapping(limit)
        items = list(flattened([members]) if weighted is None else weighted)
        weights = [1] * len(items) if weighted is None else weighted.values()
        data = (
            tuple(amount(weight, "a weight") for weight in weights),
            amount(limit, "a limit") if limits is None else None,
            tuple((Domain.of([v]), amount(most, "a limit")) for v, most in (limits or {}).items()),
        )
        node = call("capacity", *map(self._operand, items), data=data)
        written = as_call(
            "capacity", list(node.args), limit, weights=list(data[0]) * bool(weighted)
        )
        return self._post([node], {"label": label, **keywords}, written)[0]

    def sequence(
        self,
        members: Iterable[Item],
        values: int | Iterable[int],
        length: int,
        least: int,
        most: int,
        **keywords: Unpack[Keywords],
    ) -> None:
        """In each run of `length` members, between `least` and `most` take one of `values`."""
        chosen = values_of(values)
        least, most = integer(least, "a count"), integer(most, "a count")
        allowed = Domain.between(least, most)
        if integer(length, "the length") < 1:
            raise InputError("the length of a run must be at least 1")
        tests = [call("in", member, data=chosen) for member in self._listed(members)]
        counts = (total(tests[k : k + length]) for k in range(len(tests) - length + 1))
        runs = [(count >= least) & (count <= most) for count in counts]
        whole = runs if keywords.get("weight") is None else [call("and", *runs)]
        label = label_of(keywords.get("label")) or f"sequence: {allowed} of {length}"
        self._post(whole, {**keywords, "label": label})

    def before(self, first: Item, second: Item, **keywords: Unpack[Keywords]) -> Constraint:
        """Require `first < second`."""
        x, y = self._operand(first), self._operand(second)
        if isinstance(x, Variable) and isinstance(y, Variable) and not keywords:
            return self.hold(Before(x.index, y.index))
        return self._post([call("<", x, y)], keywords)[0]

    def linear(
        self, terms: Mapping[Any, int], op: str, bound: int, **keywords: Unpack[Keywords]
    ) -> Constraint:
        """Compare a weighted sum, given as variable → coefficient, with `bound`."""
        check_choice("comparison", op, COMPARISONS)
        summed, bound = self._sum(terms), integer(bound, "a bound")
        if not keywords and (form := as_linear(summed)):
            return self.hold(Linear(form[0], op, bound - form[1]))
        return self._post([call(op, summed, bound)], keywords)[0]

    def table(
        self,
        scope: Iterable[Item],
        rows: Iterable[Iterable[int | None]],
        label: str = "",
        *,
        forbidden: bool = False,
        **keywords: Unpack[Qualifiers],
    ) -> Constraint:
        """The members match one of `rows`, or none if `forbidden`. None matches every value."""
        members, forbidden = self._listed(scope), flag(forbidden, "forbidden")
        listed = [
            tuple(None if value is None else integer(value, "a value") for value in row)
            for row in rows_of(rows)
        ]
        if any(len(row) != len(members) for row in listed):
            raise InputError(f"each row of this table needs {len(members)} values")
        node = library.table(members, listed, not forbidden)
        written = as_call("table", members, listed, forbidden=forbidden)
        return self._post([node], {"label": label, **keywords}, written)[0]

    def regular(
        self,
        scope: Iterable[Item],
        start: Any,
        transitions: Iterable[Iterable[Any]],
        accepting: Iterable[Any],
        **keywords: Unpack[Keywords],
    ) -> Constraint:
        """An automaton accepts the values. A transition is (state, value, next state)."""
        members, (first, finals, steps) = (
            self._operands(scope),
            automaton(start, transitions, accepting),
        )
        written = as_call("regular", members, first, steps, finals)
        return self._post([library.regular(members, first, finals, steps)], keywords, written)[0]

    def lex(
        self,
        first: Iterable[Item],
        second: Iterable[Item],
        strictly: bool = False,
        **keywords: Unpack[Keywords],
    ) -> Constraint:
        """The first list is no later than the second in dictionary order, or `strictly` earlier."""
        lists, strictly = (
            (self._operands(first), self._operands(second)),
            flag(strictly, "strictly"),
        )
        written = as_call("lex", *lists, strictly=strictly)
        return self._post([library.lexicographic(*lists, strictly)], keywords, written)[0]

    def no_overlap(
        self,
        starts: Iterable[Item],
        durations: Iterable[Item],
        present: Iterable[Any] | None = None,
        **keywords: Unpack[Keywords],
    ) -> Constraint:
        """No two tasks run at once. One of length 0 never runs, nor one that is not `present`."""
        tasks, tests = [self._operands(starts), self._operands(durations)], self._tests(present)
        node = library.no_overlap(*(tasks if tests is None else library.optional(tests, *tasks)))
        return self._post([node], keywords, as_call("no_overlap", *tasks, present=tests))[0]

    def cumulative(
        self,
        starts: Iterable[Item],
        durations: Iterable[Item],
        demands: Iterable[Item],
        limit: Item,
        present: Iterable[Any] | None = None,
        **keywords: Unpack[Keywords],
    ) -> Constraint:
        """The demands of the running tasks that are `present` never pass the limit."""
        tasks, tests = list(map(self._operands, (starts, durations, demands))), self._tests(present)
        own_starts, lengths, heights = tasks if tests is None else library.optional(tests, *tasks)
        node = library.cumulative(own_starts, lengths, heights, most := self._operand(limit))
        return self._post([node], keywords, as_call("cumulative", *tasks, most, present=tests))[0]

    def circuit(
        self, successors: Iterable[Item], skip: bool = False, **keywords: Unpack[Keywords]
    ) -> Constraint:
        """The successors, counted from 0, form one cycle. With `skip`, loops are left out."""
        nodes, skip = self._operands(successors), flag(skip, "skip")
        node = (library.subcircuit if skip else library.circuit)(nodes)
        return self._post([node], keywords, as_call("circuit", nodes, skip=skip))[0]

    def inverse(
        self, first: Iterable[Item], second: Iterable[Item], **keywords: Unpack[Keywords]
    ) -> Constraint:
        """`first[i] == j` exactly when `second[j] == i`, counted from 0."""
        lists = self._operands(first), self._operands(second)
        return self._post([library.inverse(*lists)], keywords, as_call("inverse", *lists))[0]

    def distinct(self, members: Iterable[Item]) -> Expression:
        """How many different values the members take."""
        return call("distinct", *self._listed(members, ordered=False))

    def maximum(self, *members: Item | Iterable[Item]) -> Expression:
        return call("max", *map(self._operand, flattened(members)))

    def minimum(self, *members: Item | Iterable[Item]) -> Expression:
        return call("min", *map(self._operand, flattened(members)))

    def element(self, items: Iterable[Item], index: Item) -> Expression:
        """`items[index]`, counted from 0. A condition on it is false if the index is outside."""
        return call("element", self._operand(index), *self._listed(items))

    def where(self, condition: Expression, then: Item, otherwise: Item) -> Expression:
        """`then` if the condition holds, and else `otherwise`."""
        test, *branches = map(self._operand, (condition, then, otherwise))
        return call("where", two_valued(test), *branches)

    def minimize(self, goal: Item | Mapping[Any, int], over: Iterable[Item] | None = None) -> None:
        """Minimise an expression, a weighted sum, or the `"max"` or `"min"` of `over` or of all."""
        self._rank_first(self._objective(goal, over, 1))

    def maximize(self, goal: Item | Mapping[Any, int], over: Iterable[Item] | None = None) -> None:
        """Maximise; the arguments are those of `minimize`."""
        self._rank_first(self._objective(goal, over, -1))

    def then_minimize(
        self, goal: Item | Mapping[Any, int], over: Iterable[Item] | None = None
    ) -> None:
        """Break the ties of the objectives before it; the arguments are those of `minimize`."""
        self.later.append(self._objective(goal, over, 1))

    def then_maximize(
        self, goal: Item | Mapping[Any, int], over: Iterable[Item] | None = None
    ) -> None:
        self.later.append(self._objective(goal, over, -1))

    def group(self, *constraints: Constraint) -> None:
        """Count these AllDifferents together, in place of the partners that would be found.

        Every two of them must share the same members, as in a sunflower.
        """
        if not constraints or None in map(self._scope_of, constraints):
            raise InputError("a group is made of hard constraints that `all_different` returned")
        members = tuple(dict.fromkeys(constraints))
        scopes = [self._scope_of(member) for member in members]
        for name, count in Counter(name for scope in scopes for name in scope or ()).items():
            if 1 < count < len(members):
                cause = f"{brief(name)} is in several scopes, but not in all"
                raise InputError(f"not a sunflower: {cause}")
        self.groups.append(tuple(self.constraints[self.constraints.index(m)] for m in members))

    def save(self, path: PathLike) -> None:
        """Write the model as JSON, which `read` reads back."""
        from encode.model.saving import dumps

        self.check_nothing_assumed()
        with replacing(path, "JSON") as stream:
            stream.write(dumps(self).encode())

    def violations(self, values: Mapping[str, int]) -> list[str]:
        """What is wrong with an assignment of name → value; empty for a solution."""
        if (given := as_mapping(values)) is None:
            raise InputError(f"expected a map of names to values, not {brief(values)}")
        values = {self[k].name if isinstance(k, Variable) else k: v for k, v in given.items()}
        faults = [f"no variable is named {brief(key)}" for key in values if key not in self._named]
        for variable in self.visible():
            value = values.get(variable.name)
            if value is None:
                faults.append(f"{variable.name} has no value")
            elif isinstance(value, bool) or not isinstance(value, Integral):
                faults.append(f"{variable.name} = {brief(value)} is not an integer")
            elif int(value) not in variable.domain:
                faults.append(f"{variable.name} = {value} is outside {variable.domain}")
        absent = {index for index in self.hidden if self.variables[index].name not in values}
        return faults or self.broken(self.listed(values), absent)


def check_model(model: object) -> None:
    if not isinstance(model, Model):
        raise InputError(f"expected a Model, not {brief(model)}; `read` reads one from a file")
