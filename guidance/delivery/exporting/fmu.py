"""The library as an FMI 2.0 co-simulation unit, with its binary for this machine and its source for any other."""

import io
import platform
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from guidance.compiler.native.objects import write_files
from guidance.compiler.native.store import stored
from guidance.compiler.native.toolchain import run
from guidance.compiler.native.units import digest, fingerprint
from guidance.core.codes import Kind
from guidance.delivery.exporting.header import header
from guidance.delivery.exporting.objects import LIBRARY, objects_for
from guidance.delivery.exporting.targets import HOST, compiler_for
from guidance.version import VERSION

STORED_NAME = "fmu-binary"
_WRAPPER = Path(__file__).with_name("files") / "fmu.c"
_AXES, _LOCAL_AXES = ("x", "y", "z"), ("radial", "transverse", "normal")


class Variable(NamedTuple):
    name: str
    type: str
    causality: str
    start: str | None
    description: str


# A variable's value reference is its place here. fmu.c knows it by its name, in capitals.
VARIABLES = (
    Variable("plan_file", "String", "parameter", "", "The path of a plan file, or of a snapshot"),
    Variable("has_navigation", "Boolean", "input", "true", "Whether the state is to be used"),
    Variable("navigation_time_s", "Real", "input", "0", "The time at which the state held"),
    *(Variable(f"position_{axis}_km", "Real", "input", "0", "In the navigation frame") for axis in _AXES),
    *(Variable(f"velocity_{axis}_km_s", "Real", "input", "0", "In the navigation frame") for axis in _AXES),
    Variable("thruster_available", "Boolean", "input", "true", "While it is false, guidance coasts"),
    Variable("thrust", "Boolean", "output", None, "Whether the thruster is to be on"),
    Variable("duration_s", "Real", "output", None, "How long to hold this command: the best length for the next step"),
    *(Variable(f"direction_{axis}", "Real", "output", None, "The unit vector to hold, in RTN") for axis in _LOCAL_AXES),
    *(Variable(f"direction_{axis}", "Real", "output", None, "The same, in the navigation frame") for axis in _AXES),
    Variable("mode", "Integer", "output", None, "A Mode"),
    Variable("reason", "Integer", "output", None, "A Reason: why guidance aborted, or what it lacks now"),
    Variable("time_to_go_s", "Real", "output", None, "Until the expected arrival"),
    Variable("mass_kg", "Real", "output", None, "As guidance estimates it"),
    Variable("thruster", "Integer", "output", None, "The number of the thruster to fire, and to report on"),
    Variable("cuts_off", "Boolean", "output", None, "Whether the thruster is to go off after duration_s"),
)
GUID = f"restation-{digest([repr(VARIABLES).encode()])}"


def fmu(sources: Mapping[str, str], licence: str) -> bytes:
    sources = {**sources, **_own_sources()}
    whole = "".join(f'#include "{name}"\n' for name in sorted(sources) if name.endswith(".c"))
    members: dict[str, str | bytes] = {f"sources/{name}": text for name, text in (sources | {"all.c": whole}).items()}
    members |= {"modelDescription.xml": _description(), "documentation/licenses/license.txt": licence}
    if platform.machine() == "x86_64":  # FMI 2 has no folder for another 64-bit processor
        members["binaries/linux64/restation.so"] = binary()
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in sorted(members.items()):  # with no date, so that equal sources give an equal file
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def binary() -> bytes:
    def make() -> bytes:
        objects = objects_for(HOST, list(Kind))
        with tempfile.TemporaryDirectory() as name:
            write_files(folder := Path(name), _own_sources() | {"restation.h": header(HOST, list(Kind), {})})
            for each in objects:
                (folder / f"{each.name}.o").write_bytes(each.code)
            inputs = ["fmu.c", *(f"{each.name}.o" for each in objects)]
            run([*compiler_for(HOST), *inputs, "-shared", "-Wl,-Bsymbolic", "-lm", "-o", "restation.so"], folder)
            return (folder / "restation.so").read_bytes()

    return stored(STORED_NAME, lambda: fingerprint(LIBRARY, "delivery/exporting"), make) or make()


def _own_sources() -> dict[str, str]:
    listed = "".join(f"    {variable.name.upper()}_REFERENCE,\n" for variable in VARIABLES)
    references = f'#define GUID "{GUID}"\n\nenum {{\n{listed}    REFERENCE_COUNT\n}};\n'
    return {"fmu.c": _WRAPPER.read_text(encoding="utf-8"), "fmu_references.h": references}


def _description() -> bytes:
    add = ElementTree.SubElement
    about = {"modelName": "Restation", "description": "Onboard guidance for a satellite with an electric thruster"}
    root = ElementTree.Element("fmiModelDescription", about, fmiVersion="2.0", guid=GUID, version=VERSION)
    abilities = {"canHandleVariableCommunicationStepSize": "true", "canNotUseMemoryManagementFunctions": "true"}
    add(add(add(root, "CoSimulation", abilities, modelIdentifier="restation"), "SourceFiles"), "File", name="all.c")
    variables, structure = add(root, "ModelVariables"), add(root, "ModelStructure")
    outputs, initial = add(structure, "Outputs"), add(structure, "InitialUnknowns")
    for reference, (name, kind, causality, start, description) in enumerate(VARIABLES):
        variability = "fixed" if causality == "parameter" else "discrete"
        attributes = {"name": name, "description": description, "causality": causality, "variability": variability}
        variable = add(variables, "ScalarVariable", attributes, valueReference=str(reference))
        add(variable, kind, {} if start is None else {"start": start})
        if causality == "output":
            add(outputs, "Unknown", index=str(reference + 1), dependencies="")
            add(initial, "Unknown", index=str(reference + 1))
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "UTF-8", xml_declaration=True))
