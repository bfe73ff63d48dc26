"""Where each of a function's variables is declared. Python's live in the whole function, and C's in a block."""

import ast
from collections import defaultdict
from collections.abc import Iterator

_Path = tuple[tuple[int, ast.stmt], ...]  # for each block on the way in: its identity, and the statement in it


def declarations(function: ast.FunctionDef) -> dict[ast.stmt, list[str]]:
    """The variables that each statement is the first to mention, in the innermost block that holds all their uses."""
    paths: dict[str, list[_Path]] = defaultdict(list)
    parameters = frozenset(argument.arg for argument in function.args.args)
    for name, path in _mentions(function.body, (), parameters):
        paths[name].append(path)
    declared = defaultdict(list)
    for name, (first, *others) in paths.items():
        depth = min(_shared_blocks(first, other) for other in [first, *others])
        _, statement = first[depth - 1]
        declared[statement].append(name)
    return declared


def counter_of(statement: ast.AST) -> str | None:
    """The variable of a loop over a range, which the C loop declares for itself."""
    match statement:
        case ast.For(target=ast.Name(id=name), iter=ast.Call(func=ast.Name(id="range"))):
            return name
    return None


def _mentions(block: list[ast.stmt], outer: _Path, excluded: frozenset[str]) -> Iterator[tuple[str, _Path]]:
    for statement in block:
        path, counter = (*outer, (id(block), statement)), counter_of(statement)
        for part, content in ast.iter_fields(statement):
            if part in ("body", "orelse"):
                yield from _mentions(content, path, excluded | {counter or ""})
            elif not (counter and part == "target"):
                yield from ((name, path) for name in _names_in(content) if name not in excluded)


def _names_in(content: object) -> Iterator[str]:
    for node in content if isinstance(content, list) else [content]:
        if isinstance(node, ast.AST):
            yield from (each.id for each in ast.walk(node) if isinstance(each, ast.Name))


def _shared_blocks(first: _Path, second: _Path) -> int:
    for depth, ((block, _), (other_block, _)) in enumerate(zip(first, second, strict=False)):
        if block != other_block:
            return depth
    return min(len(first), len(second))
