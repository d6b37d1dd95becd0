"""A value that one process sets and its children read, whether they are forked or spawned."""

from __future__ import annotations

import mmap
import os
import pickle
import struct
import sys
import weakref
from typing import Any, Generic, TypeVar
from zlib import crc32

T = TypeVar("T")

_HEAD = struct.Struct("<II")  # the length of the pickled value, and its checksum
_BYTES = 1 << 25  # only the pages that are written take memory


class SharedValue(Generic[T]):
    """There is no lock, which a killed child could leave held. A reader that catches the value half
    written sees a wrong checksum, and keeps the one that it read before."""

    def __init__(self, value: T, handle: int | str | None = None) -> None:
        self._value, self._head = value, bytes(_HEAD.size)
        self.handle = _new_handle() if handle is None else handle
        """A file descriptor that a spawned child must inherit; on Windows, a name."""
        if sys.platform == "win32":
            self._memory = mmap.mmap(-1, _BYTES, tagname=str(self.handle))
        elif not isinstance(self.handle, int):
            self._memory = mmap.mmap(-1, _BYTES)  # which only a fork shares
        else:
            self._memory = mmap.mmap(int(self.handle), _BYTES)
            weakref.finalize(self, os.close, int(self.handle))

    def set(self, value: T) -> None:
        self._value, body = value, pickle.dumps(value)
        if _HEAD.size + len(body) <= _BYTES:
            self._head = _HEAD.pack(len(body), crc32(body))
            self._memory[: _HEAD.size + len(body)] = self._head + body

    def get(self) -> T:
        if (head := self._memory[: _HEAD.size]) != self._head:
            length, checksum = _HEAD.unpack(head)
            if crc32(body := self._memory[_HEAD.size : _HEAD.size + length]) == checksum:
                self._value, self._head = pickle.loads(body), head
        return self._value

    def __reduce__(self) -> tuple[Any, ...]:
        return SharedValue, (self._value, self.handle)


def _new_handle() -> int | str:
    if sys.platform == "win32":
        return f"encode-{os.urandom(12).hex()}"
    if hasattr(os, "memfd_create"):
        descriptor = os.memfd_create("encode")
    else:
        from tempfile import TemporaryFile

        with TemporaryFile() as file:
            descriptor = os.dup(file.fileno())
    try:
        os.ftruncate(descriptor, _BYTES)
    except OSError:  # the host limits the size of files
        os.close(descriptor)
        return "none"
    return descriptor
