"""JSON that refuses a repeated key, and can say on which line a value stands."""

from __future__ import annotations

import json
import re
from typing import Any

from encode.errors import InputError, brief
from encode.formats.source import Source

Place = tuple[str | int, ...]
"""The keys and positions that lead to a value."""

_MOST_DEPTH = 50
_TOKEN = r'"(?:[^"\\]|\\.)*"|[\[\]{},:]|[^\s\[\]{},:"]+'


class _RepeatedKey(Exception):
    pass


def parse(source: Source) -> Any:
    try:
        return json.loads(source.text, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at") if source.text.strip() else "the file is empty"
        raise source.error(f"not valid JSON: {cause}", error.lineno) from None
    except (_RepeatedKey, RecursionError):
        line_of(source, None)  # which raises the fault with its line
        raise source.error("not valid JSON: nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise source.error("a number has too many digits") from None


def line_of(source: Source, wanted: Place | None) -> int:
    """Walk the text to a place. On the way, refuse a repeated key and deep nesting."""
    text = source.text
    place: list[str | int] = []
    keys: list[set[str]] = []
    previous = ""
    for match in re.finditer(_TOKEN, text):
        token, fault = match[0], ""
        if token in "]}":
            del place[-1:], keys[-1:]
        elif token == ",":
            place[-1] = place[-1] + 1 if isinstance(place[-1], int) else ""
        elif previous in ("{", ",") and isinstance(place[-1], str):
            place[-1] = key = json.loads(token)
            fault = f"the key {brief(key)} is repeated" if key in keys[-1] else ""
            keys[-1].add(key)
        elif token != ":":
            if tuple(place) == wanted:
                return text.count("\n", 0, match.start()) + 1
            if token in "[{":
                place.append(0 if token == "[" else "")
                keys.append(set())
                if wanted is None and len(place) > _MOST_DEPTH:
                    fault = f"nested more than {_MOST_DEPTH} deep"
        if fault:
            raise source.error(fault, text.count("\n", 0, match.start()) + 1)
        previous = token
    return 1


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        raise _RepeatedKey
    return entries
