"""Seeing to it that no process outlives the one that started it, even if that is killed outright.

On Linux the kernel does it for a whole process group. Elsewhere each process gets a keeper: a bare
interpreter that waits for its starter's end of a pipe to close, and then kills it.
"""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from subprocess import Popen

# On Windows, `os.kill` with any such number terminates the process.
_KEEPER = """
import os, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.stdin.buffer.read()
os.kill(int(sys.argv[1]), 9)
"""


def kernel_watches_groups() -> bool:
    return sys.platform == "linux" and hasattr(os, "killpg") and hasattr(os, "setsid")


@contextmanager
def dying_with_us(process: Popen[Any]) -> Iterator[Popen[Any]]:
    """Kill `process` when the block ends, or when we die before that."""
    from subprocess import DEVNULL, PIPE, Popen

    keeper = None
    try:
        if not kernel_watches_groups():
            words = [sys.executable, "-I", "-S", "-c", _KEEPER, str(process.pid)]
            keeper = Popen(words, stdin=PIPE, stdout=DEVNULL, stderr=DEVNULL)
        yield process
    finally:
        process.kill()
        if keeper:
            with keeper:
                keeper.kill()
        process.wait()


def run_on_files(words: Sequence[str], contents: Sequence[bytes]) -> tuple[int, str, list[bytes]]:
    """Run a program on temporary files, for which the words `{0}`, `{1}` and so on stand.

    Gives its exit status, what it printed, and the files as it left them. Where the system allows
    it the files have no names, so that no signal can leave them behind.
    """
    from subprocess import DEVNULL, PIPE, STDOUT, Popen
    from tempfile import TemporaryDirectory, TemporaryFile

    with ExitStack() as cleanup:
        if os.path.isdir("/proc/self/fd"):
            held = [cleanup.enter_context(TemporaryFile()).fileno() for _ in contents]
            paths = [f"/proc/self/fd/{descriptor}" for descriptor in held]
        else:
            held, folder = [], cleanup.enter_context(TemporaryDirectory(prefix="encode-"))
            paths = [os.path.join(folder, f"{number}.mps") for number in range(len(contents))]
        for path, content in zip(paths, contents):
            with open(path, "wb") as stream:
                stream.write(content)
        named = {f"{{{number}}}": path for number, path in enumerate(paths)}
        words = [named.get(word, word) for word in words]
        started = Popen(words, stdin=DEVNULL, stdout=PIPE, stderr=STDOUT, pass_fds=held)
        with dying_with_us(started):
            printed, _ = started.communicate()
        left = [cleanup.enter_context(open(path, "rb")).read() for path in paths]
    return started.returncode, printed.decode("ascii", "replace"), left


def die_with_parent(lifeline: int, victim: int) -> None:
    """Have the kernel end `victim`, a group if negative, once the parent's end of a pipe closes.

    That works even if the parent is killed outright while a solver holds the interpreter.
    """
    if sys.platform == "linux":
        import fcntl
        import select

        for number in (signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, signal.SIG_DFL)
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, victim)
        fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)  # which ends a stopped process too
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
        watch = select.poll()
        watch.register(lifeline, select.POLLHUP)
        if watch.poll(0):
            os._exit(1)
