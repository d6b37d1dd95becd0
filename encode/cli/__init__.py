"""The command: arguments, progress and printing."""

from encode.cli.entry import main, run

__all__ = ["main", "run"]
