"""Print each function that the entries reach."""

import ast
from collections.abc import Callable, Collection, Sequence
from enum import IntEnum
from typing import Any, get_type_hints

from guidance.compiler.printing.definitions import Category, Definition, Definitions, Function, Parameter
from guidance.compiler.printing.expressions import WRITES, Expressions
from guidance.compiler.printing.source import Source, source_of
from guidance.compiler.printing.statements import FunctionPrinter, RefusalError
from guidance.compiler.printing.text import comment
from guidance.compiler.printing.types import (
    BOOL,
    INT,
    NOTHING,
    Array,
    Passed,
    Record,
    Tuple,
    Type,
    UnsupportedError,
    is_open,
    type_of,
)
from guidance.compiler.printing.values import Value

Kinds = Collection[int]


class Functions(Definitions):
    def __init__(self) -> None:
        super().__init__()
        self._printed: dict[tuple[Any, ...], Function | None] = {}
        self.choosers: dict[str, Callable[[Kinds], list[str]]] = {}
        """For each function that chooses by the kind of manoeuvre: its body, in a library of those kinds."""

    def entry(self, function: Callable[..., Any]) -> Function:
        return self.function(function, [])

    def function(self, callee: Callable[..., Any], arguments: Sequence[Type]) -> Function:
        hints = _hints_of(callee)
        open_types = [kind for hint, kind in zip(hints[:-1], arguments, strict=False) if is_open(hint)]
        key = (callee, *open_types)
        if key not in self._printed:
            self._printed[key] = None
            is_chooser = hasattr(callee, "home")
            self._printed[key] = self._chooser(callee) if is_chooser else self._plain(callee, arguments, open_types)
        if not (function := self._printed[key]):
            raise UnsupportedError(f"{callee.__name__} calls itself, so its stack has no bound: use a loop")
        if arguments and len(arguments) != len(function.parameters):
            raise UnsupportedError(f"{callee.__name__} takes {len(function.parameters)} arguments: give each of them")
        return function

    def _dimension(self, source: Source, node: ast.expr) -> Value:
        is_length = not isinstance(node, ast.Call) and isinstance(eval(ast.unparse(node), source.values), int)
        return Expressions(self, source).value(node) if is_length else Value("", INT)

    def _plain(self, callee: Callable[..., Any], arguments: Sequence[Type], open_types: list[Type]) -> Function:
        source = source_of(callee.__module__)
        node = source.statements[source.name_of(callee)]
        assert isinstance(node, ast.FunctionDef)
        name = "_for_".join([node.name, *_labels(open_types)])
        module = _module_of_copy(open_types) or source.name
        if f"«{module}:{name}" in self.all:
            name += f"_{len(self.all)}"
        try:
            kinds, result = self._signature_of(callee, node, arguments)
            printer = FunctionPrinter(self, source, node, result)
            parameters, body = printer.printed(kinds)
        except UnsupportedError as error:
            raise RefusalError(f"{source.path}:{node.lineno}: {error}") from None
        assert printer.result
        function = Function(f"«{module}:{name}»", parameters, printer.result, WRITES in printer.trace)
        remarks = comment(ast.get_docstring(node) or "")
        self.add(Definition(module, name, Category.FUNCTION, node.lineno, body, self._heading(function), remarks))
        return function

    def _signature_of(
        self, callee: Callable[..., Any], node: ast.FunctionDef, arguments: Sequence[Type]
    ) -> tuple[list[Type], Type | None]:
        """The result is None if the first return is to decide it."""
        annotations = [*(argument.annotation for argument in node.args.args), node.returns]
        if None in annotations or node.args.defaults or node.args.vararg or node.args.kwonlyargs or node.decorator_list:
            raise UnsupportedError("annotate each argument and the result, and use no default, * or decorator")
        hints = _hints_of(callee)
        if any(map(is_open, hints[:-1])) and not arguments:
            raise UnsupportedError("an entry is printed from its annotations alone: give each argument one exact type")
        *declared, result = (
            None if is_open(hint) else self.aliased(source_of(callee.__module__), annotation, type_of(hint))
            for annotation, hint in zip(annotations, hints, strict=True)
        )
        return [kind or arguments[k] for k, kind in enumerate(declared)], result

    def _heading(self, function: Function) -> str:
        declared = []
        for name, kind, is_written, needed_axes in function.parameters:
            if not isinstance(kind, Passed):
                const = "const " if isinstance(kind, Array | Record) and not is_written else ""
                declared.append(const + self.declaration(kind, name))
            if isinstance(kind, Array):
                declared += [f"int64_t {kind.shape[axis]}" for axis in needed_axes]
        const = "const " if isinstance(function.result, Record) else ""
        return f"{const}{self.declaration(function.result, function.name)}({', '.join(declared) or 'void'})"

    def _chooser(self, callee: Any) -> Function:
        """A function that `by_kind` or `among_kinds` made."""
        source = source_of(callee.home)
        name = source.name_of(callee)
        placeholder, node = f"«{source.name}:{name}»", source.statements[name]
        function, body = (
            self._switch(placeholder, callee) if hasattr(callee, "answers") else self._among(placeholder, callee)
        )
        self.choosers[placeholder[:-1]] = body
        self.add(
            Definition(source.name, name, Category.FUNCTION, node.lineno, body(callee.kinds), self._heading(function))
        )
        return function

    def _among(self, name: str, callee: Any) -> tuple[Function, Callable[[Kinds], list[str]]]:
        def body(kinds: Kinds) -> list[str]:
            tests = (f"kind == {self.code(kind).text}" for kind in callee.kinds if kind in kinds)
            return [f"return {' || '.join(tests)};"]

        return Function(name, [Parameter("kind", INT, False, ())], BOOL, False), body

    def _switch(self, name: str, callee: Any) -> tuple[Function, Callable[[Kinds], list[str]]]:
        answers: dict[IntEnum, Function] = {kind: self.entry(answer) for kind, (_, answer) in callee.answers.items()}
        (first_kind, first), writes = next(iter(answers.items())), any(answer.writes for answer in answers.values())
        others, own = first.parameters[len(callee.parts[first_kind]) :], Record(callee.answers[first_kind][0])
        memory = Parameter("memory", self.base_of(own) or own, writes, ())

        def part_of(kind: IntEnum, part: str) -> str:
            description = Record(callee.answers[kind][0])
            path, _ = self.field(description, part)
            if path.startswith("base."):
                return f"&memory->{part}"
            return f"&(({'' if writes else 'const '}{self.c_type(description)} *)memory)->{path}"

        parts = {kind: [part_of(kind, part) for part in callee.parts[kind]] for kind in answers}

        def body(kinds: Kinds) -> list[str]:
            lines, chosen = ["switch (memory->mission.kind) {"], [kind for kind in answers if kind in kinds]
            for kind in chosen:
                call = f"{answers[kind].name}({', '.join([*parts[kind], *(other.name for other in others)])});"
                code = self.code(kind).text
                lines.append(f"default: /* {code} */" if kind == chosen[-1] else f"case {code}:")
                lines += [f"    {call}", "    break;"] if first.result == NOTHING else [f"    return {call}"]
            return [*lines, "}"]

        return Function(name, [memory, *others], first.result, writes), body


_hints: dict[Callable[..., Any], list[Any]] = {}


def _hints_of(function: Callable[..., Any]) -> list[Any]:
    """Of each argument, and last of the result."""
    if function not in _hints:
        _hints[function] = [] if hasattr(function, "home") else list(get_type_hints(function).values())
    return _hints[function]


def _module_of_copy(open_types: list[Type]) -> str | None:
    """A copy for a caller's named tuple goes with the function passed, or two headers would include each other."""
    if not any(isinstance(kind, Tuple) and kind.named for kind in open_types):
        return None
    return next((kind.function.__module__ for kind in open_types if isinstance(kind, Passed)), None)


def _labels(open_types: list[Type]) -> list[str]:
    """What tells one copy of a function from another: the functions passed to it, or else the tuples' lengths."""
    functions = [kind.function for kind in open_types if isinstance(kind, Passed)]
    passed = [f"{each.__module__.rpartition('.')[2]}_{each.__name__.lstrip('_')}" for each in functions]
    return passed or [str(len(kind.parts)) for kind in open_types if isinstance(kind, Tuple)]
