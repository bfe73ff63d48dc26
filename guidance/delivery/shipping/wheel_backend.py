"""Hatchling's build backend, but that a wheel carries machine code. An editable install compiles as it goes."""

import os
import re
import subprocess
import sys
import sysconfig
import tempfile
from typing import Any

from hatchling.build import *  # noqa: F403
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

COMPILER = 'ziglang~=0.17.1; platform_machine in "x86_64 AMD64 aarch64 arm64"'
TOOLS = (COMPILER, "pyelftools>=0.31", "pyerfa>=2.0.1", "scipy>=1.13")  # and what compiling imports


def get_requires_for_build_wheel(config_settings: dict[str, Any] | None = None) -> list[str]:  # type: ignore[no-redef]
    return list(TOOLS)


class MachineCode(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        """Only an install that has no machine code depends on the compiler, which is large."""
        self._folder = tempfile.TemporaryDirectory()
        if version != "editable" and self._has_compiled():
            build_data["force_include"][self._folder.name] = "guidance/compiler/native/shipped"
            build_data |= {"pure_python": False, "tag": f"py3-none-{re.sub('[-.]', '_', sysconfig.get_platform())}"}
        else:
            build_data["dependencies"].append(COMPILER)

    def _has_compiled(self) -> bool:
        command = [sys.executable, "-m", "guidance.delivery.shipping.ahead", self._folder.name]
        environment = os.environ | {"RESTATION_CC": ""}
        done = subprocess.run(command, cwd=self.root, env=environment, capture_output=True, text=True)
        if done.returncode:
            *_, cause = ["it was killed", *done.stderr.strip().splitlines()]
            self.app.display_warning(f"This wheel has no machine code, so its first run will compile ({cause}).")
        return done.returncode == 0

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()
