"""The short summaries that a notebook shows."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import islice

MOST_SHOWN = 10
_LONGEST = 1000  # characters
# A notebook would take text between dollar signs for mathematics, but for these classes.
_PLAIN = "tex2jax_ignore mathjax_ignore"


def summary(
    title: str,
    facts: Mapping[str, object],
    rows: Iterable[tuple[str, object]],
    count: int,
    notes: Sequence[str],
) -> str:
    """HTML, with the first few of `count` rows."""
    known = ", ".join(f"{key}: {value}" for key, value in facts.items() if value is not None)
    cells = [
        f"<td>{_text(name)}</td><td>{_text(value)}</td>" for name, value in islice(rows, MOST_SHOWN)
    ]
    cells += [f'<td colspan="2">and {count - MOST_SHOWN:,} more</td>'] * (count > MOST_SHOWN)
    table = "<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>"
    lines = "\n".join(map(_text, notes))
    parts = [f"<p><b>{_text(title)}</b> {_text(known)}</p>", table * bool(cells)]
    parts += [f"<pre>{lines}</pre>"] * bool(lines)
    return f'<div class="{_PLAIN}">{"".join(parts)}</div>'


def _text(value: object) -> str:
    text = str(value)
    return escape(text if len(text) <= _LONGEST else text[:_LONGEST] + "...")
