"""Ctrl-C, SIGTERM and SIGHUP all end the command in one way, which keeps what it has found."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

STOPS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
_received = [int(signal.SIGINT)]


def stop_on_signals(even_if_ignored: bool = False) -> None:
    """`nohup` and a script's background jobs ignore some signals on purpose."""
    for number in STOPS:
        if signal.getsignal(number) != signal.SIG_IGN or (even_if_ignored and number in STOPS[:2]):
            signal.signal(number, _stop)


def exit_status() -> int:
    return 128 + _received[-1]


@contextmanager
def held_back() -> Iterator[None]:
    """Let a block finish, and only then obey a signal."""
    waiting: list[int] = []
    numbers = STOPS if threading.current_thread() is threading.main_thread() else ()
    before = {n: signal.signal(n, lambda number, _: waiting.append(number)) for n in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    for number in waiting[:1]:
        signal.raise_signal(number)


def _stop(number: int, _: object) -> None:
    _received.append(number)
    raise KeyboardInterrupt
