"""The processors that the library is made for."""

from guidance.compiler.native.toolchain import FLAGS, CompilerError, host_compiler, zig

HOST, ARM = "host", "cortex-m7"
_OPTIONS = {
    ARM: "-target thumb-freestanding-eabihf -mcpu=cortex_m7+fp_armv8d16",
    "riscv64": "-target riscv64-freestanding-none -mcpu=generic_rv64+m+a+f+d+c -mabi=lp64d -mcmodel=medany",
    "riscv32": "-target riscv32-freestanding-none -mcpu=generic_rv32+m+a+f+d+c -mabi=ilp32d -mcmodel=medany",
    "leon3": "-target sparc-freestanding-none -mcpu=leon3",
}
TARGETS = (HOST, *_OPTIONS)
_EMBEDDED = ("-fno-pic", "-fno-unwind-tables", "-fno-asynchronous-unwind-tables", "-ffunction-sections")
# Flash is short, so only what a step runs is compiled for speed. Its loops over the gravity field are worth unrolling.
_SMALL = (
    *("-Os", "-Xclang", "-Oz"),  # zig's driver reads -Oz as -Os.
    "-finline-max-stacksize=256",  # Inlined, the frames of two solvers would add up.
)
# SPARC's caller copies every struct that it passes, so inlining swells its frames more than the others'.
_SMALL_FRAMES = {"leon3": ("-finline-max-stacksize=64",)}
_QUICK = (
    *("-O3", "-fomit-frame-pointer"),
    *("-mllvm", "-unroll-threshold=1000"),
    *("-mllvm", "-unroll-runtime=0"),
    *("-mllvm", "-unroll-allow-partial=0"),
    *("-mllvm", "-inline-threshold=100"),
)


def compiler_for(target: str, is_for_steps: bool = False) -> list[str]:
    if target == HOST and (command := host_compiler()):
        return [*command, "-fPIC"]
    if not (command := zig()):
        raise CompilerError(f"the library for {target} must be compiled, and there is no compiler: pip install ziglang")
    optimising = _QUICK if is_for_steps else (*_SMALL, *_SMALL_FRAMES.get(target, ()))
    return [*command, *FLAGS, *_OPTIONS[target].split(), *_EMBEDDED, *optimising]
