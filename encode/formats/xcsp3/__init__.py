"""XCSP3 (Boussemart, Lecoutre, Audemard and Piette). What is not read is refused by name."""

from __future__ import annotations

from encode.errors import brief
from encode.formats.source import Source
from encode.formats.xcsp3.constraints import Constraints
from encode.formats.xcsp3.tree import parse
from encode.formats.xcsp3.variables import Declarations
from encode.model import Model


def read(source: Source) -> Model:
    root = parse(source)
    if root.tag != "instance" or root.attributes.get("format") != "XCSP3":
        raise source.error('expected <instance format="XCSP3">', root.line)
    if (kind := root.attributes.get("type", "CSP")) not in ("CSP", "COP"):
        raise source.error(f"unsupported: instances of type {brief(kind)}", root.line)
    parts = root.parts(source, ("variables",), ("constraints", "objectives"), ("format", "type"))
    declarations = Declarations(source, parts["variables"])
    users = [parts[tag] for tag in ("constraints", "objectives") if tag in parts]
    reader = Constraints(source, declarations, declarations.model(users))
    if "constraints" in parts:
        reader.block(parts["constraints"])
    if "objectives" in parts:
        reader.objectives(parts["objectives"])
    return reader.model
