"""Advice for the search, which changes no verdict."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple


class Guidance(NamedTuple):
    decisions: Sequence[tuple[int, ...]] = ()
    """Lists of the variables that decide a solution."""
    hint: Mapping[int, int] = {}
    """Values to try first, for some variables."""
