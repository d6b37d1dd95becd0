"""Catching a condition that Python reduces to True or False before the model can see it.

Most expressions just refuse to be a truth value. But variables must work in lists and as keys,
where Python compares them with `==` and takes the truth of that. So the instruction that asks is
looked at, to tell a search for a variable from a slip such as `x in (1, 2)` or `p and q`.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from functools import lru_cache
from opcode import opmap, opname
from types import CodeType, FrameType
from typing import Any

from encode.errors import InputError

_slips: dict[int, tuple[object, int]] = {}  # the id of a frame → its code, and where it last asked
_IN = opmap["CONTAINS_OP"]
_SEARCHES = ("index", "count", "remove")


class TruthError(InputError, TypeError):
    """Ordering variables, or taking an expression for a truth value."""


def refusal(subject: object) -> TruthError:
    return TruthError(
        f"{subject} is neither true nor false until the model is solved; write p & q, p | q and ~p "
        "for and, or and not, (a < b) & (b < c) for a chain, x.among(values) for in, model.where "
        "for if, and model.maximum for max. Only an array that comes from model.array can be "
        "compared as a whole"
    )


def no_fractions() -> TruthError:
    return TruthError("there are no fractions; write //, or multiply both sides")


def is_a_search(asker: FrameType, kind: type) -> bool:
    """Whether `in`, `index`, `count` or `remove` is going through something that holds a `kind`."""
    return _instruction(asker) != "COMPARE_OP" and _holds(list(_searched(asker)), kind)


def is_asked_for(asker: FrameType) -> bool:
    """Whether the line says `bool`, which has always been the way to ask for sameness."""
    code, line = asker.f_code, asker.f_lineno
    if "bool" not in code.co_names or is_a_branch(asker):
        return False
    import dis

    loads = (each.positions for each in dis.get_instructions(code) if each.argval == "bool")
    return any(place and place.lineno == line for place in loads)


def is_elementwise(asker: FrameType) -> bool:
    """Whether NumPy or pandas is comparing two arrays, of which it would keep only the truths."""
    if is_an_array_function(asker):
        return True
    return _instruction(asker) == "COMPARE_OP" and any(
        hasattr(each, "__array__") or getattr(each, "__name__", "") in ("numpy", "pandas")
        for each in _searched(asker)
    )


def is_an_array_function(asker: FrameType) -> bool:
    module: str = asker.f_globals.get("__name__", "")
    return module.startswith(("pandas.core.ops", "numpy.", "encode.model.arrays"))


def is_a_branch(asker: FrameType) -> bool:
    return "JUMP" in _instruction(asker) or _instruction(asker) in ("TO_BOOL", "UNARY_NOT")


def looks_among_numbers(asker: FrameType, kind: type) -> bool:
    """Whether `in` is hashing a `kind`, to look it up in a set of integers."""
    if asker.f_code.co_code[asker.f_lasti] != _IN:
        return False
    searched = list(_searched(asker))
    sets = [each for each in searched if isinstance(each, (set, frozenset, dict))]
    numbers = sets and all(type(next(iter(each), None)) is int for each in sets)
    return bool(numbers) and not _holds(searched, kind)


def _instruction(frame: FrameType) -> str:
    return opname[frame.f_code.co_code[frame.f_lasti]]


def _holds(things: Collection[Any], kind: type, depth: int = 3) -> bool:
    nested = (each for each in things if isinstance(each, (list, tuple, set, frozenset, dict)))
    return any(isinstance(each, kind) for each in things) or any(
        depth and _holds([*each, *getattr(each, "values", tuple)()], kind, depth - 1)
        for each in nested
    )


def _searched(frame: FrameType) -> Iterator[Any]:
    """The constants and the named things of which the searched container is made."""
    value = None
    for kind, name in _loads(frame.f_code, frame.f_lasti):
        if kind == "LOAD_CONST":
            value = name
        elif kind == "LOAD_ATTR":
            value = getattr(value, "__dict__", {}).get(name)
        else:
            value = frame.f_locals.get(name, frame.f_globals.get(name))
        yield value


@lru_cache(maxsize=256)
def _loads(code: CodeType, at: int) -> list[tuple[str, Any]]:
    """Walk back from an instruction until the stack holds its container, or both of its sides."""
    import dis

    *earlier, asking = (each for each in dis.get_instructions(code) if each.offset <= at)
    wanted = 2 if asking.opname == "COMPARE_OP" else 1
    if asking.opname not in ("CONTAINS_OP", "COMPARE_OP"):
        line = asking.positions and asking.positions.lineno
        methods = [
            k
            for k, each in enumerate(earlier if "CALL" in asking.opname else ())
            if each.argval in _SEARCHES and each.positions and each.positions.lineno == line
        ]
        earlier = earlier[: max(methods, default=0)]
    loads: list[tuple[str, Any]] = []
    while earlier and wanted > 0:
        step = earlier.pop()
        if step.opname.startswith("LOAD_"):
            two = step.opname.count("LOAD_") == 2  # Python 3.13 fuses the loads of two names
            loads[:0] = [
                (step.opname, name) for name in (step.argval[-wanted:] if two else [step.argval])
            ]
        wanted -= dis.stack_effect(step.opcode, step.arg)
    return loads


def note(asker: FrameType, subject: object, refuse: bool) -> None:
    """In an `and` or an `or`, raise if `refuse`, or else leave a mark for `check_no_slip`."""
    if _keeps_the_value(asker):
        if refuse:
            raise refusal(subject)
        _slips.clear()
        _slips[id(asker)] = asker.f_code, asker.f_lasti


def check_no_slip(caller: FrameType) -> None:
    """Raise if the arguments of the call that `caller` is making held such an `and` or `or`."""
    code, asked_at = _slips.pop(id(caller), (None, 0))
    if code is caller.f_code:
        places = list(caller.f_code.co_positions())
        (line, _, column, _), call = places[asked_at // 2], places[caller.f_lasti // 2]
        known = None not in (line, column, *call)
        if known and (call[0], call[2]) <= (line, column) <= (call[1], call[3]):
            raise refusal("a comparison")


def _keeps_the_value(frame: FrameType) -> bool:
    code, at = frame.f_code.co_code, frame.f_lasti
    while at and opname[code[at - 2]] == "EXTENDED_ARG":
        at -= 2
    # Python 3.11 has instructions for it; later ones copy the value and then test the copy.
    return opname[code[frame.f_lasti]].endswith("_OR_POP") or opname[code[at - 2]] == "COPY"
