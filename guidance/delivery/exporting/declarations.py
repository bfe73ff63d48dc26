"""How each call of the library looks to a host, and the C that joins that to the printed function."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, get_type_hints

from guidance.compiler.printing.definitions import Function
from guidance.compiler.printing.program import Program, snake_case, stem_of
from guidance.compiler.printing.text import indented, wrapped
from guidance.compiler.printing.types import Array, Record, Type, type_of
from guidance.core import library
from guidance.core.library import CALLS
from guidance.core.memory import Memory

OBJECT = Record(Memory)
# The other parameters are only read.
_WRITTEN = {
    "guidance",
    "copy",
    "buffer",
    "command",
    "selection",
    "burn",
    "report",
    "status",
    "event",
    "estimate",
    "configuration",
}


class Parameter(NamedTuple):
    name: str
    type: Type

    @property
    def struct(self) -> Any:
        """The class of a struct of the header, or None."""
        return self.type.description if isinstance(self.type, Record) and self.type != OBJECT else None

    @property
    def declaration(self) -> str:
        const = "" if self.name in _WRITTEN else "const "
        match self.type:
            case Array(item):
                return f"{const}{item} *{self.name}, size_t length"
            case Record():
                return f"{const}{c_name(self.struct) if self.struct else 'restation_guidance'} *{self.name}"
        return f"{vars(self.type)['c_name']} {self.name}"


def c_name(thing: type) -> str:
    return f"restation_{snake_case(thing.__name__)}"


def symbol_of(call: Callable[..., Any]) -> str:
    return f"restation_{call.__name__}"


def parameters_of(call: Callable[..., Any]) -> list[Parameter]:
    return [Parameter(name, type_of(hint)) for name, hint in get_type_hints(call).items() if name != "return"]


def heading_of(call: Callable[..., Any]) -> str:
    result = "int" if get_type_hints(call)["return"] is int else "void"
    return f"RESTATION_CALL {result} {symbol_of(call)}({', '.join(each.declaration for each in parameters_of(call))})"


def public_source(program: Program) -> str:
    """restation.c."""
    lines = [
        "/* The calls of restation.h. Each refuses a NULL, and calls the function of its name in library.c.",
        " *",
        " * The printed C has its own types for the header's structs, with the same fields. C may assume that two",
        " * types never share memory, so a struct is copied across and not cast.",
        " */",
        '#include "restation.h"',
        "",
        f'#include "{stem_of(library.__name__)}.h"',
        "",
        "RESTATION_CALL const char *restation_version(void)",
        "{",
        "    return RESTATION_VERSION;",
        "}",
    ]
    for call in CALLS:
        lines += ["", heading_of(call), "{", *indented(_body(program, call, program.entries[call])), "}"]
    return "".join(f"{part}\n" for line in lines for part in wrapped(line))


def _body(program: Program, call: Callable[..., Any], function: Function) -> Iterator[str]:
    parameters, returns = parameters_of(call), heading_of(call).startswith("RESTATION_CALL int")
    required = [each for each in parameters if isinstance(each.type, Array | Record) and not _may_be_null(each)]
    filled = [each for each in parameters if each.struct and each.name in _WRITTEN]
    for each in filled:
        yield from (f"if ({each.name} != NULL) {{", f"    memset({each.name}, 0, sizeof *{each.name});", "}")
    yield f"if ({' || '.join(f'{each.name} == NULL' for each in required)}) {{"
    yield from ("    return RESTATION_NOT_RUN;" if returns else "    return;", "}")
    for each in (each for each in parameters if each.struct):
        yield f"{program.c_type(each.type)} own_{each.name};"
        copying = f"memcpy(&own_{each.name}, {each.name}, sizeof own_{each.name});"
        if _may_be_null(each):
            yield from (f"if ({each.name} != NULL) {{", f"    {copying}", "}")
        elif each not in filled:
            yield copying
    made = f"{program.named(function.name)}({', '.join(_argument(program, each) for each in parameters)})"
    if not filled:
        yield f"return (int){made};"
        return
    yield f"const int result = (int){made};" if returns else f"{made};"
    yield from (f"memcpy({each.name}, &own_{each.name}, sizeof own_{each.name});" for each in filled)
    if returns:
        yield "return result;"


def _may_be_null(parameter: Parameter) -> bool:
    return isinstance(parameter.type, Record) and parameter.type.may_be_none


def _argument(program: Program, parameter: Parameter) -> str:
    name = parameter.name
    if parameter.type == OBJECT:
        return f"({'' if name in _WRITTEN else 'const '}{program.c_type(OBJECT)} *){name}"
    if isinstance(parameter.type, Array):
        return f"{name}, (int64_t)length"
    if _may_be_null(parameter):
        return f"{name} == NULL ? NULL : &own_{name}"
    return f"&own_{name}" if parameter.struct else name
