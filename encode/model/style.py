"""The words and the layout in which a model's answers are given."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

Answer = Mapping[str, Any]
"""As `--json` prints it."""


class Style:
    """For any model. A reader whose users have words of their own sets a subclass."""

    title = "model"
    variable, value = "variable", "value"

    def lines(self, values: Mapping[str, int]) -> Iterator[str]:
        """A solution, as the command prints it."""
        return (f"{name} = {value}" for name, value in values.items())

    def summary(self, answer: Answer) -> Iterable[str]:
        """What the command prints after a solution."""
        return ()

    def sheets(self, answer: Answer) -> dict[str, list[list[Any]]]:
        """Tables with headers, by title. The first has a column of values for each solution."""
        solutions = answer.get("solutions") or [answer["values"]]
        later = (f"{self.value} {k + 1}" for k in range(1, len(solutions)))
        body = ([name, *(solution[name] for solution in solutions)] for name in solutions[0])
        return {self.title: [[self.variable, self.value, *later], *body]}

    def own_format(self, extension: str, answer: Answer) -> str | None:
        """The text of a saved solution, if its users have a format of their own."""
        return None

    def tidied(self, values: list[int]) -> list[int]:
        """A solution that costs no more, and that its users would rather have."""
        return values

    def details(self, values: Sequence[int]) -> dict[str, Any]:
        """Further keys of an answer, which follow from the values of all the variables."""
        return {}

    def reworded(self, faults: list[str], values: Mapping[str, int]) -> list[str]:
        """What `Model.violations` has found, in the users' words."""
        return faults

    def faults(self, answer: Answer) -> Iterable[str]:
        """What is wrong with those keys, in an answer whose values are right."""
        return ()

    def completed(self, answer: Answer) -> Mapping[str, int]:
        """The values, with those that faultless keys give to hidden variables."""
        return dict(answer["values"])

    def costs(self, values: Sequence[int]) -> dict[str, int]:
        """The total of each named term of the objective."""
        return {}

    def verb(self, label: str) -> str:
        """What the owner of an AllDifferent does with its variables."""
        return "holds"

    def reason(self, model: Any, certificate: Mapping[str, Any]) -> list[str] | None:
        """Why there is no solution, where the users have better words for it than the usual."""
        return None
