"""The forms in which answers are given."""

from collections.abc import Mapping
from typing import Any, TypeVar

from encode.errors import InputError, brief
from encode.model.domain import integer, is_collection
from encode.model.evaluation import value_of
from encode.model.expressions import Expression, Variable, variables_in

T = TypeVar("T")


class ByName(dict[str, T]):
    """A dictionary keyed by name, in which a variable can stand for its name."""

    def __missing__(self, key: object) -> T:
        if isinstance(key, Variable):
            return self[key.name]
        raise KeyError(key)


class Assignment(ByName[int]):
    """A solution. It also gives the value of an expression, or of a list or array of them."""

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, int):
            raise KeyError(key)
        return super().__getitem__(key) if isinstance(key, str) else value_in(self, key)


def value_in(values: Mapping[str, int], asked: Any) -> Any:
    """The value of a name or an expression; for a collection, one of the same shape."""
    if isinstance(asked, (str, Variable)):
        return values[asked if isinstance(asked, str) else asked.name]
    if isinstance(asked, Expression):
        own: Any = {variable.index: values[variable.name] for variable in variables_in(asked)}
        if (value := value_of(asked, own)) is None:
            raise InputError(f"{brief(str(asked))} is undefined in this solution")
        return value
    if hasattr(asked, "flat") and asked.ndim:
        import numpy as np

        cells = [value_in(values, cell) for cell in asked.ravel().tolist()]
        fits = all(abs(cell) < 2**63 for cell in cells)
        return np.array(cells, np.int64 if fits else object).reshape(asked.shape)
    if isinstance(asked, Mapping):
        return {key: value_in(values, each) for key, each in asked.items()}
    if is_collection(asked) and not isinstance(asked, (set, frozenset)):
        return (tuple if isinstance(asked, tuple) else list)(value_in(values, x) for x in asked)
    return integer(asked, "what is not an expression, a name or a list of them")
