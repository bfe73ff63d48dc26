"""Write docs/api.md from the docstrings. `make docs` runs this, and a test checks that the page is current."""

import ast
import inspect
import itertools
import re
from collections.abc import Iterator
from enum import Enum
from pathlib import Path
from typing import Any

import guidance
import guidance.estimates
import sim
from guidance.earth import Earth
from guidance.messages import BatteryStatus, Burn, ThrusterStatus
from guidance.plans.base import AnyPlan
from guidance.plans.transfer import METHODS
from guidance.replaying import ReplayedCycle

PAGE = Path(__file__).parents[1] / "api.md"
INTRODUCTION = """\
# Python API reference

This page is generated from the docstrings by `make docs`. It lists the whole public API, which is the `__all__` of
`guidance`, `guidance.estimates` and `sim`. A name that holds a quantity ends in its unit, and east and ahead are
positive. For worked examples, see the [tutorial](tutorial.md#use-it-from-python) and [Embedding](embedding.md).
"""
ONLY_RETURNED = (AnyPlan, BatteryStatus, Burn, Earth, ReplayedCycle, ThrusterStatus)
UNITS = re.compile(r"_(deg_day|deg_s|rad_s|kg_s|km_s|m_s|n_s|deg|km|kg|m2|m|n|s)$")
IRREGULAR_UNITS = {"n_s": "N s", "n": "N", "m2": "m²"}
# The source's own names for types, which a user cannot import.
ALIASES = {
    "GivenWindows": "Iterable[Sequence[float]]",
    "Windows": "tuple[tuple[float, ...], ...]",
    "Pair": "tuple[float, float]",
    "Axes": "tuple[tuple[float, ...], ...]",
    "BodyName": "Literal['earth', 'sun']",
    "calls.Covariance": "ArrayLike | None",
    "Floats": "ndarray",
    "LawName": "Literal['optimal', 'tangential']",
    "Method": f"Literal{list(METHODS)}",
    "Spans": "tuple[tuple[float, float], ...]",
    "Triple": "tuple[float, float, float]",
    "Vector": "tuple[float, ...]",
}
WIDEST_SIGNATURE = 80


def page() -> str:
    blocks = [INTRODUCTION]
    for module in (guidance, guidance.estimates, sim):
        things = [getattr(module, name) for name in module.__all__]
        blocks.append(f"## {module.__name__}\n")
        blocks += (block for thing in sorted(things, key=inspect.isclass) for block in _entry(thing))
    blocks.append("## Types that guidance returns\n\nYou receive these from the calls above, and never import them.\n")
    return "\n".join([*blocks, *(block for thing in ONLY_RETURNED for block in _entry(thing))])


def _entry(thing: Any) -> Iterator[str]:
    node = ast.parse(inspect.getsource(thing)).body[0]
    yield f"### {thing.__name__}\n"
    if isinstance(node, ast.FunctionDef):
        yield from _function(node, node.name, thing)
    elif issubclass(thing, Enum):
        yield f"An integer enumeration: {', '.join(f'`{code.name}`' for code in thing)}.\n"
        yield f"[Modes, events and reasons](codes.md#{thing.__name__.lower()}) explains each value.\n"
    elif isinstance(node, ast.ClassDef):
        yield from _class(node, thing)


def _class(node: ast.ClassDef, kind: Any) -> Iterator[str]:
    yield _required(ast.get_docstring(node), node.name) + "\n"
    rows = list(_field_rows(node, kind))
    if issubclass(kind, tuple) and tuple not in kind.__bases__:
        fields = kind.__bases__[-1]
        rows = [*_field_rows(ast.parse(inspect.getsource(fields)).body[0], fields), *rows]
        yield f"It is a named tuple of the first {len(kind._fields)} fields, in this order. Read the rest by name.\n"
    elif issubclass(kind, tuple):
        yield "It is a named tuple, with its fields in this order.\n"
    elif issubclass(kind, Exception):
        yield f"It is a subclass of `{kind.__mro__[1].__name__}`.\n"
    elif AnyPlan in kind.__bases__:
        yield "It also has all the fields and methods of [AnyPlan](#anyplan).\n"
    elif hasattr(kind, "__post_init__") and kind.__match_args__ == ():
        yield "Give its fields by keyword.\n"
    if rows:
        yield "\n".join(["| Field | Type | Unit | Meaning |", "|---|---|---|---|", *rows, ""])
    for method in node.body:
        if not isinstance(method, ast.FunctionDef) or _is_property(method):
            continue
        if method.name == "__init__" and not issubclass(kind, Exception):
            yield from _function(method, node.name, kind.__init__)
        elif not method.name.startswith("_"):
            yield f"#### {node.name}.{method.name}\n"
            yield from _function(method, method.name, getattr(kind, method.name))


def _field_rows(node: ast.ClassDef, kind: Any) -> Iterator[str]:
    is_input = hasattr(kind, "__post_init__")  # only what a user constructs checks its values
    for member, following in itertools.pairwise([*node.body, None]):
        if isinstance(member, ast.AnnAssign):
            name, annotation = ast.unparse(member.target), member.annotation
            text = ast.literal_eval(following.value) if isinstance(following, ast.Expr) else None
            note = f" Default: `{getattr(kind, name)!r}`." if is_input and member.value else ""
        elif isinstance(member, ast.FunctionDef) and _is_property(member) and member.returns:
            name, annotation, text = member.name, member.returns, ast.get_docstring(member)
            note = " It is computed from the fields." if is_input else ""
        else:
            continue
        if not name.startswith("_"):
            meaning = " ".join(_required(text, f"{node.name}.{name}").split()) + note
            types = " or ".join(f"`{part}`" for part in _spelled_out(annotation).split(" | "))
            yield f"| `{name}` | {types} | {_unit(name)} | {meaning} |"


def _function(node: ast.FunctionDef, name: str, function: Any) -> Iterator[str]:
    defaults = {key: each.default for key, each in inspect.signature(function).parameters.items()}

    def shown(argument: ast.arg) -> str:
        default = defaults[argument.arg]
        value = (
            repr(default) if isinstance(default, float | int | str | tuple | None) else f"{type(default).__name__}()"
        )
        typed = f"{argument.arg}: {_spelled_out(argument.annotation)}"
        return typed if default is inspect.Parameter.empty else f"{typed} = {value}"

    parameters = [shown(argument) for argument in node.args.args if argument.annotation]
    parameters += ["*", *map(shown, node.args.kwonlyargs)] if node.args.kwonlyargs else []
    result = "" if node.name == "__init__" else f" -> {_spelled_out(node.returns)}"
    signature = f"{name}({', '.join(parameters)}){result}"
    if len(signature) > WIDEST_SIGNATURE:
        signature = "\n".join([f"{name}(", *(f"    {parameter}," for parameter in parameters), f"){result}"])
    yield f"```py\n{signature}\n```\n"
    yield _required(ast.get_docstring(node), function.__qualname__) + "\n"


def _spelled_out(annotation: Any) -> str:
    return re.sub(r"[\w.]+", lambda word: ALIASES.get(word[0], word[0]), ast.unparse(annotation))


def _is_property(method: ast.FunctionDef) -> bool:
    return any(ast.unparse(decorator).endswith("property") for decorator in method.decorator_list)


def _unit(name: str) -> str:
    ending = UNITS.search(name)
    return IRREGULAR_UNITS.get(ending[1], ending[1].replace("_", "/")) if ending else ""


def _required(docstring: str | None, name: str) -> str:
    if not docstring:
        raise LookupError(f"{name} is public and has no docstring: write one under its definition")
    return docstring


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
