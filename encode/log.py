"""What `--verbose` prints. It goes to the logger `encode`, at the level INFO."""

import sys
from collections.abc import Callable

relay: Callable[[str], None] | None = None
"""In a child process, sends a line to the parent, where the handlers are."""


def wanted() -> bool:
    logging = sys.modules.get("logging")  # importing it would slow every start
    return bool(relay or (logging and logging.getLogger("encode").isEnabledFor(logging.INFO)))


def log(template: str, *parts: object) -> None:
    """The parts are put into the template's braces only if someone listens."""
    if wanted():
        (relay or sys.modules["logging"].getLogger("encode").info)(template.format(*parts))
