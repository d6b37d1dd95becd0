"""Pictures of a timetable, an explanation and a comparison, with Matplotlib."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from encode.errors import InputError, import_extra
from encode.files import replacing
from encode.model import Domain, Model
from encode.model.countable import spoken_of
from encode.words import some

_UNDATED: dict[str, Any] = {"png": None, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_LABEL = 60, 60, 24


def plot_format(path: str) -> str:
    """The format that a path asks for; an error if it cannot be drawn."""
    extension = os.path.splitext(path)[1].lower()[1:]
    if extension not in _UNDATED:
        raise InputError("a plot is a .png, .svg or .pdf file", path)
    import_extra("matplotlib", "plot")
    return extension


def draw_solution(path: str, model: Model, values: Mapping[str, int]) -> None:
    """A column for each period, listing its exams."""
    columns: dict[int, list[str]] = {value: [] for value in sorted(set(values.values()))}
    for name, value in values.items():
        columns[value].append(_label(name))
    shown = {value: _cut(names) for value, names in list(columns.items())[:_MOST_COLUMNS]}
    depth = max(map(len, shown.values()), default=1)
    longest = max((len(name) for names in shown.values() for name in names), default=1)
    axes = new_axes(1 + len(shown) * (0.3 + 0.075 * longest), 1.2 + 0.22 * depth)
    for x, names in enumerate(shown.values()):
        axes.bar(x, len(names), 0.92, color="#dbe7f3", edgecolor="#40688f")
        for y, name in enumerate(names):
            axes.text(x, y + 0.5, name, ha="center", va="center", size=8, parse_math=False)
    thing, unit = model.style.variable, model.style.value
    axes.set_xticks(range(len(shown)), map(str, shown))
    hidden = f" (the first {len(shown)} of {len(columns)})" if len(shown) < len(columns) else ""
    axes.set(xlabel=unit + hidden, yticks=[], ylim=(depth + 0.2, 0), title=f"Each {thing}'s {unit}")
    axes.xaxis.set_ticks_position("top")
    axes.xaxis.set_label_position("top")
    save(axes, path)


def draw_explanation(path: str, model: Model, certificate: Mapping[str, Any]) -> None:
    """A row for each variable's domain, over the intervals that are counted."""
    model = spoken_of(model, certificate)
    groups = [certificate.get("core", []), *certificate.get("petals", [])]
    ordered = [member for group in groups for member in group if isinstance(member, str)]
    # Variables of one group and one domain share a row.
    rows: dict[tuple[int, Domain], list[str]] = {}
    for name in dict.fromkeys([*ordered, *certificate["variables"]]):
        group = next((k for k, members in enumerate(groups) if name in members), len(groups))
        few = len(certificate["variables"]) <= _MOST_ROWS // 2
        rows.setdefault((len(rows) if few else group, model[name].domain), []).append(name)
    shown = list(rows.items())[:_MOST_ROWS]
    axes = new_axes(7, 1.6 + 0.28 * len(shown))
    bands = [
        run
        for step in certificate.get("needs", [])
        for run in ([step["interval"]] if "interval" in step else Domain.of(step["values"]).runs)
    ]
    for low, high in bands or Domain.of(certificate.get("values", "")).runs:
        axes.axvspan(
            low - 0.5, high + 0.5, facecolor="#f6d9d5", edgecolor="#b5483a", linestyle="--"
        )
    for y, ((_, domain), _) in enumerate(shown):
        spans = [(low - 0.45, float(high - low) + 0.9) for low, high in domain.runs]
        axes.broken_barh(spans, (y - 0.3, 0.6), color="#40688f", zorder=2)
    labels = [some(list(map(_label, names)), 1) for _, names in shown]
    axes.set_yticks(range(len(shown)), labels, parse_math=False)
    axes.invert_yaxis()
    axes.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    unit = model.style.value
    title = f"These {len(certificate['variables'])} cannot all be placed"
    axes.set(xlabel=f"{unit} (bars: where each may go; shaded: overfull)", title=title)
    save(axes, path)


def draw_comparison(path: str, rows: Sequence[Mapping[str, Any]], varied: Sequence[str]) -> None:
    """A panel for each measure, with a bar for each row."""
    figure = import_extra("matplotlib.figure", "plot").Figure
    measures = ("clauses", "strength", "conflicts", "seconds")
    grid = figure(figsize=(12, 1.2 + 0.3 * len(rows)), layout="constrained").subplots(
        1, len(measures), sharey=True
    )
    for axes, key in zip(grid, measures):
        heights = [row[key] or 0 for row in rows]
        texts = ["–" if row[key] is None else f"{row[key]:,}" for row in rows]
        axes.bar_label(axes.barh(range(len(rows)), heights, color="#40688f"), texts, padding=3)
        if key in ("clauses", "conflicts"):
            axes.set_xscale("symlog", linthresh=1)
            axes.set(xlim=(0, 10 * max(10, *heights) ** 1.3), xlabel="on a log scale", xticks=[])
        else:
            axes.set_xlim(0, 1.3 * (max(heights) or 1))
        axes.set_title(key)
    names = (", ".join(_label(os.path.basename(row[key])) for key in varied) for row in rows)
    grid[0].set_yticks(range(len(rows)), list(names), parse_math=False)
    grid[0].invert_yaxis()
    save(grid[0], path)


def _label(name: str) -> str:
    text = "".join(character if character.isprintable() else " " for character in name)
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def _cut(names: list[str]) -> list[str]:
    hidden = len(names) - _MOST_ROWS + 1
    return names if hidden <= 1 else [*names[:-hidden], f"+{hidden} more"]


def new_axes(width: float, height: float) -> Any:
    figure = import_extra("matplotlib.figure", "plot").Figure
    return figure(figsize=(max(width, 4), height), layout="constrained").subplots()


def save(axes: Any, path: str) -> None:
    kind, matplotlib = plot_format(path), import_extra("matplotlib", "plot")
    steady_ids = matplotlib.rc_context({"svg.hashsalt": "encode"})
    with replacing(path, "a picture") as stream, steady_ids, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        axes.figure.savefig(stream, format=kind, dpi=110, metadata=_UNDATED[kind])
