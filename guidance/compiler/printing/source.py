"""A module's syntax tree and its comments, which the tree leaves out."""

import ast
import functools
import io
import sys
import tokenize
from pathlib import Path
from typing import Any

from guidance.compiler.printing.types import UnsupportedError


class Source:
    def __init__(self, name: str) -> None:
        self.name, self.values = name, vars(sys.modules[name])
        self.path = Path(self.values["__file__"])
        text = self.path.read_text(encoding="utf-8")
        self.lines, self.tree = ["", *text.splitlines()], ast.parse(text)
        self._comments = {
            token.start[0]: token.string.removeprefix("#").strip()
            for token in tokenize.generate_tokens(io.StringIO(text).readline)
            if token.type == tokenize.COMMENT and not token.string.startswith(("# type:", "# noqa", "# fmt:"))
        }
        self.statements: dict[str, ast.stmt] = {}
        self._imports: dict[str, tuple[str, str]] = {}
        for statement in self.tree.body:
            if isinstance(statement, ast.ImportFrom) and statement.module:
                self._imports |= {each.asname or each.name: (statement.module, each.name) for each in statement.names}
            elif isinstance(statement, ast.FunctionDef | ast.ClassDef):
                self.statements[statement.name] = statement
            elif isinstance(statement, ast.Assign | ast.AnnAssign):
                self.statements |= dict.fromkeys(stored_names(statement), statement)

    def home_of(self, name: str) -> tuple["Source", str]:
        """The module that defines this global, and its name there."""
        if name in self._imports:
            module, name = self._imports[name]
            return source_of(module).home_of(name)
        return self, name

    def name_of(self, thing: Any) -> str:
        for name in self.statements:
            if self.values.get(name) is thing:
                return name
        raise UnsupportedError(f"{thing.__qualname__} is made inside a function: define it at the top of its module")

    @functools.cached_property
    def depth(self) -> int:
        """Greater than that of any module of its own package that it imports."""
        package = self.name.partition(".")[0]
        imported = {module for module, _ in self._imports.values() if module.startswith(f"{package}.")}
        return 1 + max((source_of(module).depth for module in imported), default=0)

    def comments_above(self, node: ast.stmt) -> list[str]:
        line = node.lineno
        while self.lines[line - 1].lstrip().startswith("#"):
            line -= 1
        return self.comments_between(line, node.lineno - 1)

    def comments_between(self, first_line: int, last_line: int) -> list[str]:
        return [self._comments[line] for line in range(first_line, last_line + 1) if line in self._comments]

    def comments_beside(self, node: ast.stmt) -> list[str]:
        return self.comments_between(node.lineno, node.end_lineno or node.lineno)

    def text_of(self, node: ast.expr) -> str:
        """Its first line, as it is written. One that the printer made up has none."""
        return self.lines[node.lineno][node.col_offset : node.end_col_offset] if hasattr(node, "lineno") else ""

    def follows_a_gap(self, node: ast.stmt) -> bool:
        return not self.lines[node.lineno - len(self.comments_above(node)) - 1].strip()


source_of = functools.cache(Source)


def stored_names(node: ast.AST) -> list[str]:
    return [each.id for each in ast.walk(node) if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store)]


def is_docstring(node: ast.stmt) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
