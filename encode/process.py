"""Running generators in child processes, which a time limit or Ctrl-C can always stop.

PySAT cannot interrupt CaDiCaL or Kissat, and nothing can interrupt a crash. `multiprocessing` will
not do: it imports the caller's script again, and a Dask worker may not use it at all.
"""

from __future__ import annotations

import gc
import io
import os
import pickle
import signal
import stat
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import ExitStack, closing, suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, BinaryIO, NamedTuple, NoReturn, TypeVar

from encode import log
from encode.deadline import Deadline, callers, is_importing
from encode.errors import InputError, SolverError
from encode.orphans import die_with_parent, dying_with_us, kernel_watches_groups
from encode.shared_value import SharedValue

T = TypeVar("T")

_BOOTSTRAP = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from encode.process import _spawned; _spawned()"
)
_LOOK_AHEAD = 1000  # items that a child may send before the caller takes them
_sharing = 1


def cores() -> int:
    """How many this process may keep busy."""
    present = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, (present or 1) // _sharing)


def share_cores(processes: int) -> None:
    """From now on, leave a fair share of the cores to each of so many processes."""
    global _sharing
    _sharing = max(_sharing, processes)


def has_company() -> bool:
    """Whether the host has other threads, which a solver in this process would keep waiting."""
    return threading.active_count() > 1


def can_fork() -> bool:
    """A fork starts at once. It would hang on a lock that another thread held at that moment.

    Of those that a child of ours takes, Python renews all but the locks of imports, of Numba's
    compiler, and in Python 3.11 of cached properties.
    """
    others = (
        top for thread, top in sys._current_frames().items() if thread != threading.get_ident()
    )
    return kernel_watches_groups() and not any(
        is_importing(frame)
        or frame.f_code.co_qualname == "cached_property.__get__"
        or frame.f_globals.get("__name__", "").startswith("numba.")
        for top in others
        for frame in callers(top)
    )


class Ended(NamedTuple):
    """The last that is heard of a child."""

    error: Exception | None


def stream(
    job: Callable[[], Iterable[T]], deadline: Deadline, fresh: bool = False
) -> Generator[T, None, None]:
    """Run one job in a child, and yield what it yields, until it ends or the deadline passes."""
    with closing(Children()) as children:
        children.run_only([children.add(job, fresh or not can_fork())])
        while deadline.left:
            for _, item in children.receive(min(1.0, deadline.left)):
                if not isinstance(item, Ended):
                    yield item
                elif item.error:
                    raise item.error
                else:
                    return


class Children:
    """Jobs in child processes. Every child and grandchild is dead once this is closed."""

    def __init__(self) -> None:
        self._inbox: SimpleQueue[tuple[Child, str, Any]] = SimpleQueue()
        self._children: list[Child] = []

    def add(self, job: Callable[[], Iterable[Any]], fresh: bool) -> Child:
        """It starts at its first turn: forked, or if `fresh`, pickled for a new interpreter."""
        self._children.append(Child(job, fresh))
        return self._children[-1]

    def run_only(self, chosen: Sequence[Child]) -> None:
        """Where processes cannot be stopped, those that have started all go on."""
        for child in self._children:
            if child in chosen and not child.started:
                try:
                    child.start(self._inbox)
                except OSError as error:
                    fault = SolverError(f"the solver could not start: {error}")
                    self._inbox.put((child, "error", fault))
            child.keep_running(child in chosen)

    def receive(self, seconds: float) -> list[tuple[Child, Any]]:
        """All that has come in, after waiting at most so long for the first of it."""
        items: list[tuple[Child, Any]] = []
        with suppress(Empty):
            for _ in range(_LOOK_AHEAD):
                child, kind, payload = self._inbox.get(not items, seconds)
                child.credit.release()
                if kind == "item":
                    items.append((child, payload))
                elif kind == "log":
                    log.log("{}", payload)
                    seconds = 0
                elif not child.ended:
                    child.ended, status = True, child.stop()
                    fault = payload or SolverError(f"the solver {_fate(status)}")
                    items.append((child, Ended(fault if kind == "error" else None)))
        return items

    def close(self) -> None:
        for child in self._children:
            child.kill()
        for child in self._children:
            child.stop()


class _Parcel(pickle.Pickler):
    """A pickled job, and the file descriptors of the shared values in it."""

    def __init__(self, job: object) -> None:
        self.bytes, self.descriptors = io.BytesIO(), list[int]()
        super().__init__(self.bytes)
        self.dump(job)

    def reducer_override(self, part: object) -> Any:
        if isinstance(part, SharedValue) and isinstance(part.handle, int):
            self.descriptors.append(part.handle)
        return NotImplemented


