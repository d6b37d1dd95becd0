"""Compiling the inner loops with Numba."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])

Array = Any
"""A NumPy array, inside compiled code."""

_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

NONE_YET = 2**62
"""The best cost, while there is no solution."""


def compiled(function: F) -> F:
    """For what Python calls. It is cached on disk where that can be done, and lets threads run.

    It counts no references to arrays, which is several times faster; so it cannot make any.
    """
    result: F
    try:
        result = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder for the cache is writable
        result = numba.njit(nogil=True, **_OPTIONS)(function)
    return result


def subroutine(function: F) -> F:
    """For what compiled code calls. It gets no entry for Python, nor a copy for each constant."""
    result: F = register_jitable(**_OPTIONS)(function)
    return result


def inlined(function: F) -> F:
    """Likewise, for a part of an inner loop: a call would copy every array's description."""
    result: F = register_jitable(forceinline=True, **_OPTIONS)(function)
    return result
