"""The functions that C links to. Each puts its arguments in slots, and calls the entry for the object's manoeuvre."""

from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir

from guidance.core.codes import FileStatus, Kind
from guidance.core.library import CALLS, LOADERS
from guidance.core.memory import Memory
from guidance.core.records import layout, stored_fields
from guidance.exporting.declarations import Parameter, Role, parameters_of, returns_int, symbol_of
from guidance.exporting.targets import is_32_bit, is_arm
from guidance.native.objects import Target
from guidance.onboard import flight_unit

NOT_RUN = -1
_BYTE, _INT, _SLOT, _DOUBLE = ir.IntType(8), ir.IntType(32), ir.IntType(64), ir.DoubleType()
_POINTER = _BYTE.as_pointer()
_ENTRY = ir.FunctionType(_INT, [_SLOT.as_pointer()] * 2)
_OFFSETS = {field.name: field.offset for field in stored_fields(Memory)}


def dispatch_ir(kinds: Sequence[Kind], target: Target) -> str:
    module, size_type = ir.Module(), _INT if is_32_bit(target) else _SLOT
    types = {Role.DOUBLE: _DOUBLE, Role.INTEGER: _SLOT, Role.LENGTH: size_type}
    for call in CALLS:
        parameters = list(parameters_of(call))
        form = ir.FunctionType(_INT, [types.get(each.role, _POINTER) for each in parameters])
        function = ir.Function(module, form, symbol_of(call))  # one that the header declares void has its int ignored
        function.return_value.add_attribute("signext")
        function.calling_convention = "arm_aapcscc" if is_arm(target) else ""
        _define(function, call, parameters, kinds)
    return "\n".join(line for line in str(module).splitlines() if not line.startswith("target "))


def _define(function: Any, call: Callable[..., Any], parameters: list[Parameter], kinds: Sequence[Kind]) -> None:
    builder, arguments = ir.IRBuilder(function.append_basic_block()), list(zip(parameters, function.args, strict=True))
    given, taken = builder.alloca(_SLOT, 2 * len(arguments)), builder.alloca(_SLOT)
    for parameter, value in sorted(arguments, key=lambda each: each[0].role is not Role.STRUCT):
        if parameter.role in (Role.OBJECT, Role.BYTES, Role.STRUCT):
            _return_if(builder, builder.icmp_unsigned("==", value, _POINTER(None)), _INT(NOT_RUN))
        if parameter.role is Role.STRUCT and parameter.is_written:
            memset = function.module.declare_intrinsic("llvm.memset", [_POINTER, _INT])
            builder.call(memset, [value, _BYTE(0), _INT(layout(parameter.struct).itemsize), ir.IntType(1)(0)])
    for number, slot in enumerate(slot for argument in arguments for slot in _slots(builder, *argument)):
        builder.store(slot, builder.gep(given, [_INT(number)]))

    def result_for(kind: Kind) -> Any:
        entry = ir.Function(function.module, _ENTRY, flight_unit(kind).symbol(call))
        _return_if(builder, builder.icmp_signed("!=", builder.call(entry, [given, taken]), _INT(0)), _INT(NOT_RUN))
        return builder.trunc(builder.load(taken), _INT) if returns_int(call) else _INT(0)

    if call in LOADERS:  # each kind refuses the others' files
        for result in map(result_for, kinds):
            _return_if(builder, builder.icmp_signed("!=", result, _INT(int(FileStatus.KIND_LEFT_OUT))), result)
        builder.ret(_INT(int(FileStatus.KIND_LEFT_OUT)))
        return
    is_unloaded = builder.fcmp_unordered("<=", _field(builder, "mission.step_s", _DOUBLE), _DOUBLE(0.0))
    _return_if(builder, is_unloaded, _INT(NOT_RUN))
    for kind in kinds:
        with builder.if_then(builder.icmp_signed("==", _field(builder, "mission.kind", _SLOT), _SLOT(int(kind)))):
            builder.ret(result_for(kind))
    builder.ret(_INT(NOT_RUN))


def _slots(builder: Any, parameter: Parameter, value: Any) -> list[Any]:
    """As guidance.native.signatures has them."""
    if parameter.role is Role.DOUBLE:
        return [builder.bitcast(value, _SLOT)]
    if parameter.role in (Role.INTEGER, Role.LENGTH):
        return [builder.zext(value, _SLOT)]
    address = builder.ptrtoint(value, _SLOT)
    return {Role.OBJECT: [address, _SLOT(1)], Role.STRUCT_OR_NULL: [address, address]}.get(parameter.role, [address])


def _field(builder: Any, name: str, kind: Any) -> Any:
    """Of the object that is passed first."""
    address = builder.gep(builder.function.args[0], [_INT(_OFFSETS[name])])
    return builder.load(builder.bitcast(address, kind.as_pointer()))


def _return_if(builder: Any, condition: Any, value: Any) -> None:
    with builder.if_then(condition):
        builder.ret(value)