class Child:
    def __init__(self, job: Callable[[], Iterable[Any]], fresh: bool) -> None:
        self.job, self.fresh = job, fresh
        self.credit = threading.Semaphore(_LOOK_AHEAD)
        self.pid = self.status = 0
        self.started = self.ended = self.paused = False
        self.watched = False
        """It has said that it dies with us, so that it cannot be left stopped for good."""
        self.popen: Any = None
        self.keeping = ExitStack()
        self.threads: list[threading.Thread] = []
        self.pipes: list[BinaryIO] = []  # from the child, and to it

    def start(self, inbox: SimpleQueue[tuple[Child, str, Any]]) -> None:
        self.started = True
        (self.spawn if self.fresh else self.fork)()
        self.listen(inbox)

    def keep_running(self, running: bool) -> None:
        if self.pid and self.watched and self.paused == running:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.pid, signal.SIGCONT if running else signal.SIGSTOP)
            self.paused = not running

    def fork(self) -> None:
        (results, outlet), (lifeline, held) = os.pipe(), os.pipe()
        self.pipes = [os.fdopen(results, "rb"), os.fdopen(held, "wb")]
        self.pid = os.fork()
        if self.pid == 0:
            try:
                os.setsid()
                _leave_the_host(keeping=(lifeline, outlet))
                _serve(self.job, log.wanted(), lifeline, outlet)
            finally:
                os._exit(1)
        os.close(outlet)
        os.close(lifeline)

    def spawn(self) -> None:
        from subprocess import PIPE, Popen

        command = [sys.executable, "-P", "-c", _BOOTSTRAP]
        self.parcel = _Parcel((self.job, log.wanted()))
        shared = self.parcel.descriptors
        self.popen = Popen(
            command, stdin=PIPE, stdout=PIPE, start_new_session=True, pass_fds=shared
        )
        self.keeping.enter_context(dying_with_us(self.popen))
        self.pid, self.pipes = self.popen.pid, [self.popen.stdout, self.popen.stdin]

    def listen(self, inbox: SimpleQueue[tuple[Child, str, Any]]) -> None:
        def relay() -> None:
            fault = None
            try:
                if self.popen:
                    self.pipes[1].write(pickle.dumps(sys.path) + self.parcel.bytes.getvalue())
                    self.pipes[1].flush()
                while self.credit.acquire() and self.pid:
                    kind, payload = pickle.load(self.pipes[0])
                    self.watched |= kind == "watched"
                    if kind != "watched":
                        inbox.put((self, kind, payload))
            except (EOFError, OSError, pickle.UnpicklingError):
                pass
            except Exception as error:
                fault = error
            inbox.put((self, "error", fault))

        thread = threading.Thread(target=relay, daemon=True)
        thread.start()
        self.threads.append(thread)

    def kill(self) -> None:
        """The child first: once it is dead it can neither found its group nor add to it."""
        if self.pid:
            with suppress(ProcessLookupError):  # the host program may have reaped it
                self.popen.kill() if self.popen else os.kill(self.pid, signal.SIGKILL)
            with suppress(ProcessLookupError, PermissionError, AttributeError):
                os.killpg(self.pid, signal.SIGKILL)

    def stop(self) -> int:
        """Kill the child's whole process group, and give the child's exit status."""
        self.kill()
        pid, self.pid = self.pid, 0
        if pid:
            if self.popen:
                self.keeping.close()
                self.status = self.popen.returncode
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


def _leave_the_host(keeping: Sequence[int]) -> None:
    """Its objects are not ours to collect, and its sockets and pipes must close when it says so.

    Their numbers stay taken, since those objects may still close them.
    """
    gc.freeze()
    nothing = os.open(os.devnull, os.O_RDWR)
    for number in map(int, os.listdir("/dev/fd")):
        with suppress(OSError):
            kind = stat.S_IFMT(os.fstat(number).st_mode)
            if kind in (stat.S_IFIFO, stat.S_IFSOCK) and number > 2 and number not in keeping:
                os.dup2(nothing, number)
    signal.set_wakeup_fd(-1)


def _fate(status: int) -> str:
    if status < 0:
        return f"was stopped by signal {-status} ({signal.strsignal(-status)})"
    # The status of a child that the host program has reaped is not known.
    return f"exited with status {status} and no answer" if status else "ended with no answer"


def _spawned() -> NoReturn:
    job, verbose = pickle.load(sys.stdin.buffer)
    _serve(job, verbose, 0, os.dup(1))


def _serve(job: Callable[[], Iterable[Any]], verbose: bool, lifeline: int, outlet: int) -> NoReturn:
    if kernel_watches_groups():
        die_with_parent(lifeline, -os.getpid())
    if hasattr(signal, "SIGCHLD"):
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)  # the host's setting would hide CBC's status
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # some solvers print
    with open(outlet, "wb") as results:

        def send(kind: str, payload: object) -> None:
            results.write(pickle.dumps((kind, payload)))
            results.flush()

        if kernel_watches_groups():
            send("watched", None)
        log.relay = partial(send, "log") if verbose else None
        try:
            for item in job():
                send("item", item)
            pickle.dump(("end", None), results)
        except (InputError, SolverError) as error:
            pickle.dump(("error", error), results)
        except MemoryError:
            pickle.dump(("error", SolverError("the solver ran out of memory")), results)
        except Exception as error:
            pickle.dump(("error", SolverError(f"the solver failed: {error!r}")), results)
    os._exit(0)
