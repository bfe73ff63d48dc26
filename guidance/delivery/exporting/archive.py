"""A static library in the System V format of `ar`, with the index that a linker needs."""

import struct
from collections.abc import Sequence

from guidance.delivery.exporting.objects import Object

MAGIC = b"!<arch>\n"


def archive(members: Sequence[Object]) -> bytes:
    files = [_file(f"restation{number}.o/", member.code) for number, member in enumerate(members)]
    names = [name.encode() + b"\0" for member in members for name in member.symbols]

    def index(first: int) -> bytes:
        offsets = [first + sum(map(len, files[:k])) for k, member in enumerate(members) for _ in member.symbols]
        return _file("/", struct.pack(f">{1 + len(names)}I", len(names), *offsets) + b"".join(names))

    return MAGIC + index(len(MAGIC) + len(index(0))) + b"".join(files)


def _file(name: str, content: bytes) -> bytes:
    """With no date or owner, so that equal sources give an equal library."""
    return f"{name:16}{0:<12}{0:<6}{0:<6}{644:<8}{len(content):<10}`\n".encode() + content + b"\n" * (len(content) % 2)
