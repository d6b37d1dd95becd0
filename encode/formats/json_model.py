"""Reading the JSON model. `model.saving` writes it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from encode.errors import InputError, brief, suggestion
from encode.formats import json_text
from encode.formats.json_expressions import Trees, expect
from encode.formats.source import Source
from encode.model import Constraint, Model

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
        tree, label = entry, ""
        if isinstance(entry, dict):
            self.check_keys(entry, ("holds", "label"), required=("holds",))
            tree, label = entry["holds"], entry.get("label", "")
        return self.model.require(trees.expression(tree), expect(label, str, "a label"))

    def groups(self, posted: Sequence[Constraint]) -> None:
        for group in self.entries("groups"):
            positions = expect(group, list, "a list")
            if any(type(k) is not int or not 0 <= k < len(posted) for k in positions):
                raise InputError("a group lists positions in 'constraints', counted from 0")
            self.model.group(*(posted[position] for position in positions))

    def objective(self, trees: Trees) -> None:
        model = self.model
        for key, optimise in (("minimize", model.minimize), ("maximize", model.maximize)):
            if key in self.document:
                self.place = (key,)
                if model.objective is not None:
                    raise InputError("a model has either 'minimize' or 'maximize', not both")
                goal = self.document[key]
                optimise(trees.expression(goal) if isinstance(goal, list) else goal)
                model.goal()  # one over no variables is refused here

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
