"""The processors that the library is made for."""

from guidance.native.objects import HOST, Target, machine_for

TARGETS = {
    "host": HOST,
    "cortex-m7": Target("thumbv7em-unknown-none-eabihf", "cortex-m7"),
    "riscv64": Target("riscv64-unknown-none-elf", "generic-rv64", "+m,+a,+f,+d,+c", "lp64d"),
    "riscv32": Target("riscv32-unknown-none-elf", "generic-rv32", "+m,+a,+f,+d,+c", "ilp32d"),
    "leon3": Target("sparc-unknown-none-elf", "leon3"),
}


def is_32_bit(target: Target) -> bool:
    return "-p:32" in str(machine_for(target).target_data)


def is_arm(target: Target) -> bool:
    """Its hard-float and soft-float programs pass a double in different registers."""
    return target.triple.startswith("thumb")
