"""Compiling the inner loops with Numba."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numba

F = TypeVar("F", bound=Callable[..., Any])

Array = Any
"""A NumPy array, inside compiled code."""

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}

NONE_YET = 2**62
"""The best cost, while there is no solution."""


def compiled(function: F) -> F:
    """The compiled code is cached on disk where that can be done, and lets other threads run.

    It counts no references to arrays, which is several times faster; so it cannot make any.
    """
    return _jit(function)


def inlined(function: F) -> F:
    """As `compiled`, for a part of an inner loop: a call would copy every array's description."""
    return _jit(function, forceinline=True)


def _jit(function: F, **options: bool) -> F:
    result: F
    try:
        result = numba.njit(cache=True, **_OPTIONS, **options)(function)
    except RuntimeError:  # no folder for the cache is writable
        result = numba.njit(**_OPTIONS, **options)(function)
    return result
