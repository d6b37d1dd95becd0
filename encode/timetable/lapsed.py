"""Columns which say that a row does not count: a student has withdrawn, or a room is shut."""

from __future__ import annotations

import re
from collections.abc import Collection

from encode.formats.cells import header_key

YES = frozenset({"1", "1.0", "x", "true", "yes", "y", "t", "✓", "✔", "×", "*"})
NO = frozenset({"0", "0.0", "false", "no", "n", "f", "-", "–"})

_STANDING = (
    r"active|enrol+ed|registered|confirmed|approved|accepted|valid|current|eligible|attending|"
    r"sitting|included?|available|open|enabled|usable|inuse|inservice|scheduled|offered"
)
_LAPSED = (
    r"withdr[ae]wn?|withdrawal|drop(ped)?(out)?|cancel+(ed|ation)?|deleted|removed|void(ed)?|"
    r"deferred|exempt(ed)?|suspended|excluded|expelled|transferred|discontinued|rejected|"
    r"wait(list(ed)?|ing(list)?)|closed|shut|disabled|(under)?maintenance|outof(service|order|use)|"
    rf"(not|un|in|de|dis)({_STANDING})"
)
_ABOUT = r"(is|has|student|course|exam|enrol+ment|reg|registration|room|slot|period)?"
_WHEN = r"(flag|date|on|at|yn)?"


def is_status(header: str) -> bool:
    """Whether the header alone shows that its column says which rows count."""
    words = rf".*status(code)?|{_ABOUT}({_STANDING}|{_LAPSED}){_WHEN}"
    return bool(re.fullmatch(words, header_key(header)))


def is_lapsed(cell: str) -> bool:
    """
    >>> is_lapsed("Withdrawn (late)"), is_lapsed("not enrolled"), is_lapsed("Closed book")
    (True, True, False)
    """
    return bool(re.fullmatch(_LAPSED, header_key(re.split(r"\s*[(:,]| - |\s\d", cell)[0])))


def is_standing(cell: str) -> bool:
    return bool(re.fullmatch(_STANDING, header_key(cell)))


def lapsed_values(header: str, values: Collection[str]) -> list[str]:
    """Of a column's different cells, those that seem to say that their row does not count."""
    key = header_key(header)
    if plain := sorted(filter(is_lapsed, values)):
        return plain
    if re.fullmatch(rf"(date)?{_ABOUT}({_LAPSED}){_WHEN}", key):
        return sorted(value for value in values if value and value.casefold() not in NO)
    if not is_status(header):
        return []
    if negative := sorted(value for value in values if value.casefold() in NO):
        return negative
    if "status" not in key:
        return [""] if "" in values and any(value.casefold() in YES for value in values) else []
    # The codes are the office's own, so any but a known one may be meant.
    unknown = [value for value in values if not is_standing(value) and value.casefold() not in YES]
    return sorted(unknown) if len(values) > 1 else []
