"""Print expressions, and note what each reads and writes."""

import ast
import builtins
from collections.abc import Iterable, Sequence
from dataclasses import replace
from enum import IntEnum
from types import FunctionType, ModuleType
from typing import Any

from guidance.compiler.printing.definitions import Definitions, Function, const_of
from guidance.compiler.printing.operators import BUILT_IN, binary, chosen, compared, dimension, negated
from guidance.compiler.printing.source import Source, source_of
from guidance.compiler.printing.types import (
    BOOL,
    FLOAT,
    INT,
    NOTHING,
    Array,
    Passed,
    Record,
    Scalar,
    Tuple,
    Type,
    UnsupportedError,
    fields_of,
    refers_to_memory,
    type_of,
    with_shape,
)
from guidance.compiler.printing.values import (
    Level,
    Value,
    alike,
    as_float,
    as_int,
    as_truth,
    as_written,
    joined,
    literal,
    member,
)
from guidance.core import records

# A trace holds the name of each variable that is read, a dot and the name of each field, and these.
AN_ITEM, ANY_MEMORY, WRITES = ".[]", ".*", ".!"
READ_ONLY = "<read only>"  # the owner of a constant table, and of a record that was returned or is held in a tuple

_ON_RAW_MEMORY: dict[Any, Type] = {
    records.word_at: INT,
    records.sum_of_words: INT,
    records.set_word: NOTHING,
    records.copy_record: NOTHING,
    records.clear_record: NOTHING,
    records.bytes_of: Array("uint8_t", 1, ("",)),
}
_INSTEAD = {
    ast.List: "a tuple, or an array in a record",
    ast.ListComp: "a loop over range, into an array in a record",
    ast.GeneratorExp: "a loop over range",
    ast.Lambda: "a function at the top of the module",
    ast.NamedExpr: "an assignment on a line of its own",
    ast.Starred: "each part by name",
}


