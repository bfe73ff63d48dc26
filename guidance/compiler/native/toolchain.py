"""Find a C compiler, and run it."""

import importlib.util
import itertools
import os
import shlex
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

# None of these may change a result. The standard's own mode, and the third, keep multiplies and adds apart.
FLAGS = ("-std=c99", "-O2", "-ffp-contract=off", "-fno-math-errno")
# The printed C needs so little of a C library that these two headers stand in for one, on any target.
BARE = ("-ffreestanding", "-fbuiltin", "-fno-stack-protector", f"-I{Path(__file__).with_name('bare')}")


class CompilerError(RuntimeError):
    """There is no compiler for the job, or it failed."""


def chosen_compiler() -> list[str]:
    """The command that the user has named, with any flags of their own. Empty if there is none."""
    return shlex.split(os.environ.get("RESTATION_CC", ""))


def zig() -> list[str] | None:
    """The clang in PyPI's ziglang, which compiles for every target. It is the same on every machine."""
    found = importlib.util.find_spec("ziglang")
    program = shutil.which("zig", path=Path(found.origin).parent) if found and found.origin else None
    return [program, "cc", "-g0"] if program else None


def host_compiler() -> list[str] | None:
    """Its code uses no later instructions than the architecture's first, so that a wheel runs on any such machine."""
    if chosen := chosen_compiler():
        program = list(itertools.takewhile(lambda word: not word.startswith("-"), chosen))  # such as `ccache gcc`
        return [*program, *FLAGS, *chosen[len(program) :]]
    if command := zig():
        return [*command, "-mcpu=baseline", *FLAGS]
    return ["cc", *FLAGS] if shutil.which("cc") else None


def run(command: Sequence[str], folder: Path) -> str:
    """Returns its warnings."""
    caches = dict.fromkeys(("ZIG_GLOBAL_CACHE_DIR", "ZIG_LOCAL_CACHE_DIR"), str(folder / "zig-cache"))
    environment = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"} | caches
    try:
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise CompilerError(
            f"the C compiler {command[0]} cannot be run ({error.strerror}): check RESTATION_CC"
        ) from None
    if done.returncode:
        raise CompilerError(f"the C compiler failed: {shlex.join(command)}\n{done.stderr[:4000]}")
    return done.stderr
