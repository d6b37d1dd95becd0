"""Linear expressions on named variables, for code that translates other modelling languages."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

LinearForm = tuple[Counter[str], int]
"""The coefficient of each name, and a constant."""


def combined(weighted: Iterable[tuple[int, LinearForm]]) -> LinearForm:
    """The weighted sum of some forms."""
    total, offset = Counter[str](), 0
    for weight, (terms, constant) in weighted:
        total.update({name: weight * coefficient for name, coefficient in terms.items()})
        offset += weight * constant
    return total, offset