class Expressions:
    def __init__(self, definitions: Definitions, source: Source) -> None:
        self.definitions, self.source = definitions, source
        self.variables: dict[str, Value | None] = {}
        """Every local variable. It is None where it may not have been assigned."""
        self.trace: list[str] = []
        self.written: set[str] = set()

    def value(self, node: ast.expr) -> Value:
        if not (printer := getattr(self, f"_{type(node).__name__.lower()}", None)):
            instead = _INSTEAD.get(type(node), "numbers, tuples, records and arrays only")
            raise UnsupportedError(f"C has nothing like `{ast.unparse(node)}`: use {instead}")
        printed: Value = printer(node)
        return printed

    def traced(self, node: ast.expr) -> tuple[Value, set[str]]:
        start = len(self.trace)
        return self.value(node), set(self.trace[start:])

    def truth(self, node: ast.expr) -> Value:
        if isinstance(node, ast.BoolOp):
            return _logical(node, [self.truth(operand) for operand in node.values])
        return as_truth(self.value(node))

    def operands(self, nodes: Sequence[ast.expr]) -> list[Value]:
        """C works these out in any order, so none may write what another could read."""
        values, traces = zip(*map(self.traced, nodes), strict=True) if nodes else ((), ())
        require_any_order(traces)
        return list(values)

    def repeatable(self, node: ast.expr) -> Value:
        """For a place where the C has it twice."""
        value, trace = self.traced(node)
        if WRITES in trace:
            raise UnsupportedError(f"`{ast.unparse(node)}` writes, and C would call it twice: assign it to a name")
        return value

    def converted(self, value: Value, wanted: Type) -> Value:
        if isinstance(wanted, Tuple) and isinstance(value.type, Tuple) and len(value.parts) == len(wanted.parts):
            return self._built(wanted, value.parts)
        if value.type == wanted:
            return value
        if wanted in (FLOAT, INT):
            return as_float(value) if wanted == FLOAT else as_int(value)
        if isinstance(value.type, Record) and (base := self.definitions.base_of(value.type)):
            return self.converted(value._replace(text=f"&{member(value, 'base')}", type=base), wanted)
        given, needed = map(self.definitions.described, (value.type, wanted))
        raise UnsupportedError(f"this is {given} where {needed} is needed: correct the annotation, or convert it")

    def note_write(self, place: Value) -> None:
        self.trace.append(WRITES)
        self.written |= place.owners

    def part_of(self, group: Value, number: int) -> Value:
        """Of a tuple, or of an array that is unpacked."""
        if isinstance(group.type, Array):
            return self._indexed(group, literal(number))
        if not (isinstance(group.type, Tuple) and 0 <= number < len(group.type.parts)):
            raise UnsupportedError(f"this has no part {number}: count from 0, up to its length")
        text = f"{group.at(Level.PRIMARY)}.{fields_of(group.type)[number]}"
        kind = with_shape(group.type.parts[number], text)
        return Value(text, kind, owners=frozenset([READ_ONLY] if isinstance(kind, Record) else []))

    def item_of(self, group: Value, index: Value) -> Value:
        """Of a tuple, by an index that is known only when it runs."""
        if not (isinstance(group.type, Tuple) and group.type.is_uniform):
            raise UnsupportedError("only an array, or a tuple of one type, takes a variable index: unpack this one")
        kind = group.type.parts[0]
        if group.type.named:
            return Value(f"{self.definitions.item_getter(group.type)}({group.text}, {index.text})", kind)
        return Value(f"{group.at(Level.PRIMARY)}.at[{index.text}]", kind)

    def _constant(self, node: ast.Constant) -> Value:
        if not isinstance(node.value, int | float):
            raise UnsupportedError(f"C has no {node.value!r} here: use a number or a code")
        return as_written(literal(node.value), self.source.text_of(node))

    def _name(self, node: ast.Name) -> Value:
        if node.id not in self.variables:
            return self._global(self.source, node.id)
        if not (variable := self.variables[node.id]):
            raise UnsupportedError(f"{node.id} may have no value here: assign it on every path, and before any loop")
        self.trace.append(node.id)
        return variable

    def _global(self, source: Source, name: str) -> Value:
        if name not in source.values:
            raise UnsupportedError(f"{name} is not known here: use a constant or a function of a module")
        if isinstance(thing := source.values[name], FunctionType):
            return Value(name, Passed(thing))
        if source.name == "math":
            return literal(thing)
        constant = self.definitions.constant(*source.home_of(name))
        return constant._replace(owners=frozenset([READ_ONLY])) if isinstance(constant.type, Array) else constant

    def _meaning(self, node: ast.expr) -> Any:
        """The Python object that a global name, or an attribute of a module or a class, stands for. Else None."""
        if isinstance(node, ast.Name) and node.id not in self.variables:
            return self.source.values.get(node.id, getattr(builtins, node.id, None))
        if isinstance(node, ast.Attribute) and isinstance(owner := self._meaning(node.value), ModuleType | type):
            return getattr(owner, node.attr, None)
        return None

    def _attribute(self, node: ast.Attribute) -> Value:
        if isinstance(code := self._meaning(node), IntEnum):
            return self.definitions.code(code)
        if isinstance(module := self._meaning(node.value), ModuleType):
            is_python = getattr(module, "__file__", "").endswith(".py")
            return self._global(source_of(module.__name__), node.attr) if is_python else literal(code)
        owner = self.value(node.value)
        if owner.type == INT and node.attr == "value":
            return owner._replace(type=INT)
        if isinstance(owner.type, Tuple) and node.attr in fields_of(owner.type):
            return self.part_of(owner, fields_of(owner.type).index(node.attr))
        if not isinstance(owner.type, Record):
            raise UnsupportedError(f"C has no .{node.attr} of this: only records and named tuples have fields")
        path, kind = self.definitions.field(owner.type, node.attr)
        if isinstance(kind, Record):
            return Value(f"&{member(owner, path)}", kind, Level.UNARY, owner.owners)
        if isinstance(kind, Scalar):
            self.trace.append(f".{node.attr}")
        return Value(member(owner, path), kind, owners=owner.owners)

    def _subscript(self, node: ast.Subscript) -> Value:
        indices = list(node.slice.elts) if isinstance(node.slice, ast.Tuple) else [node.slice]
        if isinstance(named := self._meaning(indices[-1]), slice):
            indices[-1] = ast.Slice(ast.Constant(named.start), ast.Constant(named.stop))
        span = indices.pop() if isinstance(indices[-1], ast.Slice) else None
        if any(isinstance(index, ast.Slice) for index in indices) or (isinstance(span, ast.Slice) and span.step):
            raise UnsupportedError("the items of a slice must lie together: copy a column, or loop over it")
        value, *numbers = self.operands([node.value, *indices])
        for index in map(as_int, numbers):
            if (index.whole or 0) < 0:
                raise UnsupportedError("a negative index does not count from the end in C: write len() - 1")
            if isinstance(value.type, Array):
                value = self._indexed(value, index)
            elif index.text.isdigit():
                value = self.part_of(value, int(index.text))
            else:
                value = self.item_of(value, index)
        return self._sliced(value, span) if isinstance(span, ast.Slice) else value

    def _indexed(self, array: Value, index: Value) -> Value:
        kind = array.type
        assert isinstance(kind, Array)
        if kind.rank > 1:
            row = replace(kind, rank=kind.rank - 1, shape=kind.shape[1:])
            if not kind.is_flat:
                return Value(f"{array.at(Level.PRIMARY)}[{index.text}]", row, owners=array.owners)
            return _moved_on(array, binary(ast.Mult, index, dimension(kind, 1)))._replace(type=row)
        if READ_ONLY not in array.owners:
            self.trace.append(AN_ITEM)
        text = _moved_on(array, index).text.removeprefix("&")
        if kind.item in (FLOAT.c_name, INT.c_name):
            return Value(text, Scalar(kind.item), owners=array.owners)
        return Value(f"(int64_t){text}", INT, Level.UNARY, array.owners)

    def _sliced(self, array: Value, span: ast.Slice) -> Value:
        """Unlike Python's, it is not cut short at the array's end."""
        if not isinstance(kind := array.type, Array):
            raise UnsupportedError("only an array can be sliced: unpack a tuple")
        start, stop = (as_int(self.repeatable(bound)) if bound else None for bound in (span.lower, span.upper))
        if any(bound and (bound.whole or 0) < 0 for bound in (start, stop)):
            raise UnsupportedError("a negative index does not count from the end in C: write len() - 1")
        length = stop or (dimension(kind, 0) if kind.shape[0] else None)
        if start:
            length = length and binary(ast.Sub, length, start)
            is_flat_matrix = kind.is_flat and kind.rank > 1
            array = _moved_on(array, binary(ast.Mult, start, dimension(kind, 1)) if is_flat_matrix else start)
        return array._replace(type=replace(kind, shape=(length.at(Level.SUM) if length else "", *kind.shape[1:])))

    def _tuple(self, node: ast.Tuple) -> Value:
        parts = self.operands(node.elts)
        return self._built(Tuple(tuple(part.type for part in parts)), parts)

    def _built(self, kind: Tuple, parts: Sequence[Value]) -> Value:
        if len(parts) != len(kind.parts):
            raise UnsupportedError(f"this tuple has {len(kind.parts)} parts: give each of them")
        if any(isinstance(part.type, Array | Passed) for part in parts):
            raise UnsupportedError("an array or a function cannot be put in a tuple here: pass it beside the tuple")
        parts = tuple(map(self.converted, parts, kind.parts))
        return self.definitions.display(kind, parts)

    def _binop(self, node: ast.BinOp) -> Value:
        return binary(type(node.op), *self.operands([node.left, node.right]))

    def _unaryop(self, node: ast.UnaryOp) -> Value:
        if isinstance(node.op, ast.Not):
            return Value(f"!{self.truth(node.operand).at(Level.UNARY)}", BOOL, Level.UNARY)
        if not isinstance(node.op, ast.USub):
            raise UnsupportedError("the only operators of one operand here are `not` and minus: use those")
        return negated(self.value(node.operand))

    def _boolop(self, node: ast.BoolOp) -> Value:
        operands = [self.value(operand) for operand in node.values]
        if any(operand.type != BOOL for operand in operands):
            raise UnsupportedError("`and` and `or` give a bool in C: write `a if a != 0 else b`, or compare the number")
        return _logical(node, operands)

    def _ifexp(self, node: ast.IfExp) -> Value:
        test, first, second = self.truth(node.test), self.value(node.body), self.value(node.orelse)
        if first.type != second.type and isinstance(first.type, Scalar):
            first, second = alike(first, second)
        second = self.converted(second, first.type)
        return chosen(test, first, second)._replace(type=common_type(first.type, second.type))

    def _compare(self, node: ast.Compare) -> Value:
        sign, right = type(node.ops[0]), node.comparators[0]
        if sign in (ast.Is, ast.IsNot):
            pointer = self.value(node.left)
            if not (isinstance(pointer.type, Record) and ast.unparse(right) == "None"):
                raise UnsupportedError("`is` only asks whether a record is None: use ==")
            return Value(f"{pointer.text} {'==' if sign is ast.Is else '!='} NULL", BOOL, Level.COMPARISON)
        if sign in (ast.In, ast.NotIn):
            if not isinstance(right, ast.Tuple):
                raise UnsupportedError("`in` needs a tuple that is written out: list the choices")
            left, choices = self.repeatable(node.left), map(self.repeatable, right.elts)
            if sign is ast.In:
                return joined("||", Level.OR, [compared(ast.Eq, left, choice) for choice in choices])
            return joined("&&", Level.AND, [compared(ast.NotEq, left, choice) for choice in choices])
        nodes = [node.left, *node.comparators]
        values = self.operands(nodes) if len(nodes) == 2 else list(map(self.repeatable, nodes))
        return joined("&&", Level.AND, list(map(compared, map(type, node.ops), values, values[1:])))

    def _call(self, node: ast.Call) -> Value:
        if node.keywords:
            raise UnsupportedError("C has no keyword arguments: give them in order")
        callee, arguments = self._meaning(node.func), self.operands(node.args)
        if (
            isinstance(node.func, ast.Name)
            and callee is None
            and isinstance(kind := self.value(node.func).type, Passed)
        ):
            callee = kind.function
        if callee in BUILT_IN:
            return BUILT_IN[callee](*arguments)
        if hasattr(callee, "_fields") and isinstance(kind := type_of(callee), Tuple):
            return self._built(kind, arguments)
        if not isinstance(callee, FunctionType):
            raise UnsupportedError(
                f"C has no {ast.unparse(node.func)}() here: write a function for it, on memory that is passed in"
            )
        if any(refers_to_memory(argument.type) for argument in arguments):
            self.trace.append(ANY_MEMORY)
        if callee in _ON_RAW_MEMORY:
            return self._on_raw_memory(callee, *arguments)
        return self._called(self.definitions.function(callee, [argument.type for argument in arguments]), arguments)

    def _on_raw_memory(self, callee: Any, first: Value, *others: Value) -> Value:
        result = _ON_RAW_MEMORY[callee]
        if callee is records.bytes_of:
            text = f"({const_of(min(first.owners))}uint8_t *){first.at(Level.UNARY)}"
            return Value(text, result, Level.UNARY, first.owners)
        if result == NOTHING:
            self.note_write(first)
        if callee is records.copy_record:
            source = self.converted(others[0], first.type)
            return Value(f"{_contents(first)} = {_contents(source)}", NOTHING)
        if callee is records.clear_record:
            return Value(f"memset({first.text}, 0, sizeof {_contents(first)})", NOTHING)
        return Value(f"rst_{callee.__name__}({', '.join(each.text for each in (first, *others))})", result)

    def _called(self, function: Function, arguments: Sequence[Value]) -> Value:
        texts = []
        for parameter, argument in zip(function.parameters, arguments, strict=True):
            argument = self.converted(argument, parameter.type)
            if parameter.is_written:
                self.note_write(argument)
            if isinstance(kind := argument.type, Array):
                is_cast = kind.rank > 1 and not kind.is_flat
                const = "" if parameter.is_written else "const "
                texts.append(f"({const}{kind.item} *){argument.at(Level.UNARY)}" if is_cast else argument.text)
                texts += [dimension(kind, axis).text for axis in parameter.needed_axes]
            elif not isinstance(kind, Passed):
                texts.append(argument.text)
        if function.writes:
            self.trace.append(WRITES)
        owners = frozenset([READ_ONLY] if isinstance(function.result, Record) else [])
        return Value(f"{function.name}({', '.join(texts)})", function.result, owners=owners)


