"""Reading the JSON model. `model.saving` writes it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from encode.errors import InputError, brief, suggestion
from encode.formats import json_text
from encode.formats.json_expressions import Trees, expect
from encode.formats.source import Source
from encode.model import Condition, Constraint, Model
from encode.model.arguments import Keywords, amount
from encode.model.choices import check_encoding
from encode.model.expressions import as_condition
from encode.model.statements import as_constraint

_KEYS = (
    "variables",
    "all_different",
    "before",
    "linear",
    "shared",
    "constraints",
    "groups",
    "minimize",
    "maximize",
    "then",
)
_LINEAR_KEYS = ("terms", "op", "bound")


def read(source: Source) -> Model:
    reader = _Reader(json_text.parse(source))
    try:
        return reader.read()
    except InputError as error:
        raise source.error(error.cause, json_text.line_of(source, reader.place)) from None


class _Reader:
    """`place` follows the reading, so that an error can be given its line."""

    def __init__(self, document: Any) -> None:
        self.document, self.model = document, Model()
        self.place: json_text.Place = ()

    def read(self) -> Model:
        self.check_keys(self.document, _KEYS, required=("variables",))
        self.variables()
        self.plain_constraints()
        trees = Trees(self.model)
        for tree in self.entries("shared"):
            trees.shared.append(trees.expression(tree))
        self.groups([self.condition(trees, entry) for entry in self.entries("constraints")])
        self.objective(trees)
        return self.model

    def variables(self) -> None:
        self.place = ("variables",)
        for name, values in expect(self.document["variables"], dict, "an object of names").items():
            self.place = ("variables", name)
            self.model.variable(name, expect(values, (list, str), 'a list, or text such as "1..4"'))

    def plain_constraints(self) -> None:
        for scope in self.entries("all_different"):
            here = self.place
            for position, item in enumerate(expect(scope, list, "a list of names")):
                self.place = (*here, position)
                if isinstance(expect(item, (str, int), "a name or an integer"), str):
                    self.model[item]  # an unknown name is refused here, on its own line
            self.model.all_different(scope)
        for pair in self.entries("before"):
            if len(expect(pair, list, "a pair of names")) != 2:
                raise InputError(f"expected a pair of names, not {brief(pair)}")
            self.model.before(*pair)
        for linear in self.entries("linear"):
            self.check_keys(linear, _LINEAR_KEYS, required=_LINEAR_KEYS)
            self.model.linear(linear["terms"], linear["op"], linear["bound"])

    def condition(self, trees: Trees, entry: Any) -> Constraint:
        if not isinstance(entry, dict):
            return self.model.require(trees.expression(entry))
        self.check_keys(entry, ("holds", *sorted(Keywords.__optional_keys__)), required=("holds",))
        holds, label = (
            trees.expression(entry["holds"]),
            expect(entry.get("label", ""), str, "a label"),
        )
        when = as_condition(trees.expression(entry["when"])) if "when" in entry else None
        weight = amount(entry["weight"], "a weight") if "weight" in entry else None
        encoding = expect(entry.get("encoding", ""), str, "the name of an encoding")
        if isinstance(constraint := as_constraint(holds, label, when, weight, encoding), Condition):
            check_encoding(constraint)
        return self.model.hold(constraint)

    def groups(self, posted: Sequence[Constraint]) -> None:
        for group in self.entries("groups"):
            positions = expect(group, list, "a list")
            if any(type(k) is not int or not 0 <= k < len(posted) for k in positions):
                raise InputError("a group lists positions in 'constraints', counted from 0")
            self.model.group(*(posted[position] for position in positions))

    def objective(self, trees: Trees) -> None:
        model = self.model
        senses = [key for key in ("minimize", "maximize") if key in self.document]
        for key in senses:
            self.place = (key,)
            if model.objective is not None:
                raise InputError("a model has either 'minimize' or 'maximize', not both")
            self.rank(getattr(model, key), trees, self.document[key])
        for entry in self.entries("then"):
            if not isinstance(entry, dict) or list(entry) not in (["minimize"], ["maximize"]):
                raise InputError("each entry of 'then' has either 'minimize' or 'maximize'")
            ((key, goal),) = entry.items()
            self.rank(getattr(model, f"then_{key}"), trees, goal)

    def rank(self, optimise: Callable[[Any], None], trees: Trees, goal: Any) -> None:
        optimise(trees.expression(goal) if isinstance(goal, list) else goal)
        self.model.goals()  # one over no variables is refused here

    def entries(self, key: str) -> Iterator[Any]:
        self.place = (key,)
        for position, entry in enumerate(expect(self.document.get(key, []), list, "a list")):
            self.place = (key, position)
            yield entry

    def check_keys(self, entries: Any, known: Sequence[str], required: Sequence[str]) -> None:
        for key in expect(entries, dict, f"an object with the key {required[0]!r}"):
            if key not in known:
                self.place += (key,)
                hint = suggestion(key, known) or f"; the keys are {', '.join(known)}"
                raise InputError(f"unknown key {brief(key)}{hint}")
        for key in required:
            if key not in entries:
                raise InputError(f"the key {key!r} is missing")
