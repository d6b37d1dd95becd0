"""Reading back a DIMACS or WCNF file of ours with another solver's answer to it."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from encode.errors import InputError, brief
from encode.formats.solver_output import Decoded, read_claim
from encode.formats.source import Source
from encode.model.constraints import Costs
from encode.model.domain import integer, parse_integer

MAP_HEADER, MAP_VARIABLE, MAP_INTEGER = "encode-map", "variable", "integer"
MAP_OBJECTIVE, MAP_SIZE = "objective", "wcnf"


class _Head(NamedTuple):
    size: int
    clauses: int
    variables: list[tuple[str, Any, Any]]
    objective: dict[str, Any] | None
    weighted: bool
    body: tuple[int, int]
    """The offset and the line at which the clauses start."""


def decode(formula: Source, answer: Source) -> Decoded:
    head, highest = _read_head(formula), None
    if head.weighted:
        literals = (literal for _, _, clause in _clauses(formula, head) for literal in clause)
        highest = max(map(abs, literals), default=0)
    status, true, claimed = read_claim(answer, head.size, highest)
    if status not in ("satisfiable", "optimal"):
        return Decoded(status, {})

    cost = 0
    for line, weight in _broken(formula, head, true):
        if weight is None:
            raise answer.error(f"this answer does not satisfy the clause at {formula.name}:{line}")
        cost += weight
    if status == "optimal" and claimed not in (None, cost):
        raise answer.error(f"the solver claims a cost of {claimed}, but its values cost {cost}")
    values = {}
    for name, domain, own in head.variables:
        if isinstance(domain, int):
            values[name] = domain + sum(weight for weight, literal in own if _holds(literal, true))
            continue
        taken = [value for value, literal in zip(domain, own) if _holds(literal, true)]
        if len(taken) != 1:
            raise formula.error(f"the map gives {brief(name)} {len(taken)} values in this answer")
        values[name] = taken[0]
    if head.objective is None:
        return Decoded("satisfiable", values)
    with formula.at(None):
        return Decoded(status, values, _objective(head.objective, cost, list(values.values())))


def _broken(formula: Source, head: _Head, true: set[int]) -> list[tuple[int, int | None]]:
    """Complete the answer, and give the line and the weight of each clause that it breaks."""
    seen, undecided = 0, []
    for line, weight, clause in _clauses(formula, head):
        seen += 1
        if true.isdisjoint(clause):
            undecided.append((line, weight, clause))
    if seen != head.clauses:
        raise formula.error(f"the header declares {head.clauses} clauses, but there are {seen}")
    _complete(true, [clause for _, weight, clause in undecided if weight is None])
    return [
        (line, weight)
        for line, weight, clause in undecided
        if not any(_holds(literal, true) for literal in clause)
    ]


def _holds(literal: int, true: set[int]) -> bool:
    """Whatever is still open counts as false: some solvers list only what is true."""
    return literal in true or (literal < 0 and -literal not in true)


def _objective(stated: dict[str, Any], cost: int, values: list[int]) -> int:
    try:
        if "costs" in stated:
            cost = Costs(*stated["costs"]).total(values)
        else:
            cost += stated["offset"]
        return integer(stated["sign"] * cost // stated["unit"], "the objective")
    except (ValueError, TypeError, LookupError, ArithmeticError):
        raise InputError("the comment that states the objective is damaged") from None


def _read_head(source: Source) -> _Head:
    version, variables, objective = None, list[tuple[str, Any, Any]](), None
    for line, match in enumerate(re.finditer(r".*\n?", source.text), 1):
        words = match[0].split(maxsplit=2)
        rest, weighted = "".join(words[2:]).strip(), words[:2] == ["c", MAP_SIZE]
        with source.at(line):
            if words[:2] == ["c", MAP_HEADER]:
                if (version := rest) not in ("1", "2"):
                    raise InputError(f"the map has version {brief(rest)}; a later release wrote it")
            elif words[:2] == ["c", MAP_VARIABLE] and version:
                variables.append(_map_entry(rest))
            elif words[:2] == ["c", MAP_INTEGER] and version == "2":
                variables.append(_integer_entry(rest))
            elif words[:2] == ["c", MAP_OBJECTIVE] and version:
                objective = _parsed(rest) or {"damaged": True}
            elif (weighted and version) or (words and not words[0].startswith("c")):
                if version is None:
                    raise InputError("there is no variable map; `encode cnf` writes one")
                if not (weighted or words[:2] == ["p", "cnf"]) or len(rest.split()) != 2:
                    raise InputError("expected the header 'p cnf VARIABLES CLAUSES'")
                size, count = (parse_integer(word, "a count") for word in rest.split())
                body = match.end(), line + 1
                return _Head(
                    size, count, variables, objective if weighted else None, weighted, body
                )
    raise source.error("the header 'p cnf VARIABLES CLAUSES' is missing")


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None


def _map_entry(text: str) -> tuple[str, list[int], list[int]]:
    try:
        name, values, literals = _parsed(text)
        whole = all(type(number) is int for number in values + literals)
        if whole and isinstance(name, str) and len(values) == len(literals):
            return name, values, literals
    except (ValueError, TypeError):
        pass
    raise InputError("this line of the variable map is damaged")


def _integer_entry(text: str) -> tuple[str, int, list[list[int]]]:
    with suppress(ValueError, TypeError):
        name, constant, terms = _parsed(text)
        numbers = [constant, *(number for weight, literal in terms for number in (weight, literal))]
        if isinstance(name, str) and all(type(number) is int for number in numbers):
            return name, constant, terms
    raise InputError("this line of the variable map is damaged")


def _clauses(source: Source, head: _Head) -> Iterator[tuple[int, int | None, list[int]]]:
    """Each clause with its line and its weight, which is None for a hard one."""
    clause: list[int] = []
    weight, (offset, first) = None, head.body
    for line, match in enumerate(re.compile(r".*\n?").finditer(source.text, offset), first):
        words = match[0].split()
        try:
            if head.weighted and words and not clause:
                weight, words = None if words[0] == "h" else int(words[0]), words[1:]
            clause += map(int, words)
        except ValueError:
            if not match[0].startswith("c"):
                raise source.error("expected the literals of a clause", line) from None
        while 0 in clause:
            end = clause.index(0)
            yield line, weight, clause[:end]
            del clause[: end + 1]
    if clause:
        raise source.error("the last clause is cut short", line - 1)


def _complete(true: set[int], clauses: list[list[int]]) -> None:
    """Add what unit propagation says of the variables that the solver left out."""
    watchers = defaultdict(list)
    for clause in clauses:
        for literal in clause:
            watchers[literal].append(clause)
    queue = list(clauses)
    while queue:
        possible = [literal for literal in queue.pop() if -literal not in true]
        if len(possible) == 1 and possible[0] not in true:
            true.add(possible[0])
            queue += watchers[-possible[0]]
