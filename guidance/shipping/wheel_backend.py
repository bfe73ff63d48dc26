"""Hatchling's build backend, but that a wheel carries machine code. An editable install compiles as it goes."""

import os
import subprocess
import sys
import tempfile
from typing import Any

from hatchling.build import *  # noqa: F403
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# What compiling imports, on the machines that PyPI has LLVM for. Any other gets a wheel of source alone.
TOOLS = ("numba>=0.68,<0.70", "pyerfa>=2.0.1", "scipy>=1.13")
MACHINES = 'platform_machine in "x86_64 AMD64 aarch64 arm64"'


def get_requires_for_build_wheel(config_settings: dict[str, Any] | None = None) -> list[str]:  # type: ignore[no-redef]
    return [f"{tool}; {MACHINES}" for tool in TOOLS]


class MachineCode(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder = tempfile.TemporaryDirectory()
        if version == "editable":
            return
        command = [sys.executable, "-m", "guidance.shipping.ahead", self._folder.name]
        environment = os.environ | {"NUMBA_BOUNDSCHECK": "0", "NUMBA_DISABLE_JIT": "0"}
        done = subprocess.run(command, cwd=self.root, env=environment, capture_output=True, text=True)
        if done.returncode == 0:
            build_data["force_include"][self._folder.name] = "guidance/native/shipped"
        else:
            *_, cause = ["it was killed", *done.stderr.strip().splitlines()]
            self.app.display_warning(
                f"This wheel has no machine code, so its first run will compile ({cause}). "
                f"Build it where {', '.join(TOOLS)} can be installed."
            )

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()
