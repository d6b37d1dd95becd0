"""XML as a tree whose elements know their lines. Entity declarations are refused."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from xml.parsers import expat

from encode.errors import InputError, brief
from encode.formats.source import Source

MOST_DEPTH = 100
_REMARKS = ("id", "class", "note")  # attributes that never change the meaning


class Element:
    def __init__(self, tag: str, attributes: dict[str, str], line: int) -> None:
        self.tag, self.attributes, self.line = tag, attributes, line
        self.text = ""
        self.children: list[Element] = []

    def walk(self) -> Iterator[Element]:
        yield self
        for child in self.children:
            yield from child.walk()

    def rewritten(self, change: Callable[[str], str], line: int) -> Element:
        copy = Element(self.tag, self.attributes, line)
        copy.text = change(self.text)
        copy.children = [child.rewritten(change, line) for child in self.children]
        return copy

    def flag(self, attribute: str, default: bool = False) -> bool:
        if (word := self.attributes.get(attribute, str(default).lower())) not in ("true", "false"):
            raise InputError(f"{attribute} is true or false, not {brief(word)}")
        return word == "true"

    def allow(self, source: Source, attributes: Sequence[str] = (), text: bool = True) -> None:
        for name in self.attributes:
            if name not in (*attributes, *_REMARKS) and not name.startswith(("xmlns", "xsi:")):
                raise source.error(f"unsupported: the attribute {name} of <{self.tag}>", self.line)
        if not text and self.text.strip():
            raise source.error(f"unexpected text in <{self.tag}>", self.line)

    def parts(
        self,
        source: Source,
        required: Sequence[str] = (),
        optional: Sequence[str] = (),
        attributes: Sequence[str] = (),
    ) -> dict[str, Element]:
        """The children by tag. Bare text stands for the first required one, as XCSP3 allows."""
        self.allow(source, attributes, text=not self.children)
        found: dict[str, Element] = {}
        for child in self.children:
            if child.tag in found or child.tag not in (*required, *optional):
                again = "a second " if child.tag in found else ""
                raise source.error(f"unsupported: {again}<{child.tag}> in <{self.tag}>", child.line)
            found[child.tag] = child
        if required and not self.children:
            found[required[0]] = bare = Element(required[0], {}, self.line)
            bare.text = self.text
        for tag in required:
            if tag not in found:
                raise source.error(f"<{self.tag}> needs <{tag}>", self.line)
        return found

    def content(self, source: Source, attributes: Sequence[str] = ()) -> str:
        """The text of an element that may hold nothing else."""
        self.parts(source, attributes=attributes)
        return self.text


def parse(source: Source) -> Element:
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    stack: list[tuple[Element, list[str]]] = [(Element("", {}, 0), [])]

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(stack) > MOST_DEPTH:
            raise source.error(f"nested more than {MOST_DEPTH} deep", parser.CurrentLineNumber)
        element = Element(tag, attributes, parser.CurrentLineNumber)
        stack[-1][0].children.append(element)
        stack.append((element, []))

    def end(_: str) -> None:
        element, pieces = stack.pop()
        element.text = "".join(pieces)

    def refuse_entity(*_: object) -> None:
        raise source.error("entity declarations are refused", parser.CurrentLineNumber)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: stack[-1][1].append(text)
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    text = source.text
    if text.lstrip().startswith("<?xml"):
        # The declaration must come first, and its encoding has already been applied.
        before, _, after = text.partition("?>")
        text = "\n" * before.count("\n") + after
    try:
        parser.Parse(text.encode("utf-8", "replace"), True)
    except expat.ExpatError as error:
        raise source.error(
            f"not valid XML: {expat.ErrorString(error.code)}", error.lineno
        ) from None
    return stack[0][0].children[0]
