"""Have numba turn a unit into LLVM's IR, and stop there.

Left alone, numba optimises each function for this machine, with all that it calls, and so again for each caller above.
Here it only writes each one out. What it writes holds no sizes of pointers or order of bytes, so it suits any target.
"""

import re
from collections.abc import Iterator
from types import FunctionType, SimpleNamespace
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import lower_builtin, overload, register_jitable, type_callable
from numba.np.numpy_support import as_dtype

from guidance.core.math.elementary import fmod
from guidance.core.records import view_of
from guidance.native.signatures import Array, Group, Maybe, Number, Record, Shape, Unit
from guidance.native.sources import reached_from

_SLOT, _DOUBLE = ir.IntType(64), ir.DoubleType()
_ENTRY = ir.FunctionType(ir.IntType(32), [_SLOT.as_pointer()] * 2)
_NUMBERS = {float: types.float64, int: types.int64, bool: types.boolean}
_registered: set[FunctionType] = {view_of}  # type: ignore[arg-type]

# numba spells a record out, field by field, for each of its many notes on the way. That took a sixth of the time.
types.Record.__repr__ = lambda record: record.name


class _Library(JITCodeLibrary):  # type: ignore[misc]
    codegen = SimpleNamespace(set_env=lambda *_: None)

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.texts: list[str] = []

    def add_ir_module(self, module: ir.Module) -> None:
        self.texts.append(cgutils.normalize_ir_text(str(module)))

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _Compiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        context = self.state.targetctx  # a copy, for this function alone
        context.make_constant_array = lambda *arguments: _constant_array(context, *arguments)
        self.state.library = _Library(context.codegen(), function.__qualname__)
        return super().compile_extra(function)


# Without numba's runtime (_nrt), code that would allocate does not compile. Fast-math stays off: results must
# equal the interpreter's bit for bit.
_OPTIONS = {
    "error_model": "numpy",
    "_nrt": False,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": _Compiler,
}


@global_compiler_lock  # type: ignore[untyped-decorator]
def lower(unit: Unit) -> dict[str, Any]:
    """The text of each module, and what each entry returns: a slot's code, or a class's name and its parts."""
    for function in reached_from(unit):
        _register(function)
    wrappers, libraries, results = ir.Module(unit.name), [], {}
    for entry in unit.entries:
        shapes = list(unit.arguments(entry).values())
        compiled = _compiled(entry, tuple(map(_type_of, shapes)))
        libraries.append(casts := _Library(compiled.target_context.codegen(), unit.name))
        with compiled.target_context.push_code_library(casts):
            results[unit.symbol(entry)] = _wrap(ir.Function(wrappers, _ENTRY, unit.symbol(entry)), compiled, shapes)
        libraries.append(compiled.library)
    libraries.append(_define_remainder(wrappers))
    texts = [str(wrappers)]
    for library in libraries:
        if isinstance(library, _Library):
            texts += library.texts
            libraries += dict.fromkeys(each for each in library._linking_libraries if each not in libraries)
        else:  # one of numba's small helpers, such as `min`
            texts.append(str(library._get_module_for_linking()))
    return {"modules": [_portable(text) for text in texts], "results": results}


def _compiled(function: Any, argument_types: tuple[Any, ...]) -> Any:
    dispatcher = numba.njit(function, **_OPTIONS)
    dispatcher.compile(argument_types)
    return dispatcher.overloads[argument_types]


def _register(function: FunctionType) -> None:
    if function in _registered:
        return
    _registered.add(function)
    if by_layout := vars(function).get("by_layout"):  # made by `records.by_kind`
        by_names = {frozenset(dtype.names): each for dtype, each in by_layout.items()}
        overload(function, jit_options=_OPTIONS, strict=False)(lambda memory, *_: by_names[frozenset(memory.fields)])
    else:
        register_jitable(**_OPTIONS)(function)


def _portable(text: str) -> str:
    """Without this machine's description, or the Python exception that a failed check leaves beside its status.

    Processors differ over a float that fits no integer, so it saturates. A remainder needs no C library.
    """
    text = re.sub(r"(?m)^(target (triple|datalayout) = | *store [^@\n]*@\"?\.const\.picklebuf).*", "", text)
    for instruction, function in (
        (r"fptosi double (\S+) to i64", "i64 @llvm.fptosi.sat.i64.f64(double {0})"),
        (r"frem double (\S+), ([^\s,]+)", "double @fmod.exact(double {0}, double {1})"),
    ):
        text, count = re.subn(instruction, "call " + function.format(r"\1", r"\2"), text)
        text += f"\ndeclare {function.format('', '')}\n" * (count > 0)
    return text


def _define_remainder(module: ir.Module) -> Any:
    compiled = _compiled(fmod, (types.float64, types.float64))
    function = ir.Function(module, ir.FunctionType(_DOUBLE, [_DOUBLE] * 2), "fmod.exact")
    builder = ir.IRBuilder(function.append_basic_block())
    builder.ret(_call(builder, compiled, function.args)[1])
    return compiled.library


