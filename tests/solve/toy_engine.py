"""An engine in one file, as docs/architecture.md describes. It guesses, and may be told to lie."""

from functools import partial

from encode.engines.messages import CLAIMS, Bound, Effort, Solution
from encode.engines.protocol import Engine
from tests.jobs import wait_for


def claim(messages, task):
    """Report some messages, once another engine has a solution."""
    wait_for(lambda: task.shared.best.solution)
    yield from messages


def toy(*messages, gives=CLAIMS):
    return Engine("toy", partial(claim, messages), gives)


def listen(first, task):
    """Report a solution. Then wait for another engine's bound, and guess that it can be met."""
    yield Solution(first)
    yield Effort()
    yield Solution([wait_for(lambda: task.shared.best.bound)])


def echo(task):
    """Claim a bound that depends on the cost that another engine has reached."""
    yield Bound(wait_for(lambda: task.shared.best.cost) - 4)
