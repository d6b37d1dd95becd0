"""Engines in one file, as docs/architecture.md describes. They guess, and may be told to lie."""

import os
from functools import partial

from encode.engines.messages import Idle, Loading, Solution
from encode.engines.protocol import Engine, Kind


def claim(messages, task):
    """Report some messages, once another engine has a solution."""
    yield from task.shared.until(lambda best: best.solution)
    yield from messages


def toy(*messages, kind=Kind.COMPLETE):
    return Engine("toy", kind, partial(claim, messages))


def _stalled(mark, first, task):
    yield Loading(1.0)
    yield from first
    while not os.path.exists(mark):
        yield Idle()


def stalled(mark, *first):
    """In the opening, it holds the first engine back until there is a file."""
    return Engine("stalled", Kind.COMPLETE, partial(_stalled, mark, first))


def listen(task):
    """Report a solution. Then wait for another engine's bound, and guess that it can be met."""
    yield Solution([9])
    yield from task.shared.until(lambda best: best.bound)
    yield Solution([task.shared.best.bound])
