"""Sums in binary (Warners 1998): the positive and the negative terms are added apart, and compared.

An adder on the same bits is built once, so equal parts of different sums are shared.

Size: 14 clauses for each bit that is added, and 2 or 3 for each bit that is compared.
Strength: a sum is known once its terms are fixed. An equation also gives the bits of the last open
term. Little follows before that.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import zip_longest
from operator import neg

from encode.cnf.formula import FALSE, TRUE, Formula
from encode.cnf.integers import Sum

Word = list[int]
"""Bits, the lowest first."""


def require(formula: Formula, terms: Sum, op: str, bound: int) -> None:
    left, right = list[tuple[int, int]](), list[tuple[int, int]]()
    for weight, x in terms:
        constant, bits = x.in_binary(abs(weight))
        (left if weight > 0 else right).extend(bits)
        bound -= constant if weight > 0 else -constant
    if left and right:
        words = _total(formula, left, max(-bound, 0)), _total(formula, right, max(bound, 0))
    else:  # the constant stands alone, so that every bound shares one circuit
        if right:
            left, bound = [(w, -bit) for w, bit in right], bound + sum(w for w, _ in right)
        if bound < 0:
            formula.add_clause([TRUE if op == "!=" else FALSE])
            return
        words = _total(formula, left, 0), _total(formula, [], bound)
    _COMPARATORS[op](formula, list(zip_longest(*words, fillvalue=FALSE)))


def _total(formula: Formula, bits: list[tuple[int, int]], constant: int) -> Word:
    """Each column is a queue, so that its adders form a tree."""
    constant += sum(weight for weight, bit in bits if bit == TRUE)
    bits = [(weight, bit) for weight, bit in bits if abs(bit) != TRUE]
    columns: defaultdict[int, list[int]] = defaultdict(list)
    for weight, bit in bits:
        columns[weight.bit_length() - 1].append(bit)
    word, places = [], (constant + sum(weight for weight, _ in bits)).bit_length()
    for place in range(places):
        column = columns[place]
        if constant >> place & 1:
            column.append(TRUE)
        for start in range(0, 3 * (len(column) // 2), 3):
            low, carry = _add(formula, sorted(column[start : start + 3]))
            column.append(low)
            columns[place + 1].append(carry)
        word.append(column[-1] if column else FALSE)
    return word


def _add(formula: Formula, bits: list[int]) -> tuple[int, int]:
    """The low bit and the carry of two or three bits, of which the last may be TRUE."""
    if bits[-1] == TRUE:  # a + b + 1 = 3 − (¬a + ¬b)
        low, carry = _add(formula, [-b for b in bits[1::-1]]) if bits[2:] else (bits[0], -bits[0])
        return -low, -carry
    if (key := ("adder", *bits)) not in formula.shared:
        low, carry = formula.shared[key] = formula.variable(), formula.variable()
        (_full_adder if bits[2:] else _half_adder)(formula, low, carry, *bits)
    found: tuple[int, int] = formula.shared[key]
    return found


def _half_adder(formula: Formula, low: int, carry: int, a: int, b: int) -> None:
    formula.define_plain(3, (-a, -b, -low, -a, b, low, a, -b, low, a, b, -low, -a, -b, carry))
    formula.define_plain(2, (a, -carry, b, -carry))


def _full_adder(formula: Formula, low: int, carry: int, a: int, b: int, c: int) -> None:
    odd = -a, -b, -c, low, -a, b, c, low, a, -b, c, low, a, b, -c, low
    two = -a, -b, carry, -a, -c, carry, -b, -c, carry
    formula.define_plain(4, (*odd, *map(neg, odd)))  # and an even number, by symmetry
    formula.define_plain(3, (*two, *map(neg, two)))


def _at_most(formula: Formula, pairs: list[tuple[int, int]]) -> None:
    """From the highest bit down, a ≤ b at each place, unless a < b at one above."""
    unless: list[int] = []
    for place, (a, b) in reversed(list(enumerate(pairs))):
        formula.add_clause([*unless, -a, b])
        if a in (TRUE, b) or b == FALSE:
            continue
        if a == FALSE or b == TRUE:
            unless += [-a if b == TRUE else b]
        elif place:
            level = formula.variable()
            formula.add_clause([*unless, -a, level])
            formula.add_clause([*unless, b, level])
            unless = [-level]


def _equal(formula: Formula, pairs: list[tuple[int, int]]) -> None:
    for a, b in pairs:
        formula.add_clause([-a, b])
        formula.add_clause([a, -b])


def _different(formula: Formula, pairs: list[tuple[int, int]]) -> None:
    somewhere = []
    for a, b in pairs:
        if TRUE in (abs(a), abs(b)):
            constant, other = (a, b) if abs(a) == TRUE else (b, a)
            somewhere.append(-other if constant == TRUE else other)
        else:
            somewhere.append(here := formula.variable())
            formula.define(-here, a, b)
            formula.define(-here, -a, -b)
    formula.add_clause(somewhere)


_COMPARATORS = {"<=": _at_most, "==": _equal, "!=": _different}
