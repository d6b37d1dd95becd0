"""What the annotations of the solve item say: which variables decide, and where to start."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping

from encode.frontends.flatzinc.syntax import Call, Value
from encode.model.expressions import Expression, Variable, variables_in
from encode.model.guidance import Guidance

_NESTING = ("seq_search", "warm_start_array")


def guidance(annotations: Mapping[str, list[Value]], operand: Callable[[Value], Value]) -> Guidance:
    """Annotations change no answer, so one that is not understood is passed over."""
    decisions, hint = [], {}
    for name, args in _calls([Call(*each) for each in annotations.items()]):
        if name in ("int_search", "bool_search") and args:
            own = (variables_in(x) for x in _listed(operand(args[0])) if isinstance(x, Expression))
            decisions.append(tuple(dict.fromkeys(each[0].index for each in own if len(each) == 1)))
        elif name == "warm_start" and len(args) == 2:
            for x, value in zip(*(_listed(operand(arg)) for arg in args)):
                if isinstance(x, Variable) and isinstance(value, int) and value in x.domain:
                    hint[x.index] = value
    return Guidance(list(filter(None, decisions)), hint)


def _calls(value: Value) -> Iterator[Call]:
    for each in _listed(value):
        if isinstance(each, Call):
            yield from _calls(each.args[0]) if each.name in _NESTING and each.args else [each]


def _listed(value: Value) -> list[Value]:
    return value if isinstance(value, list) else []
