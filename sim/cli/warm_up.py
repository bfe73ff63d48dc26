"""Where no machine code was shipped or cached, say why the first run is slow."""

import functools
import sys

from guidance.compiler import when_compiling


@functools.cache
def announce_compiling() -> None:
    when_compiling(lambda: print("Compiling for this machine: some seconds, the first time only.", file=sys.stderr))
