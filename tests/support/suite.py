"""Run the named parts of a long suite, or all of them."""

import sys


def run(*parts):
    """Each part prints its figures and returns whether its target is met."""
    by_name = {part.__name__: part for part in parts}
    if unknown := set(sys.argv[1:]) - set(by_name):
        sys.exit(f"unknown: {', '.join(unknown)}. Choose from {', '.join(by_name)}")
    short = []
    for name in sys.argv[1:] or by_name:
        print(f"\n{name}", flush=True)
        if not by_name[name]():
            short.append(name)
    sys.exit(f"\nShort of the target: {', '.join(short)}" if short else 0)
