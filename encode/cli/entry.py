"""Starting and ending: every fault becomes one line on standard error and an exit status."""

from __future__ import annotations

import gc
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from encode.cli import commands, report, signals
from encode.cli.arguments import parser
from encode.errors import InputError, ModelWarning, SolverError

_COMMANDS = {
    "demo": commands.demo,
    "solve": commands.solve,
    "inspect": commands.inspect,
    "cnf": commands.cnf,
    "mip": commands.mip,
    "compare": commands.compare,
    "decode": commands.decode,
    "check": commands.check,
    "propagate": commands.propagate,
    "explain": commands.explain,
    "minizinc": commands.minizinc,
    "generate": commands.generate,
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and give its exit status."""
    words = sys.argv[1:] if argv is None else list(argv)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", ModelWarning)
            warnings.filterwarnings("always", category=RuntimeWarning, module=r"encode\.")
            warnings.showwarning = report.Warnings().show
            arguments = parser(words[:1]).parse_args(words)
            if getattr(arguments, "options", None):
                from encode.cli.option_files import words_of

                saved = [word for path in arguments.options for word in words_of(path, words[0])]
                arguments = parser(words[:1]).parse_args([words[0], *saved, *words[1:]])
            status = _COMMANDS[arguments.command](arguments)
            sys.stdout.flush()
            return status
    except (InputError, SolverError) as error:
        return report.fault(error)
    except MemoryError:
        return report.fault(InputError("out of memory; try a smaller encoding"))
    except KeyboardInterrupt:
        report.note("interrupted")
        return signals.exit_status()
    except BrokenPipeError:
        return 128 + 13  # as if by SIGPIPE, which is how a shell's tools end
    except OSError as error:
        return report.fault(InputError(str(error)))


def run() -> NoReturn:
    """The installed command. It owns the process, so it can tune it."""
    # No linear algebra is done, and starting its threads is a good part of importing NumPy.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(5_000_000)
    signals.stop_on_signals()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    status = main()
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    gc.freeze()  # so that leaving does not walk every object
    sys.exit(status)
