"""Build the firmware, with the library inside."""

import re
import shutil
import subprocess
from collections.abc import Iterable
from pathlib import Path

from guidance.core.codes import Kind
from guidance.delivery.exporting.exporter import ARCHIVE_FILE, write_library
from hil.protocol import framing, guidance_data, messages, packets, responder
from sim.errors import InputError

FIRMWARE = Path(__file__).with_name("firmware")
COMPILER, EMULATOR = "arm-none-eabi-gcc", "qemu-system-arm"
PACKAGES = "gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm"
OPTIONS = ("-std=c99", "-O2", "-mcpu=cortex-m7", "-mfpu=fpv5-d16", "-mthumb", "-nostartfiles", "-Wl,--gc-sections")


def missing_tools() -> list[str]:
    missing = [tool for tool in (COMPILER, EMULATOR) if not shutil.which(tool)]
    if COMPILER in missing:
        return missing
    found = subprocess.run([COMPILER, "-print-file-name=libc.a"], capture_output=True, text=True).stdout.strip()
    return missing if Path(found).is_absolute() else [*missing, "newlib"]


def require_tools() -> None:
    if missing := missing_tools():
        raise InputError(
            f"the emulated board needs {' and '.join(missing)}, which cannot be found. "
            f"On Debian or Ubuntu: sudo apt-get install {PACKAGES}"
        )


def build_firmware(folder: Path) -> Path:
    write_library("cortex-m7", list(Kind), folder)
    (folder / "protocol.h").write_text(protocol_header(), encoding="utf-8")
    return linked_for_board(folder, sorted(FIRMWARE.glob("*.c")), "-mfloat-abi=hard")


def linked_for_board(folder: Path, sources: Iterable[Path], *options: str) -> Path:
    """The folder holds the library, and gets the program."""
    program = folder / "firmware.elf"
    paths = (f"-I{folder}", f"-I{FIRMWARE}", f"-T{FIRMWARE / 'mps2.ld'}", *map(str, (*sources, folder / ARCHIVE_FILE)))
    done = subprocess.run([COMPILER, *OPTIONS, *options, *paths, "-o", program], capture_output=True, text=True)
    if done.returncode:
        raise InputError(
            f"{COMPILER} could not build the firmware. It is tested with Debian's {PACKAGES}\n{done.stderr}"
        )
    return program


def protocol_header() -> str:
    """The numbers that the firmware shares with the host."""
    numbers = {
        re.sub(r"\B[A-Z]", r"_\g<0>", message.__name__).upper(): service << 8 | subtype
        for (service, subtype), message in messages.Message.by_code.items()
    }
    numbers |= {f"REFUSAL_{refusal.name}": refusal.value for refusal in messages.Refusal}
    numbers |= {
        "GUIDANCE_APID": packets.GUIDANCE_APID,
        "MAX_FRAME_BYTES": framing.MAX_FRAME_BYTES,
        "REMEMBERED": responder.REMEMBERED,
        "LONGEST_FILE_BYTES": guidance_data.LONGEST_FILE_BYTES,
        "SNAPSHOT_PART_BYTES": guidance_data.SNAPSHOT_PART_BYTES,
    }
    return "".join(f"#define {name} {number}\n" for name, number in numbers.items())
