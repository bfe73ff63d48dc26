"""Each part of the core's state has one writer. docs/architecture.md says which."""

import ast
import functools
from pathlib import Path

import pytest

from guidance.compiler.printing.functions import Functions
from guidance.compiler.printing.types import Record
from guidance.core import ground
from guidance.core.interface import Maneuver
from guidance.core.maneuvers.kinds import KINDS
from guidance.core.memory import Memory
from guidance.core.records import parts_named_by

CORE = Path(ground.__file__).parent
SEE_EVERYTHING = {"library", "ground", "executive", "storage"}
# By the module of a record's class: the package whose functions may write it.
WRITERS = {
    "guidance.core.mission": "configuration",
    "guidance.core.navigation.state": "navigation",
    "guidance.core.actuator.state": "actuator",
    "guidance.core.progress": "executive",
    "guidance.core.memory": "executive",
}
# Beside scratch memory, a manoeuvre's answer to any other question writes nothing.
MAY_WRITE = {"solve": {"candidate"}, "retarget": {"candidate"}, "advance": {"solution"}, "monitor": {"watch"}}
NOT_THE_EXECUTIVES = {"mission", "navigator", "actuator", "clock", "thruster", "output", "screen", "estimate"}
HAVE_A_THRUSTER_NUMBER = {"guard", "selection", "burn"}
WRITE_THEIR_FIRST = {"write", "write3", "fill", "fill_matrix", "copy_into", "copy_matrix", "copy_record", "write_orbit"}


@functools.cache
def signatures():
    """Of every function in the flight library. The printer has worked out which arguments each writes through."""
    functions = Functions()
    for entry in ground.ENTRIES:
        functions.entry(entry)
    return {key[0]: printed.parameters for key, printed in functions._printed.items() if not hasattr(key[0], "home")}


def records_passed():
    for function, parameters in signatures().items():
        package = function.__module__.split(".")[2]
        for name, kind, is_written, _ in parameters:
            if isinstance(kind, Record):
                yield f"{function.__module__}.{function.__name__}({name})", package, kind.description, is_written


def test_only_the_entries_and_the_executive_take_the_whole_memory():
    takers = {(where, package) for where, package, record, _ in records_passed() if issubclass(record, Memory)}
    assert {package for _, package in takers} >= SEE_EVERYTHING
    assert [where for where, package in takers if package not in SEE_EVERYTHING] == []


def test_only_its_owner_writes_a_part():
    writes = [
        (where, package, WRITERS[record.__module__])
        for where, package, record, is_written in records_passed()
        if is_written and record.__module__ in WRITERS and package not in SEE_EVERYTHING
    ]
    assert {package for _, package, _ in writes} >= {"navigation", "actuator"}
    assert [where for where, package, owner in writes if package != owner] == []


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("question", Maneuver._fields[1:])
def test_an_answer_writes_only_what_its_question_allows(kind, question):
    answer = getattr(KINDS[kind], question)
    parts = parts_named_by(answer, KINDS[kind].memory)
    written = {part for part, parameter in zip(parts, signatures()[answer], strict=False) if parameter.is_written}
    assert {part for part in written if not part.endswith("work")} <= MAY_WRITE.get(question, set())
    assert question != "solve" or "candidate" in written


def foreign_stores(source):
    """What a module's own lines store into the configuration, navigation or the actuator, under any local name."""
    found = []
    for function in (node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)):
        foreign = {argument.arg for argument in function.args.args} & NOT_THE_EXECUTIVES
        foreign -= {"estimate"} if function.name == "read_estimate" else set()  # That one is the host's struct.

        def is_foreign(place, foreign=foreign):
            root, *fields = ast.unparse(place).partition("[")[0].split(".")
            parts = set(fields) - {"thruster"} if root in HAVE_A_THRUSTER_NUMBER else set(fields)
            return root in foreign or bool(NOT_THE_EXECUTIVES & parts)

        for node in ast.walk(function):
            if isinstance(node, ast.Assign):
                sides = (getattr(side, "elts", [side]) for side in (node.targets[0], node.value))
                for name, value in zip(*sides, strict=False):
                    if isinstance(name, ast.Name) and isinstance(value, ast.Attribute) and is_foreign(value):
                        foreign.add(name.id)
        for node in ast.walk(function):
            is_store = isinstance(node, ast.Attribute | ast.Subscript) and isinstance(node.ctx, ast.Store)
            is_writing_call = isinstance(node, ast.Call) and ast.unparse(node.func) in WRITE_THEIR_FIRST
            if (is_store or is_writing_call) and is_foreign(place := node if is_store else node.args[0]):
                found.append(ast.unparse(place))
    return found


def test_the_executive_changes_other_parts_only_through_their_owners():
    files = [*(CORE / "executive").glob("*.py"), CORE / "library.py", CORE / "ground.py"]
    assert [store for file in files for store in foreign_stores(file.read_text(encoding="utf-8"))] == []


def test_a_store_through_a_local_name_is_found():
    source = (
        "def cheat(memory):\n"
        "    status, command = memory.status, memory.actuator.output\n"
        "    status.resolves, command.thrust = 1, True\n"
        "    fill(memory.navigator.impulse, 0.0)\n"
    )
    assert set(foreign_stores(source)) == {"command.thrust", "memory.navigator.impulse"}
