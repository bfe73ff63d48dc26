"""From Python to machine code: numba gives LLVM's IR, and llvmlite turns that into an object for any processor."""
