"""Lay out lines of C: comments, indentation and line breaks."""

import re
import textwrap
from collections.abc import Iterable, Iterator

WIDTH, INDENT = 120, "    "
WIDEST_COMMENT = WIDTH + len("/*  */")  # so that a line of comment that fits in the Python is not broken in the C
# Where a long line may break, from the best place to the worst. It breaks at the space that each pattern matches.
_BREAKS = (r"(?<=;) ", r"(?<=,) ", r" (?=[?:] )", r" (?=\|\| )", r" (?=&& )", r" (?=[<>=!]= |[<>] )", r" (?=[-+] )")
_BREAK = re.compile("|".join(f"({pattern})" for pattern in (*_BREAKS, r" (?=[*/] )", r"(?<==) ")))
_SHORTEST_PART = 30


def comment(text: str) -> list[str]:
    """Each line of the text stays a line, so that an equation keeps its shape."""
    text = text.strip().replace("*/", "* /").replace("/*", "/ *")
    if not text:
        return []
    first, *others = text.splitlines()
    if not others:
        return [f"/* {first} */"]
    return [f"/* {first}", *(f" * {line}".rstrip() for line in others), " */"]


def remarked(lines: list[str], remarks: list[str]) -> list[str]:
    """With the comments that stood beside the Python, at the end of the line if there is only one."""
    beside = comment(" ".join(remarks))
    return [f"{lines[0]} {beside[0]}"] if beside and len(lines) == 1 else beside + lines


def indented(lines: Iterable[str]) -> list[str]:
    return [INDENT + line if line else "" for line in lines]


def wrapped(line: str) -> Iterator[str]:
    is_comment = line.lstrip().startswith(("/*", "* "))
    if len(line) <= (WIDEST_COMMENT if is_comment else WIDTH):
        yield line
        return
    margin = line[: len(line) - len(line.lstrip())]
    code, opening, remark = line.partition("/*")
    if is_comment:
        next_margin = margin + (" * " if opening else "* ")
        parts = textwrap.wrap(line.replace(" */", "~*/"), WIDTH, subsequent_indent=next_margin, break_on_hyphens=False)
        yield from (part.replace("~*/", " */") for part in parts)
    elif opening:
        yield from wrapped(margin + opening + remark)
        yield from wrapped(code.rstrip())
    else:
        continuation = " \\" if line.startswith("#") else ""
        while len(line) > WIDTH and (at := _best_break(line[: WIDTH - 1])):
            yield line[:at] + continuation
            line = margin + 2 * INDENT + line[at + 1 :]
        yield line


def _best_break(line: str) -> int:
    """The place that is inside the fewest brackets, at the weakest operator, and last on the line. 0 if none."""
    choices = []
    for found in _BREAK.finditer(line):
        before = line[: found.start()]
        if len(before.strip()) >= _SHORTEST_PART:
            depth = sum(map(before.count, "([{")) - sum(map(before.count, ")]}"))
            choices.append((-depth, -(found.lastindex or 0), found.start()))
    return max(choices)[-1] if choices else 0
