"""restation.h, from the core's own codes, records and calls, and their comments."""

import inspect
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from enum import IntEnum
from typing import Any

from guidance.core.codes import EventKind, FileStatus, Kind, Mode, Order, Reason, ThrusterState
from guidance.core.library import CALLS, NOT_RUN
from guidance.core.records import WORD_BYTES, layout
from guidance.core.storage.envelope import ENVELOPE_BYTES, VERSION
from guidance.core.storage.tables import table_of
from guidance.delivery.exporting.declarations import c_name, heading_of, parameters_of, symbol_of
from guidance.delivery.exporting.targets import ARM
from guidance.version import VERSION as RELEASE

_ENUMERATIONS = (FileStatus, Mode, Order, ThrusterState, EventKind, Reason)
_NUMBERS = {"f": "double", "i": "int64_t", "b": "bool"}
_ARM_CALLS = """/* Doubles go in integer registers, so that hard-float and soft-float programs link one library. */
#ifdef __arm__
#define RESTATION_CALL __attribute__((pcs("aapcs")))
#else
#define RESTATION_CALL
#endif"""


def object_bytes(kinds: Sequence[Kind]) -> int:
    return max(table_of(kind, VERSION).memory_bytes for kind in kinds)


def header(target: str, kinds: Sequence[Kind], stack_bytes: Mapping[str, int]) -> str:
    """`stack_bytes` is of each call, or is empty if the library has not been compiled yet."""
    structs = dict.fromkeys(each.struct for call in CALLS for each in parameters_of(call) if each.struct)
    definitions = [
        *map(_enumeration, _ENUMERATIONS),
        *map(_struct, structs),
        *(_prototype(call, stack_bytes.get(symbol_of(call))) for call in CALLS),
    ]
    body, deepest = "\n\n".join(definitions), max(stack_bytes.values(), default=0)
    return f"""\
/* Restation's onboard guidance for {target}, made by `restation export`.
 * Use it only with its own librestation.a or src.
 * Manoeuvres: {", ".join(kind.name.lower().replace("_", " ") for kind in kinds)}.
 *
 * Load a plan. Then each cycle call restation_step, hold its command for duration_s, and re-solve when that is due.
 * The library has no heap, globals, clock or I/O. Objects share nothing, but calls on one object must not overlap.
 * It needs IEEE 754 doubles, rounded to nearest, with no flushing to zero and no traps.
 *
 * Each call first checks the object against its checksums. If that fails, a call that returns a RESTATION_REASON
 * returns RESTATION_REASON_CORRUPT_STATE and changes nothing. Restore the last good snapshot.
 */
#ifndef RESTATION_H
#define RESTATION_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {{
#endif

#define RESTATION_VERSION "{RELEASE}"
#define RESTATION_STACK_BYTES {deepest} /* the most that a call of librestation.a takes, not counting interrupts */
#define RESTATION_SNAPSHOT_BYTES {ENVELOPE_BYTES + max(table_of(kind, VERSION).body_bytes for kind in kinds)}
#define RESTATION_NOT_RUN ({NOT_RUN}) /* from any call but step: a pointer was NULL, or the object holds no plan */
{_ARM_CALLS if target == ARM else "#define RESTATION_CALL /* a calling convention, on ARM only */"}

/* All of guidance's memory. It holds no pointers, so it may be placed anywhere. Zeroed, it holds no plan. */
typedef struct {{
    uint64_t memory[{object_bytes(kinds) // WORD_BYTES}];
}} restation_guidance;

{body}

/* The RESTATION_VERSION that the library was built with. */
RESTATION_CALL const char *restation_version(void);

#ifdef __cplusplus
}}
#endif
#endif
"""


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


def _prototype(call: Callable[..., Any], stack_bytes: int | None) -> str:
    start, _, parameters = heading_of(call).partition("(")
    unbroken = parameters.replace(" ", "~").replace(",~", ", ")
    prototype = textwrap.fill(f"{unbroken};", 120, initial_indent=f"{start}(", subsequent_indent=" " * (len(start) + 1))
    stack = f" Stack: {stack_bytes} bytes." if stack_bytes else ""
    return _comment(f"{call.__doc__}{stack}") + prototype.replace("~", " ")
