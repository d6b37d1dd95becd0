"""Which encoding suits your own models?"""

from __future__ import annotations

from functools import partial
from hashlib import sha256
from pathlib import Path

from encode import Model, read
from experiments import present, runs
from experiments.sweep import Row, Sweep

ENCODINGS = ("direct", "hall", "decomposition", "compact", "auto")


def measure(models: dict[str, Model], file: str, digest: str, encoding: str, limit: int) -> Row:
    return runs.by_solver(models[file], limit, encoding=encoding)


def run(sweep: Sweep, *files: str) -> str:
    models = {file: read(file) for file in files}
    # The digest makes a resumed sweep notice that a file has changed.
    settings = [
        {"file": file, "digest": sha256(Path(file).read_bytes()).hexdigest()[:12]}
        | {"encoding": encoding, "limit": 2 if sweep.quick else 60}
        for file in models
        for encoding in ENCODINGS
    ]
    rows = sweep.run(partial(measure, models), settings, runs.MEASURED)

    grid = present.panels(1, 1, (6, 4))
    numbered = [row | {"file number": files.index(row["file"]) + 1} for row in rows]
    series = present.grouped(numbered, "encoding")
    present.curves(grid[0][0], series, "file number", "seconds", "Time to decide")
    present.save(grid, sweep.stem.with_suffix(".png"))
    columns = ("file", "encoding", "status", "clauses", "conflicts", "seconds")
    return present.table(columns, ([_shown(row[column]) for column in columns] for row in rows))


def _shown(value: object) -> object:
    return "" if value is None else f"{value:.9g}" if isinstance(value, float) else value
