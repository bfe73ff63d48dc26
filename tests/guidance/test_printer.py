"""The printer on its own: its C against the interpreter, how that C reads, and what it refuses."""

import importlib
import itertools
import math
import random
import re
import sys
import textwrap

import numpy as np
import pytest

from guidance.compiler import compiled, interpreted
from guidance.compiler.native.units import public_functions
from guidance.compiler.printing.program import Program
from guidance.compiler.printing.statements import RefusalError
from guidance.core.records import allocate
from tests.support import specimens

FLOATS = (0.0, -0.0, 0.1, -2.5, 3e9, -1e300, 5e-324, math.inf, math.nan)
INTS = (0, 1, -1, 7, -9, 3_000_000_000)
ARGUMENTS = random.Random(0).sample(list(itertools.product(FLOATS, FLOATS, INTS, INTS)), 300)
_module_numbers = itertools.count()


@pytest.fixture
def module_of(tmp_path, monkeypatch):
    """Imports a module with the given text."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("guidance.compiler.native.store._cache_folder", lambda: None)

    def imported(text):
        name = f"printed_{next(_module_numbers)}"
        (tmp_path / f"{name}.py").write_text(textwrap.dedent(text))
        importlib.invalidate_caches()
        monkeypatch.setitem(sys.modules, name, module := importlib.import_module(name))
        return module

    return imported


def plain(result):
    """As text that tells -0.0 from 0.0, and that makes NaN equal to itself."""
    if isinstance(result, tuple):
        return [plain(part) for part in result]
    return repr(result.item() if isinstance(result, np.generic) else result)


@pytest.mark.parametrize("specimen", public_functions(specimens), ids=lambda specimen: specimen.__name__)
def test_the_c_means_what_the_python_does(specimen):
    for arguments in ARGUMENTS:
        outcomes = []
        for run in (compiled, interpreted):
            scratch = allocate(specimens.Scratch)
            outcomes.append((plain(run(specimen)(scratch, *arguments)), repr(scratch)))
        assert outcomes[0] == outcomes[1], arguments


_FORMS = {
    "float": (
        *(f"({{float}} {sign} {{float}})" for sign in "+-*"),
        "({float} / (abs({float}) + 0.5))",
        "({float} * {int})",
        "({int} / 7)",
        "(-{float})",
        "min({float}, {float})",
        "max({float}, {float})",
        "({float} if {bool} else {float})",
    ),
    "int": (
        *(f"({{int}} {sign} {{int}})" for sign in "+-&|^"),
        *(f"({{int}} {sign} {divisor})" for sign in ("//", "%", "*") for divisor in (5, -3)),
        "({int} >> 2)",
        "(-{int})",
        "abs({int})",
        "({int} if {bool} else {int})",
    ),
    "bool": (
        *(f"({{float}} {sign} {{float}})" for sign in ("<", ">=", "==", "!=")),
        "({int} <= {int} < {int})",
        "({bool} and {bool})",
        "({bool} or {bool})",
        "({bool} == {bool})",
        "(not {bool})",
    ),
}
_LEAVES = {"float": ("x", "y", "0.1", "3.0"), "int": ("m", "n", "2", "2000000000"), "bool": ("(m < n)", "(x > y)")}


def random_expression(kind, depth, draw):
    if depth == 0:
        return draw.choice(_LEAVES[kind])
    return re.sub(r"\{(\w+)\}", lambda part: random_expression(part[1], depth - 1, draw), draw.choice(_FORMS[kind]))


def test_random_expressions_keep_their_grouping_and_their_bits(module_of):
    draw = random.Random(1)
    bodies = [(kind, random_expression(kind, draw.randint(2, 4), draw)) for kind in _FORMS for _ in range(60)]
    heading = "def expression_{}(x: float, y: float, m: int, n: int) -> {}:\n    return {}\n"
    module = module_of("".join(heading.format(number, *body) for number, body in enumerate(bodies)))
    for function, (_, text) in zip(public_functions(module), bodies, strict=True):
        for arguments in ARGUMENTS[:60]:
            assert plain(compiled(function)(*arguments)) == plain(function(*arguments)), (text, arguments)


def test_the_c_reads_as_the_python_does(module_of):
    module = module_of(
        '''
        """About the tank."""

        RESERVE_KG = 2.5  # never burnt


        class Tank:
            mass_kg: float  # of propellant


        def _spare_kg(tank: Tank) -> float:
            return max(tank.mass_kg - RESERVE_KG, 0.0)


        def burn(tank: Tank, wanted_kg: float) -> None:
            """As much as it can."""
            # The reserve stays.
            burnt_kg = min(wanted_kg, _spare_kg(tank))
            tank.mass_kg -= burnt_kg  # at once
        '''
    )
    files = Program([module.burn]).files()
    source, header = files[f"{module.__name__}.c"], files[f"{module.__name__}.h"]
    wanted = """
        static double rst_spare_kg(const Tank *tank)
        {
            return rst_max(tank->mass_kg - RESERVE_KG, 0.0);
        }

        /* As much as it can. */
        RST_EXTERN void rst_burn(Tank *tank, double wanted_kg)
        {
            /* The reserve stays. */
            const double burnt_kg = rst_min(wanted_kg, rst_spare_kg(tank));
            tank->mass_kg -= burnt_kg; /* at once */
        }
    """
    assert textwrap.dedent(wanted) in source
    assert source.startswith("/* About the tank.")
    assert re.search(r"RESERVE_KG\W+2\.5\W+/\* never burnt \*/", source)
    assert "double mass_kg; /* of propellant */" in header


def test_masks_stay_in_hexadecimal_and_a_table_keeps_its_labels(module_of):
    module = module_of(
        """
        import numpy as np
        ALL_ONES = 0xFFFFFFFF
        RATES = np.array([[1.0, 2.0], [3.0, 4.0]])
        RATES_LABELS = ("slow", "fast")
        def entry(bits: int) -> float:
            return RATES[bits & 0x01, 0] + (bits ^ ALL_ONES)
        """
    )
    source = Program([module.entry]).files()[f"{module.__name__}.c"]
    assert [
        text for text in ("INT64_C(0xFFFFFFFF)", "bits & 0x01", "{3.0, 4.0}, /* fast */") if text not in source
    ] == []
    assert compiled(module.entry)(-3) == module.entry(-3)


REFUSED = {
    "return x**2": "multiply",
    "return x % 2.0": "use modulo",
    "return sum([x, x])": "a tuple, or an array in a record",
    "return np.zeros(3)[0]": "on memory that is passed in",
    "return row[-1]": r"write len\(\) - 1",
    "return row[::2][0]": "loop over it",
    "raise ValueError": "return a status code",
    "return entry(row, x)": "use a loop",
    "return _bumped(row) + row[0]": "assign the first of them to a name",
    "return _bumped(row=row)": "give them in order",
    "return x * (x > 0.0)": "write it with `if`",
    "return x or 1.0": "compare the number",
    "return 'x'": "use a number or a code",
    "return (x, x)": "name the part of it",
    "if x > 0.0:\n        y = x\n    return y": "assign it on every path",
    "for k in range(3):\n        k = k + 2": "use another name",
    "for k in range(3):\n        x += 1.0\n    return k": "assign it on every path",
}


@pytest.mark.parametrize("body", REFUSED)
def test_a_refusal_has_the_file_the_line_and_what_to_write(body, module_of):
    text = f"""import numpy as np
from guidance.core.records import Floats
def _bumped(row: Floats) -> float:
    row[0] += 1.0
    return row[0]
def entry(row: Floats, x: float) -> float:
    {body}
"""
    module = module_of(text)
    place = re.escape(f"{module.__file__}:{len(text.splitlines())}: ")
    with pytest.raises(RefusalError, match=f"^{place}.*{REFUSED[body]}"):
        Program([module.entry])


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("def entry(x):\n    return x", "annotate each argument"),
        ("def entry(x: str) -> None:\n    return", "use float, int, bool"),
        ("def entry(x: 'Flags') -> bool: return x.on\nclass Flags:\n    on: bool", "make one an int"),
        ("def entry(x: float) -> float:\n    if x > 0.0:\n        return x", "end it with a return"),
    ],
)
def test_a_function_that_is_wrong_as_a_whole_is_refused_at_its_first_line(text, advice, module_of):
    with pytest.raises(RefusalError, match=rf"\.py:1: .*{advice}"):
        Program([module_of(text).entry])
