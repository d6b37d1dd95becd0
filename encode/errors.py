"""The faults that users are meant to see, and the wording that they share."""

from __future__ import annotations

import importlib
import warnings
from collections.abc import Iterable
from numbers import Integral
from typing import Any


class InputError(ValueError):
    """A fault in the user's input, shown without a traceback.

    >>> print(InputError("no variable is named 'eve'", "rota.json", 7))
    rota.json:7: no variable is named 'eve'
    """

    def __init__(self, cause: str, path: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, path, line)
        self.cause, self.path, self.line = cause, path, line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.path, self.line) if part is not None)
        return f"{place}: {self.cause}" if place else self.cause


class TooLargeError(InputError):
    """An encoding that would pass the size limit."""

    culprit: tuple[int, ...] = ()
    """The positions of the variables of its largest part, where that is known."""


class SolverError(RuntimeError):
    """A solver crashed, was killed or gave a wrong answer, so there is no verdict."""


class Stop(Exception):
    """Raised in `progress`, it makes `solve` return the best that it has so far."""


class ModelWarning(UserWarning):
    """Input that is legal, but probably not what its author meant."""


def warn_of_solver(message: str) -> None:
    """Say that the search goes on, or ends, with less than it might have had."""
    warnings.warn(message, RuntimeWarning, stacklevel=3)


SIZE_LIMIT = 30_000_000
"""The most clauses in a CNF, or their worth in a MIP, unless the caller raises it."""


def check_size(
    estimate: int, limit: int, subject: str, advice: str, culprit: Iterable[int] = ()
) -> None:
    if estimate > limit:
        error = TooLargeError(
            f"{subject} would have a size of about {estimate:,}, past the limit of {limit:,}; "
            f"{advice}, or raise --size-limit"
        )
        error.culprit = tuple(culprit)
        raise error


def brief(value: object) -> str:
    """Quote a piece of input without letting it flood a message."""
    text = " ".join(repr(value).split("\n"))
    return text if len(text) <= 60 else text[:57] + "..."


def suggestion(name: str, known: Iterable[str]) -> str:
    """The tail of a message about a misspelt name; empty if nothing is close."""
    from difflib import get_close_matches

    folded = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name.casefold(), folded, n=1, cutoff=0.75)
    return f"; did you mean {brief(folded[nearest[0]])}?" if nearest else ""


def check_choice(kind: str, name: object, choices: Iterable[object]) -> None:
    choices = list(choices)
    if not isinstance(name, (str, Integral)) or name not in choices:
        listed = ", ".join(map(str, choices))
        raise InputError(f"unknown {kind} {brief(name)}; choose from {listed}")


def import_extra(module: str, extra: str) -> Any:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"this needs the '{extra}' extra ({error}); "
            f"in a clone of alldiff-encode, run: pip install '.[{extra}]'"
        ) from None
