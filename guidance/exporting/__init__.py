"""The flight core as a C library, with its header."""
