"""Guidance on a Cortex-M7: the firmware, and QEMU to run it."""
