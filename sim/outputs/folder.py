"""Write files whole or not at all, and never over a file that is not ours."""

import contextlib
import hashlib
import importlib
import json
import os
import re
import shutil
import tempfile
from collections.abc import Collection, Iterator
from pathlib import Path

from sim.errors import InputError

MANIFEST, STAGE_PREFIX = ".restation.json", ".restation-"
_STAGE_NAME = re.compile(re.escape(STAGE_PREFIX) + "[a-z0-9_]{8}")  # as mkdtemp makes them


class OutputFolder:
    """Files are made in a staging folder and moved into place when all are complete.

    A manifest holds the checksum of each file written, so a later run replaces those that are unchanged and no others.
    A name that ends in a slash stands for every file that is written below it.
    """

    def __init__(self, path: Path, names: Collection[str]) -> None:
        self.path, self._names = path, names

    @contextlib.contextmanager
    def staging(self) -> Iterator[Path]:
        """Refuses at once, before any long work, if the folder is unusable or another run is writing to it."""
        with _explained(self.path):
            self._require_ours()
            self.path.mkdir(parents=True, exist_ok=True)
            with _held_alone(self.path):
                stage = Path(tempfile.mkdtemp(prefix=STAGE_PREFIX, dir=self.path))
                try:
                    yield stage
                    self._publish(stage)
                finally:
                    shutil.rmtree(stage, ignore_errors=True)

    def is_edited(self, name: str) -> bool:
        """Whether a file that was written here has been changed since."""
        with _explained(self.path):
            digests, file = self._read_manifest().get(name), self.path / name
            return bool(digests and file.is_file() and _digest(file) not in digests)

    def _publish(self, stage: Path) -> None:
        made = {file.relative_to(stage).as_posix(): _digest(file) for file in stage.rglob("*") if file.is_file()}
        known = self._require_ours(made)
        names = self._among([*known, *made])
        # Old and new checksums both count until the move is over, so a crash midway leaves every file ours.
        self._write_manifest(known | {name: [*known.get(name, []), digest] for name, digest in made.items()})
        for name in names:
            if name in made:
                (self.path / name).parent.mkdir(parents=True, exist_ok=True)
                (stage / name).replace(self.path / name)
            else:  # an earlier run's file would pass for this run's
                self._remove(name)
        kept = {name: digests for name, digests in known.items() if name not in names}
        self._write_manifest(kept | {name: [digest] for name, digest in made.items()})

    def _among(self, paths: Collection[str]) -> set[str]:
        """The names of single files, and those of the paths that lie in the named folders."""
        folders = tuple(name for name in self._names if name.endswith("/"))
        inside = {path for path in paths if path.startswith(folders) and ".." not in Path(path).parts}
        return inside | set(self._names).difference(folders)

    def _remove(self, name: str) -> None:
        """And any folder that it leaves empty."""
        (self.path / name).unlink(missing_ok=True)
        with contextlib.suppress(OSError):
            for folder in Path(name).parents[:-1]:
                (self.path / folder).rmdir()

    def _require_ours(self, made: Collection[str] = ()) -> dict[str, list[str]]:
        known = self._read_manifest()
        for name in sorted(self._among([*known, *made])):
            file = self.path / name
            if file.is_symlink() or (file.exists() and not (file.is_file() and _digest(file) in known.get(name, []))):
                raise not_ours(file)
        return known

    def _read_manifest(self) -> dict[str, list[str]]:
        file = self.path / MANIFEST
        try:
            return {name: list(digests) for name, digests in json.loads(file.read_bytes())["sha256"].items()}
        except FileNotFoundError:
            return {}
        except (ValueError, KeyError, TypeError, AttributeError):
            raise not_ours(file) from None

    def _write_manifest(self, digests: dict[str, list[str]]) -> None:
        _replace(self.path / MANIFEST, json.dumps({"sha256": digests}, indent=1, sort_keys=True).encode())


@contextlib.contextmanager
def _held_alone(folder: Path) -> Iterator[None]:
    """Lock the folder, and clear away what a killed run left in it. Where there are no file locks, do neither."""
    with contextlib.ExitStack() as stack:
        try:
            fcntl = importlib.import_module("fcntl")
            stack.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{folder}: another run is writing here. Wait for it, or choose another --out") from None
        except (ImportError, OSError):
            pass
        else:
            for stage in folder.iterdir():
                if _STAGE_NAME.fullmatch(stage.name):
                    shutil.rmtree(stage, ignore_errors=True)
        yield


def require_replaceable(path: Path, signature: bytes) -> None:
    """A single file is ours if it is empty or begins as ours do."""
    with _explained(path):
        if path.is_file() and not path.is_symlink():
            with path.open("rb") as file:
                if file.read(len(signature)) in (signature, b""):
                    return
        if os.path.lexists(path):
            raise not_ours(path)


def write_file(path: Path, data: bytes, signature: bytes) -> None:
    require_replaceable(path, signature)
    with _explained(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        _replace(path, data)


def _replace(path: Path, data: bytes) -> None:
    """The draft has the same name each time, so one that a killed run left is replaced too."""
    draft = path.with_name(f".{path.name}.restation-draft")
    draft.unlink(missing_ok=True)
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def not_ours(path: Path) -> InputError:
    return InputError(
        f"{path}: exists, and Restation did not write it or it has been edited. Move it, or choose another --out"
    )


@contextlib.contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror or error}). Choose another --out") from None
