"""XCSP3's blocks, groups, slides and objectives."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import reduce

from encode.errors import InputError, brief
from encode.frontends.xcsp3.constraints import CONSTRAINTS
from encode.frontends.xcsp3.terms import Terms, place_of
from encode.frontends.xcsp3.tree import Element
from encode.model.domain import parse_integer
from encode.model.expressions import Operand, call, times, total

_PARAMETER = r"%(\d{1,9})"


def block(read: Terms, element: Element) -> None:
    element.allow(read.source, text=False)
    for child in element.children:
        _constraint(read, child)


def objectives(read: Terms, section: Element) -> None:
    found = read.parts(section, "", "minimize maximize")
    if len(found) != 1:
        raise read.source.error("unsupported: anything but one objective", section.line)
    (element,) = found.values()
    kind = element.attributes.get("type", "expression")
    with read.source.at(element.line):
        terms = read.weighted(read.parts(element, "list", "coeffs", "type"))
        if not terms or (kind == "expression" and terms[1:]):
            raise InputError("an objective with no type is one expression, and any other a list")
        goal: Operand
        if kind in ("maximum", "minimum", "nValues"):
            goal = call("distinct" if kind == "nValues" else kind[:3], *terms)
        elif kind in ("sum", "expression", "product"):
            goal = total(terms) if kind == "sum" else reduce(times, terms)
        else:
            raise InputError(f"unsupported: objectives of type {brief(kind)}")
        getattr(read.model, element.tag)(goal)


def _constraint(read: Terms, element: Element) -> None:
    with read.source.at(element.line):
        if element.tag in _CONTAINERS:
            _CONTAINERS[element.tag](read, element)
            return
        if element.tag not in CONSTRAINTS:
            raise InputError(f"unsupported: the constraint <{element.tag}>")
        for condition in CONSTRAINTS[element.tag](read, element):
            read.model.require_from(condition, place_of(element))


def _group(read: Terms, element: Element) -> None:
    element.allow(read.source, text=False)
    if not element.children or element.children[0].tag in ("args", "group", "block"):
        raise InputError("<group> must start with one constraint")
    template, *rows = element.children
    named = _parameters(read, template)
    for row in rows:
        with read.source.at(row.line):
            if row.tag != "args":
                raise InputError(f"unsupported: <{row.tag}> in <group>")
            _fill(read, template, named, read.expanded(row), row.line)


def _slide(read: Terms, element: Element) -> None:
    element.allow(read.source, ("circular",), text=False)
    if len(element.children) != 2 or element.children[0].tag != "list":
        raise InputError("unsupported: a <slide> with anything but one list and one constraint")
    listed, template = element.children
    members, named = read.expanded(listed, "collect offset"), _parameters(read, template)
    offset = parse_integer(listed.attributes.get("offset", "1"), "the offset")
    if offset < 1 or not named or named > len(members):
        raise InputError("a <slide> needs a positive offset, and a template that its list can fill")
    if parse_integer(listed.attributes.get("collect", str(named)), "collect") != named:
        raise InputError(f"unsupported: a collect that is not the template's {named} parameters")
    circular = element.flag("circular")
    for start in range(0, len(members) - (0 if circular else named - 1), offset):
        window = [members[(start + k) % len(members)] for k in range(named)]
        _fill(read, template, named, window, element.line)


def _parameters(read: Terms, template: Element) -> int:
    """How many arguments a template refers to by number."""
    if template.tag not in (*CONSTRAINTS, "slide"):
        _constraint(read, template)  # which refuses it by name
    numbers = (int(k) for each in template.walk() for k in re.findall(_PARAMETER, each.text))
    return max(numbers, default=-1) + 1


def _fill(read: Terms, template: Element, named: int, arguments: Sequence[str], line: int) -> None:
    def filled(text: str) -> str:
        if "%" not in text:
            return text
        text = text.replace("%...", " ".join(arguments[named:]))
        return re.sub(_PARAMETER, lambda match: arguments[int(match[1])], text)

    if len(arguments) < named:
        raise InputError(f"the template needs %{named - 1}, which these <args> lack")
    _constraint(read, template.rewritten(filled, line))


_CONTAINERS = {"block": block, "group": _group, "slide": _slide}
