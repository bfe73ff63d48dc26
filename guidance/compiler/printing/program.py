"""Name the definitions, and set them out in a header and a source file for each module."""

import ast
import functools
import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from guidance.compiler.printing.definitions import PLACEHOLDER, TUPLES, Category, Definition
from guidance.compiler.printing.functions import Functions, Kinds
from guidance.compiler.printing.source import source_of
from guidance.compiler.printing.text import comment, indented, wrapped

PREFIX = "rst_"  # of every function, since C has one name space and a host has its own `step` and `log`
RUNTIME = Path(__file__).with_name("runtime.h")
RUNTIME_HEADER = "guidance/runtime.h"
_TAKEN = {"INFINITY", "NAN", "NULL", "DOMAIN", "HUGE", *re.findall(r"\b(?:rst|RST)_\w+", RUNTIME.read_text("utf-8"))}


class Program:
    def __init__(self, entries: Iterable[Callable[..., Any]]) -> None:
        """Raises RefusalError if an entry, or anything that it calls, cannot be printed."""
        self._printed = printed = Functions()
        self.entries = {entry: printed.entry(entry) for entry in entries}
        self._roots = [_key_of(function.name) for function in self.entries.values()]
        self._definitions = self._reached(printed.all)
        self._names = _settled({key: self._candidates(each) for key, each in self._definitions.items()})
        self._exported = self._used_elsewhere()

    def c_type(self, kind: Any) -> str:
        return self.named(self._printed.c_type(kind))

    def named(self, text: str) -> str:
        """With each placeholder replaced by its name in C."""

        def name(found: re.Match[str]) -> str:
            own, member = self._names[found[1]], found[2]
            return f"{snake_case(own).upper()}_{member}" if member else own

        return PLACEHOLDER.sub(name, text)

    def exported_functions(self) -> list[str]:
        return [self._names[key] for key in self._definitions if key in self._exported and self._is_function(key)]

    def functions_of(self, modules: Collection[str]) -> set[str]:
        own = (key for key, definition in self._definitions.items() if definition.module in modules)
        return {self._names[key] for key in own if self._is_function(key)}

    def calls(self, kinds: Kinds | None = None) -> dict[str, list[str]]:
        """The functions that each function calls. None is ever called through a pointer."""
        return {
            self._names[key]: [self._names[used] for used in _uses(each) if used != key and self._is_function(used)]
            for key, each in self._for(kinds).items()
            if self._is_function(key)
        }

    def modules(self, kinds: Kinds | None = None) -> list[str]:
        """Those that a library of these kinds of manoeuvre needs. None stands for every kind."""
        return self.needed_by({self._definitions[root].module for root in self._roots}, kinds)

    def needed_by(self, modules: Iterable[str], kinds: Kinds | None = ()) -> list[str]:
        """These modules, and all that they use. By default, that is none of what is chosen by the kind."""
        definitions = self._for(kinds)
        needs: dict[str, set[str]] = defaultdict(set)
        for definition in definitions.values():
            needs[definition.module] |= {definitions[used].module for used in _uses(definition)}
        return sorted(closure(modules, needs.__getitem__))

    def choosing_modules(self) -> set[str]:
        """Those whose text depends on the kinds."""
        return {self._definitions[key].module for key in self._printed.choosers if key in self._definitions}

    def files(self, kinds: Kinds | None = None, static: Collection[str] = ()) -> dict[str, str]:
        """The text of each, by its path. A `static` function must be compiled in one unit with all its callers."""
        files = {RUNTIME_HEADER: RUNTIME.read_text("utf-8")}
        for module in self.modules(kinds):
            own = self._own(module, kinds)
            files[f"{stem_of(module)}.h"] = self._text(self._header(module, own, static))
            if any(map(self._is_function, own)):
                files[f"{stem_of(module)}.c"] = self.source(module, kinds, static)
        return files

    def source(self, module: str, kinds: Kinds | None, static: Collection[str] = ()) -> str:
        return self._text(self._source(module, self._own(module, kinds), static))

    def _own(self, module: str, kinds: Kinds | None) -> dict[str, Definition]:
        own = [(key, definition) for key, definition in self._for(kinds).items() if definition.module == module]
        return dict(sorted(own, key=lambda item: item[1].line))

    def _for(self, kinds: Kinds | None) -> dict[str, Definition]:
        bodies = self._printed.choosers if kinds is not None else {}
        chosen = {key: self._definitions[key]._replace(lines=body(kinds or ())) for key, body in bodies.items()}
        return self._definitions | chosen

    def _reached(self, definitions: Mapping[str, Definition]) -> dict[str, Definition]:
        return {key: definitions[key] for key in sorted(closure(self._roots, lambda key: _uses(definitions[key])))}

    def _is_function(self, key: str) -> bool:
        return self._definitions[key].category is Category.FUNCTION

    def _candidates(self, definition: Definition) -> list[str]:
        """Its own name, and then that with more and more of its module's."""
        name, words = definition.name.lstrip("_"), definition.module.split(".")
        qualifiers = ["_".join(words[len(words) - count :]) for count in range(len(words) + 1)]
        if definition.category is Category.TYPE:
            names = [qualifier.title().replace("_", "") + name for qualifier in qualifiers]
        elif definition.category is Category.CONSTANT:
            names = [f"{qualifier.upper()}_{name}".lstrip("_") for qualifier in qualifiers]
        else:
            names = [PREFIX + f"{qualifier}_{name}".lstrip("_") for qualifier in qualifiers]
        is_hidden = definition.name.startswith("_") and f"«{definition.module}:{name}" in self._definitions
        return [f"{each}_" if is_hidden else each for each in names]

    def _used_elsewhere(self) -> set[str]:
        """What belongs in a header: the entries, every type, what another module uses, and what those mention."""
        definitions, wanted = self._definitions, set(self._roots)
        for key, definition in definitions.items():
            wanted |= {used for used in _uses(definition) if definitions[used].module != definition.module}
            if definition.category is Category.TYPE:
                wanted.add(key)
        return closure(wanted, lambda key: _keys_in(_declared(definitions[key])))

    def _header(self, module: str, own: Mapping[str, Definition], static: Collection[str]) -> Iterator[str]:
        exported = {key: definition for key, definition in own.items() if key in self._exported}
        guard = f"RST_{module.upper().replace('.', '_')}_H"
        yield from (*_banner(module), f"#ifndef {guard}", f"#define {guard}", "", f'#include "{RUNTIME_HEADER}"')
        yield from self._includes(module, [line for each in exported.values() for line in _declared(each)])
        yield from _data(exported)
        for key in filter(self._is_function, exported):
            linkage = "static " if self._names[key] in static else ""
            yield from ("", *exported[key].remarks, f"{linkage}{exported[key].heading};")
        yield from ("", "#endif")

    def _source(self, module: str, own: Mapping[str, Definition], static: Collection[str]) -> Iterator[str]:
        functions = {key: definition for key, definition in own.items() if self._is_function(key)}
        yield from (*_banner(module), f'#include "{stem_of(module)}.h"', "")
        yield from self._includes(module, [line for each in own.values() for line in each.lines])
        yield from _data({key: definition for key, definition in own.items() if key not in self._exported})
        yield from ("", *(f"static {each.heading};" for key, each in functions.items() if key not in self._exported))
        for key, function in functions.items():
            linkage = "RST_EXTERN" if key in self._exported and self._names[key] not in static else "static"
            yield from ("", *function.remarks, f"{linkage} {function.heading}", "{", *indented(function.lines), "}")

    def _includes(self, module: str, lines: list[str]) -> list[str]:
        used = {self._definitions[key].module for key in _keys_in(lines)} - {module}
        return sorted(f'#include "{stem_of(other)}.h"' for other in used)

    def _text(self, lines: Iterable[str]) -> str:
        named = self.named("\n".join(lines)).splitlines()
        return re.sub(r"\n{3,}", "\n\n", "\n".join(part for line in named for part in wrapped(line))) + "\n"


