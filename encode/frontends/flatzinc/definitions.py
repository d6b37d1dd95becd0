"""Which constraint, if any, makes each variable a function of others."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Container, Mapping, Sequence

from encode.frontends.flatzinc.builtins import BUILTINS
from encode.frontends.flatzinc.syntax import Item, Value


def names_in(value: Value) -> list[str]:
    names = []
    for member in value if isinstance(value, list) else [value]:
        if type(member) is str:
            names.append(member)
        elif type(member) is list:
            names += names_in(member)
    return names


def definitions(
    constraints: Sequence[Item], wanting: Container[str], names: Mapping[int, list[str]]
) -> dict[str, Item]:
    """Each after those that it needs; any that are in a cycle are left out.

    MiniZinc marks most. Those `wanting` a definition may also take an unmarked one. `names`
    has those in each constraint, by its `id`.
    """
    chosen: dict[str, Item] = {}
    for item in sorted(constraints, key=lambda item: "defines_var" not in item.annotations):
        marked = item.annotations.get("defines_var", ())
        for name in _results(item) if marked or wanting else ():
            wanted = name in marked or name in wanting
            if wanted and name not in chosen and names[id(item)].count(name) == 1:
                chosen[name] = item
                break
    needed_by, waiting = defaultdict(list), Counter[str]()
    for name, item in chosen.items():
        for other in names[id(item)]:
            if other != name and other in chosen:
                needed_by[other].append(name)
                waiting[name] += 1
    order = [name for name in chosen if not waiting[name]]
    for name in order:
        for other in needed_by[name]:
            waiting[other] -= 1
            if not waiting[other]:
                order.append(other)
    return {name: chosen[name] for name in order}


def _results(item: Item) -> list[str]:
    """The variables that a constraint could define."""
    if item.name == "int_lin_eq" and all(isinstance(arg, list) for arg in item.value[:2]):
        return [x for weight, x in zip(*item.value[:2]) if weight in (1, -1) and isinstance(x, str)]
    position = BUILTINS[item.name, len(item.value)].result
    result = None if position is None else item.value[position]
    return [result] if isinstance(result, str) else []
