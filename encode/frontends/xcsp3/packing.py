"""XCSP3's constraints of packing and scheduling, each as the conditions that it stands for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

from encode.errors import InputError
from encode.formats.source import MOST_VARIABLES
from encode.frontends.xcsp3 import meanings
from encode.frontends.xcsp3.terms import Terms, check_lengths, satisfying
from encode.frontends.xcsp3.tree import Element
from encode.model import Domain, library
from encode.model.expressions import Operand, Variable, call, times, total

Conditions = Iterator[Operand]


def no_overlap(read: Terms, element: Element) -> Conditions:
    parts = read.parts(element, "origins lengths", attributes="zeroIgnored")
    zero_ignored = element.flag("zeroIgnored", True)
    if not read.text(parts["origins"]).startswith("("):
        starts, lengths = read.operands(parts["origins"]), read.operands(parts["lengths"])
        yield library.no_overlap(starts, lengths)
        yield from () if zero_ignored else library.strictly_apart(starts, lengths)
        return
    origins, sizes = read.matrix(parts["origins"]), read.matrix(parts["lengths"])
    check_lengths(origins, sizes)
    check_lengths(*origins, *sizes)
    for boxes in combinations(zip(origins, sizes), 2):
        apart = [
            call("<=", total([start, length]), other)
            for (own, lengths), (others, _) in (boxes, boxes[::-1])
            for start, length, other in zip(own, lengths, others)
        ]
        empty = (call("==", length, 0) for _, lengths in boxes for length in lengths)
        yield call("or", *apart, *(empty if zero_ignored else ()))
    yield from read.stated(element, meanings.boxes_apart, origins, sizes, zero_ignored)


def cumulative(read: Terms, element: Element) -> Conditions:
    parts = read.parts(element, "origins lengths heights condition", "ends")
    starts, lengths, heights = (read.operands(parts[k]) for k in ("origins", "lengths", "heights"))
    op, limit = read.condition(parts["condition"])
    if op == "in" and isinstance(limit, Domain) and limit.lowest <= 0:
        op, limit = "<=", limit.highest
    if op in ("<=", "<") and not isinstance(limit, (Domain, tuple)):
        yield library.cumulative(starts, lengths, heights, limit - 1 if op == "<" else limit)
    else:
        # The condition holds at all times. The load is 0 at some, and changes only at these.
        check_lengths(starts, lengths, heights)
        stops = [total(task) for task in zip(starts, lengths)]
        yield from (call(">=", amount, 0) for amount in (*lengths, *heights))
        yield satisfying(0, op, limit)
        for time in (*starts, *stops):
            running = (call("<=", a, time) & call("<", time, b) for a, b in zip(starts, stops))
            yield satisfying(total(map(times, running, heights)), op, limit)
        yield from read.stated(element, meanings.cumulative, starts, lengths, heights, op, limit)
    if "ends" in parts:
        check_lengths(starts, ends := read.operands(parts["ends"]))
        yield from (call("==", total(task), end) for *task, end in zip(starts, lengths, ends))


def bin_packing(read: Terms, element: Element) -> Conditions:
    parts = read.parts(element, "list sizes", "condition conditions limits loads")
    if len(parts) != 3:
        raise InputError("<binPacking> has one of <condition>, <conditions>, <limits> and <loads>")
    items, sizes = read.operands(parts["list"]), _amounts(read, parts["sizes"])
    check_lengths(items, sizes)
    bins: dict[int, tuple[str, Any]]
    if only_used := "condition" in parts:
        bins = dict.fromkeys(_bins(items), read.condition(parts["condition"]))
    elif "conditions" in parts:
        listed = read.conditions(parts["conditions"], "startIndex")
        bins = dict(enumerate(listed, read.start(parts["conditions"])))
    else:
        op, tag = ("<=", "limits") if "limits" in parts else ("==", "loads")
        bins = {k: (op, operand) for k, operand in enumerate(read.operands(parts[tag]))}
    limits = []
    for number, (op, operand) in bins.items():
        inside = [call("==", item, number) for item in items]
        if op in ("<=", "<") and isinstance(operand, int) and operand > 0:
            limits.append((Domain.of([number]), operand - (op == "<")))
            continue
        holds = satisfying(total(inside, sizes), op, operand)
        yield call("or", holds, call("not", call("or", *inside))) if only_used else holds
    if limits:
        yield call("capacity", *items, data=(tuple(sizes), None, tuple(limits)))
    conditions = [(number, *condition) for number, condition in bins.items()]
    yield from read.stated(element, meanings.bin_packing, items, sizes, conditions, only_used)


def knapsack(read: Terms, element: Element) -> Conditions:
    """The first condition is on the weight, and the second on the profit."""
    tags = [child.tag for child in element.children]
    element.allow(read.source, text=False)
    if sorted(tags) not in _KNAPSACKS:
        raise InputError("<knapsack> has a <list>, <weights>, <profits>, and a <condition> on each")
    parts = dict(zip(tags, element.children))
    conditions = [read.condition(child) for child in element.children if child.tag == "condition"]
    if limit := parts.get("limit"):  # as the format had it before version 3.1
        is_plain = not read.text(limit).startswith("(")
        conditions.insert(0, ("<=", read.one(limit)) if is_plain else read.condition(limit))
    members = read.operands(parts["list"])
    for tag, condition in zip(("weights", "profits"), conditions):
        check_lengths(members, factors := read.operands(parts[tag]))
        yield satisfying(total(terms := list(map(times, factors, members))), *condition)
        yield from read.stated(element, meanings.weighted_sum, terms, *condition)


_KNAPSACKS = [
    ["condition", other, "list", "profits", "weights"] for other in ("condition", "limit")
]


def _amounts(read: Terms, element: Element) -> list[int]:
    operands = read.operands(element)
    amounts = [each for each in operands if isinstance(each, int) and each >= 0]
    if len(amounts) < len(operands):
        raise InputError(f"<{element.tag}> holds constants that are not negative")
    return amounts


def _bins(items: Sequence[Operand]) -> Domain:
    domains = [x.domain for x in items if isinstance(x, Variable)]
    if len(domains) < len(items):
        raise InputError("the <list> of <binPacking> holds variables")
    bins = Domain.union(domains)
    if bins.size > MOST_VARIABLES:
        raise InputError(f"<binPacking> has more than {MOST_VARIABLES:,} bins")
    return bins
