"""What a SAT or MaxSAT solver prints: the competitions' lines, or MiniSat's result file."""

from __future__ import annotations

from typing import NamedTuple

from encode.errors import InputError
from encode.formats.source import Row, Source
from encode.model.domain import parse_integer

_VERDICTS = {
    **dict.fromkeys(("SAT", "SATISFIABLE"), "satisfiable"),
    **dict.fromkeys(("UNSAT", "UNSATISFIABLE"), "unsatisfiable"),
    **dict.fromkeys(("INDET", "INDETERMINATE", "UNKNOWN"), "unknown"),
}


class Decoded(NamedTuple):
    """Another solver's answer, in the model's names."""

    status: str
    values: dict[str, int]
    objective: int | None = None
    solver: str = "the other solver"
    verdict: str = ""
    """The solver's own word, where that may be stronger than the status."""
    doubt: str = ""
    """Why it is not taken."""


class Claim(NamedTuple):
    status: str
    true: set[int]
    cost: int | None
    """From the last `o` line."""


def read_claim(source: Source, size: int, highest: int | None = None, prefix: str = "") -> Claim:
    """For a formula of `size` variables. MaxSAT gives the `highest` that is in any clause, since
    its answers need not end in 0, and only that shows one to be whole.

    A pseudo-Boolean solver puts a `prefix` before each variable, and may list several solutions.
    """
    maxsat = highest is not None
    verdicts = _VERDICTS | ({"OPTIMUM FOUND": "optimal"} if maxsat else {})
    status, cost, rows, line = None, None, list[Row](), 1
    for line, words in source.words():
        verdict = None if words[3:] else verdicts.get(" ".join(words).upper().removeprefix("S "))
        if verdict and status not in (None, verdict):
            raise source.error("a second, different verdict", line)
        status = verdict or status
        if maxsat and words[0] == "o":
            with source.at(line):
                cost = parse_integer(" ".join(words[1:2]), "the cost")
        elif not verdict and prefix and words[0] == "v":
            own = [word.replace(prefix, "", 1).replace("~", "-") for word in words[1:]]
            again = rows and own and own[0].lstrip("-") == rows[0][1][0].lstrip("-")
            rows = [(line, own)] if again else rows + [(line, own)] * bool(own)
        elif not (verdict or prefix or words[0].startswith("c")):
            rows.append((line, words[1:] if words[0] == "v" else words))
    if status is None:
        raise source.error("there is no verdict, such as 's SATISFIABLE' or 'SAT'", line)
    bits = "".join("".join(words) for _, words in rows)
    if maxsat and not prefix and not bits.strip("01") and all(len(words) == 1 for _, words in rows):
        true = {v if bit == "1" else -v for v, bit in enumerate(bits, 1)}
        if len(bits) > size:
            raise source.error(f"there are {len(bits)} values, for {size} variables", rows[-1][0])
    else:
        true = _literals(source, rows, size)
    if maxsat and status == "unknown" and true:
        status = "satisfiable"  # so an anytime solver says that it has no proof
    whole = 0 in true or (highest is not None and max(map(abs, true), default=0) >= highest)
    if status in ("satisfiable", "optimal") and not whole:
        cause = "it stops before the last variable" if maxsat else "its literals do not end in 0"
        raise source.error(f"the answer is cut short: {cause}", line)
    return Claim(status, true - {0}, cost)


def _literals(source: Source, rows: list[Row], size: int) -> set[int]:
    true = set[int]()
    for line, words in rows:
        with source.at(line):
            for word in words:
                literal = parse_integer(word, "a literal")
                if 0 in true or abs(literal) > size or -literal in true:
                    why = "follows the final 0" if 0 in true else "does not fit this formula"
                    raise InputError(f"the literal {literal} {why}")
                true.add(literal)
    return true
