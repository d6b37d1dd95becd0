"""Writing a file whole or not at all."""

from __future__ import annotations

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import Any, BinaryIO

from encode.errors import InputError, brief

PathLike = str | os.PathLike[str]


COMPRESSED = (".gz", ".xz", ".lzma")
# Extensions that promise a content. Any other, such as `.txt` or `.out`, may hold anything.
_CONTENTS = {
    "DIMACS": ((".cnf", ".dimacs"), "`encode cnf` and `to_cnf` write that"),
    "WCNF": ((".wcnf",), "`encode cnf` and `to_wcnf` write that"),
    "LP": ((".lp",), "`encode mip` and `to_mip` write that"),
    "MPS": ((".mps",), "`encode mip` and `to_mip` write that"),
    "OPB": ((".opb",), "`encode mip` and `to_mip` write that"),
    "JSON": ((".json",), "`encode solve -o` and `Model.save` write that"),
    "a table": ((".csv", ".tsv", ".xlsx"), "`encode solve -o` writes that"),
    "a page": ((".html", ".htm"), "--report writes that"),
    "a picture": ((".png", ".svg", ".pdf"), "--plot writes that"),
    "a proof": ((".drat", ".drup"), "--proof writes that"),
    "another format": (
        (".xml", ".fzn", ".mzn", ".dzn", ".col", ".xls", ".ods", ".yaml", ".yml"),
        "encode does not write that",
    ),
}


def split_extension(path: str) -> tuple[str, str]:
    """The stem and the lower-case extension of a path, less that of any compression."""
    stem, extension = os.path.splitext(path)
    if extension.lower() in COMPRESSED:
        stem, extension = os.path.splitext(stem)
    return stem, extension.lower()


def check_name(path: PathLike, *contents: str) -> None:
    """Refuse a name whose extension promises none of these contents."""
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"expected the name of a file, not {brief(path)}")
    extension = split_extension(name := os.fspath(path))[1]
    for promised, (extensions, advice) in _CONTENTS.items():
        if extension in extensions and promised not in contents:
            cause = f"{extension} is for {promised}, but this would hold {contents[0]}; {advice}"
            raise InputError(cause, name)


@contextmanager
def replacing(path: PathLike, content: str) -> Iterator[BinaryIO]:
    """Give a stream whose bytes replace `path` once the block has ended without a fault.

    `-` is standard output. Devices and pipes cannot be replaced, so they are written directly. A
    name that ends in `.gz`, `.xz` or `.lzma` is compressed.
    """
    check_name(path, content)
    name = os.fspath(path)
    if name == "-":
        sys.stdout.flush()
        yield sys.stdout.buffer
        return
    try:
        if os.path.exists(name) and not os.path.isfile(name):
            with open(name, "wb") as stream:
                yield stream
        else:
            with _draft_of(os.path.realpath(name)) as draft, _packing(name, draft) as stream:
                yield stream
    except OSError as error:
        raise InputError(f"cannot write: {error.strerror or error}", name) from None


@contextmanager
def _draft_of(target: str) -> Iterator[BinaryIO]:
    draft = os.path.join(os.path.dirname(target), f".encode-{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            os.unlink(draft)


def _packing(name: str, stream: BinaryIO) -> Any:
    if name.lower().endswith(".gz"):
        import gzip

        return gzip.GzipFile("", "wb", 6, stream, mtime=0)
    if name.lower().endswith((".xz", ".lzma")):
        import lzma

        kind = lzma.FORMAT_XZ if name.lower().endswith(".xz") else lzma.FORMAT_ALONE
        return lzma.LZMAFile(stream, "wb", format=kind)
    return nullcontext(stream)


def same_file(first: PathLike, second: PathLike) -> bool:
    """Whether two paths lead to one file, through links too, even before it exists."""
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)
