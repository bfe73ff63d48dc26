"""What a C file can define: types, constants and functions. Each is printed when it is first needed.

Until all of them are known, a definition's name in the text is a placeholder, «module:name». Two modules may use one
name, and only then can it be seen which names need their module's name too.
"""

import ast
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from enum import Enum, IntEnum, auto
from typing import Any, NamedTuple, get_type_hints

import numpy as np

from guidance.compiler.printing.source import Source, is_docstring, source_of, stored_names
from guidance.compiler.printing.text import comment, indented, remarked
from guidance.compiler.printing.types import (
    INT,
    Array,
    Passed,
    Record,
    Scalar,
    Tuple,
    Type,
    UnsupportedError,
    fields_of,
    item_of,
    type_of,
    with_shape,
)
from guidance.compiler.printing.values import Level, Value, as_written, literal
from guidance.core.records import OVERLAID, annotations_of, layout

PLACEHOLDER = re.compile(r"(«[^».]*(?:\.[^».:]*)*:[^».]*)(?:\.(\w+))?»")  # and the member, if it is of an enumeration
CONST = re.compile(r"<<const (.*?)>>")
TUPLES = "tuples"  # the module of the tuples that hold nothing but numbers
LABELS = "_LABELS"  # a table's name with this ending holds a comment for each of its rows
_KEYWORDS = """auto bool case char const default do double enum extern false float goto inline int long register
restrict short signed sizeof static struct switch true typedef union unsigned void volatile
asin atan2 ceil copysign cos exp fabs floor memset sin sqrt"""


class Category(Enum):
    TYPE = auto()
    CONSTANT = auto()
    FUNCTION = auto()


class Definition(NamedTuple):
    module: str
    name: str
    category: Category
    line: float
    """Where it stands in its module. A fraction orders those that share a line."""
    lines: list[str]
    """A function's are its body."""
    heading: str = ""
    """A function's, with no semicolon."""
    remarks: Sequence[str] = ()
    """The comment above a function or a constant."""


class Parameter(NamedTuple):
    name: str
    type: Type
    is_written: bool
    needed_axes: tuple[int, ...]
    """The dimensions of an array that are passed beside it."""


class Function(NamedTuple):
    name: str
    parameters: list[Parameter]
    result: Type
    writes: bool


def const_of(variable: str) -> str:
    """A placeholder for `const`, until it is known whether anything is written through that variable."""
    return f"<<const {variable}>>"


def local_name(name: str) -> str:
    return f"{name}_" if name in _KEYWORDS.split() else name


