"""What the user has said about one table, with `--column` and `--sheet`."""

from collections.abc import Mapping
from typing import NamedTuple


class Told(NamedTuple):
    table: str = ""
    headers: Mapping[str, str] = {}
    """By the column's name. An empty one says that there is no such column."""
    sheet: str | None = None
