"""Print a function: its statements, its variables and its signature."""

import ast
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from guidance.compiler.printing.definitions import CONST, Definitions, Parameter, const_of, local_name
from guidance.compiler.printing.expressions import (
    AN_ITEM,
    ANY_MEMORY,
    READ_ONLY,
    WRITES,
    Expressions,
    common_type,
    require_any_order,
)
from guidance.compiler.printing.operators import ARITHMETIC, binary
from guidance.compiler.printing.scopes import counter_of, declarations
from guidance.compiler.printing.source import Source, is_docstring, stored_names
from guidance.compiler.printing.text import comment, indented, remarked
from guidance.compiler.printing.types import (
    INT,
    NOTHING,
    Array,
    Passed,
    Record,
    Tuple,
    Type,
    UnsupportedError,
    with_shape,
)
from guidance.compiler.printing.values import Level, Value, as_int, literal

LARGEST_INT_COUNTER = 1 << 30
LONGEST_TEMPORARY = 24  # characters of its name
_INSTEAD = {ast.Raise: "return a status code", ast.Try: "test first, and return a status code"}


class RefusalError(Exception):
    """Python that cannot be printed. The message has the file, the line and what to write instead."""


class FunctionPrinter(Expressions):
    def __init__(self, definitions: Definitions, source: Source, node: ast.FunctionDef, result: Type | None) -> None:
        super().__init__(definitions, source)
        self.result, self._node = result, node
        self._stores, self._declared_at = Counter(stored_names(node)), declarations(node)
        self._mentions = Counter(each.id for each in ast.walk(node) if isinstance(each, ast.Name))
        self.variables = dict.fromkeys(self._stores)
        self._types: dict[str, Type] = {}
        self._sources: dict[str, set[str]] = defaultdict(set)  # the owners of what each pointer was given
        self._undeclared: list[str] = []
        self._temporaries: set[str] = set()
        self._counters: list[str] = []
        self._is_reached = True

    def printed(self, kinds: Sequence[Type]) -> tuple[list[Parameter], list[str]]:
        """The parameters, and the lines of the body."""
        names = [argument.arg for argument in self._node.args.args]
        for name, kind in zip(names, kinds, strict=True):
            self._stores[name] += 1
            self._bind(name, with_shape(kind, local_name(name)))
        body = self._block([statement for statement in self._node.body if not is_docstring(statement)])
        if self._is_reached and self.result not in (None, NOTHING):
            raise UnsupportedError("it can end without returning: end it with a return")
        self._follow_writes()
        body = [CONST.sub(lambda found: "const " if self._is_const(found[1]) else "", line) for line in body]
        words = set(re.findall(r"(?<![.>\w])\w+", re.sub(r"/\*.*", "", "\n".join(body))))
        parameters = [self._parameter(name, words) for name in names]
        is_unused = {
            name: local_name(name) not in words and not isinstance(self._types[name], Passed) for name in names
        }
        return parameters, [f"(void){local_name(name)};" for name in names if is_unused[name]] + body

    def _parameter(self, name: str, words: set[str]) -> Parameter:
        kind = self._types[name]
        shape = kind.shape if isinstance(kind, Array) else ()
        needed_axes = tuple(axis for axis, dimension in enumerate(shape) if dimension in words)
        return Parameter(local_name(name), kind, name in self.written, needed_axes)

    def _follow_writes(self) -> None:
        """What is written through a pointer is written through whatever that pointer came from."""
        names = list(self.written)
        for name in names:
            names += self._sources[name] - set(names)
        self.written = set(names)
        if READ_ONLY in self.written:
            raise UnsupportedError("it writes to a table, or to a record from a call or a tuple: pass that record in")

    def _is_const(self, name: str) -> bool:
        """C99 cannot add const to a pointer to rows, so such a pointer is const only if its source is."""
        kind = self._types.get(name)
        if isinstance(kind, Array) and kind.rank > 1 and not kind.is_flat:
            return any(map(self._is_const, self._sources[name] - {name}))
        return name not in self.written

    def _block(self, statements: list[ast.stmt]) -> list[str]:
        lines: list[str] = []
        for node in statements:
            if lines and self.source.follows_a_gap(node):
                lines.append("")
            try:
                lines += comment("\n".join(self.source.comments_above(node))) + self._statement(node)
            except UnsupportedError as error:
                raise RefusalError(f"{self.source.path}:{node.lineno}: {error}") from None
        return lines

    def _statement(self, node: ast.stmt) -> list[str]:
        if not (printer := getattr(self, f"_print_{type(node).__name__.lower()}", None)):
            instead = _INSTEAD.get(type(node), "use assignments, calls, if, for and return")
            raise UnsupportedError(f"C has nothing like `{ast.unparse(node).splitlines()[0]}`: {instead}")
        own = [name for name in self._declared_at.get(node, ()) if name in self._stores and self._is_read(name)]
        if not hasattr(node, "body"):
            self._undeclared = own
            return remarked(printer(node), self.source.comments_beside(node))
        lines: list[str] = printer(node)
        return [f"{self._declaration(name)};" for name in own if name in self._types] + lines

    def _is_read(self, name: str) -> bool:
        is_parameter = any(argument.arg == name for argument in self._node.args.args)
        return is_parameter or self._mentions[name] > self._stores[name]

    def _opened(self, heading: str, node: ast.If | ast.For | ast.While) -> list[str]:
        last_line = max((node.iter if isinstance(node, ast.For) else node.test).end_lineno or 0, node.lineno)
        return remarked([f"{heading} {{"], self.source.comments_between(node.lineno, last_line))

    def _print_expr(self, node: ast.Expr) -> list[str]:
        value = self.value(node.value)
        return [f"{value.text};" if value.type == NOTHING else f"(void){value.at(Level.UNARY)};"]

    def _print_return(self, node: ast.Return) -> list[str]:
        self._is_reached = False
        if not node.value:
            return ["return;"]
        value = self.value(node.value)
        self.result = self.result or value.type
        if isinstance(self.result, Array | Passed):
            raise UnsupportedError("an array or a function cannot be returned: write into one that is passed in")
        return [f"return {self.converted(value, self.result).text};"]

    def _print_break(self, node: ast.Break | ast.Continue) -> list[str]:
        self._is_reached = False
        return [f"{ast.unparse(node)};"]

    _print_continue = _print_break

    def _print_if(self, node: ast.If) -> list[str]:
        lines, before = self._opened(f"if ({self.truth(node.test).text})", node), dict(self.variables)
        lines += indented(self._block(node.body))
        after_body = self.variables if self._is_reached else None
        self.variables, self._is_reached = before, True
        otherwise = self._block(node.orelse)
        if after_body is not None and self._is_reached:
            self.variables = {name: value and after_body[name] for name, value in self.variables.items()}
        elif after_body is not None:
            self.variables, self._is_reached = after_body, True
        if len(node.orelse) == 1 and otherwise[0].startswith("if ("):
            return [*lines, f"}} else {otherwise[0]}", *otherwise[1:]]
        return [*lines, "} else {", *indented(otherwise), "}"] if otherwise else [*lines, "}"]

    def _print_while(self, node: ast.While) -> list[str]:
        self._forget_counters(node)
        return self._loop(node, f"while ({self.truth(node.test).text})")

    def _print_for(self, node: ast.For) -> list[str]:
        if (counter := counter_of(node)) and isinstance(node.iter, ast.Call):
            return self._over_a_range(node, counter, node.iter.args)
        items = self.value(node.iter)
        if not isinstance(items.type, Tuple):
            raise UnsupportedError("a loop runs over range() or a tuple: loop over range(len(...)), and index")
        line, items = self._kept(items, "_".join(stored_names(node.target)) + "_values")
        index = Value(self._new_name("item"), INT)
        heading = f"for (int {index.text} = 0; {index.text} < {len(items.type.parts)}; {index.text}++)"  # type: ignore[union-attr]
        self._forget_counters(node)
        before, self._undeclared = dict(self.variables), []
        lines = self._loop(node, heading, self._stored(node.target, self.item_of(items, index)))
        self.variables = {name: value and before[name] for name, value in self.variables.items()}
        return [line, *lines]

    def _over_a_range(self, node: ast.For, counter: str, arguments: list[ast.expr]) -> list[str]:
        """Python works out the bounds once."""
        if len(arguments) == 1:
            arguments = [ast.Constant(0), *arguments]
        start, (stop, trace) = as_int(self.repeatable(arguments[0])), self.traced(arguments[1])
        step = as_int(self.value(arguments[2])) if len(arguments) > 2 else literal(1)
        if not step.whole:
            raise UnsupportedError("the step of a range must be a constant: multiply the counter in the loop")
        name = self._new_name("turn") if counter == "_" else local_name(counter)
        stop = as_int(stop)
        bound = _counter_bound(start, stop, step)
        first = f"{'int' if bound else 'int64_t'} {name} = {start.text}"
        if "(" in stop.text or any(each.startswith(".") or each in stored_names(node) for each in trace):
            end = self._new_name(f"{name}_end")
            first, stop = f"{first}, {end} = {stop.text}", Value(end, INT)
        advance = {1: "++", -1: "--"}.get(step.whole, f" += {step.text}")
        heading = f"for ({first}; {name} {'<' if step.whole > 0 else '>'} {stop.at(Level.SUM)}; {name}{advance})"
        self._forget_counters(node)
        self.variables[counter] = Value(name, INT, at_most=bound)
        self._counters.append(counter)
        temporaries = set(self._temporaries)
        lines = self._loop(node, heading)
        self._counters.pop()
        self._temporaries = temporaries - {name, stop.text}  # the next loop may have the same names
        self.variables[counter] = None
        return lines

    def _forget_counters(self, loop: ast.For | ast.While) -> None:
        """A counter ends with its loop in C, so a variable of the same name is not to be read after it."""
        self.variables |= dict.fromkeys(filter(None, map(counter_of, ast.walk(loop))))

    def _loop(self, node: ast.For | ast.While, heading: str, first_lines: Sequence[str] = ()) -> list[str]:
        if node.orelse:
            raise UnsupportedError("a loop has no `else` in C: set a flag, or return from the loop")
        before = dict(self.variables)
        body = self._block(node.body)
        self.variables, self._is_reached = before, True
        return [*self._opened(heading, node), *indented([*first_lines, *body]), "}"]

    def _print_annassign(self, node: ast.AnnAssign) -> list[str]:
        return self._stored(node.target, self.value(node.value)) if node.value else []

    def _print_augassign(self, node: ast.AugAssign) -> list[str]:
        if isinstance(node.target, ast.Name):
            self._mentions[node.target.id] += 1
        former, change = self.operands([node.target, node.value])
        result = binary(type(node.op), former, change)
        (line,) = self._stored(node.target, result)
        if type(node.op) in ARITHMETIC and line.startswith(f"{former.text} = {former.text} "):
            return [f"{former.text} {ARITHMETIC[type(node.op)][0]}= {self.converted(change, result.type).text};"]
        return [line]

    def _print_assign(self, node: ast.Assign) -> list[str]:
        """Python works out every value before it stores any. A value waits in a temporary only if that matters."""
        if len(node.targets) > 1:
            return self._stored_in_each(node.targets, node.value)
        targets, nodes = zip(*_pairs(node.targets[0], node.value), strict=True)
        values, traces = zip(*map(self.traced, nodes), strict=True)
        lines: list[str] = []
        waiting: list[tuple[ast.expr, Value]] = []
        for k, (target, value) in enumerate(zip(targets, values, strict=True)):
            if waiting or any(_disturbs(target, trace) for trace in traces[k + 1 :]):
                if traces[k]:
                    line, value = self._kept(value, f"new_{_short_name(target)}")
                    lines.append(line)
                waiting.append((target, value))
            else:
                lines += self._stored(target, value, traces[k])
        return lines + [line for target, value in waiting for line in self._stored(target, value)]

    def _stored_in_each(self, targets: list[ast.expr], node: ast.expr) -> list[str]:
        (value, trace), lines = self.traced(node), []
        if any(each.startswith(".") or each in stored_names(ast.Tuple(targets)) for each in trace) or "(" in value.text:
            line, value = self._kept(value, "shared")
            lines.append(line)
        return lines + [line for target in targets for line in self._stored(target, value)]

    def _stored(self, target: ast.expr, value: Value, trace: set[str] | None = None) -> list[str]:
        if isinstance(target, ast.Name):
            return self._assigned(target.id, value, trace or set())
        if isinstance(target, ast.Tuple):
            return self._unpacked(target, value)
        start = len(self.trace)
        place = self.value(target)
        require_any_order([set(self.trace[start:-1]), trace or set()])  # the last of the trace is the place itself
        if isinstance(place.type, Array | Record) or self.trace[-1:] not in ([AN_ITEM], [_field_of(target)]):
            raise UnsupportedError(
                "only a number in a record or an array can be assigned: use copy_into or copy_record"
            )
        self.note_write(place)
        value = self.converted(value, place.type)
        if place.text.startswith("(int64_t)"):
            return [f"{place.text.removeprefix('(int64_t)')} = (uint8_t){value.at(Level.UNARY)};"]
        return [f"{place.text} = {value.text};"]

    def _unpacked(self, target: ast.Tuple, value: Value) -> list[str]:
        lines, names = [], [_short_name(part) for part in target.elts if _short_name(part) != "_"]
        if isinstance(value.type, Tuple) and len(value.type.parts) != len(target.elts):
            raise UnsupportedError(f"this tuple has {len(value.type.parts)} parts: give a name to each")
        if isinstance(value.type, Array) and not all(isinstance(part, ast.Name) for part in target.elts):
            raise UnsupportedError("an array unpacks only into names: use copy_into")
        is_changing = (
            "(" in value.text or "?" in value.text or set(re.findall(r"\w+", value.text)) & set(stored_names(target))
        )
        is_for_one_name = len(names) == 1 and all(isinstance(part, ast.Name) for part in target.elts)
        if isinstance(value.type, Tuple) and is_changing and not (is_for_one_name and self._is_read(names[0])):
            line, value = self._kept(value, "_".join(names) if len(names) > 1 else "")
            lines.append(line)
        for number, part in enumerate(target.elts):
            lines += self._stored(part, self.part_of(value, number))
        return lines

    def _assigned(self, name: str, value: Value, trace: set[str]) -> list[str]:
        if not self._is_read(name) or name == "_":
            return [f"(void){value.at(Level.UNARY)};"] if WRITES in trace else []
        if name in self._counters:
            raise UnsupportedError(f"{name} counts a loop, and C would go on from its new value: use another name")
        if value.type == NOTHING or isinstance(value.type, Passed):
            raise UnsupportedError("a variable cannot hold a function or None: call the function by its own name")
        value = self.converted(value, self._types.get(name, value.type))
        self._sources[name] |= value.owners
        self._bind(name, self._lasting(name, value.type))
        if name not in self._undeclared:
            return [f"{local_name(name)} = {value.text};"]
        self._undeclared.remove(name)
        return [f"{self._declaration(name, is_final=self._stores[name] == 1)} = {value.text};"]

    def _lasting(self, name: str, kind: Type) -> Type:
        """An array's length is kept only if it stays true for as long as the variable lives."""
        if not isinstance(kind, Array):
            return self._types.get(name, kind)
        is_changing = any(self._stores[word] > 1 for word in re.findall(r"\w+", kind.shape[0]))
        if self._stores[name] > 1 or is_changing or re.search(r"->|\[", kind.shape[0]):
            kind = replace(kind, shape=("", *kind.shape[1:]))
        return common_type(kind, self._types.get(name, kind))

    def _bind(self, name: str, kind: Type) -> None:
        self._types[name] = kind
        self.variables[name] = Value(local_name(name), kind, owners=frozenset([name]))

    def _declaration(self, name: str, is_final: bool = False) -> str:
        kind = self._types[name]
        const = const_of(name) if isinstance(kind, Array | Record) else "const " if is_final else ""
        return const + self.definitions.declaration(kind, local_name(name))

    def _kept(self, value: Value, wanted_name: str) -> tuple[str, Value]:
        """A line that puts the value in a temporary, and that temporary."""
        name = self._new_name(wanted_name if 0 < len(wanted_name) <= LONGEST_TEMPORARY else "result")
        self._types[name] = value.type
        self._sources[name] |= value.owners
        line = f"{self._declaration(name, is_final=True)} = {value.text};"
        return line, Value(name, value.type, owners=frozenset([name]))

    def _new_name(self, wanted: str) -> str:
        name, number = wanted, 1
        while name in self._temporaries or name in self._stores:
            number += 1
            name = f"{wanted}_{number}"
        self._temporaries.add(name)
        return name