def require_any_order(traces: Iterable[set[str]]) -> None:
    touching = [trace for trace in traces if any(each.startswith(".") for each in trace)]
    if len(touching) > 1 and any(WRITES in trace for trace in touching):
        raise UnsupportedError(
            "a call that writes stands beside something that reads, and C may take them in either order: "
            "assign the first of them to a name"
        )


def common_type(first: Type, second: Type) -> Type:
    """Of two that are equal. Arrays may still differ in size."""
    if not (isinstance(first, Array) and isinstance(second, Array)):
        return first
    if first.rank > 1 and (first.is_flat, first.shape[1:]) != (second.is_flat, second.shape[1:]):
        raise UnsupportedError("these matrices have different rows in C: give each a name of its own")
    return first if first.shape == second.shape else replace(first, shape=("", *first.shape[1:]))


def _logical(node: ast.BoolOp, truths: list[Value]) -> Value:
    return joined("&&", Level.AND, truths) if isinstance(node.op, ast.And) else joined("||", Level.OR, truths)


def _contents(pointer: Value) -> str:
    return pointer.text[1:] if pointer.text.startswith("&") else f"*{pointer.at(Level.UNARY)}"


def _moved_on(array: Value, offset: Value) -> Value:
    """The address of the item at that offset. An array that is itself such an address has the offset in `parts`."""
    if array.parts:
        array, former = array.parts
        offset = binary(ast.Add, former, offset)
    text = f"&{array.at(Level.PRIMARY)}[{offset.text}]"
    return Value(text, array.type, Level.UNARY, array.owners, parts=(array, offset))
