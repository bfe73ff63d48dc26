"""The core as others get it: as a C library or an FMI unit, and as machine code in a wheel."""