def _type_of(shape: Shape) -> Any:
    match shape:
        case Number(kind):
            return _NUMBERS[kind]
        case Group(parts, named):
            return types.BaseTuple.from_types(list(map(_type_of, parts)), named)
        case Array(dtype, rank):
            return types.Array(numba.from_dtype(dtype), rank, "C")
        case Record(_, dtype):
            return numba.from_dtype(dtype)
        case Maybe(present):
            return types.Optional(_type_of(present))


def _wrap(function: ir.Function, compiled: Any, shapes: list[Shape]) -> Any:
    builder, context = ir.IRBuilder(function.append_basic_block()), compiled.target_context
    given, taken = (_slots(builder, row) for row in function.args)
    status, value = _call(builder, compiled, [_read(context, builder, given, shape) for shape in shapes])
    result = _write(context, builder, taken, compiled.signature.return_type, value)
    builder.ret(builder.zext(status.is_error, _ENTRY.return_type))
    return result


def _call(builder: ir.IRBuilder, compiled: Any, values: Any) -> Any:
    return compiled.target_context.call_internal_no_propagate(builder, compiled.fndesc, compiled.signature, values)


def _slots(builder: ir.IRBuilder, row: Any) -> Iterator[Any]:
    for number in range(1 << 16):
        yield builder.gep(row, [_SLOT(number)])


def _read(context: Any, builder: ir.IRBuilder, slots: Iterator[Any], shape: Shape) -> Any:
    kind = _type_of(shape)
    if isinstance(shape, Group):
        return context.make_tuple(builder, kind, [_read(context, builder, slots, part) for part in shape.parts])
    word = builder.load(next(slots))
    match shape:
        case Number():
            is_float = shape.kind is float
            return builder.bitcast(word, _DOUBLE) if is_float else context.cast(builder, word, types.int64, kind)
        case Record():
            return builder.inttoptr(word, context.get_value_type(kind))
        case Array(_, rank):
            return _array(context, builder, kind, word, [builder.load(next(slots)) for _ in range(rank)])
        case Maybe(present):
            value = context.make_optional_value(builder, kind.type, _read(context, builder, slots, present))
            return builder.insert_value(value, cgutils.is_not_null(builder, word), 1)


def _write(context: Any, builder: ir.IRBuilder, slots: Iterator[Any], kind: Any, value: Any) -> Any:
    if kind == types.none:
        return None
    if isinstance(kind, types.BaseTuple):
        values = cgutils.unpack_tuple(builder, value, len(kind))
        return [_name_of(kind), [_write(context, builder, slots, *each) for each in zip(kind, values, strict=True)]]
    if isinstance(kind, types.EnumMember):
        return [_name_of(kind), [_write(context, builder, slots, kind.dtype, value)]]
    is_float = isinstance(kind, types.Float)
    number = context.cast(builder, value, kind, types.float64 if is_float else types.int64)
    builder.store(builder.bitcast(number, _SLOT), next(slots))
    return "d" if is_float else ["builtins:bool", ["q"]] if isinstance(kind, types.Boolean) else "q"


def _name_of(kind: Any) -> str:
    named = getattr(kind, "instance_class", None)
    return f"{named.__module__}:{named.__name__}" if named else ""


def _array(context: Any, builder: ir.IRBuilder, kind: Any, start: Any, dimensions: list[Any]) -> Any:
    array, strides = context.make_array(kind)(context, builder), [_SLOT(as_dtype(kind.dtype).itemsize)]
    for dimension in dimensions[:0:-1]:
        strides.insert(0, builder.mul(strides[0], dimension))
    data = (builder.inttoptr if start.type == _SLOT else builder.bitcast)(start, array.data.type)
    context.populate_array(array, data=data, shape=dimensions, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()


def _constant_array(context: Any, builder: ir.IRBuilder, kind: Any, array: np.ndarray[Any, Any]) -> Any:
    """As numbers. numba would give this machine's bytes."""
    parts = np.ravel(array).view(array.real.dtype)
    part = context.get_data_type(numba.from_dtype(parts.dtype))
    data = cgutils.global_constant(builder, ".table", ir.ArrayType(part, len(parts))(parts.tolist()))
    data.unnamed_addr = True
    if not array.flags.c_contiguous:
        raise TypeError("a constant array must be contiguous, row by row: copy it")
    return _array(context, builder, kind, data, [_SLOT(size) for size in array.shape])


# Not an overload, which without numba's runtime may not return an array.
@type_callable(view_of)  # type: ignore[untyped-decorator]
def _type_of_view(_: Any) -> Any:
    return lambda record, scalar: types.Array(scalar.instance_type, 1, "C")


@lower_builtin(view_of, types.Record, types.NumberClass)  # type: ignore[untyped-decorator]
def _view(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> Any:
    kind, (record, _) = signature.return_type, signature.args
    return _array(context, builder, kind, values[0], [_SLOT(8 * record.size // kind.dtype.bitwidth)])
