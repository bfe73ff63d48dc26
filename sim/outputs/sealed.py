"""A JSON file that names its format and its version, and shows any change of its values."""

import json
import zlib
from pathlib import Path
from typing import Any, NamedTuple

from sim.errors import InputError, excerpt
from sim.outputs.json_text import to_json
from sim.text import read_text

LIMIT_MB = 20


class SealedFormat(NamedTuple):
    name: str
    version: int
    title: str
    """What such a file is, with its article."""
    where: str
    """A sentence on where to find one."""
    remedy: str
    """What to do without one."""

    def text(self, body: dict[str, Any]) -> str:
        return to_json({"format": self.name, "version": self.version, "crc32": _checksum(body), **body}) + "\n"

    def read(self, path: Path) -> dict[str, Any]:
        try:
            document = json.loads(read_text(path, LIMIT_MB))
        except InputError as error:
            raise InputError(f"{error}. {self.where}") from None
        except (ValueError, RecursionError):
            document = None
        if not isinstance(document, dict) or document.pop("format", None) != self.name:
            raise InputError(f"{path}: is not {self.title}, or is cut short. {self.where}")
        if (version := document.pop("version", None)) != self.version:
            raise InputError(
                f"{path}: is of version {excerpt(version)}, and {self.version} is read here: upgrade Restation"
            )
        if document.pop("crc32", None) != _checksum(document):
            raise self.damaged(path)
        return document

    def damaged(self, path: Path) -> InputError:
        return InputError(f"{path}: is damaged, or has been edited. Copy it again, or {self.remedy}")


def _checksum(body: dict[str, Any]) -> int:
    """Of the values, so that line ends and indentation do not matter."""
    return zlib.crc32(json.dumps(body, sort_keys=True).encode())
