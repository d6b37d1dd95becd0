"""The form in which answers are given."""

from typing import TypeVar

from encode.model.expressions import Variable

T = TypeVar("T")


class ByName(dict[str, T]):
    """A dictionary keyed by name, in which a variable can stand for its name."""

    def __missing__(self, key: object) -> T:
        if isinstance(key, Variable):
            return self[key.name]
        raise KeyError(key)
