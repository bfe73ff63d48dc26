"""Run the named parts of a long suite, or all of them.

Each part prints its figures, and returns whether they are within its gate. A gate lies just outside the published
figure, so a failure is a regression. A goal that the product does not reach yet is listed apart, and fails nothing.
"""

import sys

_unmet = []


def goal(is_met, words):
    if not is_met:
        _unmet.append(words)


def run(*parts):
    by_name = {part.__name__: part for part in parts}
    if unknown := set(sys.argv[1:]) - set(by_name):
        sys.exit(f"unknown: {', '.join(unknown)}. Choose from {', '.join(by_name)}")
    failed, goals = [], []
    for name in sys.argv[1:] or by_name:
        print(f"\n{name}", flush=True)
        if not by_name[name]():
            failed.append(name)
        goals += [f"{name}: {words}" for words in _unmet]
        _unmet.clear()
    if goals:
        print("\nGoals not reached yet:", *goals, sep="\n  ")
    sys.exit(f"\nWorse than published: {', '.join(failed)}" if failed else 0)