class Definitions(ABC):
    def __init__(self) -> None:
        self.all: dict[str, Definition] = {}
        self._fields: dict[type, dict[str, tuple[str, Type]]] = {}
        self._constants: dict[tuple[str, str], Value] = {}

    @abstractmethod
    def function(self, callee: Callable[..., Any], arguments: Sequence[Type]) -> Function: ...

    @abstractmethod
    def _dimension(self, source: Source, node: ast.expr) -> Value: ...

    def add(self, definition: Definition) -> str:
        """Returns its placeholder."""
        self.all[key := f"«{definition.module}:{definition.name}"] = definition
        return f"{key}»"

    def aliased(self, source: Source, annotation: ast.expr | None, kind: Type) -> Type:
        """With the name that the annotation has for it, if it is a plain tuple."""
        if not (isinstance(annotation, ast.Name) and isinstance(kind, Tuple)) or kind.named:
            return kind
        home, name = source.home_of(annotation.id)
        node = home.statements[name]
        lines = remarked([f"typedef {self._struct(kind)} «{home.name}:{name}»;"], home.comments_beside(node))
        lines = comment("\n".join(home.comments_above(node))) + lines
        return replace(kind, alias=self.add(Definition(home.name, name, Category.TYPE, node.lineno, lines)))

    def c_type(self, kind: Type) -> str:
        match kind:
            case Scalar(c_name, codes):
                return self._enumeration(codes) if codes else c_name
            case Record(description):
                self._record(description)
                return f"«{description.__module__}:{description.__name__}»"
            case Array(item):
                return item
            case Tuple():
                return kind.alias or self._struct(kind)
        raise UnsupportedError("a function can only be called, or passed on: it cannot be kept")

    def declaration(self, kind: Type, name: str) -> str:
        if isinstance(kind, Array) and kind.rank > 1 and not kind.is_flat:
            return f"{kind.item} (*{name})" + "".join(f"[{length}]" for length in kind.shape[1:])
        return f"{self.c_type(kind)} {'*' if isinstance(kind, Array | Record) else ''}{name}"

    def described(self, kind: Type) -> str:
        """For a message."""
        match kind:
            case Array(item, rank):
                return f"an array of {item} in {rank} dimension(s)"
            case Tuple(parts, named):
                return named.__name__ if named else f"({', '.join(map(self.described, parts))})"
            case Record(description) | Passed(description):
                return description.__name__
        return kind.c_name

    def display(self, kind: Tuple, parts: tuple[Value, ...]) -> Value:
        items = ", ".join(part.text for part in parts)
        items = f"{{{items}}}" if kind.is_uniform and not kind.named else items
        return Value(f"({self.c_type(kind)}){{{items}}}", kind, parts=parts)

    def code(self, code: IntEnum) -> Value:
        text = self._enumeration(type(code)).replace("»", f".{code.name}»")
        return Value(text, Scalar(INT.c_name, type(code)), whole=code.value)

    def constant(self, source: Source, name: str) -> Value:
        if (source.name, name) not in self._constants:
            self._constants[source.name, name] = self._new_constant(source, name)
        return self._constants[source.name, name]

    def _new_constant(self, source: Source, name: str) -> Value:
        """It is printed as its value, since Python may have worked that out by any means."""
        thing, node, placeholder = source.values[name], source.statements[name], f"«{source.name}:{name}»"
        remarks, formula = source.comments_beside(node), _formula_of(node, name)
        if isinstance(thing, np.ndarray):
            shape = tuple(map(str, thing.shape))
            value = Value(placeholder, Array(item_of(thing.dtype), thing.ndim, shape, is_flat=False))
            heading = f"static const {item_of(thing.dtype)} {placeholder}[{']['.join(shape)}] = {{"
            rows = [f"{_braced(row)}," for row in thing.tolist()] if thing.ndim > 1 else [_braced(thing.tolist())[1:-1]]
            if labels := source.values.get(name + LABELS):
                rows = [f"{row} /* {label} */" for row, label in zip(rows, labels, strict=True)]
            lines = [heading, *indented(rows), "};"]
        else:
            value = self._literal(thing)
            value = as_written(value, source.text_of(node.value)) if isinstance(node, ast.Assign) else value
            lines = [f"#define {placeholder} {f'({value.text})' if value.parts else value.at(Level.PRIMARY)}"]
            remarks = [f"= {formula}.", *remarks] if formula else remarks
        above, together = source.comments_above(node), stored_names(node)
        if len(together) > 1:  # what is said beside them is of them all
            above, remarks = above + remarks, []
        place = node.lineno + together.index(name) / len(together)
        lines = remarked(lines, remarks)
        self.add(Definition(source.name, name, Category.CONSTANT, place, lines, remarks=comment("\n".join(above))))
        return Value(placeholder, value.type, whole=value.whole)

    def _literal(self, thing: Any) -> Value:
        if isinstance(thing, IntEnum):
            return self.code(thing)
        if isinstance(thing, int | float):
            return literal(thing)
        if not isinstance(thing, tuple):
            raise UnsupportedError(f"C has no constant of {type(thing).__name__}: use a number, a tuple or an array")
        parts = tuple(map(self._literal, thing))
        named = type(thing) if hasattr(thing, "_fields") else None
        return self.display(Tuple(tuple(part.type for part in parts), named), parts)

    def _enumeration(self, codes: type[IntEnum]) -> str:
        placeholder = f"«{codes.__module__}:{codes.__name__}»"
        if placeholder[:-1] not in self.all:
            source, node = _class_of(codes)
            members = [
                line
                for code in codes
                for line in _member(source, node, code.name, [f"{placeholder[:-1]}.{code.name}» = {code.value},"])
            ]
            self._add_class(codes, [f"typedef int64_t {placeholder};", "enum {", *indented(members), "};"])
        return placeholder

    def _add_class(self, described: type, lines: list[str]) -> None:
        source, node = _class_of(described)
        lines = comment(ast.get_docstring(node) or "") + lines
        self.add(Definition(source.name, node.name, Category.TYPE, node.lineno, lines))

    def base_of(self, record: Record) -> Record | None:
        """The record that this one begins with."""
        base = record.description.__base__
        return Record(base) if base and get_type_hints(base) else None

    def field(self, record: Record, name: str) -> tuple[str, Type]:
        """Its path from the record in C, and its type."""
        if name not in (fields := self._record(record.description)):
            raise UnsupportedError(
                f"{record.description.__name__} has no field {name}: annotate the record that has it"
            )
        return fields[name]

    def _record(self, description: type) -> dict[str, tuple[str, Type]]:
        if description in self._fields:
            return self._fields[description]
        if all(hint is bool for _, hint, _ in annotations_of(description)):
            raise UnsupportedError(f"{description.__name__} has only bools, so C would not pad it: make one an int")
        (source, node), base = _class_of(description), self.base_of(Record(description))
        inherited = self._record(base.description) if base else {}
        fields = {name: (f"base.{path}", kind) for name, (path, kind) in inherited.items()}
        members = [[f"{self.c_type(base)} base;"]] if base else []
        for name, hint, notes in annotations_of(description):
            if name in inherited:
                continue
            kind, shape = self._field_type(source, _field_node(node, name), hint)
            lines = _member(source, node, name, [f"{self.c_type(kind)} {local_name(name)}{shape};"])
            if OVERLAID in notes:
                former, (path, former_kind) = next(reversed(fields.items()))
                fields[former], fields[name] = (f"overlaid.{path}", former_kind), (f"overlaid.{name}", kind)
                members[-1] = ["union {", *indented(members[-1] + lines), "} overlaid;"]
            else:
                fields[name] = local_name(name), kind
                members.append(lines)
        self._fields[description], placeholder = fields, f"«{source.name}:{node.name}»"
        size_check = f"RST_CHECK_SIZE({placeholder}, {layout(description).itemsize});"
        body = indented(line for lines in members for line in lines)
        self._add_class(description, ["typedef struct {", *body, f"}} {placeholder};", size_check])
        return fields

    def _field_type(self, source: Source, node: ast.stmt, hint: Any) -> tuple[Type, str]:
        """And an array's dimensions in C, by the names that its annotation gives them."""
        if not isinstance(kind := type_of(hint), Array):
            return kind, ""
        assert isinstance(node, ast.AnnAssign)
        (listed,) = (each for each in ast.walk(node.annotation) if isinstance(each, ast.Tuple))
        lengths = [self._dimension(source, each) for each in listed.elts[1:]]
        shape = tuple(length.text for length in lengths if length.whole is not None)
        return Array(kind.item, len(shape), shape, is_flat=False), "".join(f"[{length}]" for length in shape)

    def _struct(self, kind: Tuple) -> str:
        name = _name_for(kind)
        module = self._home_of(kind)
        placeholder = f"«{module}:{name}»"
        if placeholder[:-1] in self.all:
            return placeholder
        if kind.named:
            source, node = _class_of(kind.named)
            members = []
            for field, part in zip(fields_of(kind), kind.parts, strict=True):
                part = self.aliased(source, getattr(_field_node(node, field), "annotation", None), part)
                members += _member(source, node, field, list(self._members(part, field)))
            self._add_class(kind.named, ["typedef struct {", *indented(members), f"}} {placeholder};"])
            return placeholder
        parts = list(map(_unaliased, kind.parts))
        if kind.is_uniform:
            members = [f"{self.c_type(parts[0])} at[{len(parts)}];"]
        else:
            members = [line for pair in zip(parts, fields_of(kind), strict=True) for line in self._members(*pair)]
        lines = ["typedef struct {", *indented(members), f"}} {placeholder};"]
        return self.add(Definition(module, name, Category.TYPE, 0, lines))

    def _members(self, kind: Type, name: str) -> Iterator[str]:
        const = "const " if isinstance(kind, Record) else ""
        yield f"{const}{self.declaration(kind, local_name(name))};"
        if isinstance(array := with_shape(kind, name), Array):
            yield f"int64_t {', '.join(array.shape)};"

    def _home_of(self, kind: Type) -> str:
        """That of a plain tuple is the module of its part that is imported last, so that headers form no circle."""
        match kind:
            case Tuple(_, type() as described) | Record(described):
                return described.__module__
            case Tuple(parts):
                homes = {self._home_of(part) for part in parts} - {TUPLES}
                return max(sorted(homes), key=lambda module: source_of(module).depth, default=TUPLES)
        return TUPLES

    def item_getter(self, kind: Tuple) -> str:
        """A function that gives a named tuple's part by its number, since C cannot index the members of a struct."""
        assert kind.named
        source, node = _class_of(kind.named)
        name, part = f"{node.name.lower()}_item", self.c_type(kind.parts[0])
        heading = f"{part} «{source.name}:{name}»({self.c_type(kind)} whole, int64_t number)"
        listed = ", ".join(f"whole.{field}" for field in fields_of(kind))
        body = [f"const {part} parts[{len(kind.parts)}] = {{{listed}}};", "return parts[number];"]
        return self.add(Definition(source.name, name, Category.FUNCTION, node.lineno, body, heading))


