"""The one mechanism behind every time limit. No loop of ours looks at the clock.

Work in Python is interrupted by an exception, which a watching thread raises in it. A solver, which
cannot be interrupted, runs in a child process that `process` kills at the same deadline.
"""

from __future__ import annotations

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from numbers import Real
from types import FrameType
from typing import NamedTuple, TypeVar

from encode.errors import InputError, brief

T = TypeVar("T")
_AGAIN = 0.02  # seconds until another try, should the work be importing or swallow the exception


class OutOfTime(BaseException):
    """Like KeyboardInterrupt, it must pass through code that catches every error."""


class Deadline(NamedTuple):
    at: float = math.inf
    """On `time.monotonic`."""

    @staticmethod
    def after(seconds: float | None) -> Deadline:
        if seconds is None:
            return Deadline()
        if isinstance(seconds, bool) or not isinstance(seconds, Real) or not float(seconds) >= 0:
            raise InputError(f"a time limit is a number of seconds, not {brief(seconds)}")
        return Deadline(time.monotonic() + float(seconds))

    @property
    def limited(self) -> bool:
        return self.at < math.inf

    @property
    def left(self) -> float:
        return max(0.0, self.at - time.monotonic())

    def run(self, work: Callable[[], T]) -> T:
        """Give the result of the work, or raise OutOfTime wherever it is when the time is up."""
        if not self.limited:
            return work()
        if not self.left:
            raise OutOfTime
        done, frames = threading.Event(), list[FrameType]()

        def watched() -> T:
            frames.append(sys._getframe())
            return work()

        def watch(thread: int) -> None:
            wait = min(self.left, threading.TIMEOUT_MAX)
            while not done.wait(wait):
                wait = _AGAIN
                _interrupt(thread, frames)

        watcher = threading.Thread(target=watch, args=[threading.get_ident()], daemon=True)
        watcher.start()
        try:
            return watched()
        finally:
            done.set()
            watcher.join()
            frames.clear()


def callers(frame: FrameType | None) -> Iterator[FrameType]:
    while frame is not None:
        yield frame
        frame = frame.f_back


def is_importing(frame: FrameType) -> bool:
    return frame.f_code.co_filename.startswith("<frozen importlib")


def _interrupt(thread: int, within: list[FrameType]) -> None:
    """Only inside the watched call, and never in an import, which would be left half done."""
    from ctypes import c_ulong, py_object, pythonapi

    for frame in callers(sys._current_frames().get(thread)):
        if is_importing(frame):
            return
        if frame in within:
            pythonapi.PyThreadState_SetAsyncExc(c_ulong(thread), py_object(OutOfTime))