@functools.cache
def program_of(entries: tuple[Callable[..., Any], ...]) -> Program:
    return Program(entries)


def stem_of(module: str) -> str:
    return "guidance/tuples" if module == TUPLES else module.replace(".", "/")


def snake_case(name: str) -> str:
    return re.sub(r"\B[A-Z]", r"_\g<0>", name).lower()


def _banner(module: str) -> list[str]:
    if module == TUPLES:
        return comment("Python's plain tuples of numbers. Part k is .at[k], or .atk where the parts differ in type.")
    about = ast.get_docstring(source_of(module).tree) or ""
    return comment(f"{about}\n\nPrinted from {stem_of(module)}.py. Change that, and not this file.")


def _data(definitions: Mapping[str, Definition]) -> Iterator[str]:
    """The constants and the types, in Python's order, but each after any that it mentions."""
    waiting = {key: each for key, each in definitions.items() if each.category is not Category.FUNCTION}

    def with_its_needs(key: str) -> Iterator[Definition]:
        if definition := waiting.pop(key, None):
            yield from itertools.chain.from_iterable(map(with_its_needs, _uses(definition)))
            yield definition

    first_constants = sorted(waiting, key=lambda key: (waiting[key].category is Category.TYPE, not waiting[key].line))
    former = None
    for definition in itertools.chain.from_iterable(map(with_its_needs, first_constants)):
        shares_its_comment = former and former.remarks == definition.remarks
        if not former or len(former.lines) > 1 or len(definition.lines) > 1:
            yield ""
        yield from (*(() if shares_its_comment else definition.remarks), *definition.lines)
        former = definition


def _declared(definition: Definition) -> Sequence[str]:
    """What a header shows of it."""
    return [definition.heading] if definition.category is Category.FUNCTION else definition.lines


def _uses(definition: Definition) -> list[str]:
    return _keys_in([definition.heading, *definition.lines])


def _keys_in(lines: Sequence[str]) -> list[str]:
    return _keys_in_text("\n".join(lines))


@functools.lru_cache(maxsize=8192)
def _keys_in_text(text: str) -> list[str]:
    return list(dict.fromkeys(key for key, _ in PLACEHOLDER.findall(text)))


def _key_of(placeholder: str) -> str:
    return placeholder.removesuffix("»")


def closure(first: Iterable[str], following: Callable[[str], Iterable[str]]) -> set[str]:
    found, waiting = set(first), list(first)
    while waiting:
        new = set(following(waiting.pop())) - found
        found |= new
        waiting += new
    return found


def _yielding(keys: list[str]) -> list[str]:
    """Of those that want one name, the ones that must take another. A public name goes before private ones."""
    if len(keys) == 1:
        return []
    private = [key for key in keys if ":_" in key]
    return private if len(private) == len(keys) - 1 else keys


def _settled(candidates: dict[str, list[str]]) -> dict[str, str]:
    """The first of each one's names that no other wants."""
    while True:
        wanting = defaultdict(list)
        for key, names in candidates.items():
            wanting[names[0]].append(key)
        clashing = [key for name, keys in wanting.items() for key in (keys if name in _TAKEN else _yielding(keys))]
        if not clashing:
            return {key: names[0] for key, names in candidates.items()}
        for key in clashing:
            candidates[key] = candidates[key][1:] or [f"{candidates[key][0]}_{clashing.index(key)}"]
