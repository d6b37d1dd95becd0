"""Compiling, and the random numbers that every search draws. Each thread has its own state."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

Array = Any
"""A NumPy array, inside compiled code."""

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False}

NONE_YET = 2**62
"""The best cost, while there is no solution."""

THRESHOLDS = -np.log((np.arange(4096) + 0.5) / 4096)
"""Multiplied by the temperature, one of these at random is how much worse a move may be."""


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


def random_state(*seeds: int) -> Array:
    entropy = [seed % 2**64 for seed in seeds]
    return np.random.SeedSequence(entropy).generate_state(1, np.uint64) | np.uint64(1)


@compiled
def below(state: Array, bound: int) -> int:
    """A number in 0..bound − 1, by xorshift."""
    x = state[0]
    x ^= x << np.uint64(13)
    x ^= x >> np.uint64(7)
    x ^= x << np.uint64(17)
    state[0] = x
    return np.int64((x >> np.uint64(32)) * np.uint64(bound) >> np.uint64(32))  # type: ignore[return-value]
