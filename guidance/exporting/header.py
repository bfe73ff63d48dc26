"""restation.h, from the core's own codes, records and calls, and their comments."""

import inspect
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from enum import IntEnum
from typing import Any

from guidance.core.codes import EventKind, FileStatus, Kind, Mode, Order, Reason, ThrusterState
from guidance.core.library import CALLS
from guidance.core.maneuvers.kinds import KINDS
from guidance.core.records import layout
from guidance.core.storage.envelope import ENVELOPE_BYTES
from guidance.core.storage.tables import TABLES
from guidance.exporting.declarations import Parameter, Role, parameters_of, returns_int, symbol_of
from guidance.exporting.dispatch import NOT_RUN
from guidance.exporting.targets import TARGETS, is_arm

_ENUMERATIONS = (FileStatus, Mode, Order, ThrusterState, EventKind, Reason)
_NUMBERS = {"f": "double", "i": "int64_t", "b": "bool"}
_TYPES = {Role.DOUBLE: "double ", Role.INTEGER: "int64_t ", Role.LENGTH: "size_t "}
_POINTED = {Role.OBJECT: "restation_guidance", Role.BYTES: "uint8_t"}
_ARM_CALLS = """/* Doubles go in integer registers, so that hard-float and soft-float programs link one library. */
#define RESTATION_CALL __attribute__((pcs("aapcs")))"""


def object_bytes(kinds: Sequence[Kind]) -> int:
    return max(layout(KINDS[kind].memory).itemsize for kind in kinds)


def header(target: str, kinds: Sequence[Kind], stack_bytes: Mapping[str, int]) -> str:
    structs = dict.fromkeys(each.struct for call in CALLS for each in parameters_of(call) if each.struct is not object)
    definitions = [
        *map(_enumeration, _ENUMERATIONS),
        *map(_struct, structs),
        *(_prototype(call, stack_bytes[symbol_of(call)]) for call in CALLS),
    ]
    body = "\n\n".join(definitions)
    return f"""\
/* Restation's onboard guidance for {target}, made by `restation export`. Use it only with its own librestation.a.
 * Manoeuvres: {", ".join(kind.name.lower().replace("_", " ") for kind in kinds)}.
 *
 * Load a plan. Then each cycle call restation_step, hold its command for duration_s, and re-solve when that is due.
 * The library has no heap, globals, clock or I/O. Objects share nothing, but calls on one object must not overlap.
 * It needs IEEE 754 doubles, rounded to nearest, with no flushing to zero and no traps.
 */
#ifndef RESTATION_H
#define RESTATION_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {{
#endif

#define RESTATION_STACK_BYTES {max(stack_bytes.values())} /* the most that any call takes, not counting interrupts */
#define RESTATION_SNAPSHOT_BYTES {ENVELOPE_BYTES + max(TABLES[kind].body_bytes for kind in kinds)}
#define RESTATION_NOT_RUN ({NOT_RUN}) /* from any call but step: a pointer was NULL, or the object holds no plan */
{_ARM_CALLS if is_arm(TARGETS[target]) else "#define RESTATION_CALL /* a calling convention, on ARM only */"}

/* All of guidance's memory. It holds no pointers, so it may be placed anywhere. Zeroed, it holds no plan. */
typedef struct {{
    uint64_t memory[{object_bytes(kinds) // 8}];
}} restation_guidance;

{body}

#ifdef __cplusplus
}}
#endif
#endif
"""


def c_name(thing: type) -> str:
    return "restation" + re.sub("[A-Z]", r"_\g<0>", thing.__name__).lower()


def _comment(text: str) -> str:
    lines = textwrap.wrap(" ".join(text.split()), 114)
    return "/* " + "\n * ".join(lines) + " */\n" if lines else ""


def _remarks(definition: type) -> dict[str, str]:
    """The comment after each of its members."""
    found = re.findall(r"(?m)^    (\w+)\b.*?(?:  # (.*))?$", inspect.getsource(definition))
    return {name: f" /* {remark} */" * bool(remark) for name, remark in found}


def _enumeration(codes: type[IntEnum]) -> str:
    remarks, name = _remarks(codes), c_name(codes)
    members = "".join(f"    {name.upper()}_{code.name} = {code.value},{remarks[code.name]}\n" for code in codes)
    return f"{_comment(vars(codes).get('__doc__') or '')}enum {name} {{\n{members}}};"


def _struct(description: type) -> str:
    dtype, remarks, name = layout(description), _remarks(description), c_name(description)
    members = "".join(f"    {_member(field, dtype[field])};{remarks[field]}\n" for field in dtype.names or ())
    check = f"typedef char {name}_is_not_packed[sizeof({name}) == {dtype.itemsize} ? 1 : -1];"
    return f"{_comment(description.__doc__ or '')}typedef struct {{\n{members}}} {name};\n{check}"


def _member(name: str, dtype: Any) -> str:
    return f"{_NUMBERS[dtype.base.kind]} {name}" + "".join(f"[{length}]" for length in dtype.shape)


def _prototype(call: Callable[..., Any], stack_bytes: int) -> str:
    start = f"RESTATION_CALL {'int' if returns_int(call) else 'void'} {symbol_of(call)}("
    parameters = ", ".join(_declared(each).replace(" ", "~") for each in parameters_of(call))
    prototype = textwrap.fill(f"{parameters});", 120, initial_indent=start, subsequent_indent=" " * len(start))
    return _comment(f"{call.__doc__} Stack: {stack_bytes} bytes.") + prototype.replace("~", " ")


def _declared(parameter: Parameter) -> str:
    pointer = f"{'const ' * (not parameter.is_written)}{_POINTED.get(parameter.role) or c_name(parameter.struct)} *"
    return _TYPES.get(parameter.role, pointer) + parameter.name
