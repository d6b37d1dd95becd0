"""Reading back an OPB file of ours with a pseudo-Boolean solver's answer. Every row is checked."""

from __future__ import annotations

import operator
import re

from encode.formats.mip_answers import map_notes
from encode.formats.solver_output import Decoded, read_claim
from encode.formats.source import Source

HEADER = re.compile(r"\s*\* #variable= *([0-9]{1,9}) +#constraint= *([0-9]{1,9})")
_ROW = re.compile(r"(min: )?((?:[-+][0-9]{1,999} x[0-9]{1,9} )+)(?:(>?=) (-?[0-9]{1,999}) )?;")


def decode(program: Source, answer: Source) -> Decoded:
    header, notes = HEADER.match(program.text), map_notes(program)
    assert header
    claim = read_claim(answer, int(header[1]), int(header[1]), prefix="x")
    solved, cost, rows = claim.status in ("satisfiable", "optimal"), 0, 0
    for line, words in program.words():
        if words[0].startswith("*"):
            continue
        if not (row := _ROW.fullmatch(" ".join(words))) or bool(row[1]) == bool(row[3]):
            raise program.error("this is not a line of OPB as `encode mip` writes it", line)
        terms = row[2].split()
        total = sum(int(w) for w, x in zip(terms[::2], terms[1::2]) if int(x[1:]) in claim.true)
        cost, rows = (total, rows) if row[1] else (cost, rows + 1)
        if (
            solved
            and row[3]
            and not (total == int(row[4]) or (row[3] == ">=" and total > int(row[4])))
        ):
            raise answer.error(f"this answer breaks the row at {program.name}:{line}")
    if rows != int(header[2]):
        raise program.error(f"the header declares {header[2]} constraints, but there are {rows}")
    if not solved:
        return Decoded(claim.status, {})
    values, objective = {}, None
    for line, key, entry in notes:
        try:
            if key == "objective":
                objective = operator.index(entry[0] * cost // entry[1])
            else:
                true = (weight for weight, x in entry[2] if int(x[1:]) in claim.true)
                values[entry[0]] = operator.index(entry[1] + sum(true))
        except (TypeError, ValueError, LookupError, ArithmeticError):
            raise program.error("this line of the variable map is damaged", line) from None
    if claim.status == "optimal" and objective is not None and claim.cost not in (None, cost):
        raise answer.error(f"it calls a cost of {claim.cost} optimal, but its values cost {cost}")
    return Decoded("satisfiable" if objective is None else claim.status, values, objective)
