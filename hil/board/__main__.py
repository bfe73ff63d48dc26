"""`python -m hil.board DIR` builds the firmware there, with its library and headers, as a start for another board."""

from pathlib import Path

import typer

from hil.board.building import build_firmware, require_tools
from sim.cli.console import reporting


def main(folder: Path) -> None:
    with reporting(as_json=False):
        require_tools()
        folder.mkdir(parents=True, exist_ok=True)
        print(build_firmware(folder))


if __name__ == "__main__":
    typer.run(main)
