"""Tables and plots."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from experiments.sweep import Row

_MARKERS = "os^Dv<>P"
_DASHES = ("-", "--", "-.", ":")


def grouped(rows: Iterable[Row], *keys: str) -> dict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[key] for key in keys) if keys[1:] else row[keys[0]]].append(row)
    return groups


def where(rows: Iterable[Row], **wanted: object) -> list[Row]:
    return [row for row in rows if all(row.get(key) == value for key, value in wanted.items())]


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def panels(rows: int, columns: int, size: tuple[float, float] = (4.2, 3.8)) -> Any:
    """A grid of axes."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    return figure.subplots(rows, columns, squeeze=False)


def curves(axes: Any, series: dict[str, list[Row]], x: str, y: str, title: str) -> None:
    """A line for each series, on a log scale that includes 0 for counts.

    A run that hit its limit is drawn along the top, as an open marker.
    """
    for number, (label, rows) in enumerate(series.items()):
        style = {"marker": _MARKERS[number % len(_MARKERS)], "color": f"C{number}"}
        done = [row for row in rows if row["status"] != "timeout" and row[y] is not None]
        points = [row[x] for row in done], [row[y] for row in done]
        axes.plot(*points, linestyle=_DASHES[number % len(_DASHES)], label=label, **style)
        late = [row[x] for row in rows if row["status"] == "timeout"]
        top = {"transform": axes.get_xaxis_transform(), "markersize": 7}
        heights = [0.97 - 0.045 * number] * len(late)
        axes.plot(late, heights, ls="", mfc="none", **top, **style)
    if y in ("seconds", "clauses"):
        axes.set_yscale("log")
    else:
        axes.set_yscale("symlog", linthresh=1)
        axes.set_ylim(bottom=-0.3)
    axes.set_ylim(top=max(axes.get_ylim()[1], 1) * 12)
    if any(row["status"] == "timeout" for rows in series.values() for row in rows):
        axes.plot([], [], "ko", mfc="none", label="open: limit hit")
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.set(xlabel=x, ylabel=y)
    axes.set_title(title, pad=10, size=11)
    axes.grid(alpha=0.25)
    axes.legend(fontsize=8, ncols=3, loc="upper center", bbox_to_anchor=(0.5, -0.2), frameon=False)


def save(grid: Any, path: Path) -> None:
    grid[0][0].figure.savefig(path, dpi=90)
