"""The names of arrays, which MiniZinc 2.10 keeps in the `.ozn` and no longer in the FlatZinc."""

from __future__ import annotations

import re
from collections.abc import Mapping

from encode.model import Domain

Aliases = Mapping[str, tuple[str, list[Domain]]]
"""For an array of the FlatZinc, the user's name for it and its indices."""

_RANGE = r"(-?\d{1,18})\.\.(-?\d{1,18})"
_ALIAS = r"(?m)^array .*: (\w+) = array\dd\((.*),(X_INTRODUCED_\d+_)\);$"


def aliases(path: str) -> Aliases:
    """From the `.ozn` beside this file. Anything unusual in that is passed over."""
    try:
        with open(re.sub(r"(\.fzn(\.\w+)?)?$", ".ozn", path, count=1), "rb") as stream:
            text = stream.read().decode(errors="replace")
    except OSError:
        return {}
    named = dict(re.findall(r"(?m)^set of int: (\w+) = (\S+);$", text))
    found = {}
    for name, indices, array in re.findall(_ALIAS, text):
        ends = [re.fullmatch(_RANGE, named.get(each, each)) for each in indices.split(",")]
        if all(ends):
            found[array] = name, [Domain.between(int(m[1]), int(m[2])) for m in ends if m]
    return found
