"""The random numbers that compiled code draws. Each thread has its own state."""

import numpy as np

from encode.engines.local.compiled import Array, subroutine

THRESHOLDS = -np.log((np.arange(4096) + 0.5) / 4096)
"""Multiplied by the temperature, one of these at random is how much worse a move may be."""


def random_state(*seeds: int) -> Array:
    entropy = [seed % 2**64 for seed in seeds]
    return np.random.SeedSequence(entropy).generate_state(1, np.uint64) | np.uint64(1)


@subroutine
def below(state: Array, bound: int) -> int:
    """A number in 0..bound − 1, by xorshift."""
    x = state[0]
    x ^= x << np.uint64(13)
    x ^= x >> np.uint64(7)
    x ^= x << np.uint64(17)
    state[0] = x
    return np.int64((x >> np.uint64(32)) * np.uint64(bound) >> np.uint64(32))  # type: ignore[return-value]
