"""Run the firmware on QEMU's mps2-an500."""

import contextlib
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from hil.board.building import EMULATOR, build_firmware
from hil.link.ports import LinkError

MACHINE = (EMULATOR, "-machine", "mps2-an500", "-display", "none", "-monitor", "none")
# The shell ends QEMU when our end of its input closes, which happens however we end.
_UNTIL_STDIN_CLOSES = ("/bin/sh", "-c", '"$@" </dev/null 2>&1 & exec >&- 2>&-; read -r _; kill $!; wait', "sh")


@contextlib.contextmanager
def board_on_pty() -> Iterator[str]:
    """Gives the name of the pty that its UART is on."""
    with tempfile.TemporaryDirectory() as folder:
        command = [*_UNTIL_STDIN_CLOSES, *MACHINE, "-serial", "pty", "-kernel", str(build_firmware(Path(folder)))]
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, start_new_session=True
        ) as child:
            said = ""
            for line in child.stdout or ():
                if found := re.search(r"redirected to (\S+)", line):
                    yield found[1]
                    return
                said += line
            raise LinkError(f"{EMULATOR} did not start: {said.strip()}")
