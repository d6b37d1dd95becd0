"""What an engine declares. The scheduler knows no more of it than this."""

from collections.abc import Callable, Iterator
from enum import Enum
from importlib import import_module
from typing import NamedTuple

from encode.engines.messages import Bound, Exhausted, Message, Solution
from encode.engines.task import Task


class Kind(Enum):
    """Its value is the claims that such an engine may make. Any other is a fault."""

    COMPLETE = (Solution, Bound, Exhausted)
    IMPROVING = (Solution,)
    BOUNDING = (Bound, Exhausted)


def always(_: Task) -> bool:
    return True


class Engine(NamedTuple):
    name: str
    kind: Kind
    run: Callable[[Task], Iterator[Message]]
    """It may be pickled for a child process, so it cannot be a lambda."""
    can_handle: Callable[[Task], bool] = always
    """A quick test. An engine that finds later that it cannot go on just returns."""
    external: bool = False
    """It calls a solver that no budget keeps short, and that only a child can be sure to stop."""
    clashes: tuple[str, ...] = ()
    """If the host has loaded one of these modules, it needs a new interpreter and not a fork."""
    specialist: bool = False
    """It handles only what it is good at, so it starts with credit, and may take the lead."""
    shares_the_formula: bool = False
    """It can load the formula of the first engine, so it waits for that and builds no other."""


def late(module: str, task: Task) -> Iterator[Message]:
    """An engine's `run`, from a module whose imports take longer than an easy problem does."""
    yield from import_module(f"encode.engines.{module}").run(task)
