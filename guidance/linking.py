"""Make numba optimise the flight code once.

Left alone, it links every function with all that it calls and optimises the lot, and so again for each caller above.
That takes minutes. Here a callee keeps only its own code, and the entry gathers them all.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _CalleeLibrary(JITCodeLibrary):  # type: ignore[misc]
    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.callees: dict[_CalleeLibrary, None] = {}  # in the order met, so that builds are alike

    def add_linking_library(self, library: Any) -> None:
        if isinstance(library, _CalleeLibrary):
            library._ensure_finalized()
            self.callees |= library.callees | {library: None}
        else:
            super().add_linking_library(library)


class _EntryLibrary(JITCodeLibrary):  # type: ignore[misc]
    def add_linking_library(self, library: Any) -> None:
        """Callers first: the linker leaves out what nothing calls yet."""
        for each in (library, *reversed(getattr(library, "callees", {}))):
            super().add_linking_library(each)


class CalleeCompiler(Compiler):  # type: ignore[misc]
    LIBRARY: type = _CalleeLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.LIBRARY(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class EntryCompiler(CalleeCompiler):
    LIBRARY = _EntryLibrary
