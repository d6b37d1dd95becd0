"""Reading back a DIMACS file of ours with another solver's answer to it."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from encode.errors import InputError, brief
from encode.formats.source import Source
from encode.model.domain import parse_integer

MAP_HEADER, MAP_VARIABLE, MAP_VERSION = "encode-map", "variable", 1

_MOST_BYTES = 4 << 30  # what the default size limit can write, several times over
_VERDICTS = {
    **dict.fromkeys(("SAT", "SATISFIABLE"), "satisfiable"),
    **dict.fromkeys(("UNSAT", "UNSATISFIABLE"), "unsatisfiable"),
    **dict.fromkeys(("INDET", "INDETERMINATE", "UNKNOWN"), "unknown"),
}


def decode(formula_path: str, answer_path: str) -> tuple[str, dict[str, int]]:
    """The solver's verdict, and the named values if it found any."""
    formula, answer = Source(formula_path, limit=_MOST_BYTES), Source(answer_path)
    size, count, variables, body = _read_head(formula)
    status, true = _read_answer(answer, size)
    if status != "satisfiable":
        return status, {}

    seen, undecided = 0, []
    for line, clause in _clauses(formula, body):
        seen += 1
        if true.isdisjoint(clause):
            undecided.append((line, clause))
    if seen != count:
        raise formula.error(f"the header declares {count} clauses, but there are {seen}")
    _complete(true, [clause for _, clause in undecided])

    def holds(literal: int) -> bool:
        # Whatever is still open counts as false: some solvers list only what is true.
        return literal in true or (literal < 0 and -literal not in true)

    for line, clause in undecided:
        if not any(map(holds, clause)):
            raise answer.error(f"this answer does not satisfy the clause at {formula.name}:{line}")
    values = {}
    for name, domain, literals in variables:
        taken = [value for value, literal in zip(domain, literals) if holds(literal)]
        if len(taken) != 1:
            raise formula.error(f"the map gives {brief(name)} {len(taken)} values in this answer")
        values[name] = taken[0]
    return status, values


def _read_head(source: Source) -> tuple[int, int, list[Any], tuple[int, int]]:
    """The header's two counts, the map, and the offset and line at which the clauses start."""
    version, variables = None, []
    for line, match in enumerate(re.finditer(r".*\n?", source.text), 1):
        words = match[0].split(maxsplit=2)
        with source.at(line):
            if words[:2] == ["c", MAP_HEADER]:
                version = "".join(words[2:]).strip()
                if version != str(MAP_VERSION):
                    raise InputError(
                        f"the map has version {brief(version)}; a later release wrote it"
                    )
            elif words[:2] == ["c", MAP_VARIABLE] and version:
                variables.append(_map_entry("".join(words[2:])))
            elif words and not words[0].startswith("c"):
                header = match[0].split()
                if version is None:
                    raise InputError("there is no variable map; `encode cnf` writes one")
                if header[:2] != ["p", "cnf"] or len(header) != 4:
                    raise InputError("expected the header 'p cnf VARIABLES CLAUSES'")
                size, count = (parse_integer(word, "a count") for word in header[2:])
                return size, count, variables, (match.end(), line + 1)
    raise source.error("the header 'p cnf VARIABLES CLAUSES' is missing")


def _map_entry(text: str) -> tuple[str, list[int], list[int]]:
    try:
        name, values, literals = json.loads(text)
        whole = all(type(number) is int for number in values + literals)
        if whole and isinstance(name, str) and len(values) == len(literals):
            return name, values, literals
    except (ValueError, TypeError, RecursionError):
        pass
    raise InputError("this line of the variable map is damaged")


def _clauses(source: Source, start: tuple[int, int]) -> Iterator[tuple[int, list[int]]]:
    clause: list[int] = []
    offset, line = start
    for line, match in enumerate(re.compile(r".*\n?").finditer(source.text, offset), start[1]):
        try:
            clause += map(int, match[0].split())
        except ValueError:
            if not match[0].startswith("c"):
                raise source.error("expected the literals of a clause", line) from None
        while 0 in clause:
            end = clause.index(0)
            yield line, clause[:end]
            del clause[: end + 1]
    if clause:
        raise source.error("the last clause is cut short", line - 1)


def _read_answer(source: Source, size: int) -> tuple[str, set[int]]:
    """Both the competition's `s` and `v` lines and MiniSat's result file."""
    status, true, ended, line = None, set[int](), False, 1
    for line, words in source.words():
        verdict = _VERDICTS.get(" ".join(words).upper().removeprefix("S "))
        if verdict and status not in (None, verdict):
            raise source.error("a second, different verdict", line)
        status = verdict or status
        if verdict or words[0].startswith("c"):
            continue
        with source.at(line):
            for word in words[words[0] == "v" :]:
                literal = parse_integer(word, "a literal")
                if ended or abs(literal) > size or -literal in true:
                    why = "follows the final 0" if ended else "does not fit this formula"
                    raise InputError(f"the literal {literal} {why}")
                ended = not literal
                true.add(literal)
    if status is None:
        raise source.error("there is no verdict, such as 's SATISFIABLE' or 'SAT'", line)
    if status == "satisfiable" and not ended:
        raise source.error("the answer is cut short: its literals do not end in 0", line)
    return status, true - {0}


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
