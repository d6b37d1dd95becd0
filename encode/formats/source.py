"""The one place that turns a file into text: compression, character sets, line ends and limits."""

from __future__ import annotations

import codecs
import io
import re
import sys
import warnings
from collections.abc import Iterator
from functools import cached_property
from typing import IO, Any

from encode.errors import InputError, ModelWarning, brief

MOST_BYTES = 256 << 20
MOST_VARIABLES = 1_000_000
"""For a count that a header declares."""

Row = tuple[int, list[str]]
"""A line number and its cells."""
UNREADABLE = "\0!"
"""Starts a workbook's cell that has no value; the rest says why."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


class Source:
    """An input file; `-` is standard input."""

    def __init__(self, path: str, charset: str | None = None, limit: int = MOST_BYTES) -> None:
        self.path, self.charset, self._limit = path, charset, limit
        self.name = "<stdin>" if path == "-" else path
        try:
            if path == "-":
                self.data = self._limited(sys.stdin.buffer)
            else:
                with open(path, "rb") as stream:
                    self.data = self._limited(stream)
        except OSError as error:
            raise self.error(f"cannot read: {error.strerror or error}") from None
        if self.data.startswith((b"\x1f\x8b", b"\xfd7zXZ", b"\x5d\0\0")):
            self.data = self._unpacked()

    @cached_property
    def text(self) -> str:
        """The characters, with every line end as a newline."""
        text = self._decoded().replace("\r\n", "\n").replace("\r", "\n")
        text = text.replace("\n\ufeff", "\n").lstrip("\ufeff").rstrip("\x1a")
        if "\0" in text:
            raise self.error("this is not a text file", text.count("\n", 0, text.index("\0")) + 1)
        return text

    def words(self) -> Iterator[tuple[int, list[str]]]:
        """The number and the words of each line that has any."""
        for number, line in enumerate(self.text.split("\n"), 1):
            if words := line.split():
                yield number, words

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, self.name, line)

    def warn(self, cause: str, line: int | None = None) -> None:
        warnings.warn(str(self.error(cause, line)), ModelWarning, stacklevel=2)

    def at(self, line: int | None) -> _Place:
        """Give this place to an input error that has none."""
        return _Place(self, line)

    def _limited(self, stream: IO[bytes] | Any) -> bytes:
        chunks, size = [], 0
        while chunk := stream.read(1 << 22):
            chunks.append(chunk)
            size += len(chunk)
            if size > self._limit:
                raise self.error(f"larger than the limit of {self._limit >> 20} MiB, once unpacked")
        return b"".join(chunks)

    def _unpacked(self) -> bytes:
        import gzip
        import lzma
        import zlib

        try:
            opener = gzip.open if self.data.startswith(b"\x1f") else lzma.open
            with opener(io.BytesIO(self.data)) as stream:
                return self._limited(stream)
        except (OSError, EOFError, MemoryError, lzma.LZMAError, zlib.error) as error:
            raise self.error(f"cannot unpack: {error}") from None

    def _decoded(self) -> str:
        stated = self._marked_charset()
        try:
            return self.data.decode(stated or "utf-8")
        except LookupError:
            raise self.error(f"unknown character set {brief(stated)}") from None
        except UnicodeError as error:
            line = self.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        # A file that is partly UTF-8 is damaged, and a code page would garble the good parts.
        if stated is None and self.data.decode("utf-8", "ignore").isascii():
            try:
                text = self.data.decode("cp1252")
            except UnicodeError:
                pass
            else:
                self.warn("not UTF-8, so read as Windows-1252; --charset names another set", line)
                return text
        raise self.error(f"not valid {stated or 'UTF-8'}; name the set with --charset", line)

    def _marked_charset(self) -> str | None:
        for mark, charset in _MARKS:
            if self.data.startswith(mark):
                return charset
        if self.charset:
            return self.charset
        head = self.data[:200]
        for parity, charset in ((1, "utf-16-le"), (0, "utf-16-be")):
            if head[parity::2].count(0) > len(head) // 4:
                return charset
        declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", head)
        return declared[1].decode() if declared and b"16" not in declared[1] else None


class _Place:
    """A class, since a reader enters one for each line and `contextmanager` is slow."""

    def __init__(self, source: Source, line: int | None) -> None:
        self.source, self.line = source, line

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, InputError) and not error.path:
            raise self.source.error(error.cause, self.line) from None
