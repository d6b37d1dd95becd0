"""Numbers and lists, as messages give them."""

from __future__ import annotations

from collections.abc import Sequence


def plural(noun: str) -> str:
    return "vertices" if noun == "vertex" else noun + "s"


def counted(number: int, noun: str) -> str:
    """
    >>> counted(1, "exam"), counted(2, "vertex")
    ('1 exam', '2 vertices')
    """
    return f"{number} {noun if number == 1 else plural(noun)}"


def some(items: Sequence[str], most: int) -> str:
    """
    >>> some("ab", 2), some("abcd", 2)
    ('a, b', 'a, b and 2 more')
    """
    listed = ", ".join(items[:most])
    return f"{listed} and {len(items) - most} more" if len(items) > most else listed


def remarked(text: str, remark: str) -> str:
    """
    >>> remarked("x, y all differ", "student 17"), remarked("x < y", "")
    ('x, y all differ (student 17)', 'x < y')
    """
    return f"{text} ({remark})" if remark else text