def _unaliased(kind: Type) -> Type:
    return replace(kind, alias="") if isinstance(kind, Tuple) else kind


def _name_for(kind: Type) -> str:
    """A plain tuple is named by its parts, as Double3 or BoolAndDouble."""
    match kind:
        case Tuple(_, type() as described) | Record(described):
            return described.__name__
        case Tuple(parts) if kind.is_uniform:
            return f"{_name_for(parts[0])}{'x' if isinstance(parts[0], Tuple) else ''}{len(parts)}"
        case Tuple(parts):
            return "And".join(map(_name_for, parts))
        case Scalar(c_name):
            return c_name.removesuffix("64_t").title()
    raise UnsupportedError("a plain tuple cannot hold an array or a function: use a named tuple")


def _class_of(described: type) -> tuple[Source, ast.ClassDef]:
    source = source_of(described.__module__)
    node = source.statements[source.name_of(described)]
    assert isinstance(node, ast.ClassDef)
    return source, node


def _field_node(node: ast.ClassDef, name: str) -> ast.stmt:
    for statement in node.body:
        match statement:
            case ast.AnnAssign(target=ast.Name(id=found)) | ast.Assign(targets=[ast.Name(id=found)]) if found == name:
                return statement
    raise UnsupportedError(f"{node.name}.{name} is not written out: give each field a line of its own")


def _member(source: Source, node: ast.ClassDef, name: str, lines: list[str]) -> list[str]:
    """With the comments above and beside it, and the docstring below it."""
    field = _field_node(node, name)
    after = node.body[node.body.index(field) + 1 :][:1]
    said = [str(ast.literal_eval(ast.unparse(each))) for each in after if is_docstring(each)]
    return comment("\n".join(source.comments_above(field))) + remarked(lines, source.comments_beside(field) + said)


def _formula_of(node: ast.stmt, name: str) -> str:
    """The Python that gives the constant, if that is a short piece of arithmetic."""
    match node:
        case ast.Assign(targets=[ast.Name(id=found)], value=ast.BinOp() as value) if found == name:
            return ast.unparse(value)
    return ""


def _braced(items: Any) -> str:
    return f"{{{', '.join(map(_braced, items))}}}" if isinstance(items, list) else literal(items).text
