"""Running generators in child processes, which a time limit or Ctrl-C can always stop.

PySAT cannot interrupt CaDiCaL or Kissat, and nothing can interrupt a crash. `multiprocessing` will
not do: it imports the caller's script again, and a Dask worker may not use it at all.
"""

from __future__ import annotations

import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, BinaryIO, NoReturn, TypeVar

from encode.errors import InputError, SolverError

T = TypeVar("T")

_BOOTSTRAP = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from encode.process import _spawned; _spawned()"
)
_LOOK_AHEAD = 1000  # items that a child may send before the caller takes them


def deadline_after(seconds: float | None) -> float | None:
    """The moment, on `time.monotonic`, at which a time limit that starts now runs out."""
    if seconds is None:
        return None
    if isinstance(seconds, bool) or not isinstance(seconds, (int, float)) or not seconds >= 0:
        raise InputError(f"a time limit is a number of seconds, not {seconds!r}")
    return time.monotonic() + seconds


def stream(
    jobs: Sequence[Callable[[], Iterable[T]]], deadline: float | None, fresh: bool = False
) -> Generator[T, None, None]:
    """Run each job in a child, and yield what they yield, until one ends or the deadline passes.

    Jobs must be picklable. With `fresh` the children are new interpreters, never forks. Every child
    and grandchild is dead when the generator ends or is closed.
    """
    # A fork starts at once, but is safe only when no other thread can be holding a lock.
    fork = not fresh and sys.platform == "linux" and threading.active_count() == 1
    inbox: SimpleQueue[tuple[_Child, str, Any]] = SimpleQueue()
    children: list[_Child] = []
    try:
        for job in jobs:
            children.append(_Child(job))
            children[-1].fork(children[:-1]) if fork else children[-1].spawn()
        for child in children:
            child.listen(inbox)
        while deadline is None or time.monotonic() < deadline:
            wait = 1.0 if deadline is None else min(1.0, max(0.0, deadline - time.monotonic()))
            try:
                child, kind, payload = inbox.get(timeout=wait)
            except Empty:
                continue
            child.credit.release()
            if kind == "item":
                yield payload
            elif kind == "end":
                return
            else:
                raise payload or SolverError(f"the solver {_fate(child.stop())}")
    finally:
        for child in children:
            child.stop()


class _Child:
    def __init__(self, job: Callable[[], Iterable[Any]]) -> None:
        self.job = job
        self.credit = threading.Semaphore(_LOOK_AHEAD)
        self.pid = self.status = 0
        self.popen: Any = None
        self.threads: list[threading.Thread] = []
        self.pipes: list[BinaryIO] = []  # from the child, and to it

    def fork(self, siblings: Sequence[_Child]) -> None:
        (results, outlet), (lifeline, held) = os.pipe(), os.pipe()
        self.pipes = [os.fdopen(results, "rb"), os.fdopen(held, "wb")]
        self.pid = os.fork()
        if self.pid == 0:
            try:
                os.setsid()
                for child in (self, *siblings):
                    for pipe in child.pipes:
                        pipe.close()
                _serve(self.job, lifeline, outlet)
            finally:
                os._exit(1)
        os.close(outlet)
        os.close(lifeline)

    def spawn(self) -> None:
        from subprocess import PIPE, Popen

        command = [sys.executable, "-P", "-c", _BOOTSTRAP]
        self.popen = Popen(command, stdin=PIPE, stdout=PIPE, start_new_session=True)
        self.pid, self.pipes = self.popen.pid, [self.popen.stdout, self.popen.stdin]

    def listen(self, inbox: SimpleQueue[tuple[_Child, str, Any]]) -> None:
        def relay() -> None:
            fault = None
            try:
                if self.popen:
                    self.pipes[1].write(pickle.dumps(sys.path) + pickle.dumps(self.job))
                    self.pipes[1].flush()
                while self.credit.acquire() and self.pid:
                    kind, payload = pickle.load(self.pipes[0])
                    inbox.put((self, kind, payload))
            except (EOFError, OSError, pickle.UnpicklingError):
                pass
            except Exception as error:
                fault = error
            inbox.put((self, "error", fault))

        thread = threading.Thread(target=relay, daemon=True)
        thread.start()
        self.threads.append(thread)

    def stop(self) -> int:
        """Kill the child's whole process group, and give the child's exit status."""
        pid, self.pid = self.pid, 0
        if pid:
            # The child first: once it is dead it can neither found its group nor add to it.
            self.popen.kill() if self.popen else os.kill(pid, signal.SIGKILL)
            with suppress(ProcessLookupError, PermissionError, AttributeError):
                os.killpg(pid, signal.SIGKILL)
            if self.popen:
                self.status = self.popen.wait()
            else:
                with suppress(ChildProcessError):
                    self.status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        self.credit.release()
        for thread in self.threads:
            thread.join()
        for pipe in self.pipes:
            with suppress(OSError):
                pipe.close()
        return self.status


def _fate(status: int) -> str:
    if status < 0:
        return f"was stopped by signal {-status} ({signal.strsignal(-status)})"
    return f"exited with status {status} and no answer"


def _spawned() -> NoReturn:
    _serve(pickle.load(sys.stdin.buffer), 0, os.dup(1))


def _serve(job: Callable[[], Iterable[Any]], lifeline: int, outlet: int) -> NoReturn:
    die_with_parent(lifeline, -os.getpid())
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # some solvers print
    with open(outlet, "wb") as results:
        try:
            for item in job():
                results.write(pickle.dumps(("item", item)))
                results.flush()
            pickle.dump(("end", None), results)
        except (InputError, SolverError) as error:
            pickle.dump(("error", error), results)
        except Exception as error:
            pickle.dump(("error", SolverError(f"the solver failed: {error!r}")), results)
    os._exit(0)


def die_with_parent(lifeline: int, victim: int) -> None:
    """Have the kernel end `victim`, a group if negative, once the parent's end of a pipe closes.

    That works even if the parent is killed outright while a solver holds the interpreter.
    """
    if sys.platform == "linux":
        import fcntl
        import select

        for number in (signal.SIGIO, signal.SIGTERM):
            signal.signal(number, signal.SIG_DFL)
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, victim)
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
        watch = select.poll()
        watch.register(lifeline, select.POLLHUP)
        if watch.poll(0):
            os._exit(1)
