"""The JSON model, read and written."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import Any

from encode.errors import InputError, brief, suggestion
from encode.formats import json_text
from encode.formats.source import Source
from encode.model import AllDifferent, Before, Linear, Model
from encode.model.constraints import Terms

_KEYS = ("variables", "all_different", "before", "linear", "minimize", "maximize")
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
        document, model = self.document, self.model
        self.check_keys(document, _KEYS, required=("variables",))
        self.place = ("variables",)
        for name, values in _expect(document["variables"], dict, "an object of names").items():
            self.place = ("variables", name)
            model.variable(name, _expect(values, (list, str), 'a list, or text such as "1..4"'))
        for scope in self.entries("all_different"):
            here = self.place
            for position, item in enumerate(_expect(scope, list, "a list of names")):
                self.place = (*here, position)
                if isinstance(_expect(item, (str, int), "a name or an integer"), str):
                    model[item]
            model.all_different(scope)
        for pair in self.entries("before"):
            if len(_expect(pair, list, "a pair of names")) != 2:
                raise InputError(f"expected a pair of names, not {brief(pair)}")
            model.before(*pair)
        for linear in self.entries("linear"):
            self.check_keys(linear, _LINEAR_KEYS, required=_LINEAR_KEYS)
            model.linear(linear["terms"], linear["op"], linear["bound"])
        for key, optimise in (("minimize", model.minimize), ("maximize", model.maximize)):
            if key in document:
                self.place = (key,)
                if model.objective is not None:
                    raise InputError("a model has either 'minimize' or 'maximize', not both")
                optimise(document[key])
                model.goal()
        return model

    def entries(self, key: str) -> Iterator[Any]:
        self.place = (key,)
        for position, entry in enumerate(_expect(self.document.get(key, []), list, "a list")):
            self.place = (key, position)
            yield entry

    def check_keys(self, entries: Any, known: Sequence[str], required: Sequence[str]) -> None:
        for key in _expect(entries, dict, f"an object with the key {required[0]!r}"):
            if key not in known:
                self.place += (key,)
                hint = suggestion(key, known) or f"; the keys are {', '.join(known)}"
                raise InputError(f"unknown key {brief(key)}{hint}")
        for key in required:
            if key not in entries:
                raise InputError(f"the key {key!r} is missing")


def _expect(value: Any, kinds: type | tuple[type, ...], description: str) -> Any:
    if not isinstance(value, kinds) or isinstance(value, bool):
        raise InputError(f"expected {description}, not {brief(value)}")
    return value


def dumps(model: Model) -> str:
    """The model as JSON, with a line for each variable and each constraint."""
    names = model.names()

    def named(terms: Terms) -> dict[str, int]:
        return {names[variable]: weight for weight, variable in terms}

    lists: dict[str, list[Any]] = {"all_different": [], "before": [], "linear": []}
    for constraint in model.constraints:
        scope = [names[variable] for variable in constraint.variables]
        if isinstance(constraint, AllDifferent):
            lists["all_different"].append([*scope, *constraint.constants])
        elif isinstance(constraint, Before):
            lists["before"].append(scope)
        elif isinstance(constraint, Linear):
            lists["linear"].append(constraint._asdict() | {"terms": named(constraint.terms)})
        else:
            raise InputError("the JSON model has no tables")

    def block(key: str, brackets: str, lines: list[str]) -> str:
        return f'  "{key}": {brackets[0]}\n    ' + ",\n    ".join(lines) + f"\n  {brackets[1]}"

    domains = [f'{json.dumps(each.name)}: "{each.domain}"' for each in model.variables]
    parts = [block("variables", "{}", domains)]
    parts += [block(key, "[]", list(map(json.dumps, of))) for key, of in lists.items() if of]
    if (goal := model.goal()) is not None:
        if goal.kind != "sum" and len(goal.terms) < len(names):
            raise InputError(f"the JSON model takes the {goal.kind} of all variables only")
        value = json.dumps(named(goal.terms) if goal.kind == "sum" else goal.kind)
        parts.append(f'  "{"minimize" if goal.sign > 0 else "maximize"}": {value}')
    return "{\n" + ",\n".join(parts) + "\n}\n"
