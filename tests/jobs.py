"""Processes that a test starts, signals and watches. The waits only stop a hang."""

import os
import signal
import subprocess
import time

import psutil

from tests.support import PATIENCE


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


class Job:
    """A process whose descendants can be found even as orphans, by their own TMPDIR."""

    def __init__(self, folder, words, environment=os.environ, on_ctrl_c=signal.SIG_DFL):
        self.scratch = folder / "tmp"
        self.scratch.mkdir()
        self.process = subprocess.Popen(
            list(map(str, words)),
            env=environment | {"TMPDIR": str(self.scratch)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, on_ctrl_c),
        )

    def family(self):
        everyone = psutil.process_iter(["environ"])
        return [p for p in everyone if (p.info["environ"] or {}).get("TMPDIR") == str(self.scratch)]

    def busy(self):
        """The process that is solving, once it is well under way."""

        def solving(process):
            try:
                return process.cpu_times().user > 1.2 and not process.children()
            except psutil.Error:
                return False

        return wait_for(lambda: next(filter(solving, self.family()), None))

    def finish(self, tidy=True):
        out, err = self.process.communicate(timeout=PATIENCE)
        wait_for(lambda: not self.family())
        assert "Traceback" not in err
        assert not tidy or not list(self.scratch.iterdir())
        return self.process.returncode, out, err
