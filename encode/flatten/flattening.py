"""Flattening integer expressions, and reifying conditions.

An integer expression becomes a linear form, and a condition a literal "x is in this set". A part
that is neither gets a new variable, which primitives tie to its value. Equal parts share one.
`decomposition` says how for each operator; but `tabulation` makes some parts into tables.

Where a part is undefined, its variable takes some value, and the condition above it is guarded.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from math import prod
from typing import ClassVar, NamedTuple

from encode.flatten.tabulation import WIDEST, Tabulator, where_true, with_results
from encode.model.constraints import (
    COMPARISONS,
    OPPOSITES,
    Clause,
    Constraint,
    Linear,
    Literal,
    Table,
    Terms,
    View,
    sum_range,
)
from encode.model.domain import Domain
from encode.model.expressions import Expression, Operand, Variable, call, total

_SMALLEST_GROUP = 3  # tests on one variable in a sum, from which one term is smaller than theirs
_LARGEST_SUMSET = 5000  # combinations, past which a sum's domain is taken to have no holes

Truth = Literal | bool


class Form(NamedTuple):
    terms: Terms
    constant: int


class Flattener(Tabulator):
    """Adds to `domains` and `primitives`. A subclass says how operators are decomposed."""

    of_integer: ClassVar[Callable[[Flattener, Expression, Variable | None], Operand]]
    of_condition: ClassVar[Callable[[Flattener, Expression], Operand]]
    require: ClassVar[Callable[[Flattener, Operand], None]]

    def __init__(self, domains: list[Domain], primitives: list[Constraint]) -> None:
        super().__init__(domains)
        self.primitives = primitives
        self.directions: dict[tuple[int, int], range] = {}
        """For a variable of our own, the primitives that keep it from being too low (0) or high."""
        self.indicators: dict[int, Literal] = {}
        """The flags that stand for one literal."""
        self.modes: dict[int, Expression] = {}
        """For some 0-1 variables, the test on another variable that takes their place in sums."""
        self.keeps_resources = False
        self._forms: dict[int, Form] = {}
        self._truths: dict[int, Truth] = {}
        self._complements: dict[tuple[int, int], tuple[Domain, Literal]] = {}

    def fresh(self, domain: Domain) -> Variable:
        self.domains.append(domain)
        return Variable("", domain, len(self.domains) - 1)

    def clause(self, truths: Iterable[Truth]) -> None:
        if (literals := self._disjunction(truths)) is not None:
            self.primitives.append(Clause(literals))

    def linear(self, form: Form, op: str, unless: Sequence[Truth] = ()) -> None:
        """Require form `op` 0, unless one of some truths holds."""
        if not form.terms[1:]:
            self.clause([self._compared(form, op), *unless])
        elif (literals := self._disjunction(unless)) is not None:
            self.primitives.append(Linear(form.terms, op, -form.constant, literals).normalised())

    def negation(self, truth: Truth) -> Truth:
        if isinstance(truth, bool):
            return not truth
        key = id(self.domains[truth.variable]), id(truth.values)  # the entry keeps both alive
        if (known := self._complements.get(key)) is None:
            known = self._complements[key] = self.domains[truth.variable] - truth.values, truth
        return Literal(truth.variable, known[0])

    def member(self, variable: int, values: Domain) -> Truth:
        own = self.domains[variable]
        values = values & own
        return Literal(variable, values) if 0 < values.size < own.size else bool(values)

    def other_than(self, x: Operand, value: int) -> Truth:
        terms, constant = self.form(x)
        return self._compared(Form(terms, constant - value), "!=")

    def form(self, node: Operand, into: Variable | None = None) -> Form:
        """An integer expression. If it needs a variable and has none yet, `into` may serve."""
        if isinstance(node, int):
            return Form((), node)
        if isinstance(node, Variable):
            return Form(((1, node.index),), 0)
        if node.op == "+":
            weights, constant = defaultdict[int, int](int), node.data[1]
            for weight, (terms, offset) in self._terms(node):
                constant += weight * offset
                for own, variable in terms:
                    weights[variable] += weight * own
            if self.modes and (chosen := [v for v in weights if v in self.modes]):
                tests = total(map(self.modes.__getitem__, chosen), map(weights.pop, chosen))
                rest = self.operand(Form(tuple((w, v) for v, w in weights.items()), constant))
                return self.form(rest + tests)
            return Form(tuple([(w, variable) for variable, w in weights.items() if w]), constant)
        if (number := self._parts.shape(node).number) not in self._forms:
            self._forms[number] = self._form(node, into)
        return self._forms[number]

    def difference(self, left: Operand, right: Operand) -> Form:
        if isinstance(right, int) and not (isinstance(left, Expression) and left.op == "+"):
            terms, constant = self.form(left)
            return Form(terms, constant - right)
        if isinstance(left, Variable) and isinstance(right, Variable) and left.index != right.index:
            return Form(((1, left.index), (-1, right.index)), 0)
        return self.form(total((left, right), (1, -1)))

    def operand(self, form: Form) -> Expression:
        variables = [Variable("", self.domains[index], index) for _, index in form.terms]
        return total([*variables, form.constant], [*(weight for weight, _ in form.terms), 1])

    def atom(self, node: Operand) -> Variable:
        """A variable that equals an integer expression."""
        terms, constant = self.form(node)
        if len(terms) == 1 and (terms[0][0], constant) == (1, 0):
            return Variable("", self.domains[terms[0][1]], terms[0][1])
        form = Form(tuple(sorted(terms)), constant)
        found: Variable = self.shared(form, lambda: self._variable_for(form))
        return found

    def reify(self, node: Operand, into: Literal | None = None) -> Truth:
        """A condition. If it needs a literal and has none yet, `into` may serve."""
        if isinstance(node, int):
            return bool(node)
        if (number := self._parts.shape(node).number) not in self._truths:
            self._truths[number] = self._reify(node, into)
        return self._truths[number]

    def hull(self, node: Operand) -> tuple[int, int]:
        terms, constant = self.form(node)
        low, high = sum_range(terms, self.domains)
        return low + constant, high + constant

    def _terms(self, node: Expression) -> Iterator[tuple[int, Form]]:
        """Tests on one variable are an at-most-one group, so together they make a single term."""
        groups = defaultdict(list)
        for weight, term in zip(node.data[0], node.args):
            tests = isinstance(term, Expression) and term.is_condition
            if tests and len(scope := self.scope(term) or ()) == 1 and self.fits_a_table(term):
                groups[scope].append((term, weight))
            else:
                yield weight, self.form(term)
        for group in groups.values():
            if len(group) < _SMALLEST_GROUP:
                yield from ((weight, self.form(term)) for term, weight in group)
            else:
                key = "group", self._parts.shape(summed := total(*zip(*group))).number
                yield 1, self.shared(key, partial(self._form, summed, None))

    def _form(self, node: Expression, into: Variable | None) -> Form:
        simple = self.is_linear(node) or not (self.scope(node) or ())[1:]
        if node.is_condition and (
            simple or not self.fits_a_table(node) or self.is_a_further_test(node)
        ):
            return self._indicator(self.reify(node))
        if node.op == "*" and len(self.scope(node) or ()) != 1 and (step := self._step(node)):
            return self.form(total([step[1]], [step[0]]))
        if not self.fits_a_table(node):
            return self.form(self.of_integer(node, into))
        rows, values = self.tabulated(node, with_results)
        if values.size == 1:
            return Form((), values.lowest)
        scope = self.scope(node) or ()
        result = self.fresh(values) if into is None or into.index in scope else into
        self.primitives.append(Table((*scope, result.index), rows))
        return self.form(result)

    def _step(self, node: Operand) -> tuple[int, Expression] | None:
        """As a constant times a condition, if it is one. A product of those is a conjunction."""
        if isinstance(node, int):
            return None
        if isinstance(node, Variable):
            domain = self.domains[node.index]
            return (sum(domain.hull), node != 0) if domain.size == 2 and 0 in domain else None
        if node.op == "+" and len(node.args) == 1 and not node.data[1]:
            step = self._step(node.args[0])
            return step and (node.data[0][0] * step[0], step[1])
        if node.op == "*" and (a := self._step(node.args[0])) and (b := self._step(node.args[1])):
            return a[0] * b[0], call("and", a[1], b[1])
        return (1, node) if node.is_condition else None

    def _reify(self, node: Expression, into: Literal | None) -> Truth:
        scope = self.scope(node)
        if (unfolded := self.unfolded(node)) is not None:
            return self.reify(unfolded, into)
        if not self.is_linear(node) and self.fits_a_table(node):
            if not scope or not scope[1:]:
                rows = self.tabulated(node, where_true)
                return self.member(scope[0], Domain.of(v for (v,) in rows)) if scope else bool(rows)
            if not self.is_a_further_test(node):
                return self._compared(self.form(node, self._as_variable(into)), "!=")
        if any(isinstance(arg, Expression) and arg.partial for arg in node.args):
            return self.reify(self.of_condition(node), into)
        if node.op in COMPARISONS:
            return self._reify_linear(self.difference(*node.args), node.op, into)
        if node.op == "in":
            always = not Domain.between(*self.hull(node.args[0])) - node.data
            return always or self.member(self.atom(node.args[0]).index, node.data)
        if node.op == "not":
            return self.negation(self.reify(node.args[0]))
        if node.op == "or":
            return self._either([self.reify(arg) for arg in node.args], into)
        if node.op == "and":
            negations = [self.negation(self.reify(arg)) for arg in node.args]
            opposite = into and self.negation(into)
            return self.negation(self._either(negations, opposite))
        return self.reify(self.of_condition(node), into)

    def _as_variable(self, literal: Literal | None) -> Variable | None:
        """The variable of a literal, if it has the values 0 and 1 and the literal says 1."""
        if literal and self.domains[literal.variable].runs == ((0, 1),) and 1 in literal.values:
            return Variable("", self.domains[literal.variable], literal.variable)
        return None

    def _flag(self, into: Truth | None) -> Literal:
        if isinstance(into, Literal):
            return into
        return Literal(self.fresh(Domain.between(0, 1)).index, Domain.between(1, 1))

    def _reify_linear(self, form: Form, op: str, into: Literal | None) -> Truth:
        if not form.terms[1:]:
            return self._compared(form, op)
        flag, start = self._flag(into), len(self.primitives)
        self.linear(form, op, [self.negation(flag)])
        middle = len(self.primitives)
        self.linear(form, OPPOSITES[op], [flag])
        return self._noted(flag, start, middle) if flag is not into else flag

    def _either(self, truths: list[Truth], into: Truth | None) -> Truth:
        literals = self._disjunction(truths)
        if literals is None or not literals[1:]:
            return literals is None or (bool(literals) and literals[0])
        return self._tied(literals, into)

    def _tied(self, literals: Sequence[Literal], into: Truth | None) -> Literal:
        """A flag that holds exactly when one of the literals does."""
        flag, start = self._flag(into), len(self.primitives)
        self.clause([self.negation(flag), *literals])
        middle = len(self.primitives)
        for literal in literals:
            self.clause([flag, self.negation(literal)])
        return self._noted(flag, start, middle) if flag is not into else flag

    def _noted(self, flag: Literal, start: int, middle: int) -> Literal:
        """The primitives from `start` follow from the flag, and from `middle` from its negation."""
        self.directions[flag.variable, 1] = range(start, middle)
        self.directions[flag.variable, 0] = range(middle, len(self.primitives))
        return flag

    def _disjunction(self, truths: Iterable[Truth]) -> tuple[Literal, ...] | None:
        """A literal for each variable; None if the disjunction always holds."""
        literals: dict[int, Literal] = {}
        for truth in truths:
            if truth is True:
                return None
            if truth is not False:
                if (other := literals.get(variable := truth.variable)) is not None:
                    truth = Literal(variable, Domain.union([truth.values, other.values]))
                if truth.values.size == self.domains[variable].size:
                    return None
                literals[variable] = truth
        return tuple(literals.values())

    def _compared(self, form: Form, op: str) -> Truth:
        """form `op` 0, for at most one term."""
        if not form.terms:
            return COMPARISONS[op](form.constant, 0)
        ((weight, variable),), bound = form.terms, -form.constant
        if op in ("==", "!="):
            value, rest = divmod(bound, weight)
            equal = not rest and self.member(variable, Domain.between(value, value))
            return equal if op == "==" else self.negation(equal)
        weight, bound = (-weight, -bound) if op[0] == ">" else (weight, bound)
        (low, high), bound = self.domains[variable].hull, bound - (op in ("<", ">"))
        ends = (low, bound // weight) if weight > 0 else (-(bound // -weight), high)
        return self.member(variable, Domain.between(*ends))

    def _indicator(self, truth: Truth) -> Form:
        """1 if it holds, and else 0."""
        if isinstance(truth, bool):
            return Form((), int(truth))
        low, high = self.domains[truth.variable].hull
        if high == low + 1:
            rising = high in truth.values
            return Form(((1 if rising else -1, truth.variable),), -low if rising else high)
        if self.domains[truth.variable].size == 2 and high not in truth.values:
            (((_, other),), _) = self._indicator(self.negation(truth))
            return Form(((-1, other),), 1)
        flag: Literal = self.shared(("indicator", truth), lambda: self._tied([truth], None))
        self.indicators[flag.variable] = truth
        return Form(((1, flag.variable),), 0)

    def _variable_for(self, form: Form) -> Variable:
        terms, constant = form
        own = [self.domains[variable] for _, variable in terms]
        if len(terms) == 1 and (abs(terms[0][0]) == 1 or own[0].size <= WIDEST):
            result = self.fresh(own[0].image(terms[0][0], constant))
            self.primitives.append(View(result.index, terms[0][1], terms[0][0], constant))
            return result
        if prod(domain.size for domain in own) <= _LARGEST_SUMSET:
            sums = {constant}
            for (weight, _), values in zip(terms, own):
                sums = {part + weight * value for value in values for part in sums}
            domain = Domain.holding(sums)
        else:
            domain = Domain.between(*(end + constant for end in sum_range(terms, self.domains)))
        result = self.fresh(domain)
        self.linear(Form((*terms, (-1, result.index)), constant), "==")
        return result