def _counter_bound(*limits: Value) -> int | None:
    """Of a loop's counter, if that is small enough for C's int. A 32-bit processor is slow to count in 64 bits."""
    bounds = [limit.size_bound for limit in limits if limit.size_bound is not None]
    return sum(bounds) if len(bounds) == len(limits) and sum(bounds) < LARGEST_INT_COUNTER else None


def _pairs(target: ast.expr, value: ast.expr) -> Iterator[tuple[ast.expr, ast.expr]]:
    if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple) and len(target.elts) == len(value.elts):
        for pair in zip(target.elts, value.elts, strict=True):
            yield from _pairs(*pair)
    else:
        yield target, value


def _disturbs(target: ast.expr, trace: set[str]) -> bool:
    """Whether storing in the target first could change what a value with that trace reads or writes."""
    if isinstance(target, ast.Tuple):
        return any(_disturbs(part, trace) for part in target.elts)
    if isinstance(target, ast.Name):
        return target.id in trace
    return bool(trace & {ANY_MEMORY, _field_of(target)})


def _field_of(target: ast.expr) -> str:
    return f".{target.attr}" if isinstance(target, ast.Attribute) else AN_ITEM


def _short_name(target: ast.expr) -> str:
    match target:
        case ast.Name(id=name) | ast.Attribute(attr=name):
            return name
        case ast.Subscript(value=array):
            return _short_name(array)
    return "parts"
